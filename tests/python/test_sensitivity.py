"""Derivatives of solutions, against differences of tight solves and against formulas."""

import pickle

import numpy as np
import pytest
from scipy import optimize

import proxlag

TIGHT = {"tolerance": 1e-11, "constraint_tolerance": 1e-11}
N = 6


def smooth(model, x, p):
    model.constrain("curved", proxlag.sum_squares(x) + proxlag.sin(p[0] * x[0]) <= 1 + p[1] ** 2)
    model.constrain("plane", p[2] * x[1] + x[2] == p[3] / 4)


def kinks(model, x, p):
    model.constrain("total", proxlag.sum(abs(x[1:] - x[:-1])) <= 0.5 + p[0] ** 2)


def cone(model, x, p):
    model.constrain("cone", proxlag.second_order_cone(x[0] + 1, p[0] * x[1:] + x[1:]))


def term(name, **arguments):
    def add(model, x, p):
        scaled = {
            key: value * (1 + p[0] ** 2) if isinstance(value, float) else value
            for key, value in arguments.items()
        }
        model.add_nonsmooth(x, name, **scaled)

    return add


KINDS = {
    "smooth": smooth,
    "kinks": kinks,
    "cone": cone,
    "l1": term("l1", weight=2.0),
    "group": term("group_l2", weight=3.0, group_size=2),
    "ball": term("ball", radius=0.5),
    "cardinality": term("cardinality", at_most=3),
    "total_variation": term("total_variation", weight=1.0),
}


def random_model(kind, seed):
    random = np.random.default_rng(seed)
    values = {"p": 0.4 * random.normal(size=4), "b": 2 * random.normal(size=20)}
    model = proxlag.Model()
    p, b = (model.parameter(name, value) for name, value in values.items())
    x = model.variable("x", N, lower=-0.3 - p[1] ** 2 if seed % 2 else -np.inf)
    residuals = random.normal(size=(20, N)) @ x - b
    model.minimize(proxlag.sum_squares(residuals) / 2 + proxlag.exp(0.3 * proxlag.dot(p, x[:4])))
    KINDS[kind](model, x, p)
    return model, values, random


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_derivatives_agree_with_differences(kind, seed):
    model, values, random = random_model(kind, seed)
    solver = proxlag.Solver(model, TIGHT)
    result = solver.solve()
    sensitivity = solver.sensitivity()
    moves = {name: random.normal(size=value.shape) for name, value in values.items()}
    ahead, behind = (
        solver.solve({name: values[name] + step * moves[name] for name in values}, warm_start=result)
        for step in (1e-4, -1e-4)
    )
    change = sensitivity.jvp(moves)
    assert change.x == pytest.approx((ahead.x - behind.x) / 2e-4, abs=1e-5)
    assert change.y == pytest.approx((ahead.y - behind.y) / 2e-4, rel=1e-5, abs=1e-5)
    assert change.objective == pytest.approx((ahead.objective - behind.objective) / 2e-4, rel=1e-5, abs=1e-5)
    assert sum(sensitivity.jacobian("x", name) @ move for name, move in moves.items()) == pytest.approx(
        change.x, abs=1e-8
    )
    weights = random.normal(size=N)
    slopes = sensitivity.vjp({"x": weights}, objective=2)
    assert sum(slopes[name] @ move for name, move in moves.items()) == pytest.approx(
        weights @ change.x + 2 * change.objective
    )


def projection():
    model = proxlag.Model()
    target, total = model.parameter("target", [[1.0, 2], [3, -4]]), model.parameter("total", 3)
    x = model.variable("x", (2, 2), lower=0)
    model.maximize(-proxlag.sum_squares(x - target) / 2)
    model.constrain("total", proxlag.sum(x) == total + 1.5)
    return model, x, total


def test_shapes_signs_and_updates():
    model, x, total = projection()
    solver = proxlag.Solver(model)
    result = solver.solve()
    sensitivity = solver.sensitivity()
    later = solver.solve({"total": 3.3})
    assert sensitivity.jacobian("x", "total") == pytest.approx(np.array([[1, 1], [1, 0]]) / 3)
    assert sensitivity.jacobian("x", "target").shape == (2, 2, 2, 2)
    assert sensitivity.jacobian("x", "target")[0, 1] == pytest.approx(np.array([[-1, 2], [-1, 0]]) / 3)
    assert sensitivity.multiplier_jacobian("total", "total") == pytest.approx(-1 / 3)
    assert sensitivity.objective_gradient("total") == pytest.approx(0.5)
    assert sensitivity.update({"total": 3.3}).variables["x"] == pytest.approx(later.variables["x"], abs=1e-6)
    assert result.value(x[0] * total) == pytest.approx([1.5, 4.5])
    assert pickle.loads(pickle.dumps(later)).value(total + proxlag.sum(x)) == pytest.approx(8.1)
    assert result.value((1 + 2j) * x[0, 0]) == pytest.approx(0.5 + 1j)
    with pytest.raises(proxlag.InputError, match="another model"):
        result.value(proxlag.Model().variable("z"))
    with pytest.raises(proxlag.InputError, match="added after"):
        result.value(model.variable("z") + 1)
    with pytest.raises(proxlag.InputError, match="did you mean 'total'"):
        sensitivity.jacobian("x", "totl")
    with pytest.raises(proxlag.InputError, match="shape"):
        sensitivity.jvp({"target": [1, 2]})


@pytest.mark.filterwarnings("error")
def test_a_kink_in_a_row_with_room_holds_nothing():
    model = proxlag.Model()
    x, p = model.variable("x", 2), model.parameter("p", [0.0, 1])
    model.minimize(proxlag.sum_squares(x - p))
    model.constrain("size", proxlag.norm(x, 1) <= 5)
    solver = proxlag.Solver(model)
    solver.solve()
    assert solver.sensitivity().jacobian("x", "p") == pytest.approx(np.eye(2), abs=1e-8)


def test_what_has_no_derivative_says_so():
    model = proxlag.Model()
    x, p = model.variable("x", 3, lower=0, start=1), model.parameter("p", 0)
    model.minimize((x[0] - p) ** 2)
    model.constrain("twice", x[1] + x[2] == 1 + p)
    model.constrain("twice", 2 * x[1] + 2 * x[2] == 2 + 2 * p)
    solver = proxlag.Solver(model)
    with pytest.raises(proxlag.InputError, match="solve first"):
        solver.sensitivity()
    solver.solve()
    with pytest.warns(proxlag.WeakActivityWarning, match=r"x\[0\]"):
        assert solver.sensitivity().weakly_active == ["x[0]"]
    solver.solve({"p": 1})
    sensitivity = solver.sensitivity()
    assert sensitivity.vjp({"x": [1, 0, 0]})["p"] == pytest.approx(1)
    with pytest.raises(proxlag.InputError, match=r"do not determine x\[1\]"):
        sensitivity.jacobian("x", "p")
    with pytest.raises(proxlag.InputError, match="not unique"):
        sensitivity.multiplier_jacobian("twice", "p")
    solver.solve({"p": -2})
    with pytest.raises(proxlag.InputError, match="infeasible"):
        solver.sensitivity()


TIMES = np.linspace(0, 4, 30)
DECAY = 3 * np.exp(-0.7 * TIMES) + 0.5 + 0.05 * np.random.default_rng(0).normal(size=30)


def decay(times, *b):
    return b[0] * np.exp(-b[1] * times) + b[2]


@pytest.mark.parametrize("is_black_box", [False, True])
def test_the_covariance_of_a_fit_is_scipys(is_black_box):
    model = proxlag.Model()
    b = model.variable("b", 3, start=1)
    fitted = proxlag.external(lambda b: decay(TIMES, *b), b, shape=30) if is_black_box else decay(TIMES, *b)
    model.minimize(proxlag.mean((fitted - DECAY) ** 2))
    solver = proxlag.Solver(model)
    solver.solve()
    expected = optimize.curve_fit(decay, TIMES, DECAY, np.ones(3))[1]
    assert solver.sensitivity().covariance("b") == pytest.approx(expected, rel=1e-4)
    assert solver.sensitivity().standard_errors("b") == pytest.approx(np.sqrt(np.diag(expected)), rel=1e-4)


def test_a_constraint_takes_a_degree_of_freedom_from_a_fit():
    model = proxlag.Model()
    b = model.variable("b", 3, start=1)
    model.minimize(proxlag.sum_squares(decay(TIMES, *b) - DECAY))
    model.constrain("at_zero", b[0] + b[2] == 3.5)
    solver = proxlag.Solver(model)
    solver.solve()
    reduced = optimize.curve_fit(lambda t, a, k: decay(t, a, k, 3.5 - a), TIMES, DECAY, np.ones(2))[1]
    basis = np.array([[1, 0], [0, 1], [-1, 0]])
    assert solver.sensitivity().covariance() == pytest.approx(basis @ reduced @ basis.T, rel=1e-4)


def test_the_covariance_of_a_likelihood():
    model = proxlag.Model()
    mean, deviation = model.variable("mean"), model.variable("deviation", lower=0.01, start=1)
    model.maximize(-30 * proxlag.log(deviation) - proxlag.sum_squares(DECAY - mean) / (2 * deviation**2))
    solver = proxlag.Solver(model, TIGHT)
    solver.solve()
    sensitivity = solver.sensitivity()
    assert sensitivity.covariance("mean", "deviation") == pytest.approx(
        DECAY.var() * np.diag([1 / 30, 1 / 60]), abs=1e-9
    )
    with pytest.raises(proxlag.InputError, match="not a sum of squares"):
        sensitivity.covariance(kind="least_squares")
