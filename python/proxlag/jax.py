"""JAX functions as parts of a model, and a model as a JAX function."""

from collections.abc import Callable, Mapping
from typing import Any

import jax
import numpy as np

from proxlag._arrays import as_array
from proxlag._core import InputError
from proxlag._layer import BatchSolver
from proxlag.expression import Expression
from proxlag.externals import Callbacks, Function, shapes_of
from proxlag.model import Model

__all__ = ["external", "layer"]

#: A Jacobian with no more rows, or no more columns, is formed in one call.
_FEW_ROWS, _FEW_COLUMNS = 32, 200


def external(function: Callable[..., Any], *arguments: Any, name: str | None = None) -> Expression:
    """`function(*arguments)` as an expression, with JAX's derivatives.

    It runs under `jit` and in double precision, whatever JAX's own setting. It must return one real array.
    """
    name, shapes = name or getattr(function, "__name__", "external"), shapes_of(arguments)
    with _double_precision():
        result = jax.eval_shape(function, *(jax.ShapeDtypeStruct(shape, np.float64) for shape in shapes))
    if not isinstance(result, jax.ShapeDtypeStruct) or not np.issubdtype(result.dtype, np.floating):
        raise InputError(f"{name!r} must return one array of real numbers, not {result}")
    return _JaxFunction(str(name), function, shapes, tuple(result.shape)).applied_to(arguments)


def layer(
    model: Model, options: Mapping[str, Any] | None = None, *, threads: int | None = None
) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    """A function from parameters to the solution's variables, both by name, for `jit`, `grad` and `vmap`.

    Parameters that are left out keep the model's values. Each solve starts from the last one at its place in
    the batch. One that does not end as `solved` raises an error.
    """
    solver = BatchSolver(model, options, threads)

    def on_host(function: Callable[..., Any], shapes: Any, *arguments: Any) -> Any:
        def call(*given: Any) -> Any:
            found = function(*jax.tree.map(np.asarray, given))
            return jax.tree.map(lambda array, wanted: np.asarray(array, wanted.dtype), found, shapes)

        return jax.pure_callback(call, shapes, *arguments, vmap_method="broadcast_all")

    def forward(values: dict[str, Any]) -> tuple[Any, Any]:
        shape = jax.ShapeDtypeStruct(
            (*solver.batch_shape(values), solver.variables.size), jax.numpy.result_type(float)
        )
        x = on_host(solver.solve, shape, values)
        return x, (values, x)

    def backward(saved: Any, weights: Any) -> tuple[Any]:
        shapes = jax.tree.map(lambda value: jax.ShapeDtypeStruct(value.shape, value.dtype), saved[0])
        return (on_host(solver.pull_back, shapes, *saved, weights),)

    solve = jax.custom_vjp(lambda values: forward(values)[0])
    solve.defvjp(forward, backward)

    @jax.jit
    def variables(values: dict[str, Any]) -> dict[str, Any]:
        batch, shapes = solver.batch_shape(values), solver.parameters.shapes
        x = solve(
            {name: jax.numpy.broadcast_to(value, batch + shapes[name]) for name, value in values.items()}
        )
        layout = solver.variables
        return {
            name: x[..., place].reshape(batch + layout.shapes[name]) for name, place in layout.places.items()
        }

    def function(parameters: Mapping[str, Any]) -> dict[str, Any]:
        return dict(variables({name: jax.numpy.asarray(value, float) for name, value in parameters.items()}))

    return function


def _double_precision() -> Any:
    if hasattr(jax, "enable_x64"):
        return jax.enable_x64(True)
    from jax import experimental

    return vars(experimental)["enable_x64"](True)


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    compiled = jax.jit(function)

    def call(*vectors: Any) -> Any:
        with _double_precision():
            return as_array(compiled(*vectors))

    return call


class _JaxFunction(Function):
    def callbacks(self) -> Callbacks:
        def value(u: Any) -> Any:
            return self.function(*self.split(u)).ravel().astype(np.float64)

        def transposed(u: Any, w: Any) -> Any:
            return jax.vjp(value, u)[1](w)[0]

        functions: dict[str, Callable[..., Any]] = {
            "value": value,
            "jacobian_product": lambda u, v: jax.jvp(value, (u,), (v,))[1],
            "jacobian_transpose_product": transposed,
            "hessian_product": lambda u, w, v: jax.jvp(lambda u: transposed(u, w), (u,), (v,))[1],
        }
        rows, columns = self.size
        if rows <= _FEW_ROWS or columns <= _FEW_COLUMNS:
            functions["jacobian"] = (jax.jacrev if rows <= columns else jax.jacfwd)(value)
        # A custom_vjp rules out the forward mode, and a while_loop the reverse one.
        if not self._can_trace(functions["jacobian_product"], columns, columns):
            functions = {"value": value, "jacobian_transpose_product": transposed}
        elif not self._can_trace(transposed, columns, rows):
            functions = {"value": value, "jacobian": jax.jacfwd(value)}
        return {key: _compiled(function) for key, function in functions.items()}

    @staticmethod
    def _can_trace(function: Callable[..., Any], *sizes: int) -> bool:
        try:
            with _double_precision():
                jax.jit(function).lower(*(jax.ShapeDtypeStruct((size,), np.float64) for size in sizes))
        except (TypeError, ValueError, NotImplementedError):
            return False
        return True
