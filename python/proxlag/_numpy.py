"""Gives NumPy's functions their meaning on expressions."""

import functools
import math
from typing import Any

from proxlag import functions
from proxlag.expression import NUMPY_FUNCTIONS, Constraint, Expression, apply, call

_SAME_NAME = (
    "sqrt exp expm1 log log1p log2 log10 sin cos tan sinh cosh tanh erf square sign floor ceil hypot minimum "
    "maximum sum mean prod amax amin diff cumsum diag trace outer transpose stack vstack hstack concatenate"
)
_OTHER_NAME = {
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
    **{"max": "amax", "min": "amin", "ravel": "flatten", "expit": "sigmoid"},
}
_OPERATORS = {
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "true_divide": "/", "power": "^"},
    **{"matmul": "@", "absolute": "abs", "fabs": "abs"},
}
_COMPARISONS = {"equal": "equal", "less_equal": "at_most", "greater_equal": "at_least"}


def _dot(a: Any, b: Any) -> Expression:
    has_scalar = any(getattr(side, "shape", None) == () or isinstance(side, int | float) for side in (a, b))
    return apply("*" if has_scalar else "@", a, b)


NUMPY_FUNCTIONS.update(
    {name: getattr(functions, _OTHER_NAME.get(name, name)) for name in [*_SAME_NAME.split(), *_OTHER_NAME]},
    **{name: functools.partial(apply, symbol) for name, symbol in _OPERATORS.items()},
    **{name: functools.partial(call, Constraint, ours) for name, ours in _COMPARISONS.items()},
    dot=_dot,
    negative=lambda x: -x,
    positive=lambda x: x,
    reciprocal=lambda x: 1 / x,
    norm=lambda x, ord=None, axis=None: functions.norm(x, ord=ord, axis=axis),
    reshape=lambda x, shape: functions.reshape(x, shape),
    shape=lambda x: x.shape,
    ndim=lambda x: len(x.shape),
    size=lambda x: math.prod(x.shape),
)
