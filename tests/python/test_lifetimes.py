"""What solvers share, and what outlives a call."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import proxlag


def weighted_model():
    model = proxlag.Model()
    x = model.variable("x", 2)
    model.minimize(proxlag.sum_squares(x - model.parameter("target", [3, 0.25])) / 2)
    model.add_nonsmooth(x, "l1", weight=model.parameter("weight", 1))
    model.add_nonsmooth(2 * x, "l1", weight=model.parameter("other", 0))
    return model


def test_solvers_of_one_model_do_not_disturb_each_other():
    model = proxlag.Model()
    image = model.variable("image", (12, 12))
    model.minimize(proxlag.sum_squares(image - np.random.default_rng(0).random((12, 12))))
    model.add_nonsmooth(image, "total_variation", weight=0.2)
    alone = proxlag.solve(model, {"inner.method": "pg"}).x
    with ThreadPoolExecutor(4) as threads:
        for result in threads.map(lambda _: proxlag.solve(model, {"inner.method": "pg"}), range(12)):
            assert np.array_equal(result.x, alone)


def test_a_solver_refuses_to_be_called_from_its_own_callback():
    solver = proxlag.Solver(weighted_model())
    with pytest.raises(proxlag.InputError, match="already running"):
        solver.solve(callback=lambda _: solver.solve({"weight": 2}))
    assert solver.solve().x == pytest.approx([2, 0], abs=1e-6)


@pytest.mark.parametrize("bad", [{"weight": -1}, {"other": -1}, {"unknown": 1}, {"weight": [1, 2]}])
def test_refused_parameters_change_nothing(bad):
    solver = proxlag.Solver(weighted_model())
    with pytest.raises(proxlag.InputError):
        solver.solve({"target": [7, 7]} | bad)
    assert solver.solve().x == pytest.approx([2, 0], abs=1e-6)
    assert solver.solve({"target": [5, 0]}).x == pytest.approx([4, 0], abs=1e-6)


@pytest.mark.parametrize("as_term", [False, True])
def test_callbacks_that_refer_to_their_solver_are_collected(as_term):
    class Owner:
        def __init__(self):
            problem = proxlag.Problem(objective=self.value, gradient=self.gradient, start=[1.0])
            if as_term:
                problem = proxlag.Model()
                problem.add_nonsmooth(problem.variable("x", 1, start=1), self)
            self.solver = proxlag.Solver(problem)

        def value(self, x):
            return x @ x

        def gradient(self, x):
            return 2 * x

        def prox(self, z, step):
            return z / (1 + 2 * step)

    owner = Owner()
    gc.collect()
    assert owner.solver.solve().x == pytest.approx([0], abs=1e-5)
    watch = weakref.ref(owner)
    del owner
    gc.collect()
    assert watch() is None
