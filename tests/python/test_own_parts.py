"""A term or set in Python gets what a built-in one does, by telling the same of itself."""

import itertools
import pickle

import numpy as np
import pytest

import proxlag

RANDOM = np.random.default_rng(0)
DATA, TARGET = RANDOM.normal(size=(12, 6)), 3 * RANDOM.normal(size=12)


class L1:
    is_convex = True

    def __init__(self, weight):
        self.weight = weight

    def value(self, x):
        return self.weight * abs(x).sum()

    def prox(self, z, step):
        return np.sign(z) * np.maximum(abs(z) - step * self.weight, 0)

    def bounded_prox(self, z, step, lower, upper):
        return np.clip(self.prox(z, step), lower, upper)

    def pieces(self, x):
        return proxlag.Pieces(kink=self.weight)


class Norm:
    is_convex = True
    conic_form = proxlag.ConicForm("norm", 4.0)

    def value(self, x):
        return 4 * np.linalg.norm(x)

    def prox(self, z, step):
        return z * max(0, 1 - 4 * step / max(np.linalg.norm(z), 1e-300))

    def multiply_prox_jacobian(self, point, v):
        length = np.linalg.norm(point.z)
        if length <= 4 * point.step:
            return 0 * v
        return v - 4 * point.step / length * (v - point.z * (point.z @ v) / length**2)


class TwoAtMost:
    discrete_form = proxlag.DiscreteForm(at_most=2)

    def value(self, x):
        return 0 if np.count_nonzero(x) <= 2 else np.inf

    def prox(self, z, step):
        z[np.argsort(-abs(z))[2:]] = 0
        return z


class RoughL1:
    """Its prox is as far off as it is allowed to be."""

    def __init__(self):
        self.tolerances = []

    def set_accuracy(self, accuracy):
        self.tolerances.append(min(accuracy.tolerance, 1))

    def value(self, x):
        return 2 * abs(x).sum()

    def prox(self, z, step):
        return L1(2 + self.tolerances[-1] / 2).prox(z, step)

    def last_prox(self):
        return proxlag.ProxReport(error=self.tolerances[-1] / 2, iterations=1)


class Circle:
    def project(self, z):
        return z / np.linalg.norm(z) if z.any() else np.array([1.0, 0.0])


class Axes:
    box_union = proxlag.BoxUnion(lower=[[0, 0], [0, 0]], upper=[[np.inf, 0], [0, np.inf]])

    def project(self, z):
        return np.maximum(z, 0) * (np.arange(2) == np.argmax(z))


def fit(term=None, lower=-np.inf, row=True, **arguments):
    model = proxlag.Model()
    x = model.variable("x", 6, lower=lower)
    model.minimize(proxlag.sum_squares(DATA @ x - TARGET))
    if row:
        model.constrain("total", proxlag.sum(x) == 1)
    if term is not None:
        model.add_nonsmooth(x, term, **arguments)
    return model, x


def assert_alike(own, built_in):
    assert own.solved
    assert own.x == pytest.approx(built_in.x, abs=1e-5)
    assert own.method == built_in.method
    assert own.iterations <= built_in.iterations + 2


def test_pieces_bring_newton_steps_and_a_bounded_prox_keeps_the_bounds():
    own = proxlag.solve(fit(L1(2), lower=-0.2)[0])
    assert_alike(own, proxlag.solve(fit("l1", lower=-0.2, weight=2)[0]))
    assert own.evaluations["factorizations"] > 0
    assert own.x.min() == -0.2


@pytest.mark.parametrize("options", [{}, {"inner.direction": "newton_cg"}])
def test_a_conic_form_brings_the_barrier_and_a_prox_jacobian_newton_steps(options):
    own = proxlag.solve(fit(Norm())[0], options)
    assert_alike(own, proxlag.solve(fit("group_l2", weight=4)[0], options))
    assert ("newton_cg" if options else "barrier") in own.method


def test_a_discrete_form_brings_the_search():
    pairs = itertools.combinations(range(6), 2)
    best = min(np.linalg.lstsq(DATA[:, pair], TARGET, rcond=None)[1][0] for pair in pairs)
    own = proxlag.solve(fit(TwoAtMost(), row=False)[0])
    assert own.objective == pytest.approx(best)
    assert "local_search" in own.phases


def test_an_inexact_prox_is_asked_for_more_as_the_solve_goes_on():
    term = RoughL1()
    own = proxlag.solve(fit(term, row=False)[0])
    assert own.solved
    assert own.x == pytest.approx(proxlag.solve(fit("l1", row=False, weight=2)[0]).x, abs=1e-5)
    assert min(term.tolerances) < 1e-5 < max(term.tolerances)
    assert own.evaluations["prox_iterations"] > 0


def test_each_row_of_a_matrix_lies_in_a_set_and_the_model_can_be_pickled():
    points = np.array([[3.0, 4.0], [0.0, -0.5]])
    model = proxlag.Model()
    x = model.variable("x", (2, 2), start=1)
    model.minimize(proxlag.sum_squares(x - points))
    model.constrain("circles", proxlag.in_set(x, Circle()))
    result = proxlag.solve(pickle.loads(pickle.dumps(model)))
    assert result.variables["x"] == pytest.approx(np.array([[0.6, 0.8], [0, -1]]), abs=1e-5)


def test_a_union_of_boxes_is_searched():
    results = []
    for make in (lambda x: proxlag.in_set(x, Axes()), lambda x: proxlag.complementary(x[:, 0], x[:, 1])):
        model, x = fit()
        model.constrain("pairs", make(proxlag.reshape(x, 3, 2)))
        results.append(proxlag.solve(model))
    assert_alike(*results)
    assert "local_search" in results[0].phases


def test_a_problem_of_callbacks_takes_sets():
    problem = proxlag.Problem(
        objective=lambda x: x[0] + x[1],
        gradient=lambda x: np.ones(2),
        start=[1, 0],
        constraints=lambda x: x,
        jacobian=lambda x: np.eye(2),
        sets=[(Circle(), range(2))],
    )
    assert proxlag.solve(problem).x == pytest.approx([-(0.5**0.5)] * 2, abs=1e-5)


def test_a_form_is_read_for_each_solver():
    term = TwoAtMost()
    model, _ = fit(term, row=False)
    assert "local_search" in proxlag.solve(model).phases
    term.discrete_form = None
    assert "local_search" not in proxlag.solve(model).phases


def test_members_that_mean_something_else_are_left_alone():
    class Older:
        pieces, conic_form, is_convex = [1, 2], "none", "perhaps"
        value, prox, weight = L1.value, L1.prox, 2

    expected = proxlag.solve(fit("l1", weight=2)[0]).objective
    assert proxlag.solve(fit(Older())[0]).objective == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ({"prox": lambda z, step: z[:2], "bounded_prox": None}, "prox returned 2 numbers, not 6"),
        ({"pieces": lambda x: (0, 1)}, "pieces must return Pieces"),
        ({"conic_form": proxlag.ConicForm("cube", 1)}, "kind is one of"),
        ({"conic_form": proxlag.ConicForm("norm", 1, matrix=np.eye(2))}, r"the nonsmooth term on x\[0\]"),
        ({"discrete_form": proxlag.DiscreteForm([(2, 3), (0, 1)])}, r"the nonsmooth term on x\[0\]"),
    ],
)
def test_a_faulty_member_is_named(members, complaint):
    term = L1(1)
    vars(term).update(members)
    with pytest.raises(proxlag.InputError, match=complaint):
        proxlag.solve(fit(term)[0])


def test_a_set_needs_a_projection():
    with pytest.raises(TypeError, match=r"project\(\)"):
        proxlag.in_set(fit()[1], object())
