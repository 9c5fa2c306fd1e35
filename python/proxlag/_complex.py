"""Complex data times real variables, as in `sum_squares(F @ x - y)`. The two parts are kept apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from proxlag._core import InputError
from proxlag._tensors import flat
from proxlag.expression import EXTENSIONS, Constraint, Expression, _find_model, apply, call


class ComplexExpression(Expression):
    def __init__(self, real: Expression, imag: Expression) -> None:
        super().__init__(real._model, -1)
        self.real, self.imag = real, imag

    @property
    def shape(self) -> tuple[int, ...]:
        return self.real.shape

    def __getitem__(self, key: Any) -> Expression:
        return ComplexExpression(self.real[key], self.imag[key])


def _is_complex(value: Any) -> bool:
    if isinstance(value, Expression | Constraint | float | int) or _find_model(value) is not None:
        return isinstance(value, ComplexExpression)
    entries = value.tocoo().data if hasattr(value, "tocoo") else np.asarray(value)
    return bool(entries.dtype.kind == "c" and entries.imag.any())


def _parts(value: Any) -> tuple[Any, Any]:
    """The second is None if it is zero."""
    if not _is_complex(value):
        return value, None
    value = value if isinstance(value, Expression) or hasattr(value, "tocoo") else np.asarray(value)
    return value.real, value.imag


def _sum(name: str, a: Any, b: Any, like: Expression) -> Any:
    """With the shape of the real part."""
    if a is not None and b is not None and _find_model([a, b]) is not None:
        return apply(name, a, b)
    whole = apply("+", 0 * like, 0 if a is None else a)
    return whole if b is None else apply(name, whole, b)


def _product(name: str, left: Any, right: Any) -> Expression:
    (a, b), (c, d) = _parts(left), _parts(right)
    real = apply(name, a, c)
    if b is None or d is None:
        return ComplexExpression(real, apply(name, a, d) if b is None else apply(name, b, c))
    return ComplexExpression(real - apply(name, b, d), apply(name, a, d) + apply(name, b, c))


def _extend(function: str, name: str | None, operands: Sequence[Any]) -> Any:
    if not any(map(_is_complex, operands)):
        return None
    (a, b), rest = _parts(operands[0]), operands[1:]
    if name in ("+", "-"):
        c, d = _parts(rest[0])
        real = apply(name, a, c)
        return ComplexExpression(real, _sum(name, b, d, real))
    if name in ("*", "@", "dot"):
        return _product(name, *operands)
    if name == "/" and _find_model(rest) is None:
        return _product("*", operands[0], 1 / np.asarray(rest[0]))
    if name in ("sum", "mean", "reshape", "flatten", "transpose", "diff", "cumsum"):
        return ComplexExpression(apply(name, a, *rest), apply(name, b, *rest))
    if name == "sum_squares":
        return apply(name, a, *rest) + apply(name, b, *rest)
    if name == "abs":
        return apply("hypot", a, b)
    if name == "norm" and rest[0] in (None, 2) and rest[1] is None:
        return apply(name, apply("concatenate", flat(a), flat(b)))
    if function == "equal":
        difference: Any = apply("-", *operands)
        return call(Constraint, "equal", apply("stack", difference.real, difference.imag), 0)
    raise InputError(
        f"{name or function} takes no complex numbers; use .real and .imag, or sum_squares, norm or abs"
    )


EXTENSIONS.insert(0, _extend)
