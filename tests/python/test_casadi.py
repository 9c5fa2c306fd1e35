"""Each answer is checked against Ipopt, through the same call."""

import sys

import casadi as ca
import casadi.tools
import numpy as np
import pytest

import proxlag
from proxlag.casadi import nlpsol

QUIET = {"ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-10, "bound_relax_factor": 0}, "print_time": False}
OPTIONS = {"ipopt.print_level": 0, "ipopt.tol": 1e-9, "print_time": False, "expand": True}


def assert_as_ipopt(nlp, options=OPTIONS, keys=("x", "f", "g", "lam_x", "lam_g", "lam_p"), **inputs):
    solver = nlpsol("ours", nlp, options)
    ours, theirs = solver(**inputs), ca.nlpsol("theirs", "ipopt", nlp, QUIET)(**inputs)
    assert solver.stats()["success"]
    for key in keys:
        assert isinstance(ours[key], ca.DM)
        assert ours[key].numel() == theirs[key].numel()
        assert np.allclose(ours[key].full().ravel(), theirs[key].full().ravel(), atol=1e-5), key
    return solver


def hs71(kind):
    x, p = kind.sym("x", 4), kind.sym("p")
    rows = ca.vertcat(x[0] * x[1] * x[2] * x[3], ca.sumsqr(x) - p)
    nlp = {"x": x, "p": p, "f": x[0] * x[3] * ca.sum1(x[:3]) + x[2], "g": rows}
    return nlp, dict(x0=[1, 5, 5, 1], p=40, lbx=1, ubx=np.full(4, 5), lbg=[25, 0], ubg=ca.DM([1e20, 0]))


@pytest.mark.parametrize("kind", [ca.SX, ca.MX])
def test_hs71(kind):
    nlp, inputs = hs71(kind)
    solver = assert_as_ipopt(nlp, **inputs)
    assert solver.stats()["return_status"] == "Solve_Succeeded"
    assert_as_ipopt(ca.Function("nlp", nlp, ["x", "p"], ["f", "g"]), **inputs)


def test_a_warm_start_and_new_bounds():
    nlp, inputs = hs71(ca.SX)
    solver, peer = nlpsol("ours", "ipopt", nlp), ca.nlpsol("theirs", "ipopt", nlp, QUIET)
    first = solver(**inputs)
    inputs |= dict(x0=first["x"], lam_x0=first["lam_x"], lam_g0=first["lam_g"])
    solver.call(inputs)
    assert solver.stats()["iter_count"] == 0
    for change in (dict(p=39), dict(lbg=[-ca.inf, -1]), dict(lbx=[1.2, 1, 1, 1], ubx=[1.2, 5, 5, 5]), {}):
        assert float(solver(**inputs | change)["f"]) == pytest.approx(float(peer(**inputs | change)["f"]))


def test_an_expanded_graph_calls_no_python():
    x = ca.MX.sym("x", 20)
    nlp = {"x": x, "f": ca.sumsqr(10 * (x[1:] - x[:-1] ** 2)) + ca.sumsqr(1 - x)}
    solver = nlpsol("ours", nlp)
    solver()

    def calls_from(start):
        calls = []
        sys.setprofile(lambda frame, event, _: calls.append(event))
        solver(x0=start)
        sys.setprofile(None)
        return calls.count("call"), solver.stats()["iter_count"]

    (near, few), (far, many) = calls_from(0.99), calls_from(-1.2)
    assert many > few + 10
    assert near == far


UNARY = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp expm1 log log1p sqrt erf erfinv"
UNARY += " fabs sign floor ceil"
BINARY = "fmin fmax fmod atan2 hypot copysign power constpow lt le eq ne logic_and logic_or remainder"
FORMULAS = {name: lambda a, _, name=name: getattr(ca, name)(a) for name in UNARY.split()}
FORMULAS |= {name: getattr(ca, name) for name in BINARY.split()}
FORMULAS |= {
    "arithmetic": lambda a, b: -(a + a) * b / (a - 3) + 1 / b + a**2 + ca.acosh(2 + a),
    "choice": lambda a, b: ca.if_else(ca.logic_not(a > b), a * b, ca.sqrt(a - b)),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_operation_means_what_it_does_in_casadi(name):
    x, p = ca.SX.sym("x", 2), ca.SX.sym("p", 2)
    rows = ca.vertcat(FORMULAS[name](x[0], x[1]), FORMULAS[name](p[0], p[1]))
    solver, truth = nlpsol("ours", {"x": x, "p": p, "g": rows}), ca.Function("truth", [x, p], [rows])
    for point in ([0.7, 0.2], [0.3, -0.8], [-0.9, 0.4], [0.5, 0.5]):
        if np.isfinite(wanted := truth(point, point).full()).all():
            assert solver(lbx=point, ubx=point, p=point)["g"].full() == pytest.approx(wanted)


@pytest.mark.parametrize("approximation", ["exact", "limited-memory"])
def test_an_integrator_goes_through_callbacks(approximation):
    state, push = ca.SX.sym("state"), ca.SX.sym("push")
    dynamics = {"x": state, "u": push, "ode": push - state**3}
    step = ca.integrator("step", "cvodes", dynamics, 0, 0.5, {"abstol": 1e-12, "reltol": 1e-12})
    x, p = ca.MX.sym("x", 3), ca.MX.sym("p")
    nlp = {"x": x, "p": p, "f": ca.sumsqr(x), "g": step(x0=step(x0=p, u=x[0])["xf"], u=x[1])["xf"] - x[2]}
    assert_as_ipopt(nlp, {"ipopt.hessian_approximation": approximation}, p=1, lbg=0, ubg=0, lbx=-0.1)


def test_matrices_and_structures():
    x, p = ca.SX.sym("x", 2, 3), ca.SX.sym("p", 2, 3)
    target = np.arange(6.0).reshape(2, 3)
    answer = nlpsol("ours", {"x": x, "p": p, "f": ca.sumsqr(x - p)})(p=target, ubx=ca.DM(target).T.T * 0 + 4)
    assert answer["x"].full() == pytest.approx(np.minimum(target, 4), abs=1e-6)
    named = casadi.tools.struct_symSX([casadi.tools.entry("a", shape=2), "b"])
    lower = named(-ca.inf)
    lower["b"] = 1
    assert_as_ipopt({"x": named, "f": ca.sumsqr(named["a"] - 2) + named["b"] ** 2}, lbx=lower)


@pytest.mark.parametrize("is_expandable", [True, False])
def test_a_term(is_expandable):
    x, p = ca.MX.sym("x", 4), ca.MX.sym("p")
    line = ca.interpolant("line", "bspline", [np.linspace(-9, 9, 8)], np.linspace(-9, 9, 8))
    f = ca.sumsqr(ca.vertcat(x[0] if is_expandable else line(x[0]), x[1:]) - ca.DM([3, 3, 0.4, -2])) / 2
    term = {"type": "l1", "of": x[1:], "weight": p if is_expandable else 1}
    answer = nlpsol("ours", {"x": x, "p": p, "f": f}, nonsmooth=[term])(p=1)
    assert answer["x"].full().ravel() == pytest.approx([3, 2, 0, -1], abs=1e-5)
    assert float(answer["x"][2]) == 0


def test_a_term_of_a_matrix_keeps_its_shape():
    x, target = ca.SX.sym("x", 2, 3), np.array([[3.0, 1, 0], [1, 2, 5]])
    answer = nlpsol("ours", {"x": x, "f": ca.sumsqr(x - target)}, nonsmooth={"type": "rank", "at_most": 1})()
    left, values, right = np.linalg.svd(target)
    assert answer["x"].full() == pytest.approx(values[0] * np.outer(left[:, 0], right[0]), abs=1e-5)


def test_failures_and_mistakes():
    x = ca.SX.sym("x")
    nlp = {"x": x, "f": x, "g": x**2}
    solver = nlpsol("ours", nlp)
    solver(ubg=-1)
    assert (solver.stats()["success"], solver.stats()["return_status"]) == (
        False,
        "Infeasible_Problem_Detected",
    )
    with pytest.raises(RuntimeError, match="infeasible"):
        nlpsol("ours", nlp, {"error_on_fail": True})(ubg=-1)
    with pytest.raises(proxlag.InputError, match="lbx has 2 entries, not 1"):
        solver(lbx=[0, 0])
    with pytest.raises(proxlag.InputError, match="not 'x_0'"):
        solver(x_0=1)
    with pytest.raises(proxlag.InputError, match="did you mean 'max_iter'"):
        nlpsol("ours", nlp, {"ipopt": {"max_itr": 1}})
    with pytest.warns(UserWarning, match="mu_init.*detect_simple_bounds"):
        nlpsol("ours", nlp, {"ipopt.mu_init": 1, "detect_simple_bounds": True, "inner": {"memory": 3}})


def test_an_iteration_callback_can_end_the_solve():
    class Stop(ca.Callback):
        def __init__(self):
            super().__init__()
            self.points = []
            self.construct("stop", {})

        def get_n_in(self):
            return ca.nlpsol_n_out()

        def get_sparsity_in(self, k):
            return ca.Sparsity.dense({"x": 4, "lam_x": 4, "g": 2, "lam_g": 2}.get(ca.nlpsol_out(k), 1))

        def eval(self, arguments):
            self.points.append(arguments[0])
            return [len(self.points) == 2]

    (nlp, inputs), stop = hs71(ca.SX), Stop()
    solver = nlpsol("ours", nlp, {"iteration_callback": stop})
    solver(**inputs)
    assert (len(stop.points), solver.stats()["return_status"]) == (2, "User_Requested_Stop")
