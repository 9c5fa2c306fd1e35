import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from scipy.optimize import (
    LinearConstraint,
    NonlinearConstraint,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)
from scipy.sparse.linalg import aslinearoperator
from test_package import HS71, hs71_jacobian

import proxlag


def minimize(*arguments, **keywords):
    return scipy.optimize.minimize(*arguments, method=proxlag.scipy_method, **keywords)


@pytest.mark.parametrize(
    "constraints",
    [
        [
            {"type": "ineq", "fun": lambda x: x.prod() - 25},
            {"type": "eq", "fun": lambda x, r: x @ x - r, "args": (40,)},
        ],
        scipy.optimize.NonlinearConstraint(HS71["constraints"], [25, 40], [np.inf, 40], jac=hs71_jacobian),
    ],
)
def test_scipy_method(constraints):
    result = scipy.optimize.minimize(
        HS71["objective"],
        HS71["start"],
        method=proxlag.scipy_method,
        bounds=[(1, 5)] * 4,
        constraints=constraints,
        tol=1e-7,
    )
    assert result.success
    assert result.fun == pytest.approx(17.0140173)


def test_scipy_method_uses_a_hessian():
    line = scipy.optimize.LinearConstraint([[1, 1]], 2, 2)
    seen = []
    result = scipy.optimize.minimize(
        rosen,
        [0.5, 0],
        jac=rosen_der,
        hess=rosen_hess,
        constraints=line,
        callback=seen.append,
        method=proxlag.scipy_method,
    )
    assert result.x == pytest.approx([1, 1], abs=1e-5)
    assert result.nit == len(seen) < 30


@pytest.mark.parametrize("ball", [False, True])
def test_scipy_method_uses_hessian_products(ball):
    products = []

    def hessp(x, v, target):
        products.append(v)
        return 2 * v

    rows = [scipy.optimize.LinearConstraint([[0, 1]], -1, 5)]
    if ball:
        rows.append(
            scipy.optimize.NonlinearConstraint(
                lambda x: x @ x, 0, 1, jac=lambda x: 2 * x, hess=lambda _, y: 2 * y[0] * np.eye(2)
            )
        )
    result = scipy.optimize.minimize(
        lambda x, target: (x - target) @ (x - target),
        [0, 0],
        args=(np.array([3, 4]),),
        jac=lambda x, target: 2 * (x - target),
        hessp=hessp,
        constraints=rows,
        method=proxlag.scipy_method,
    )
    assert result.x == pytest.approx([0.6, 0.8] if ball else [3, 4], abs=1e-5)
    assert products


@pytest.mark.parametrize("differences", [False, True])
def test_scipy_method_takes_about_as_many_steps_as_slsqp(differences):
    def minimize(method):
        return scipy.optimize.minimize(
            HS71["objective"],
            HS71["start"],
            jac=None if differences else HS71["gradient"],
            bounds=[(1, 5)] * 4,
            constraints=[
                {"type": "ineq", "fun": lambda x: x.prod() - 25},
                {"type": "eq", "fun": lambda x: x @ x - 40},
            ],
            method=method,
        )

    ours, theirs = minimize(proxlag.scipy_method), minimize("SLSQP")
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-5)
    assert ours.njev <= 2 * theirs.njev


@pytest.mark.parametrize("rate", [4e-6, 4e-8])
@pytest.mark.parametrize("bounds", [None, [(0, None), (0, None)]])
def test_differences_suit_a_tiny_variable(rate, bounds):
    times = np.linspace(0, 4 / rate, 20)

    def misfit(x):
        return np.sum((x[0] * np.exp(-x[1] * times) - 2 * np.exp(-rate * times)) ** 2)

    with np.errstate(over="ignore"):
        result = minimize(misfit, [1, rate / 4], bounds=bounds)
    assert result.success
    assert result.x == pytest.approx([2, rate], rel=1e-4)


@pytest.mark.parametrize("start", [0, 1e-6, 1e-5])
def test_the_first_step_does_not_throw_a_rate_on_to_a_plateau(start):
    times = np.linspace(0, 1e6, 30)
    result = minimize(
        lambda k: np.sum((np.exp(-k * times) - np.exp(-4e-6 * times)) ** 2), [start], bounds=[(0, 1)]
    )
    assert result.success
    assert result.x == pytest.approx([4e-6], rel=1e-4)


@pytest.mark.parametrize("start", [[0.25] * 4, [1, 0, 0, 0]])
def test_a_logarithm_at_a_bound_of_zero(start):
    energies = np.array([0, 1, 5, 14])
    with np.errstate(all="ignore"):
        result = minimize(
            lambda x: x @ (energies + np.log(x)),
            start,
            bounds=[(0, 1)] * 4,
            constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
        )
    assert result.success
    assert result.x == pytest.approx(np.exp(-energies) / np.exp(-energies).sum(), rel=1e-3)


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
def test_multipliers_are_those_of_slsqp_and_of_trust_constr():
    constraints = [
        LinearConstraint(np.eye(6)[:3], [-1, 0.5, 4], [1, 0.5, np.inf]),
        {"type": "ineq", "fun": lambda x: 1 - x[3] ** 2},
        {"type": "eq", "fun": lambda x: x[4] - 7},
    ]
    arguments = dict(fun=lambda x: np.sum((x - 3) ** 2), x0=np.zeros(6), constraints=constraints)
    arguments["bounds"] = [(None, None)] * 5 + [(None, 2)]
    ours = minimize(**arguments)
    slsqp = scipy.optimize.minimize(**arguments, method="SLSQP", tol=1e-12)
    trust = scipy.optimize.minimize(**arguments, method="trust-constr", options={"gtol": 1e-12})
    assert ours.multipliers == pytest.approx(slsqp.multipliers, abs=1e-4)
    assert np.concatenate(ours.v) == pytest.approx(np.concatenate(trust.v), abs=1e-3)
    assert ours.y == pytest.approx([4, 5, -2, -2, -8], abs=1e-4)
    assert ours.jac == pytest.approx(2 * (ours.x - 3), abs=1e-6)


@pytest.mark.parametrize("jac", [None, rosen_der])
def test_every_call_is_counted(jac):
    points = []
    result = minimize(lambda x: points.append(x) or rosen(x), [-1.2, 1], jac=jac)
    assert result.nfev == len(points)


@pytest.mark.parametrize("start", [[0, 0], [0, -1]])
@pytest.mark.parametrize("jac", [None, lambda x: 2 * (x - [3, 4])])
def test_kept_rows_hold_at_every_call(start, jac):
    def distance(x):
        assert x @ x <= 1
        assert x[0] <= 0.5
        return np.sum((x - [3, 4]) ** 2)

    rows = [
        NonlinearConstraint(lambda x: x @ x, -np.inf, 1, keep_feasible=True),
        LinearConstraint([[1, 0]], -np.inf, 0.5, keep_feasible=True),
    ]
    result = minimize(distance, start, jac=jac, constraints=rows)
    assert result.success
    assert result.x == pytest.approx([0.5, np.sqrt(0.75)], abs=1e-5)
    with pytest.raises(ValueError, match="keep_feasible"):
        minimize(distance, [2, 0], constraints=rows)


@pytest.mark.parametrize(
    "options",
    [
        {"ftol": 1e-15, "maxiter": None, "disp": False},
        {"gtol": 1e-12, "verbose": 0},
        {"eps": 1e-7, "maxcor": 5, "iprint": -1},
        {"finite_diff_rel_step": 1e-6, "ftol": 1e-3, "maxiter": 1e3},
    ],
)
def test_scipys_options(options):
    result = minimize(rosen, [-1.2, 1], options=options)
    assert result.success
    assert result.x == pytest.approx([1, 1], abs=1e-5)


def test_options_have_their_effect():
    points = []
    minimize(lambda x: points.append(x[0]) or x[0] ** 2, [5], options={"eps": 0.25})
    assert points[:3] == [5, 5.25, 4.75]
    assert (
        abs(minimize(lambda x: x[0] ** 4 + 1, [1], jac=lambda x: 4 * x**3, options={"gtol": 1e-11}).jac)
        < 1e-11
    )
    assert minimize(rosen, [-1.2, 1], options={"maxiter": 3}).nit == 3
    assert minimize(rosen, [-1.2, 1], options={"maxfun": 30}).status == 1
    with pytest.warns(scipy.optimize.OptimizeWarning, match="xtol"):
        minimize(rosen, [-1.2, 1], options={"xtol": 1e-9})
    with pytest.raises(ValueError, match="maxitr"):
        minimize(rosen, [-1.2, 1], options={"maxitr": 3})


def test_each_form_of_callback():
    def with_result(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    for callback in (with_result, lambda x, state: state.nit == 3 and state.fun == rosen(x)):
        result = minimize(rosen, [-1.2, 1], callback=callback)
        assert (result.success, result.nit) == (False, 3)
    assert minimize(rosen, [-1.2, 1], callback=lambda x, label="a": label).success


def test_linear_operators():
    ball = NonlinearConstraint(
        lambda x: x @ x,
        0,
        1,
        jac=lambda x: aslinearoperator(2 * x[None]),
        hess=lambda _, y: aslinearoperator(2 * y[0] * np.eye(2)),
    )
    result = minimize(
        rosen, [0, 0], jac=rosen_der, hess=lambda x: aslinearoperator(rosen_hess(x)), constraints=ball
    )
    assert result.x == pytest.approx([0.7864152, 0.6176983], abs=1e-5)
    assert result.nhev > 0


def test_hessp_is_used_beside_a_constraint_without_a_hessian():
    ball = {"type": "ineq", "fun": lambda x: 1 - x @ x}
    result = minimize(rosen, [0, 0], jac=rosen_der, hessp=rosen_hess_prod, constraints=ball)
    assert result.x == pytest.approx([0.7864152, 0.6176983], abs=1e-5)
    assert result.nhev > 0


def test_sparse_matrices_stay_sparse():
    # Dense, the Hessian alone would take 80 GB.
    n = 100_000
    target = np.tile([1.0, 3.0], n // 2)
    pairs = LinearConstraint(scipy.sparse.kron(scipy.sparse.eye(n // 2), [[1, -1]], "csr"), 0, 0)
    result = minimize(
        lambda x: np.sum((x - target) ** 2),
        np.zeros(n),
        jac=lambda x: 2 * (x - target),
        hess=lambda _: 2 * scipy.sparse.eye(n),
        constraints=pairs,
    )
    assert np.abs(result.x - 2).max() < 1e-6


def test_a_sparse_pattern_may_grow():
    def jacobian(x):
        return scipy.sparse.csr_array([[1, 2 * max(x[1] - 1, 0)]])

    row = NonlinearConstraint(lambda x: x[0] + max(x[1] - 1, 0) ** 2, -np.inf, 1, jac=jacobian)
    result = minimize(lambda x: x[0] ** 2 / 2 - x[0] - 2 * x[1], [0, 0], constraints=row)
    assert result.x == pytest.approx([0, 2], abs=1e-5)


def test_differences_see_through_a_large_offset():
    peak = np.array([3e6, -7e5])
    result = minimize(
        lambda x: np.sqrt(1 + np.sum((x - peak) ** 2)) + np.tanh(x[0] - peak[0]) ** 4 * (x[0] > peak[0]),
        peak + np.array([4, -3]),
    )
    assert result.success
    assert np.abs(result.x - peak).max() < 1e-3


def test_differences_see_through_single_precision():
    result = minimize(lambda x: np.float32(500) + (np.float32(x[0]) - 3) ** 2, [0.0])
    assert abs(result.x[0] - 3) < 0.02


def test_a_start_at_the_unconstrained_minimum_costs_few_calls():
    readings = np.array([4.7, 1.3, 2.9])
    balance = {"type": "eq", "fun": lambda x: x[0] - x[1] - x[2]}
    result = minimize(lambda x: np.sum((x - readings) ** 2), readings, constraints=balance)
    assert result.fun == pytest.approx(0.25 / 3, rel=1e-5)
    assert result.nfev < 100


def test_the_result_has_the_keys_of_every_method():
    result = minimize(
        lambda x: (x[0] - 1) ** 2 + 4 * (x[1] - 2) ** 2 + x[2],
        [0, 0, 0],
        bounds=np.array([[None, None], [None, 9], [0, 0]], float),
        options={"maxiter": np.inf},
    )
    assert np.allclose(result.grad, [0, 0, np.nan], atol=1e-5, equal_nan=True)
    assert np.allclose(result.hess_inv @ [1, 1, 0], [1 / 2, 1 / 8, 0], atol=1e-4)
