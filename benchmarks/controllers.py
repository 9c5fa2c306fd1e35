"""Each solver as a controller, which starts from its last plan shifted by a step."""

import functools
import time
from dataclasses import dataclass
from typing import Any, Protocol

import alpaqa
import casadi
import numpy as np

import proxlag
from harness import output_to_standard_error
from plants import Plant
from proxlag.expression import Array


@dataclass
class Plan:
    #: A row for each step, and the multipliers y of cost + y'clearances for each constrained one.
    controls: Array
    multipliers: Array
    seconds: float


class Controller(Protocol):
    def plan(self, state: Array) -> Plan: ...


def shift(rows: Array) -> None:
    rows[:-1] = rows[1:]


def coasting(plant: Plant) -> Array:
    """The states that follow from no control: every solver's first guess."""
    states = [plant.start()]
    for _ in range(plant.horizon):
        states.append(plant.advance(states[-1], [0] * len(plant.limits)))
    return np.array(states, dtype=float)


class Proxlag:
    """Multiple shooting, from the modelling layer."""

    def __init__(self, plant: Plant, tolerance: float) -> None:
        guess, limits = coasting(plant), np.tile(plant.limits, (plant.horizon, 1))
        model = proxlag.Model()
        states = model.variable("states", guess.shape, start=guess)
        controls = model.variable("controls", limits.shape, lower=-limits, upper=limits)
        u = list(controls.T)
        model.minimize(proxlag.sum(plant.state_cost(list(states.T))) + proxlag.sum(plant.control_cost(u)))
        model.constrain("now", states[0] == model.parameter("state", guess[0]))
        model.constrain(
            "motion", states[1:] == proxlag.stack(plant.advance(list(states[:-1].T), u, proxlag)).T
        )
        model.constrain(
            "clear", proxlag.stack(plant.clearances(list(states[plant.first_constrained :].T))).T >= 0
        )
        self.solver = proxlag.Solver(model, {"tolerance": tolerance, "constraint_tolerance": tolerance})
        self.last: proxlag.Result | None = None

    def plan(self, state: Array) -> Plan:
        start = time.perf_counter()
        last = self.last = self.solver.solve({"state": state}, warm_start=self.last)
        seconds = time.perf_counter() - start
        plan = Plan(last.variables["controls"].copy(), last.multipliers["clear"].copy(), seconds)
        last.multipliers["now"][:] = -last.multipliers["motion"][0]
        for rows in (*last.variables.values(), last.multipliers["motion"], last.multipliers["clear"]):
            shift(rows)
        return plan


@functools.cache
def stage(plant: Plant) -> Any:
    """From a state and a control to the next state, the cost and the clearances."""
    x, u = casadi.SX.sym("x", len(plant.start())), casadi.SX.sym("u", len(plant.limits))
    state, control = casadi.vertsplit(x), casadi.vertsplit(u)
    outputs = [
        casadi.vcat(plant.advance(state, control, casadi)),
        plant.state_cost(state) + plant.control_cost(control),
        casadi.vcat(plant.clearances(state)),
    ]
    return casadi.Function("stage", [x, u], outputs, {"cse": True})


def single_shooting(plant: Plant) -> tuple[Any, Any, Any, Any]:
    """The controls and the first state as symbols, and the cost and the clearances that follow from them."""
    step = stage(plant)
    first, controls = (
        casadi.MX.sym("x", step.size1_in(0)),
        casadi.MX.sym("u", step.size1_in(1) * plant.horizon),
    )
    padded = casadi.horzcat(controls.reshape((-1, plant.horizon)), casadi.DM(step.size1_in(1), 1))
    _, costs, clearances = step.mapaccum("rollout", plant.horizon + 1, {"base": -1})(first, padded)
    return controls, first, casadi.sum2(costs), casadi.vec(clearances[:, plant.first_constrained :])


@functools.cache
def alpaqa_problem(plant: Plant) -> Any:
    controls, first, cost, clearances = single_shooting(plant)
    # Unrolled code is a little faster, while it is small enough to compile.
    if stage(plant).n_instructions() * plant.horizon < 10_000:
        unrolled = casadi.Function("unrolled", [controls, first], [cost, clearances]).expand()
        controls, first = unrolled.sx_in()
        cost, clearances = unrolled(controls, first)
    limits, rows = np.tile(plant.limits, plant.horizon).astype(float), clearances.numel()
    description = (
        alpaqa.minimize(cost, controls)
        .subject_to_box((-limits, limits))
        .subject_to(clearances, (np.zeros(rows), np.full(rows, np.inf)))
        .with_param(first)
    )
    with output_to_standard_error():
        return description.compile(second_order="psi_prod", sym=type(controls).sym)


class Alpaqa:
    """Single shooting, which suits a matrix-free method, with compiled functions."""

    def __init__(self, plant: Plant, tolerance: float, method: str, penalty: float) -> None:
        self.problem = alpaqa_problem(plant)
        inner = {"max_iter": 5000, "stop_crit": alpaqa.ProjGradUnitNorm}
        outer = {
            "tolerance": tolerance,
            "dual_tolerance": tolerance,
            "initial_tolerance": 100 * tolerance,
            "initial_penalty": penalty,
        }
        self.solver = alpaqa.ALMSolver(
            outer,
            alpaqa.PANTRSolver(inner)
            if method == "PANTR"
            else alpaqa.PANOCSolver(inner, {"memory": plant.horizon}),
        )
        self.controls = np.zeros((plant.horizon, len(plant.limits)))
        self.multipliers = np.zeros((plant.horizon + 1 - plant.first_constrained, stage(plant).size1_out(2)))

    def plan(self, state: Array) -> Plan:
        start = time.perf_counter()
        self.problem.param = state
        u, y, _ = self.solver(
            self.problem, self.controls.ravel(), self.multipliers.ravel(), asynchronous=False
        )
        seconds = time.perf_counter() - start
        self.controls[:], self.multipliers[:] = (
            u.reshape(self.controls.shape),
            y.reshape(self.multipliers.shape),
        )
        plan = Plan(self.controls.copy(), self.multipliers.copy(), seconds)
        shift(self.controls)
        shift(self.multipliers)
        return plan
