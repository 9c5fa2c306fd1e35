"""Closed-loop nonlinear MPC beside Ipopt, Fatrop and alpaqa, all at one independently measured accuracy."""

import argparse
import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import casadi
import numpy as np

from casadi_controllers import CasadiLoop, fatrop, ipopt, ours
from controllers import Alpaqa, Controller, Plan, Proxlag, single_shooting
from harness import print_table
from plants import HangingChain, Plant, Vehicle
from proxlag.expression import Array

ACCURACY = 1e-4
ROUNDS = 3
Maker = Callable[[Plant, float], Controller]
CONTENDERS: dict[str, dict[str, Maker]] = {
    "proxlag": {"defaults": Proxlag},
    "proxlag.casadi": {"defaults": functools.partial(CasadiLoop, solver=ours)},
    **{
        name + (", compiled" if is_compiled else ""): {
            f"μ {mu:g}": functools.partial(CasadiLoop, solver=solver, barrier=mu, is_compiled=is_compiled)
            for mu in barriers
        }
        for name, solver, barriers in (("Ipopt", ipopt, (1e-4, 1e-6)), ("Fatrop", fatrop, (1e-2, 1e-4, 1e-6)))
        for is_compiled in (False, True)
    },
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
class Setting:
    name: str
    make: Callable[[], Controller]


@dataclass
class Drive:
    setting: Setting
    milliseconds: Array
    error: float
    cost: float


def drive(plant: Plant, setting: Setting, steps: int) -> Drive:
    """The first plan has no warm start, and is not timed. Ends early at a plan that is not accurate."""
    controller, judge, random = setting.make(), Judge(plant), np.random.default_rng(0)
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


def accurate_drives(plant: Plant, makers: dict[str, Maker], steps: int) -> Iterator[Drive]:
    """Each setting at the loosest tolerance that makes every plan accurate."""
    for name, make in makers.items():
        for tolerance in ACCURACY / 10 ** np.arange(0, 5.1, 0.5):
            setting = Setting(f"{name}, tolerance {tolerance:.0e}", functools.partial(make, plant, tolerance))
            outcome = drive(plant, setting, steps)
            if outcome.error <= ACCURACY:
                yield outcome
                break


def median(outcome: Drive) -> float:
    return float(np.median(outcome.milliseconds))


def promising_drives(plant: Plant, makers: dict[str, Maker], steps: int) -> list[Drive]:
    drives = list(accurate_drives(plant, makers, steps))
    return [outcome for outcome in drives if median(outcome) < 2 * min(map(median, drives))]


def rows(plant: Plant, solvers: list[str], steps: int) -> Iterator[list[object]]:
    """Every drive is the same when repeated, so each step counts at its least time. The solvers take turns,
    to share the machine's slow spells.
    """
    drives = {solver: promising_drives(plant, CONTENDERS[solver], steps) for solver in solvers}
    for _ in range(ROUNDS - 1):
        for outcome in itertools.chain(*drives.values()):
            again = drive(plant, outcome.setting, steps)
            outcome.milliseconds = np.minimum(outcome.milliseconds, again.milliseconds)
    own = [min(map(median, drives.get(name, [])), default=np.nan) for name in ("proxlag", "proxlag.casadi")]
    for solver in solvers:
        best = min(drives[solver], key=median, default=None)
        if best is None:
            yield [plant.name, solver, "none was accurate"]
            continue
        times = [median(best), best.milliseconds.max(), *(time / median(best) for time in own)]
        yield [plant.name, solver, best.setting.name, *times, f"{best.cost:.6g}"]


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
            "proxlag.casadi / it",
            "Closed-loop cost",
        ],
        (row for name in arguments.plants for row in rows(plants[name], arguments.solvers, arguments.steps)),
    )
