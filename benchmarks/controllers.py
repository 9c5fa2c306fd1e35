"""Each solver as a controller, which starts from its last plan shifted by a step."""

import functools
import hashlib
import subprocess
import time
from dataclasses import dataclass
from typing import Any, Protocol

import alpaqa
import casadi
import numpy as np

import proxlag
from harness import BUILD, output_to_standard_error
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


def compiled(function: Any) -> Any:
    """As machine code for this processor, kept between runs."""
    generator = casadi.CodeGenerator("function")
    generator.add(function)
    source = generator.dump()
    library = BUILD / "peers" / f"{hashlib.sha1(source.encode()).hexdigest()}.so"
    if not library.exists():
        command = ["gcc", "-O2", "-march=native", "-fno-math-errno", "-shared", "-fPIC", "-x", "c", "-", "-o"]
        subprocess.run([*command, str(library)], input=source, text=True, check=True)
    return casadi.external(function.name(), str(library))


@functools.cache
def multiple_shooting(plant: Plant) -> tuple[dict[str, Any], dict[str, Any]]:
    """A problem for nlpsol, and its derivatives as options. Each maps one compiled stage.

    Each step has a state and a control as variables, and the motion and the clearances as rows.
    """
    step, steps = stage(plant), plant.horizon + 1
    size, height = step.size1_in(0), step.size1_out(0) + step.size1_out(2)
    z, y, weight = casadi.SX.sym("z", size + step.size1_in(1)), casadi.SX.sym("y", height), casadi.SX.sym("w")
    following, cost, clearances = step(z[:size], z[size:])
    rows = casadi.vertcat(following, clearances)
    curvature = casadi.triu(casadi.hessian(weight * cost + casadi.dot(y, rows), z)[0])

    def along_horizon(name: str, inputs: list[Any], output: Any) -> Any:
        return compiled(casadi.Function(name, inputs, [output], {"cse": True})).map(steps)

    def block_diagonal(blocks: Any) -> Any:
        return casadi.diagcat(*casadi.horzsplit(blocks, z.numel()))

    x, multipliers = casadi.MX.sym("x", z.numel() * steps), casadi.MX.sym("y", height * steps)
    none, sigma, stages = casadi.MX.sym("p", 0), casadi.MX.sym("w"), x.reshape((-1, steps))
    next_states = casadi.kron(
        casadi.sparsify(np.eye(steps, k=1)),
        casadi.sparsify(np.eye(height, z.numel()) * (np.arange(z.numel()) < size)),
    )
    f = casadi.sum2(along_horizon("cost", [z], cost)(stages))
    g = casadi.vec(along_horizon("rows", [z], rows)(stages)) - casadi.mtimes(next_states, x)
    gradient = casadi.vec(along_horizon("slopes", [z], casadi.densify(casadi.gradient(cost, z)))(stages))
    jacobian = block_diagonal(along_horizon("jacobian", [z], casadi.jacobian(rows, z))(stages)) - next_states
    blocks = along_horizon("curvature", [z, y, weight], curvature)(
        stages, multipliers.reshape((-1, steps)), sigma
    )
    return {"x": x, "f": f, "g": g}, {
        "grad_f": casadi.Function("grad_f", [x, none], [f, gradient]),
        "jac_g": casadi.Function("jac_g", [x, none], [g, jacobian]),
        "hess_lag": casadi.Function("hess_lag", [x, none, sigma, multipliers], [block_diagonal(blocks)]),
    }


class Ipopt:
    """Multiple shooting with compiled exact derivatives, and a primal-dual warm start."""

    def __init__(self, plant: Plant, tolerance: float, barrier: float) -> None:
        problem, derivatives = multiple_shooting(plant)
        options = {
            "print_level": 0,
            "sb": "yes",
            "tol": tolerance,
            "mu_init": barrier,
            "warm_start_init_point": "yes",
        }
        options |= {f"warm_start_{kind}_push": barrier for kind in ("bound", "mult_bound", "slack_bound")}
        quiet = {"print_time": False, "calc_lam_p": False, "no_nlp_grad": True}
        self.solver = casadi.nlpsol("mpc", "ipopt", problem, derivatives | quiet | {"ipopt": options})
        guess = coasting(plant)
        self.size, self.first = guess.shape[1], plant.first_constrained
        self.x = np.hstack([guess, np.zeros((len(guess), len(plant.limits)))])
        self.upper = np.hstack([np.full(guess.shape, np.inf), np.tile(plant.limits, (len(guess), 1))])
        self.upper[-1, self.size :] = 0
        self.lower = -self.upper
        self.y = np.zeros((len(guess), problem["g"].numel() // len(guess)))
        self.z = np.zeros(self.x.shape)
        lower, upper = np.zeros(self.y.shape), np.zeros(self.y.shape)
        lower[: self.first, self.size :] = lower[-1, : self.size] = -np.inf
        upper[:, self.size :] = upper[-1, : self.size] = np.inf
        self.row_bounds = {"lbg": casadi.DM(lower.ravel()), "ubg": casadi.DM(upper.ravel())}

    def plan(self, state: Array) -> Plan:
        self.x[0, : self.size] = self.lower[0, : self.size] = self.upper[0, : self.size] = state
        arrays = {"x0": self.x, "lam_x0": self.z, "lam_g0": self.y, "lbx": self.lower, "ubx": self.upper}
        arguments = {name: casadi.DM(values.ravel()) for name, values in arrays.items()} | self.row_bounds
        start = time.perf_counter()
        answer = self.solver.call(arguments)
        seconds = time.perf_counter() - start
        for name, values in (("x", self.x), ("lam_x", self.z), ("lam_g", self.y)):
            values[:] = answer[name].full().reshape(values.shape)
        plan = Plan(self.x[:-1, self.size :].copy(), self.y[self.first :, self.size :].copy(), seconds)
        for values in (self.x, self.z, self.y):
            shift(values[:, : self.size] if values is self.x else values[:-1])
        shift(self.x[:-1, self.size :])
        return plan
