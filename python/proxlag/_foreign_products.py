"""Some classes of other libraries turn the right side of `@` into an array, and give it no say.

Their methods are wrapped, once their module is loaded, so that they leave an expression to us. All else
passes through.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

_WAITING = {
    "scipy.sparse.linalg": ("LinearOperator", "__matmul__", "__mul__", "dot"),
    "pylops": ("LinearOperator", "__matmul__", "__mul__", "dot"),
    "pandas": ("DataFrame", "__matmul__", "dot"),
}


def _deferring(method: Callable[..., Any], ours: type) -> Callable[..., Any]:
    @functools.wraps(method)
    def product(self: Any, *operands: Any, **keywords: Any) -> Any:
        if operands and isinstance(operands[0], ours):
            return operands[0].__rmatmul__(self)  # type: ignore[attr-defined]
        return method(self, *operands, **keywords)

    return product


def defer_products_to(ours: type) -> None:
    for module in _WAITING.keys() & sys.modules.keys():
        owner = getattr(sys.modules[module], _WAITING.get(module, ("",))[0], None)
        for name in _WAITING.pop(module, ())[1:] if owner else ():
            setattr(owner, name, _deferring(getattr(owner, name), ours))
