"""Solves a ScipyProblem, in as many runs of the solver as its sparsity and its kept rows need."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._core import InputError
from proxlag._scipy_problem import PatternGrewError, ScipyProblem
from proxlag.solver import Progress, Result, Solver

#: Of the room that a kept row has at the start, and from each run to the next.
_FIRST_MARGIN, _MARGIN_FACTOR = 0.1, 0.03
#: Beside the size of the bound, a smaller margin is lost in rounding.
_LEAST_MARGIN = 1e-13


class ScipySolver:
    def __init__(
        self, problem: ScipyProblem, settings: Any, report: Callable[[Progress], bool] | None
    ) -> None:
        self._problem, self._settings, self._report = problem, settings, report
        self._limits = {name: float(settings.get(name)) for name in ("max_iterations", "time_limit")}
        self._began = time.perf_counter()
        self.iterations = 0

    def solve(self, start: Array) -> Result:
        return self._solve_inside(start) if self._problem.is_kept.any() else self._run(start)

    def _run(self, start: Array, margins: Any = 0, y: Array | None = None) -> Result:
        while True:
            before = self.iterations
            left = self._limits["max_iterations"] - before, self._limits["time_limit"] - self._seconds()
            self._settings.read(
                [(name, str(max(0, value))) for name, value in zip(self._limits, left, strict=True)]
            )

            def proceed(progress: Progress, before: int = before) -> bool:
                nonlocal start
                is_new = before + progress.iteration > self.iterations
                start, self.iterations = progress.x, before + progress.iteration
                progress.iteration = self.iterations
                return not is_new or self._report is None or self._report(progress)

            solver = Solver._with_settings(self._problem.build(start, margins), self._settings)
            try:
                result = solver._result(solver._run({}, [] if y is None else [start, y], proceed))
            except PatternGrewError:
                continue
            self.iterations = before + result.iterations
            return result

    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _solve_inside(self, start: Array) -> Result:
        """A penalty approaches a row from outside, so the kept rows are drawn in by ever smaller margins."""
        problem = self._problem
        values = problem.rows(start)
        room = np.minimum(values - problem.row_lower, problem.row_upper - values)
        if (outside := problem.is_kept & ~(room >= 0)).any():
            raise InputError(f"x0 violates row {np.flatnonzero(outside)[0]}, which has keep_feasible set")
        widths = problem.row_upper - problem.row_lower
        margins = (
            _FIRST_MARGIN * problem.is_kept * np.fmin(widths, np.where((room > 0) & (room < np.inf), room, 1))
        )
        least = _LEAST_MARGIN * np.abs(np.where(room < np.inf, values, 0))
        tolerance = float(self._settings.get("tolerance"))
        # A warm start is not moved inside the bounds, which might take it out of the rows.
        y = np.zeros(values.size)
        while True:
            result = self._run(start, margins, y)
            if result.status in ("iteration_limit", "time_limit", "interrupted", "unbounded"):
                break
            if result.solved:
                start, y = result.x, result.y
                # What the margins cost, by the multipliers.
                if np.abs(y) @ margins <= tolerance * min(1, max(abs(result.objective), tolerance)):
                    break
            if (margins <= np.maximum(least, _LEAST_MARGIN * _MARGIN_FACTOR)).all():
                break
            margins = as_array(_MARGIN_FACTOR * margins)
        values = problem.rows(result.x)
        violations = np.maximum(problem.row_lower - values, values - problem.row_upper)
        result.residuals["violation"] = float(violations.max(initial=0))
        return result
