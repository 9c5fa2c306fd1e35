"""Expressions of three or more dimensions. The core holds a vector, and NumPy works out the indices."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from proxlag._arrays import as_array
from proxlag._core import InputError
from proxlag.expression import EXTENSIONS, Constraint, Expression, _find_model, apply, call

_ENTRYWISE = (
    "+ - * / ^ abs sqrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh "
    "asinh acosh atanh erf square logistic softplus sigmoid atan2 minimum maximum huber hypot sign floor ceil"
)
_COMPARISONS = ("equal", "at_most", "at_least", "between", "complementary", "vanishing")
_REDUCTIONS = ("sum", "mean", "prod", "sum_squares", "amax", "amin", "norm")


class Tensor(Expression):
    def __init__(self, vector: Expression, shape: tuple[int, ...]) -> None:
        super().__init__(vector._model, vector._position)
        self._shape = shape

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    def __getitem__(self, key: Any) -> Expression:
        return rearranged(self, lambda places: places[key])


def shape_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | tuple) and _find_model(value) is not None:
        return (len(value), *shape_of(value[0]))
    return tuple(np.shape(value))


def flat(value: Any) -> Any:
    """Row after row."""
    if isinstance(value, Tensor):
        return Expression(value._model, value._position)
    if _find_model(value) is None:
        return as_array(value.toarray() if hasattr(value, "toarray") else value).ravel()
    value = value if isinstance(value, Expression) else apply("stack", *value)
    return flat(value) if isinstance(value, Tensor) else apply("flatten", value)


def shaped(vector: Expression, shape: Sequence[int]) -> Expression:
    if len(shape) > 2:
        return Tensor(vector, tuple(shape))
    return vector if len(shape) == 1 else apply("reshape", vector, *shape) if shape else vector[0]


def _places(value: Any, first: int = 0) -> Any:
    shape = shape_of(value)
    return first + np.arange(math.prod(shape)).reshape(shape)


def _gathered(vector: Expression, find_places: Callable[[], Any]) -> Expression:
    try:
        places = find_places()
    except (IndexError, ValueError) as error:
        raise InputError(str(error)) from None
    picked = vector._model._record(Expression, "index", vector, (np.ravel(places).tolist(),))
    return shaped(picked, np.shape(places))


def rearranged(x: Any, rearrange: Callable[[Any], Any]) -> Expression:
    return _gathered(flat(x), lambda: rearrange(_places(x)))


def joined(parts: Sequence[Any], join: Callable[[list[Any]], Any]) -> Expression:
    firsts = np.cumsum([0] + [math.prod(shape_of(part)) for part in parts]).tolist()
    whole = apply("concatenate", *map(flat, parts))
    return _gathered(
        whole, lambda: join([_places(part, first) for part, first in zip(parts, firsts, strict=False)])
    )


def spread(value: Any, shape: tuple[int, ...]) -> Any:
    """Broadcast, and flat."""
    if shape_of(value) in ((), shape):
        return flat(value) if shape_of(value) else value
    if _find_model(value) is not None:
        return flat(rearranged(value, lambda places: np.broadcast_to(places, shape)))
    _common_shape([shape_of(value), shape], shape)
    return flat(np.broadcast_to(value, shape))


def _common_shape(shapes: list[tuple[int, ...]], wanted: tuple[int, ...] | None = None) -> tuple[int, ...]:
    try:
        shape = tuple(np.broadcast_shapes(*shapes))
    except ValueError:
        shape = None
    if shape is None or wanted not in (None, shape):
        raise InputError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast")
    return shape


def _along(x: Any, axis: Any) -> tuple[Expression, tuple[int, ...]]:
    """A matrix whose rows run along these axes, and the shape of the others."""
    axes = np.atleast_1d(axis).tolist()
    moved = rearranged(x, lambda places: np.moveaxis(places, axes, range(-len(axes), 0)))
    others = moved.shape[: -len(axes)]
    return shaped(flat(moved), (math.prod(others), math.prod(moved.shape[-len(axes) :]))), others


def _apply(name: str, x: Any, *rest: Any) -> Expression:
    if name in _ENTRYWISE.split():
        shape = _common_shape([shape_of(operand) for operand in (x, *rest)])
        return shaped(apply(name, *(spread(operand, shape) for operand in (x, *rest))), shape)
    if name in _REDUCTIONS:
        if not rest or rest[-1] is None:
            return apply(name, flat(x), *rest)
        rows, others = _along(x, rest[-1])
        return shaped(apply(name, rows, *rest[:-1], 1), others)
    if name == "flatten" or (name == "cumsum" and rest[0] is None):
        return apply(name, flat(x))
    if name in ("diff", "cumsum"):
        rows, others = _along(x, rest[-1])
        last = shaped(flat(rows := apply(name, rows, *rest[:-1], 1)), (*others, rows.shape[1]))
        return rearranged(last, lambda places: np.moveaxis(places, -1, rest[-1]))
    if name == "reshape":
        return rearranged(x, lambda places: places.reshape(*(part for part in rest if part is not None)))
    if name == "transpose":
        return rearranged(x, np.transpose)
    if name in ("stack", "vstack", "hstack"):
        return joined((x, *rest), getattr(np, name))
    raise InputError(f"{name} takes at most two dimensions; index or reshape the array first")


def _extend(function: str, name: str | None, operands: Sequence[Any]) -> Any:
    ranks = [len(shape_of(operand)) for operand in operands if not isinstance(operand, Constraint)]
    grows = (name == "stack" and 2 in ranks) or (name == "reshape" and np.size(operands[1]) > 2)
    if max(ranks, default=0) <= 2 and not grows:
        return None
    if function not in _COMPARISONS:
        return _apply(name or function, *operands)
    shape = _common_shape([shape_of(operand) for operand in operands])
    constraint = call(Constraint, function, *(spread(operand, shape) for operand in operands))
    constraint._shape = shape
    return constraint


EXTENSIONS.append(_extend)
