"""Where named arrays lie in one of the solver's flat vectors."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._core import InputError


class Layout:
    def __init__(
        self, kind: str, groups: list[tuple[str, int, int, int, int]], shapes: Mapping[str, Any]
    ) -> None:
        """The core holds more than two dimensions as one, so `shapes` has those."""
        self.kind = kind
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.places: dict[str, slice] = {}
        for name, rank, rows, columns, first in groups:
            held = (rows, columns)[:rank]
            is_folded = rank and held[-1] == math.prod(shapes.get(name, [-1]))
            self.shapes[name] = (*held[:-1], *shapes[name]) if is_folded else held
            self.places[name] = slice(first, first + rows * columns)
        self.size = max((place.stop for place in self.places.values()), default=0)

    def by_name(self, values: Array) -> dict[str, Any]:
        return {
            name: values[place].reshape(shape) if (shape := self.shapes[name]) else float(values[place.start])
            for name, place in self.places.items()
        }

    def shape_of(self, name: str) -> tuple[int, ...]:
        if name not in self.shapes:
            raise InputError(f"unknown {self.kind} {name!r}; there are {', '.join(self.shapes) or 'none'}")
        return self.shapes[name]

    def entries(self, values: Mapping[str, Any]) -> dict[str, Array]:
        """Each as a vector. One number stands for all entries."""
        return {
            name: np.full(self.shape_of(name), self._checked(name, value)).ravel()
            for name, value in values.items()
        }

    def _checked(self, name: str, value: Any) -> Array:
        shape, array = self.shape_of(name), as_array(value)
        if array.shape not in ((), shape):
            raise InputError(f"the {self.kind} {name!r} has the shape {shape}, not {array.shape}")
        return array

    def flat(self, values: Mapping[str, Any]) -> Array:
        """With zeros for the names that are left out."""
        flat = np.zeros(self.size)
        for name, value in values.items():
            entries = self._checked(name, value).ravel()
            flat[self.places[name]] = entries
        return flat
