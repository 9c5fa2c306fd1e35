"""Functions that are not formulas, as parts of a model."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from proxlag._arrays import Array, as_array
from proxlag._core import InputError
from proxlag._tensors import flat, shaped
from proxlag.expression import Expression, _find_model

Shape = tuple[int, ...]
Callbacks = dict[str, Callable[..., Array]]


def external(
    function: Callable[..., Any],
    *arguments: Any,
    shape: int | Sequence[int] = (),
    jacobian: Callable[..., Any] | None = None,
    jacobian_sparsity: Any = None,
    jacobian_product: Callable[..., Any] | None = None,
    jacobian_transpose_product: Callable[..., Any] | None = None,
    hessian_product: Callable[..., Any] | None = None,
    linear: bool = False,
    difference_step: float = 0,
    name: str | None = None,
) -> Expression:
    """`function(*arguments)` as an expression of this shape. It gets NumPy arrays of the arguments' shapes.

    Give whichever derivatives you have; differences stand in for the rest. Below, w has the shape of the
    result. v, and what the last two return, have the shape of the argument, or are tuples if there are
    several.

    - `jacobian(*arguments)` has a row for each entry of the result, and a column for each entry of all
      arguments. For a scalar it is the gradient. It may be sparse, or a tuple with a part for each.
    - `jacobian_sparsity` is a matrix that is zero where the Jacobian always is, or a pair (rows, columns).
    - `jacobian_product(*arguments, v)` is J v.
    - `jacobian_transpose_product(*arguments, w)` is J'w.
    - `hessian_product(*arguments, w, v)` is the Hessian of the sum of w times the result, times v.

    `linear` promises that the function is a fixed matrix times its arguments. `difference_step` is a relative
    step for the differences, in place of their own.
    """
    derivatives = {
        "jacobian": jacobian,
        "jacobian_product": jacobian_product,
        "jacobian_transpose_product": jacobian_transpose_product,
        "hessian_product": hessian_product,
    }
    given = NumpyFunction(
        str(name or getattr(function, "__name__", "external")),
        function,
        shapes_of(arguments),
        tuple(int(length) for length in np.atleast_1d(shape)),
        linear,
        difference_step,
        jacobian_sparsity,
        derivatives,
    )
    return given.applied_to(arguments)


def shapes_of(arguments: Sequence[Any]) -> list[Shape]:
    model = _find_model(arguments)
    if model is None:
        raise TypeError("an external function needs an expression of a model among its arguments")
    return [
        tuple(np.shape(argument if _find_model(argument) is None else model._operand(argument)))  # type: ignore[arg-type]
        for argument in arguments
    ]


@dataclass
class Function:
    """What a model records of an external function."""

    name: str
    function: Any
    argument_shapes: list[Shape]
    shape: Shape
    is_linear: bool = False
    difference_step: float = 0

    def callbacks(self) -> Callbacks:
        """Those of the core, which work on flat vectors."""
        raise NotImplementedError

    def pattern(self) -> Any:
        return None

    @property
    def size(self) -> tuple[int, int]:
        return math.prod(self.shape), sum(map(math.prod, self.argument_shapes))

    def split(self, u: Any) -> list[Any]:
        ends = [0, *itertools.accumulate(map(math.prod, self.argument_shapes))]
        return [u[ends[k] : ends[k + 1]].reshape(shape) for k, shape in enumerate(self.argument_shapes)]

    def applied_to(self, arguments: Sequence[Any]) -> Expression:
        model = _find_model(arguments)
        assert model is not None
        operands = [model._operand(flat(argument)) for argument in arguments]
        return shaped(model._record(Expression, "external", self, operands), self.shape)


@dataclass
class NumpyFunction(Function):
    sparsity: Any = None
    derivatives: Any = None

    def pattern(self) -> Any:
        if self.sparsity is None:
            return None
        is_pair = isinstance(self.sparsity, tuple)
        if not is_pair and np.shape(self.sparsity) != self.size:
            raise self._misshapen("jacobian_sparsity", np.shape(self.sparsity), self.size)
        places = self.sparsity if is_pair else np.nonzero(self.sparsity)
        return tuple(np.clip(part, -1, np.iinfo(np.intc).max).astype(np.intc) for part in places)

    def callbacks(self) -> Callbacks:
        given, pattern = self.derivatives, self.pattern()

        def vector(v: Array) -> Any:
            return tuple(self.split(v)) if len(self.argument_shapes) > 1 else self.split(v)[0]

        def call(key: str, u: Array, *more: Any) -> Any:
            return given[key](*self.split(u), *more)

        transposed, hessian = "jacobian_transpose_product", "hessian_product"
        every: Callbacks = {
            "value": lambda u: self._checked("result", self.function(*self.split(u)), self.shape),
            "jacobian": lambda u: self._entries(call("jacobian", u), pattern),
            "jacobian_product": lambda u, v: self._checked(
                "jacobian_product", call("jacobian_product", u, vector(v)), self.shape
            ),
            transposed: lambda u, w: self._joined(transposed, call(transposed, u, w.reshape(self.shape))),
            hessian: lambda u, w, v: self._joined(
                hessian, call(hessian, u, w.reshape(self.shape), vector(v))
            ),
        }
        return {key: function for key, function in every.items() if key == "value" or given.get(key)}

    def _misshapen(self, part: str, found: Any, wanted: Any) -> InputError:
        return InputError(f"the {part} of {self.name!r} has the shape {found}, not {wanted}")

    def _checked(self, part: str, value: Any, shape: Shape) -> Array:
        """A flat array passes too, but a transposed one does not."""
        if value is None:
            raise InputError(f"the {part} of {self.name!r} is None; is a return missing?")
        array = as_array(value)
        is_flat = array.size == math.prod(shape) and array.size == max(array.shape, default=1)
        if array.shape != shape and not is_flat:
            raise self._misshapen(part, array.shape, shape)
        return array

    def _parts(self, part: str, values: Any) -> Sequence[Any]:
        if len(self.argument_shapes) == 1:
            return [values]
        if not isinstance(values, tuple | list) or len(values) != len(self.argument_shapes):
            raise InputError(f"the {part} of {self.name!r} must be a tuple with a part for each argument")
        return values

    def _joined(self, part: str, values: Any) -> Array:
        pairs = zip(self._parts(part, values), self.argument_shapes, strict=True)
        return as_array(np.concatenate([self._checked(part, value, shape).ravel() for value, shape in pairs]))

    def _block(self, value: Any, shape: Shape) -> Array:
        value, wanted = (
            value.toarray() if hasattr(value, "toarray") else value,
            (self.size[0], math.prod(shape)),
        )
        is_whole = np.shape(value) == self.shape + shape
        return as_array(value if is_whole else self._checked("jacobian", value, wanted)).reshape(wanted)

    def _entries(self, matrix: Any, pattern: Any) -> Array:
        if pattern is not None and hasattr(matrix, "tocsr"):
            if matrix.shape != self.size:
                raise self._misshapen("jacobian", matrix.shape, self.size)
            return as_array(matrix.tocsr()[pattern])
        if len(self.argument_shapes) > 1 and isinstance(matrix, tuple):
            parts = zip(self._parts("jacobian", matrix), self.argument_shapes, strict=True)
            dense = np.hstack([self._block(*part) for part in parts])
        else:
            dense = self._block(
                matrix, self.argument_shapes[0] if len(self.argument_shapes) == 1 else self.size[1:]
            )
        return as_array(dense if pattern is None else dense[pattern])
