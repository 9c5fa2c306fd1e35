"""A solver as a node of a CasADi graph, with first derivatives in both modes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._casadi_problem import CasadiProblem
from proxlag._core import InputError

#: A graph does not keep its Python callbacks alive.
_CALLBACKS: list[Any] = []
_BOUNDS = ("lbx", "ubx", "lbg", "ubg")
Numbers = dict[str, Array]


class _Node(casadi.Callback):  # type: ignore[misc]
    """A function of dense matrices. `derivative(is_forward, directions, name)` makes its derivatives."""

    def __init__(
        self,
        name: str,
        shapes: tuple[Sequence[tuple[int, int]], Sequence[tuple[int, int]]],
        function: Callable[[list[Array]], list[Any]],
        derivative: Callable[[bool, int, str], Any] | None = None,
    ) -> None:
        casadi.Callback.__init__(self)
        self._shapes, self._function, self._derivative = shapes, function, derivative
        self.construct(name, {})
        _CALLBACKS.append(self)

    def get_n_in(self) -> int:
        return len(self._shapes[0])

    def get_n_out(self) -> int:
        return len(self._shapes[1])

    def get_sparsity_in(self, k: int) -> Any:
        return casadi.Sparsity.dense(*self._shapes[0][k])

    def get_sparsity_out(self, k: int) -> Any:
        return casadi.Sparsity.dense(*self._shapes[1][k])

    def eval(self, arguments: list[Any]) -> list[Any]:
        outputs = self._function([as_array(argument.full()) for argument in arguments])
        return [
            casadi.DM(np.reshape(output, shape)) if all(shape) else casadi.DM(*shape)
            for output, shape in zip(outputs, self._shapes[1], strict=True)
        ]

    def has_forward(self, _: int) -> bool:
        return self._derivative is not None

    has_reverse = has_forward

    def get_forward(self, directions: int, name: str, *_: Any) -> Any:
        return self._derivative and self._derivative(True, directions, name)

    def get_reverse(self, directions: int, name: str, *_: Any) -> Any:
        return self._derivative and self._derivative(False, directions, name)


class SolverNode:
    """`solve` takes nlpsol's inputs as numbers. `sensitivity` gives the core's for the last solve."""

    def __init__(
        self,
        problem: CasadiProblem,
        sizes: Mapping[str, int],
        solve: Callable[[Numbers], Mapping[str, Any]],
        sensitivity: Callable[[], Any],
    ) -> None:
        self._problem, self._solve, self._sensitivity = problem, solve, sensitivity
        self._inputs, self._outputs = dict(sizes), {"x": problem.n, "f": 1, "lam_g": problem.m}
        shapes = _columns(self._inputs, 1), _columns(self._outputs, 1)
        self._node = _Node("proxlag", shapes, self._evaluate, self._derivative)

    def __call__(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Each input is a column of its full length."""
        problem = self._problem
        x, f, y = self._node.call([casadi.MX(inputs[name]) for name in self._inputs])
        own_x, own_p, weight, own_y, _, g, lagrangian = problem._lagrangian()
        slopes = [-casadi.gradient(lagrangian, symbol) for symbol in (own_x, own_p)]
        g, lam_x, lam_p = casadi.Function("rest", [own_x, own_p, weight, own_y], [g, *slopes])(
            x, inputs["p"], 1, y
        )
        return {
            "f": f,
            "g": g.reshape(problem.g_shape),
            "lam_g": y.reshape(problem.g_shape),
            "lam_p": lam_p.reshape(problem.p_shape),
            "lam_x": lam_x.reshape(problem.x_shape),
            "x": x.reshape(problem.x_shape),
        }

    def _evaluate(self, arguments: list[Array]) -> list[Any]:
        solution = self._solve(dict(zip(self._inputs, arguments, strict=True)))
        return [solution[name].full().ravel("F") for name in self._outputs]

    def _derivative(self, is_forward: bool, directions: int, name: str) -> _Node:
        seeded, found = (self._inputs, self._outputs) if is_forward else (self._outputs, self._inputs)
        nominal = _columns(self._inputs, 1) + _columns(self._outputs, 1)

        def evaluate(arguments: list[Array]) -> list[Any]:
            x, _, y = arguments[len(self._inputs) : len(nominal)]
            self._solve(dict(zip(self._inputs, arguments, strict=False)) | {"x0": x, "lam_g0": y})
            sensitivity = self._sensitivity()
            seeds = dict(zip(seeded, arguments[len(nominal) :], strict=True))
            columns = [
                (self._forward if is_forward else self._reverse)(
                    sensitivity, {key: as_array(seed[:, k]) for key, seed in seeds.items()}
                )
                for k in range(directions)
            ]
            return [
                np.transpose([column.get(key, np.zeros(size)) for column in columns])
                for key, size in found.items()
            ]

        return _Node(name, (nominal + _columns(seeded, directions), _columns(found, directions)), evaluate)

    def _forward(self, sensitivity: Any, seeds: Numbers) -> Numbers:
        x, y, f = sensitivity.product(
            {"p": seeds["p"]} if seeds["p"].any() else {}, [seeds[key] for key in _BOUNDS]
        )
        if np.isnan(x).any():
            raise InputError("the solution is not unique, so it has no derivative")
        return {"x": x, "f": np.array([f]), "lam_g": y}

    def _reverse(self, sensitivity: Any, seeds: Numbers) -> Numbers:
        names = ["p"] if self._inputs["p"] else []
        by_p, by_bounds = sensitivity.transposed_product(seeds["x"], seeds["lam_g"], seeds["f"][0], names)
        return dict(zip([*names, *_BOUNDS], by_p + by_bounds, strict=True))


def _columns(sizes: Mapping[str, int], count: int) -> list[tuple[int, int]]:
    return [(size, count) for size in sizes.values()]
