"""A warm start is never much worse than a cold one."""

import numpy as np

import proxlag


def test_new_prices_cost_at_most_twice_a_cold_solve():
    random = np.random.default_rng(0)
    model = proxlag.Model()
    flow = model.variable("flow", (25, 20), lower=0)
    model.minimize(proxlag.sum(model.parameter("prices", random.uniform(1, 3, (25, 20))) * flow))
    model.constrain("supply", proxlag.sum(flow, axis=1) <= random.uniform(1, 2, 25))
    model.constrain("demand", proxlag.sum(flow, axis=0) >= random.uniform(1, 1.5, 20))
    solver = proxlag.Solver(model)
    warm = solver.solve()
    for _ in range(8):
        prices = {"prices": random.uniform(1, 3, (25, 20))}
        warm, cold = solver.solve(prices, warm_start=warm), proxlag.Solver(model).solve(prices)
        assert warm.solved
        assert abs(warm.objective - cold.objective) < 1e-4
        assert warm.evaluations["factorizations"] <= 2 * cold.evaluations["factorizations"] + 5


def test_a_discrete_model_makes_new_choices():
    model = proxlag.Model()
    x = model.variable("x", 400, lower=0, upper=0.05)
    model.minimize(proxlag.sum_squares(x) - model.parameter("gains", np.linspace(0, 1, 400)) @ x)
    model.constrain("budget", proxlag.sum(x) == 1)
    model.add_nonsmooth(x, "on_off", lower=0.04, upper=0.05)
    solver = proxlag.Solver(model)
    first = solver.solve()
    turned = solver.solve({"gains": np.linspace(1, 0, 400)}, warm_start=first)
    assert turned.solved
    assert abs(turned.objective - first.objective) < 1e-5


def test_a_verdict_carries_its_witness():
    model = proxlag.Model()
    x = model.variable("x", 2)
    model.minimize(abs(x[0] - 2 * x[1]) * 3 - x[0])
    unbounded = proxlag.solve(model)
    assert unbounded.infeasibility_multipliers is None
    assert unbounded.ray.shape == (2,)
    assert 3 * abs(unbounded.ray[0] - 2 * unbounded.ray[1]) < unbounded.ray[0]
    model.constrain("low", 2 * proxlag.sum(x) <= 1)
    model.constrain("high", proxlag.sum(x) >= 1)
    infeasible = proxlag.solve(model)
    assert infeasible.ray is None
    assert np.allclose(infeasible.infeasibility_multipliers, [0.5, -1])
