"""SciPy's forms of bounds and constraints, and its orders and signs of multipliers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._core import InputError


class Counted:
    """A function that counts its calls, and is not called twice in a row at one point."""

    def __init__(self, function: Callable[..., Any], extra: tuple[Any, ...] = ()) -> None:
        self._function, self._extra = function, extra
        self._point = b""
        self._value: Any = None
        self.calls = 0

    def __call__(self, x: Array) -> Any:
        if (point := x.tobytes()) != self._point:
            self.calls += 1
            # A user's function may change its argument, or reuse the array that it returns.
            value = self._function(x.copy(), *self._extra)
            self._point, self._value = point, value.copy() if isinstance(value, np.ndarray) else value
        return self._value


@dataclass
class Rows:
    values: Callable[[Array], Any]
    lower: Array
    upper: Array
    #: None where differences are to stand in.
    jacobian: Callable[[Array], Any] | None
    hessian: Callable[[Array, Array], Any] | None
    is_kept_feasible: Any
    is_linear: bool = False
    relative_step: Any = None


def read_bounds(bounds: Any, size: int) -> tuple[Array, Array]:
    if bounds is None or hasattr(bounds, "lb"):
        sides = (-np.inf, np.inf) if bounds is None else (bounds.lb, bounds.ub)
    else:
        pairs = list(bounds)
        sides = (
            [-np.inf if low is None else np.asarray(low).item() for low, _ in pairs],
            [np.inf if high is None else np.asarray(high).item() for _, high in pairs],
        )
    # None becomes NaN in an array of bounds.
    lower, upper = (_spread("bounds", side, size) for side in sides)
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _spread(name: str, values: Any, size: int) -> Array:
    if np.size(values) not in (1, size):
        raise InputError(f"{name}: expected {size} entries, not {np.size(values)}")
    return as_array(np.broadcast_to(np.ravel(values), size))


def read_constraints(constraints: Any, start: Array) -> list[Rows]:
    is_single = isinstance(constraints, dict) or hasattr(constraints, "lb")
    listed = [] if constraints is None else [constraints] if is_single else constraints
    return [_rows_of(constraint, start, f"constraint {k}") for k, constraint in enumerate(listed)]


def _rows_of(constraint: Any, start: Array, name: str) -> Rows:
    values: Callable[[Array], Any]
    jacobian: Callable[[Array], Any] | None
    lower: Any
    upper: Any
    if isinstance(constraint, dict):
        kind, extra = str(constraint.get("type")).lower(), tuple(constraint.get("args", ()))
        if kind not in ("eq", "ineq") or "fun" not in constraint:
            raise InputError(f"{name} needs a 'fun', and 'eq' or 'ineq' as its 'type'")
        values, lower, upper = Counted(constraint["fun"], extra), 0, 0 if kind == "eq" else np.inf
        jacobian = Counted(constraint["jac"], extra) if callable(constraint.get("jac")) else None
    elif hasattr(constraint, "A"):
        matrix, lower, upper = constraint.A, constraint.lb, constraint.ub
        if matrix.shape[1] != start.size:
            raise InputError(f"{name} has {matrix.shape[1]} columns, but x0 has {start.size} entries")
        values, jacobian = (lambda x: matrix @ x), (lambda _: matrix)
    else:
        values, lower, upper = Counted(constraint.fun), constraint.lb, constraint.ub
        jacobian = Counted(constraint.jac) if callable(constraint.jac) else None
    size = np.size(values(start))
    lower, upper, hessian = (
        _spread(name, lower, size),
        _spread(name, upper, size),
        getattr(constraint, "hess", None),
    )
    return Rows(
        lambda x: as_array(values(x)).ravel(),
        as_array(lower),
        as_array(upper),
        jacobian,
        hessian if callable(hessian) else None,
        (_spread(name, getattr(constraint, "keep_feasible", False), size) != 0) & (lower < upper),
        hasattr(constraint, "A"),
        getattr(constraint, "finite_diff_rel_step", None),
    )


def split(blocks: list[Rows], y: Array) -> list[Array]:
    return np.split(y, np.cumsum([block.lower.size for block in blocks])[:-1]) if blocks else []


def slsqp_multipliers(blocks: list[Rows], y: Array) -> Array:
    """Those of f - m'c for rows c = 0 and then c >= 0, in the order that SciPy gives them for SLSQP."""
    equations: list[Array] = []
    inequalities: list[Array] = []
    beside_equations: list[Array] = []
    for block, part in zip(blocks, split(blocks, y), strict=True):
        is_equation = block.lower == block.upper
        equations.append(-part[is_equation])
        sides = [
            np.maximum(-part, 0)[~is_equation & np.isfinite(block.lower)],
            np.maximum(part, 0)[~is_equation & np.isfinite(block.upper)],
        ]
        (beside_equations if is_equation.any() else inequalities).extend(sides)
    return as_array(np.concatenate([np.zeros(0), *equations, *inequalities, *beside_equations]))
