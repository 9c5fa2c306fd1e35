"""Batches of solves and of their vector-Jacobian products, for the layers of JAX and PyTorch."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._core import InputError
from proxlag.many import _parameter
from proxlag.model import Model
from proxlag.solver import Result, Solver


class BatchSolver:
    """Its arrays have any leading dimensions, which are those of the batch."""

    def __init__(self, model: Model, options: Mapping[str, Any] | None, threads: int | None) -> None:
        if threads is not None and threads < 1:
            raise InputError(f"a layer needs at least one thread, not {threads}")
        count = threads or (1 if model._callbacks else len(os.sched_getaffinity(0)))
        self._solvers = [Solver(model, options) for _ in range(count)]
        self.variables, _, self.parameters = self._solvers[0]._layouts
        self._usual = {
            name: _parameter(self._solvers[0]._problems[0], name) for name in self.parameters.shapes
        }
        self._changed: set[str] = set()
        self._pool, self._lock = ThreadPoolExecutor(count), threading.Lock()
        #: The last result at each place of a batch, which is the warm start of the next.
        self._results: dict[int, Result] = {}

    def batch_shape(self, values: Mapping[str, Any]) -> tuple[int, ...]:
        leading = []
        for name, value in values.items():
            shape, given = self.parameters.shape_of(name), tuple(value.shape)
            if given[max(0, len(given) - len(shape)) :] != shape:
                raise InputError(f"the parameter {name!r} has the shape {shape}, not {given}")
            leading.append(given[: len(given) - len(shape)])
        return np.broadcast_shapes(*leading)

    def solve(self, values: Mapping[str, Array]) -> Array:
        """Returns the flat x."""
        points = self._for_each(values, lambda place, solver, case: self._solve(place, solver, case).x)
        return np.reshape(points, (*self.batch_shape(values), self.variables.size))

    def pull_back(self, values: Mapping[str, Array], x: Array, weights: Array) -> dict[str, Array]:
        """The gradients of sum(weights * x), for each member of the batch."""
        shape = self.batch_shape(values)
        x, weights = (np.reshape(as_array(array), (-1, self.variables.size)) for array in (x, weights))

        def gradients(place: int, solver: Solver, case: dict[str, Any]) -> dict[str, Any]:
            self._solve(place, solver, case, x[place])
            return solver.sensitivity().vjp(self.variables.by_name(weights[place]), parameters=list(values))

        found = self._for_each(values, gradients)
        return {
            name: np.reshape([each[name] for each in found], shape + self.parameters.shapes[name])
            for name in values
        }

    def _solve(self, place: int, solver: Solver, case: dict[str, Any], x: Array | None = None) -> Result:
        last = self._results.get(place)
        # Another call may have come between a solve and its gradient, and have led to another local minimum.
        if x is not None and (last is None or not np.allclose(last.x, x)):
            start = [x, np.zeros(solver._layouts[1].size)]
            result = solver._result(solver._run(case, start, None))
        else:
            result = solver.solve(case, warm_start=last)
        if not result.solved:
            raise RuntimeError(f"member {place} of the batch has ended as {result.status}: {result.message}")
        self._results[place] = result
        return result

    def _for_each(
        self, values: Mapping[str, Array], work: Callable[[int, Solver, dict[str, Any]], Any]
    ) -> list[Any]:
        shape = self.batch_shape(values)
        arrays = {
            name: np.broadcast_to(as_array(value), shape + self.parameters.shapes[name])
            for name, value in values.items()
        }
        members = list(np.ndindex(shape))
        outcomes: list[Any] = [None] * len(members)

        def work_on_share(first: int) -> None:
            for place in range(first, len(members), len(self._solvers)):
                case = usual | {name: array[members[place]] for name, array in arrays.items()}
                outcomes[place] = work(place, self._solvers[first], case)

        with self._lock:
            self._changed |= set(values)
            usual = {name: self._usual[name] for name in self._changed}
            others = [
                self._pool.submit(work_on_share, k) for k in range(1, min(len(members), len(self._solvers)))
            ]
            try:
                work_on_share(0)
            finally:
                for other in others:
                    other.exception()
            for other in others:
                other.result()
        return outcomes
