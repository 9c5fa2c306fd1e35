"""Solves families of parametric problems in a loop, each step both warm and cold, and compares the work."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

import proxlag
from harness import print_table

STEPS = 25
#: A model, and its next parameters given the step's number and the last result.
Family = tuple[proxlag.Model, Callable[[int, proxlag.Result], dict[str, Any]]]


def pendulum(random: Generator, jump: float, masses: tuple[float, ...] = (1.0,)) -> Family:
    """With several masses, each has its own plan after the first control."""
    model = proxlag.Model()
    state, first = model.parameter("state", np.array([1.0, 0])), model.variable("first")
    cost = 0 * first
    for k, mass in enumerate(masses):
        angle, rate = model.variable(f"angle{k}", 51), model.variable(f"rate{k}", 51, lower=-2.5, upper=2.5)
        torque = model.variable(f"torque{k}", 50, lower=-4, upper=4)
        model.constrain("start", proxlag.stack([angle[0], rate[0]]) == state)
        model.constrain("shared", torque[0] == first)
        model.constrain("turn", angle[1:] == angle[:-1] + 0.05 * rate[1:])
        model.constrain("swing", rate[1:] == rate[:-1] + 0.05 * (torque / mass + 3 * proxlag.sin(angle[:-1])))
        cost = (
            cost
            + proxlag.sum_squares(angle)
            + 0.1 * proxlag.sum_squares(rate)
            + 0.01 * proxlag.sum_squares(torque)
        )
    model.minimize(cost)

    def advance(_: int, last: proxlag.Result) -> dict[str, Any]:
        reached = np.array([last.variables["angle0"][1], last.variables["rate0"][1]])
        return {"state": np.clip(reached + jump * random.standard_normal(2), -1.2, 1.2)}

    return model, advance


def regularisation_path(random: Generator) -> Family:
    data = random.standard_normal((150, 120)) + random.standard_normal((150, 1))
    targets = data[:, :8].sum(axis=1) + random.standard_normal(150)
    model = proxlag.Model()
    x, weight = model.variable("x", 120), model.parameter("weight", 200.0)
    model.minimize(proxlag.sum_squares(data @ x - targets) / 2 + weight * proxlag.norm(x, 1))
    model.constrain("total", proxlag.sum(x) == 8)
    return model, lambda step, _: {"weight": 200 * 0.75**step}


def dispatch(random: Generator) -> Family:
    """A linear program whose prices change wholly."""
    model = proxlag.Model()
    prices = model.parameter("prices", random.uniform(1, 3, (30, 20)))
    flow = model.variable("flow", (30, 20), lower=0)
    model.minimize(proxlag.sum(prices * flow))
    model.constrain("supply", proxlag.sum(flow, axis=1) <= random.uniform(1, 2, 30))
    model.constrain("demand", proxlag.sum(flow, axis=0) >= random.uniform(1, 2, 20))
    return model, lambda *_: {"prices": random.uniform(1, 3, (30, 20))}


def rebalancing(random: Generator, term: str, **arguments: float) -> Family:
    loadings, returns = 0.1 * random.standard_normal((5, 200)), 0.03 * random.standard_normal(200)
    model = proxlag.Model()
    weights, exposure = model.variable("weights", 200, lower=0, upper=0.2), model.variable("exposure", 5)
    expected, held = model.parameter("expected", returns), model.parameter("held", np.zeros(200))
    risk = 5 * proxlag.sum_squares(exposure) + 0.3 * proxlag.sum_squares(weights)
    model.minimize(risk - expected @ weights + 0.002 * proxlag.norm(weights - held, 1))
    model.constrain("exposure", exposure == loadings @ weights)
    model.constrain("budget", proxlag.sum(weights) == 1)
    model.add_nonsmooth(weights, term, **arguments)

    def advance(_: int, last: proxlag.Result) -> dict[str, Any]:
        returns[:] = 0.9 * returns + 0.013 * random.standard_normal(200)
        return {"expected": returns, "held": last.variables["weights"]}

    return model, advance


FAMILIES: dict[str, Callable[[Generator], Family]] = {
    "MPC, small steps": lambda random: pendulum(random, 0.002),
    "MPC, jumps": lambda random: pendulum(random, 0.7),
    "Robust MPC, five scenarios": lambda random: pendulum(random, 0.05, (1.0, 0.8, 0.9, 1.1, 1.2)),
    "Regularisation path": regularisation_path,
    "Transport with new prices": dispatch,
    "Rebalancing, minimum lots": lambda random: rebalancing(random, "on_off", lower=0.04, upper=0.2),
    "Rebalancing, ten names": lambda random: rebalancing(random, "cardinality", at_most=10),
}


def rows() -> Iterator[list[object]]:
    for name, make in FAMILIES.items():
        model, advance = make(np.random.default_rng(1))
        solver = proxlag.Solver(model)
        last, pairs = solver.solve(), []
        for step in range(1, STEPS + 1):
            parameters = advance(step, last)
            last = solver.solve(parameters, warm_start=last)
            pairs.append((last, proxlag.Solver(model).solve(parameters)))
        warm, cold = np.array([[result.evaluations["factorizations"] for result in pair] for pair in pairs]).T
        loss = max((ours.objective - other.objective) / abs(other.objective) for ours, other in pairs)
        solved = sum(ours.solved for ours, _ in pairs)
        yield [
            name,
            solved,
            np.median(warm),
            np.median(cold),
            np.max(warm / (2 * cold + 5)),
            f"{max(0, loss):.0e}",
        ]


if __name__ == "__main__":
    print_table(["Family", "Solved", "Warm", "Cold", "Worst over twice cold plus 5", "Worst loss"], rows())
