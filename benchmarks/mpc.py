"""Closed-loop nonlinear MPC beside Ipopt and alpaqa, all held to one independently measured accuracy."""

import argparse
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import casadi
import numpy as np

from controllers import Alpaqa, Controller, Ipopt, Plan, Proxlag, single_shooting
from harness import print_table
from plants import HangingChain, Plant, Vehicle
from proxlag.expression import Array

ACCURACY = 1e-4
Maker = Callable[[Plant, float], Controller]
CONTENDERS: dict[str, dict[str, Maker]] = {
    "proxlag": {"defaults": Proxlag},
    "Ipopt": {f"μ {mu:g}": functools.partial(Ipopt, barrier=mu) for mu in (1e-4, 1e-6)},
    "alpaqa": {
        f"{method}, penalty {penalty:g}": functools.partial(Alpaqa, method=method, penalty=penalty)
        for method in ("PANOC", "PANTR")
        for penalty in (1e2, 1e4)
    },
}


class Judge:
    """Simulates a plan, and measures the optimality conditions in the controls alone."""

    def __init__(self, plant: Plant) -> None:
        controls, first, cost, clearances = single_shooting(plant)
        y = casadi.MX.sym("y", clearances.numel())
        slopes = casadi.gradient(cost + casadi.dot(y, clearances), controls)
        limits = np.tile(plant.limits, plant.horizon)
        residuals = casadi.vertcat(
            controls - casadi.fmin(casadi.fmax(controls - slopes, -limits), limits),
            casadi.fmin(clearances, -y),
        )
        self.measure = casadi.Function("judge", [first, controls, y], [casadi.norm_inf(residuals)])

    def error(self, state: Array, plan: Plan) -> float:
        return float(self.measure(state, plan.controls.ravel(), plan.multipliers.ravel()))


@dataclass
class Drive:
    setting: str
    milliseconds: Array
    error: float
    cost: float


def drive(plant: Plant, controller: Controller, setting: str, steps: int) -> Drive:
    """The first plan has no warm start, and is not timed. Ends early at a plan that is not accurate."""
    judge, random = Judge(plant), np.random.default_rng(0)
    state, error, cost = np.array(plant.start(), dtype=float), 0.0, 0.0
    seconds: list[float] = []
    while len(seconds) <= steps and error <= ACCURACY:
        plan = controller.plan(state)
        seconds.append(plan.seconds)
        error = max(judge.error(state, plan), error)
        control = list(plan.controls[0] + plant.noise * random.normal(0, plant.limits))
        cost += plant.state_cost(list(state)) + plant.control_cost(control)
        state = np.array(plant.advance(list(state), control))
    return Drive(setting, 1e3 * np.array(seconds[1:]), error, cost)


def accurate_drives(plant: Plant, settings: dict[str, Maker], steps: int) -> Iterator[Drive]:
    """Each setting at the loosest tolerance that makes every plan accurate."""
    for setting, make in settings.items():
        for tolerance in ACCURACY / 10 ** np.arange(0, 5.1, 0.5):
            outcome = drive(plant, make(plant, tolerance), f"{setting}, tolerance {tolerance:.0e}", steps)
            if outcome.error <= ACCURACY:
                yield outcome
                break


def rows(plant: Plant, solvers: list[str], steps: int) -> Iterator[list[object]]:
    ours = np.nan
    for solver in solvers:
        drives = accurate_drives(plant, CONTENDERS[solver], steps)
        best = min(drives, key=lambda outcome: float(np.median(outcome.milliseconds)), default=None)
        if best is None:
            yield [plant.name, solver, "none was accurate"]
            continue
        median = np.median(best.milliseconds)
        ours = median if solver == "proxlag" else ours
        yield [
            plant.name,
            solver,
            best.setting,
            median,
            best.milliseconds.max(),
            ours / median,
            f"{best.cost:.6g}",
        ]


if __name__ == "__main__":
    plants = {"chain": HangingChain(), "vehicle": Vehicle()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", nargs="+", choices=plants, default=list(plants))
    parser.add_argument("--solvers", nargs="+", choices=CONTENDERS, default=list(CONTENDERS))
    parser.add_argument("--steps", type=int, default=120)
    arguments = parser.parse_args()
    print_table(
        [
            "Plant",
            "Solver",
            "Best setting",
            "Median step, ms",
            "Worst, ms",
            "proxlag / it",
            "Closed-loop cost",
        ],
        (row for name in arguments.plants for row in rows(plants[name], arguments.solvers, arguments.steps)),
    )
