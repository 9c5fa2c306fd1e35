"""Terms and sets of your own, and what they can tell of themselves. docs/extending.md has an example."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from proxlag import _core
from proxlag._arrays import Array, as_array, compressed_columns


class Term(Protocol):
    """A term of g of your own. It may also have the optional members of docs/extending.md."""

    def value(self, x: Array) -> float: ...

    def prox(self, z: Array, step: float) -> Any:
        """A minimiser of value(x) + |x - z|^2 / (2 step)."""


class Set(Protocol):
    """A closed set of your own. It may also have the optional members of docs/extending.md."""

    def project(self, z: Array) -> Any:
        """A point of the set that is nearest to z."""


class Pieces(NamedTuple):
    """On [lower, upper], entry t of a separable term changes from x like
    slope (t - x) + curvature (t - x)^2 / 2 + kink (|t - kink_at| - |x - kink_at|).
    Each member is a number or an array.
    """

    lower: Any = -np.inf
    upper: Any = np.inf
    slope: Any = 0
    curvature: Any = 0
    kink: Any = 0
    kink_at: Any = 0


class ProxPoint(NamedTuple):
    """x is the prox at z with this step, within the bounds."""

    z: Array
    x: Array
    lower: Array
    upper: Array
    step: float


class ProxAccuracy(NamedTuple):
    """What is asked of an inexact prox."""

    tolerance: float
    criterion: Literal["stationarity", "gap"]
    warm_start: bool
    #: A point whose objective the next prox must not exceed.
    to_beat: Array | None
    #: The time that the solve has left.
    seconds: float


class ProxReport(NamedTuple):
    """What an inexact prox reached. `error` bounds that of (z - x) / step as a subgradient."""

    error: float
    gap: float = 0
    iterations: int = 0


@dataclass(frozen=True)
class ConicForm:
    """A sum over the groups u of `matrix @ x` of size |u|_2 ("norm"), of the indicator of |u|_2 <= size
    ("ball"), or of that of u >= 0 and sum(u) = size ("simplex"). A `group_size` of zero is one group of all.
    """

    kind: Literal["norm", "ball", "simplex"]
    size: float
    group_size: int = 0
    matrix: Any = None
    #: Without a matrix, there may also be ridge |x|^2 / 2 and a box.
    ridge: float = 0
    lower: float = -np.inf
    upper: float = np.inf
    has_slow_prox: bool = False


@dataclass(frozen=True)
class DiscreteForm:
    """Each variable lies in one of the `intervals`. Without any, each group is zero or free: `at_most` of
    each run of `groups_per_limit` groups, or of all, are not zero, and each of those has a `cost`.
    """

    intervals: Sequence[tuple[float, float]] = ()
    group_size: int = 1
    groups_per_limit: int = 0
    at_most: int | None = None
    cost: float = 0


@dataclass(frozen=True)
class BoxUnion:
    """Row k of the two matrices holds the bounds of box k."""

    lower: Any
    upper: Any


_CONIC_KINDS = ("norm", "ball", "simplex")


class _Adapter:
    """What the core calls, with the name of a method. It holds this weakly."""

    def __init__(self, part: Any, kind: str, required: Sequence[str]) -> None:
        for name in required:
            if not callable(getattr(part, name, None)):
                raise TypeError(f"{kind} needs the method {name}(), which {type(part).__name__} lacks")
        self.part = part

    def __call__(self, name: str, *arguments: Any) -> Any:
        return getattr(self, name)(*arguments)

    def _told(self, name: str, kind: type) -> Any:
        """An attribute, or a method without arguments. One of another type is the object's own affair."""
        value = getattr(self.part, name, None)
        value = value() if callable(value) else value
        return value if isinstance(value, kind) else None

    def _facts(self, flags: Sequence[str], methods: Sequence[str]) -> dict[str, Any]:
        return {name: bool(self._told(name, bool) or self._told(name, np.bool_)) for name in flags} | {
            name: callable(getattr(self.part, name, None)) for name in methods
        }

    def _like(self, z: Array, name: str, *arguments: Any) -> Array:
        returned = as_array(getattr(self.part, name)(*arguments))
        if returned.size != z.size:
            raise _core.InputError(f"{name} returned {returned.size} numbers, not {z.size}")
        return returned


class _TermAdapter(_Adapter):
    def __init__(self, term: Term) -> None:
        super().__init__(term, "a term", ("value", "prox"))
        hull = getattr(term, "domain_hull", None)
        hull = hull() if callable(hull) and not hasattr(hull, "prox") else hull
        self.hull = _TermAdapter(hull) if hull is not None and hasattr(hull, "prox") else None

    def facts(self) -> dict[str, Any]:
        discrete = self._told("discrete_form", DiscreteForm)
        return self._facts(
            ("is_convex", "is_steep_penalty"),
            ("bounded_prox", "pieces", "multiply_prox_jacobian", "last_prox"),
        ) | {
            "conic_form": self._conic_form(),
            "discrete_form": discrete
            and vars(discrete) | {"intervals": as_array(discrete.intervals).reshape(-1, 2).tolist()},
            "domain_hull": self.hull and weakref.proxy(self.hull),
        }

    def _conic_form(self) -> dict[str, Any] | None:
        if (form := self._told("conic_form", ConicForm)) is None:
            return None
        if form.kind not in _CONIC_KINDS:
            raise _core.InputError(f"a conic form's kind is one of {_CONIC_KINDS}, not {form.kind!r}")
        matrix = None if form.matrix is None else compressed_columns(form.matrix)
        return dict(vars(form)) | {"kind": _CONIC_KINDS.index(form.kind), "matrix": matrix}

    def value(self, x: Array) -> Array:
        return self._like(np.zeros(1), "value", x)

    def prox(self, z: Array, step: float) -> Array:
        return self._like(z, "prox", z, step)

    def accepts_bounds(self, lower: Array, upper: Array) -> Array:
        return as_array(not hasattr(self.part, "accepts_bounds") or self.part.accepts_bounds(lower, upper))

    def bounded_prox(self, z: Array, *arguments: Any) -> Array:
        return self._like(z, "bounded_prox", z, *arguments)

    def pieces(self, x: Array) -> Array:
        pieces = self.part.pieces(x)
        if not isinstance(pieces, Pieces) or any(np.size(member) not in (1, x.size) for member in pieces):
            raise _core.InputError(f"pieces must return Pieces whose members have 1 or {x.size} numbers")
        return as_array(np.column_stack([np.broadcast_to(np.ravel(member), x.size) for member in pieces]))

    def multiply_prox_jacobian(self, *arguments: Any) -> Array:
        *point, v = arguments
        return self._like(v, "multiply_prox_jacobian", ProxPoint(*point), v)

    def take_dual(self, dual: Array) -> None:
        if hasattr(self.part, "take_dual"):
            self.part.take_dual(dual)

    def set_accuracy(
        self, tolerance: float, criterion: Any, warm: float, to_beat: Array, left: float
    ) -> None:
        if hasattr(self.part, "set_accuracy"):
            point = to_beat if to_beat.size else None
            self.part.set_accuracy(ProxAccuracy(tolerance, criterion, bool(warm), point, left))

    def last_prox(self) -> Array:
        return as_array(ProxReport(*self.part.last_prox()))


class _SetAdapter(_Adapter):
    def __init__(self, own_set: Set) -> None:
        super().__init__(own_set, "a set", ("project",))

    def facts(self) -> dict[str, Any]:
        boxes = self._told("box_union", BoxUnion)
        return self._facts(
            ("is_convex", "is_second_order_cone", "is_semidefinite_cone"),
            ("nearest_box", "multiply_projection_jacobian"),
        ) | {"box_union": boxes and [as_array(np.atleast_2d(side).T) for side in (boxes.lower, boxes.upper)]}

    def project(self, z: Array) -> Array:
        return self._like(z, "project", z)

    def nearest_box(self, z: Array) -> Array:
        return as_array([np.broadcast_to(side, z.size) for side in self.part.nearest_box(z)])

    def multiply_projection_jacobian(self, z: Array, v: Array) -> Array:
        return self._like(z, "multiply_projection_jacobian", z, v)


def adapted_term(term: Term, kept_alive: list[Any]) -> Any:
    kept_alive.append(_TermAdapter(term))
    return weakref.proxy(kept_alive[-1])


def adapted_set(own_set: Set, kept_alive: list[Any]) -> Any:
    kept_alive.append(_SetAdapter(own_set))
    return weakref.proxy(kept_alive[-1])
