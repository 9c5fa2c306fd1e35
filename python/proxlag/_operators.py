"""`A @ x` for the LinearOperator of SciPy and of PyLops."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from proxlag._arrays import as_array
from proxlag._complex import ComplexExpression
from proxlag._core import InputError
from proxlag._tensors import shape_of
from proxlag.expression import EXTENSIONS, Expression, apply
from proxlag.externals import Callbacks, Function


class _Operator(Function):
    """Complex results have their real and imaginary parts along a last axis."""

    is_complex = False
    #: Whether the operator is applied to each column of a matrix.
    by_columns = False

    def callbacks(self) -> Callbacks:
        operator = self.function
        forward, adjoint = ("matmat", "rmatmat") if self.by_columns else ("matvec", "rmatvec")

        def product(method: str, v: Any) -> Any:
            return getattr(operator, method)(
                v.reshape(-1, self.argument_shapes[0][1]) if self.by_columns else v
            )

        def value(u: Any) -> Any:
            image = product(forward, u)
            return np.ascontiguousarray(image, complex).view(float) if self.is_complex else as_array(image)

        def transposed(_: Any, w: Any) -> Any:
            return as_array(np.real(product(adjoint, w.view(complex) if self.is_complex else w)))

        try:
            operator.rmatvec(np.zeros(operator.shape[0], complex if self.is_complex else float))
        except (NotImplementedError, TypeError):
            return {"value": value}
        return {"value": value, "jacobian_transpose_product": transposed}


def _product(operator: Any, x: Any) -> Expression:
    if isinstance(x, ComplexExpression):
        return _product(operator, x.real) + 1j * _product(operator, x.imag)
    (rows, columns), given = operator.shape, shape_of(x)
    is_shaped = len(given) > 1 and given == tuple(getattr(operator, "dims", ()))
    if not is_shaped and (len(given) not in (1, 2) or given[0] != columns):
        raise InputError(f"an operator of the shape {operator.shape} cannot multiply the shape {given}")
    shape = tuple(map(int, operator.dimsd if is_shaped else (rows, *given[1:])))
    # An operator's dtype often says only what it takes.
    is_complex = np.iscomplexobj(operator.matvec(np.linspace(1, 2, columns)))
    name = str(getattr(operator, "name", "A"))
    function = _Operator(
        name, operator, [given], (math.prod(shape), 2) if is_complex else shape, is_linear=True
    )
    function.is_complex, function.by_columns = is_complex, len(given) == 2 and not is_shaped
    result = function.applied_to([x])
    return (
        ComplexExpression(*(apply("reshape", result[:, k], shape) for k in (0, 1))) if is_complex else result
    )


def _extend(function: str, name: str | None, operands: Sequence[Any]) -> Any:
    if name not in ("@", "dot") or not any(hasattr(operand, "matvec") for operand in operands):
        return None
    left, right = operands
    return _product(left, right) if hasattr(left, "matvec") else _product(right.T, left.T).T


EXTENSIONS.insert(0, _extend)
