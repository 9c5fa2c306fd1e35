"""Jacobians by differences of second order, with steps that suit each variable and stay within the bounds.

The step is STEP times a length: at first max(1, |x|). Where a row then turns out to change by its own size
over a far shorter length, as with a rate constant of 4e-6, that entry is measured again over that length.
Once for each variable, the step is also checked against a large offset and against single precision.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array

#: The cube root of the rounding error, which balances it against the error of truncation.
_STEP = 6e-6
#: A length is first shortened only by this factor or more, so that a well scaled problem pays nothing.
_LEAST_SHORTENING = 30
#: A step that was far too long tells little of the right one.
_MOST_SHORTENING = 1e4
_MOST_ROUNDS = 5
#: The same balance for a function that rounds to single precision.
_SINGLE_STEP = 5e-3
#: A larger value may be an offset, which says nothing of the length over which the function changes.
_POSSIBLE_OFFSET = 100
#: A slope is right enough if a shorter step changes it by less than this fraction.
_SLOPE_ERROR = 1e-8
#: A smaller fraction of the slope a step away is what rounding leaves of zero.
_ZERO_SLOPE = 1e-9


class Differences:
    def __init__(
        self,
        function: Callable[[Array], Any],
        lower: Array,
        upper: Array,
        absolute_step: Any = None,
        relative_step: Any = None,
    ) -> None:
        self._function, self._lower, self._upper = function, lower, upper
        self._absolute_step, self._relative_step = absolute_step, relative_step
        self._step = _STEP
        self._is_precision_known = False
        #: For the variables that have been large, their length over their size.
        self._offset_factors: dict[int, float] = {}

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._jacobian(x, self._values(x))

    def _values(self, x: Array) -> Array:
        return as_array(self._function(x)).ravel()

    def _jacobian(self, x: Array, values: Array) -> Array:
        lengths = np.maximum(1, np.abs(x))
        if self._absolute_step is None and self._relative_step is None:
            self._check_precision(x, values, lengths)
            for j in np.flatnonzero(lengths > _POSSIBLE_OFFSET).tolist():
                lengths[j] *= self._offset_factor(x, values, j)
        steps = self._step * lengths
        if self._absolute_step is not None:
            steps = np.broadcast_to(np.abs(self._absolute_step), x.shape).astype(float)
        elif self._relative_step is not None:
            steps = np.abs(self._relative_step) * np.where(x == 0, 1, np.abs(x))
        slopes, curvatures = np.empty((2, values.size, x.size))
        for j in range(x.size):
            slopes[:, j], curvatures[:, j] = self._column(x, values, j, steps[j])
        if self._absolute_step is not None or self._relative_step is not None:
            return slopes

        first_lengths = lengths.copy()
        for _ in range(_MOST_ROUNDS):
            wanted = _natural_lengths(x, values, slopes, curvatures)
            is_too_long = wanted * np.where(lengths < first_lengths, 2, _LEAST_SHORTENING) < lengths
            # A root or a logarithm may be undefined a step away, even with no bound to say so.
            is_undefined = ~np.isfinite(slopes) & np.isfinite(values)[:, None]
            wanted[is_undefined], is_too_long = 0, is_too_long | is_undefined
            for j in np.flatnonzero(is_too_long.any(axis=0)).tolist():
                rows = is_too_long[:, j]
                lengths[j] = max(wanted[rows, j].max(), lengths[j] / _MOST_SHORTENING)
                slope, curvature = self._column(x, values, j, self._step * lengths[j])
                slopes[rows, j], curvatures[rows, j] = slope[rows], curvature[rows]
            if not is_too_long.any():
                break
        return slopes

    def _check_precision(self, x: Array, values: Array, lengths: Array) -> None:
        """Round values may only come from a round x, so a second point decides."""
        if self._is_precision_known:
            return
        self._is_precision_known = True
        if _fits_single(values):
            moves = _SINGLE_STEP * lengths * np.random.default_rng(0).uniform(0.5, 1, x.size)
            room = np.where(self._upper - x >= x - self._lower, self._upper, self._lower) - x
            moved = self._values(x + np.sign(room) * np.minimum(moves, np.abs(room) / 3))
            if _fits_single(moved) and (moved != values).any():
                self._step = _SINGLE_STEP

    def _offset_factor(self, x: Array, values: Array, j: int) -> float:
        """Shortens the step while the slopes converge, as they do until rounding takes over."""
        if j not in self._offset_factors:

            def slopes(factor: float) -> Array:
                return self._column(x, values, j, self._step * factor * abs(x[j]))[0]

            factor, long, short = 1.0, slopes(1), slopes(1 / _LEAST_SHORTENING)
            for _ in range(_MOST_ROUNDS):
                errors = np.abs(long - short)
                if not (errors > _SLOPE_ERROR * np.abs(short)).any():
                    break
                shorter = slopes(factor / _LEAST_SHORTENING**2)
                if not np.abs(short - shorter).max() < errors.max() / _LEAST_SHORTENING:
                    break
                factor, long, short = factor / _LEAST_SHORTENING, short, shorter
            self._offset_factors[j] = factor
        return self._offset_factors[j]

    def _column(self, x: Array, values: Array, j: int, step: float) -> tuple[Array, Array]:
        """The slopes and the curvatures along one variable."""

        def change(move: float) -> tuple[float, Array]:
            moved = x.copy()
            moved[j] += move
            return moved[j] - x[j], self._values(moved) - values

        below, above = x[j] - self._lower[j], self._upper[j] - x[j]
        # A function is often undefined on a bound itself.
        step = min(max(step, 4 * np.spacing(abs(x[j]))), max(below, above) / 3)
        if step <= 0:
            return np.zeros(values.size), np.zeros(values.size)
        step = step if above >= below else -step
        a, at_a = change(step)
        b, at_b = change(-step if min(below, above) > abs(step) else 2 * step)
        if a * b < 0 and np.isfinite(at_a).all() != np.isfinite(at_b).all():
            if not np.isfinite(at_a).all():
                a, at_a = b, at_b
            b, at_b = change(2 * a if 2 * abs(a) < (above if a > 0 else below) else a / 2)
        curvature = 2 * (at_b / b - at_a / a) / (b - a)
        slope = at_a / a - a * curvature / 2
        return np.where(np.abs(slope) < _ZERO_SLOPE * np.abs(a * curvature), 0, slope), curvature


def _fits_single(values: Array) -> bool:
    return bool((values.astype(np.float32) == values).all())


def _natural_lengths(x: Array, values: Array, slopes: Array, curvatures: Array) -> Array:
    """For each entry, the move that changes its row by the size of the row's terms; at least |x|."""
    terms = np.abs(slopes * x) + np.abs(curvatures) * x**2
    sizes = (np.abs(values) + np.where(np.isfinite(terms), terms, 0).sum(axis=1))[:, None]
    lengths = np.fmin(np.fmin(sizes / np.abs(slopes), np.sqrt(sizes / np.abs(curvatures))), np.inf)
    return as_array(np.maximum(lengths, np.abs(x)))
