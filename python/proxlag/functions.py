"""The functions of expressions, and the constraints that are not comparisons."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from proxlag._tensors import joined, rearranged, shape_of
from proxlag.expression import Constraint, Expression, _find_model, apply, call
from proxlag.parts import Set


def sqrt(x: Any) -> Expression:
    """As NumPy's `sqrt`, entry by entry."""
    return apply("sqrt", x)


def exp(x: Any) -> Expression:
    """As NumPy's `exp`, entry by entry."""
    return apply("exp", x)


def expm1(x: Any) -> Expression:
    """As NumPy's `expm1`, entry by entry."""
    return apply("expm1", x)


def log(x: Any) -> Expression:
    """As NumPy's `log`, entry by entry."""
    return apply("log", x)


def log1p(x: Any) -> Expression:
    """As NumPy's `log1p`, entry by entry."""
    return apply("log1p", x)


def sin(x: Any) -> Expression:
    """As NumPy's `sin`, entry by entry."""
    return apply("sin", x)


def cos(x: Any) -> Expression:
    """As NumPy's `cos`, entry by entry."""
    return apply("cos", x)


def tan(x: Any) -> Expression:
    """As NumPy's `tan`, entry by entry."""
    return apply("tan", x)


def asin(x: Any) -> Expression:
    """As NumPy's `arcsin`, entry by entry."""
    return apply("asin", x)


def acos(x: Any) -> Expression:
    """As NumPy's `arccos`, entry by entry."""
    return apply("acos", x)


def atan(x: Any) -> Expression:
    """As NumPy's `arctan`, entry by entry."""
    return apply("atan", x)


def sinh(x: Any) -> Expression:
    """As NumPy's `sinh`, entry by entry."""
    return apply("sinh", x)


def cosh(x: Any) -> Expression:
    """As NumPy's `cosh`, entry by entry."""
    return apply("cosh", x)


def tanh(x: Any) -> Expression:
    """As NumPy's `tanh`, entry by entry."""
    return apply("tanh", x)


def asinh(x: Any) -> Expression:
    """As NumPy's `arcsinh`, entry by entry."""
    return apply("asinh", x)


def acosh(x: Any) -> Expression:
    """As NumPy's `arccosh`, entry by entry."""
    return apply("acosh", x)


def atanh(x: Any) -> Expression:
    """As NumPy's `arctanh`, entry by entry."""
    return apply("atanh", x)


def erf(x: Any) -> Expression:
    """The error function, entry by entry."""
    return apply("erf", x)


def square(x: Any) -> Expression:
    """As NumPy's `square`, entry by entry."""
    return apply("square", x)


def logistic(x: Any) -> Expression:
    """log(1 + exp(x)), entry by entry and without overflow."""
    return apply("logistic", x)


def sigmoid(x: Any) -> Expression:
    """1 / (1 + exp(-x)), entry by entry."""
    return apply("sigmoid", x)


def diag(x: Any) -> Expression:
    """As NumPy's `diag`."""
    return apply("diag", x)


def trace(x: Any) -> Expression:
    """As NumPy's `trace`."""
    return apply("trace", x)


def atan2(a: Any, b: Any) -> Expression:
    """As NumPy's `arctan2`, entry by entry."""
    return apply("atan2", a, b)


def minimum(a: Any, b: Any) -> Expression:
    """As NumPy's `minimum`, entry by entry."""
    return apply("minimum", a, b)


def maximum(a: Any, b: Any) -> Expression:
    """As NumPy's `maximum`, entry by entry."""
    return apply("maximum", a, b)


def outer(a: Any, b: Any) -> Expression:
    """As NumPy's `outer`."""
    return apply("outer", a, b)


def sum(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `sum`."""
    return apply("sum", x, axis)


def mean(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `mean`."""
    return apply("mean", x, axis)


def prod(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `prod`."""
    return apply("prod", x, axis)


def sum_squares(x: Any, axis: int | None = None) -> Expression:
    """The sum of the squared entries."""
    return apply("sum_squares", x, axis)


def norm(x: Any, *second: float | None, axis: int | None = None, ord: float | None = None) -> Expression:
    """`ord` is 1, 2 or inf. A second argument is the axis if x has one of that number, or else `ord`."""
    if len(second) > 1 or (second and axis is not None and ord is not None):
        raise TypeError("write norm(x, ord=..., axis=...)")
    if second and (number := second[0]) is not None:
        rank = len(getattr(x, "shape", [0]))
        if axis is not None or (ord is None and not -rank <= number < rank):
            ord = number
        else:
            if ord is None:
                warnings.warn(
                    "the second argument of norm is the axis, not NumPy's ord; name it", stacklevel=2
                )
            axis = int(number)
    return apply("norm", x, ord, axis)


def amax(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `amax`."""
    return apply("amax", x, axis)


def amin(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `amin`."""
    return apply("amin", x, axis)


def logdet(x: Any) -> Expression:
    """Of the symmetric part of x, which must be positive definite at the start."""
    return apply("logdet", x)


def huber(x: Any, delta: Any = 1) -> Expression:
    """Quadratic up to |x| = delta and linear beyond, entry by entry."""
    return apply("huber", x, delta)


def reshape(x: Any, rows: int | Sequence[int], columns: int | None = None) -> Expression:
    """As NumPy's `reshape`."""
    return apply("reshape", x, rows, columns)


def stack(parts: Iterable[Any]) -> Expression:
    """As NumPy's `stack`."""
    return apply("stack", *parts)


def concatenate(parts: Iterable[Any], axis: int | None = 0) -> Expression:
    """As NumPy's `concatenate`."""
    items = list(parts)
    model = _find_model(items)
    if model is None:
        return apply("concatenate", *items)
    if any(len(shape_of(item)) > 2 for item in items):
        return joined(items, lambda places: np.concatenate(places, axis))
    operands = [model._operand(item) for item in items]
    if axis is None:
        operands = [apply("flatten", operand) for operand in operands]
    return model._record(Expression, "concatenate_along", operands, axis or 0)


def log2(x: Any) -> Expression:
    """As NumPy's `log2`, entry by entry."""
    return apply("log2", x)


def log10(x: Any) -> Expression:
    """As NumPy's `log10`, entry by entry."""
    return apply("log10", x)


def softplus(x: Any) -> Expression:
    """Another name for `logistic`."""
    return apply("softplus", x)


def transpose(x: Any, axes: Sequence[int] | None = None) -> Expression:
    """As NumPy's `transpose`."""
    if axes is not None:
        return rearranged(x, lambda places: places.transpose(axes))
    return apply("transpose", x)


def flatten(x: Any) -> Expression:
    """As NumPy's `ravel`."""
    return apply("flatten", x)


def sign(x: Any) -> Expression:
    """As NumPy's `sign`, of a value that does not depend on the variables."""
    return apply("sign", x)


def floor(x: Any) -> Expression:
    """As NumPy's `floor`, of a value that does not depend on the variables."""
    return apply("floor", x)


def ceil(x: Any) -> Expression:
    """As NumPy's `ceil`, of a value that does not depend on the variables."""
    return apply("ceil", x)


def hypot(a: Any, b: Any) -> Expression:
    """As NumPy's `hypot`, entry by entry."""
    return apply("hypot", a, b)


def dot(a: Any, b: Any) -> Expression:
    """The product `a @ b`."""
    return apply("dot", a, b)


def diff(x: Any, n: int = 1, axis: int = -1) -> Expression:
    """As NumPy's `diff`."""
    return apply("diff", x, n, axis)


def cumsum(x: Any, axis: int | None = None) -> Expression:
    """As NumPy's `cumsum`."""
    return apply("cumsum", x, axis)


def vstack(parts: Iterable[Any]) -> Expression:
    """As NumPy's `vstack`."""
    return apply("vstack", *parts)


def hstack(parts: Iterable[Any]) -> Expression:
    """As NumPy's `hstack`."""
    return apply("hstack", *parts)


def between(lower: Any, rows: Any, upper: Any) -> Constraint:
    """lower <= rows <= upper."""
    return call(Constraint, "between", lower, rows, upper)


def complementary(a: Any, b: Any) -> Constraint:
    """a >= 0, b >= 0 and a b = 0, entry by entry."""
    return call(Constraint, "complementary", a, b)


def vanishing(a: Any, b: Any) -> Constraint:
    """a >= 0, and b >= 0 unless a = 0, entry by entry."""
    return call(Constraint, "vanishing", a, b)


def either_or(*alternatives: Constraint) -> Constraint:
    """At least one of these holds."""
    return call(Constraint, "either_or", *alternatives)


def in_set(rows: Any, own_set: Set) -> Constraint:
    """A vector lies in a set of your own, or each row of a matrix does."""
    model = _find_model(rows)
    if model is None:
        raise TypeError("in_set needs an expression of a model")
    return model._record(Constraint, "in_set", model._operand(rows), own_set)


def second_order_cone(t: Any, x: Any) -> Constraint:
    """The 2-norm of x is at most t."""
    return call(Constraint, "second_order_cone", t, x)


def positive_semidefinite(matrix: Any) -> Constraint:
    """The matrix is symmetric, and has no negative eigenvalue."""
    return call(Constraint, "positive_semidefinite", matrix)
