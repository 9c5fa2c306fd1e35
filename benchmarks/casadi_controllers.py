"""One MPC loop in CasADi, in which only the line that makes the solver differs."""

import functools
import hashlib
import subprocess
import time
from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

import proxlag.casadi
from controllers import Plan, coasting, shift, stage
from harness import BUILD
from plants import Plant
from proxlag.expression import Array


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


class Shooting:
    """Multiple shooting, in the order of variables and rows that Fatrop needs.

    Each step has a state and a control. Its rows are the motion, the present state and the clearances, of
    which `rows` are those that it really has. The last step has no control.
    """

    def __init__(self, plant: Plant) -> None:
        self.step, self.steps = stage(plant), plant.horizon + 1
        self.size, self.width = self.step.size1_in(0), self.step.size1_in(0) + len(plant.limits)
        self.rows = np.zeros((self.steps, 2 * self.size + self.step.size1_out(2)), bool)
        self.rows[:-1, : self.size] = self.rows[0, self.size : 2 * self.size] = True
        self.rows[plant.first_constrained :, 2 * self.size :] = True
        self.variables = self.steps * self.width - len(plant.limits)
        self._kept = np.flatnonzero(self.rows).tolist()
        z = casadi.SX.sym("z", self.width)
        following, cost, clearances = self.step(z[: self.size], z[self.size :])
        self._stage = z, cost, casadi.vertcat(-following, z[: self.size], clearances)
        next_states = casadi.kron(
            casadi.sparsify(np.eye(self.steps, k=1)),
            casadi.sparsify(np.eye(self.rows.shape[1], self.width) * (np.arange(self.width) < self.size)),
        )
        self._next_states = next_states[self._kept, : self.variables]

    def _stages(self, x: Any) -> Any:
        return casadi.vertcat(x, casadi.DM(self.steps * self.width - self.variables, 1)).reshape(
            (-1, self.steps)
        )

    def _problem(self, kind: Any, along_horizon: Callable[..., Any]) -> dict[str, Any]:
        (z, cost, rows), x, p = self._stage, kind.sym("x", self.variables), kind.sym("p", self.size)
        own = casadi.vec(along_horizon("rows", [z], rows)(self._stages(x)))[self._kept]
        present = casadi.vertcat(casadi.DM(self.size, 1), p, casadi.DM(len(self._kept) - 2 * self.size, 1))
        f = casadi.sum2(along_horizon("cost", [z], cost)(self._stages(x)))
        return {"x": x, "p": p, "f": f, "g": own + casadi.mtimes(self._next_states, x) - present}

    @functools.cached_property
    def plain(self) -> dict[str, Any]:
        """As scripts have it: one SX graph, which CasADi's solvers differentiate and interpret."""
        return self._problem(casadi.SX, lambda name, i, o: casadi.Function(name, i, [o]).map(self.steps))

    @functools.cached_property
    def compiled(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The problem and its derivatives, each of which maps one stage's machine code."""

        def along_horizon(name: str, inputs: list[Any], output: Any) -> Any:
            return compiled(casadi.Function(name, inputs, [output], {"cse": True})).map(self.steps)

        def block_diagonal(blocks: Any) -> Any:
            return casadi.diagcat(*casadi.horzsplit(blocks, self.width))[:, : self.variables]

        problem = self._problem(casadi.MX, along_horizon)
        x, p, f, g = (problem[key] for key in "xpfg")
        (z, cost, rows), stages = self._stage, self._stages(x)
        weight, y = casadi.SX.sym("w"), casadi.SX.sym("y", rows.numel())
        sigma, multipliers, spread = (
            casadi.MX.sym("w"),
            casadi.MX.sym("y", g.numel()),
            casadi.MX(self.rows.size, 1),
        )
        spread[self._kept] = multipliers
        curvature, slopes = casadi.hessian(weight * cost + casadi.dot(y, rows), z)
        at = stages, spread.reshape((-1, self.steps)), sigma
        whole, upper = (
            block_diagonal(along_horizon("curvature", [z, y, weight], part)(*at))[: self.variables, :]
            for part in (curvature, casadi.triu(curvature))
        )
        gradient = casadi.vec(along_horizon("slopes", [z], casadi.densify(casadi.gradient(cost, z)))(stages))
        of_lagrangian = casadi.vec(along_horizon("pulls", [z, y, weight], casadi.densify(slopes))(*at))
        of_lagrangian = of_lagrangian[: self.variables] + casadi.mtimes(self._next_states.T, multipliers)
        blocks = block_diagonal(along_horizon("jacobian", [z], casadi.jacobian(rows, z))(stages))
        jacobian, all_inputs = blocks[self._kept, :] + self._next_states, [x, p, sigma, multipliers]
        return problem, {
            "grad_f": casadi.Function("grad_f", [x, p], [f, gradient[: self.variables]]),
            "jac_g": casadi.Function("jac_g", [x, p], [g, jacobian]),
            "hess_lag": casadi.Function("hess_lag", all_inputs, [upper]),
            "nlp_grad_f": casadi.Function("nlp_grad_f", [x, p], [gradient[: self.variables]]),
            "nlp_jac_g": casadi.Function("nlp_jac_g", [x, p], [g, jacobian]),
            "nlp_grad": casadi.Function(
                "nlp_grad", all_inputs, [f, g, of_lagrangian, -multipliers[self.size : 2 * self.size]]
            ),
            "nlp_hess_l": casadi.Function("nlp_hess_l", all_inputs, [of_lagrangian, whole]),
        }


shooting = functools.cache(Shooting)
QUIET = {"print_time": False, "calc_lam_p": False}


# Enough for the settings that drive in turn. A solver of the chain takes long to make, and much memory.
@functools.lru_cache(8)
def ipopt(plant: Plant, tolerance: float, barrier: float, is_compiled: bool) -> Any:
    options = {
        "print_level": 0,
        "sb": "yes",
        "tol": tolerance,
        "mu_init": barrier,
        "warm_start_init_point": "yes",
    }
    options |= {f"warm_start_{kind}_push": barrier for kind in ("bound", "mult_bound", "slack_bound")}
    problem, functions = shooting(plant).compiled if is_compiled else (shooting(plant).plain, {})
    derivatives = {name: function for name, function in functions.items() if not name.startswith("nlp_")}
    return casadi.nlpsol(
        "mpc", "ipopt", problem, QUIET | derivatives | {"no_nlp_grad": True, "ipopt": options}
    )


@functools.lru_cache(8)
def fatrop(plant: Plant, tolerance: float, barrier: float, is_compiled: bool) -> Any:
    form = shooting(plant)
    options = {
        "print_level": 0,
        "tol": tolerance,
        "mu_init": barrier,
        "bound_push": barrier,
        "bound_frac": barrier,
    }
    problem, functions = form.compiled if is_compiled else (form.plain, {})
    is_equation = np.broadcast_to(np.arange(form.rows.shape[1]) < 2 * form.size, form.rows.shape)
    structure = {"structure_detection": "auto", "equality": is_equation[form.rows].tolist()}
    cache = {name: function for name, function in functions.items() if name.startswith("nlp_")}
    return casadi.nlpsol("mpc", "fatrop", problem, QUIET | structure | {"cache": cache, "fatrop": options})


def ours(plant: Plant, tolerance: float) -> Any:
    options = {"tolerance": tolerance, "constraint_tolerance": tolerance}
    return proxlag.casadi.nlpsol("mpc", shooting(plant).plain, options)


class CasadiLoop:
    """Each call gets the last solution and its multipliers, shifted by a step."""

    def __init__(self, plant: Plant, tolerance: float, solver: Callable[..., Any], **settings: Any) -> None:
        self.solver, self.form, self.first = (
            solver(plant, tolerance, **settings),
            shooting(plant),
            plant.first_constrained,
        )
        guess = coasting(plant)
        self.x = np.hstack([guess, np.zeros((len(guess), len(plant.limits)))])
        self.z, self.y = np.zeros(self.x.shape), np.zeros(self.form.rows.shape)
        limits = self._variables(
            np.hstack([np.full(guess.shape, np.inf), np.tile(plant.limits, (len(guess), 1))])
        )
        upper = np.zeros(self.y.shape)
        upper[:, 2 * self.form.size :] = np.inf
        self.bounds = {
            "lbx": -limits,
            "ubx": limits,
            "lbg": casadi.DM(0),
            "ubg": casadi.DM(upper[self.form.rows]),
        }

    def _variables(self, rows: Array) -> Any:
        return casadi.DM(rows.ravel()[: self.form.variables])

    def plan(self, state: Array) -> Plan:
        form, size = self.form, self.form.size
        starts = {
            "x0": self._variables(self.x),
            "lam_x0": self._variables(self.z),
            "lam_g0": casadi.DM(self.y[form.rows]),
        }
        arguments = starts | self.bounds | {"p": casadi.DM(state)}
        start = time.perf_counter()
        answer = self.solver.call(arguments)
        seconds = time.perf_counter() - start
        for name, values in (("x", self.x), ("lam_x", self.z)):
            values.ravel()[: form.variables] = answer[name].nonzeros()
        self.y[form.rows] = answer["lam_g"].nonzeros()
        plan = Plan(self.x[:-1, size:].copy(), self.y[self.first :, 2 * size :].copy(), seconds)
        self.y[0, size : 2 * size] = self.y[0, :size]
        for part in (
            self.x[:, :size],
            self.x[:-1, size:],
            self.z[:-1],
            self.y[:-1, :size],
            self.y[:, 2 * size :],
        ):
            shift(part)
        return plan
