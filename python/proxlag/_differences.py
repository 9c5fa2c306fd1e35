"""A dense Jacobian by the core's differences."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from proxlag import _core
from proxlag._arrays import Array, as_array


class Differences:
    def __init__(
        self,
        function: Callable[[Array], Any],
        rows: int,
        bounds: tuple[Array, Array],
        steps: tuple[Any, Any] = (None, None),
    ) -> None:
        """`steps` are absolute or relative ones that replace the core's own."""
        self._values: Callable[[Array], Array] = lambda x: as_array(function(x)).ravel()
        given = [as_array([] if step is None else np.broadcast_to(step, bounds[0].shape)) for step in steps]
        self.core = _core.differences(weakref.proxy(self._values), rows, *bounds, *given)
        self.calls = 0

    def __call__(self, x: Array) -> Array:
        self.calls += 1
        with np.errstate(all="ignore"):
            return as_array(self.core.measure(as_array(x), self._values(x)).reshape(x.size, -1).T)
