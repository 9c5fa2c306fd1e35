"""PyTorch functions as parts of a model, and a model as a PyTorch function."""

from collections.abc import Callable, Mapping
from typing import Any

import torch

from proxlag._arrays import Array, as_array
from proxlag._core import InputError
from proxlag._layer import BatchSolver
from proxlag.expression import Expression
from proxlag.externals import Callbacks, Function, shapes_of
from proxlag.model import Model

__all__ = ["external", "layer"]


def external(
    function: Callable[..., Any], *arguments: Any, dtype: Any = None, name: str | None = None
) -> Expression:
    """`function(*arguments)` as an expression, with the derivatives of autograd.

    It gets tensors on the CPU, and must return one. Their `dtype` is that of a Module's parameters, or else
    float64. It is called once with ones, to learn the shape of its result.
    """
    name, shapes = name or getattr(function, "__name__", type(function).__name__), shapes_of(arguments)
    if dtype is None:
        weights = function.parameters() if isinstance(function, torch.nn.Module) else iter(())
        dtype = next((weight.dtype for weight in weights), torch.float64)
    with torch.no_grad():
        result = function(*(torch.ones(shape, dtype=dtype) for shape in shapes))
    if not isinstance(result, torch.Tensor) or not result.is_floating_point():
        raise InputError(f"{name!r} must return one tensor of real numbers")
    recorded = _TorchFunction(str(name), function, shapes, tuple(result.shape))
    recorded.dtype = dtype
    return recorded.applied_to(arguments)


def layer(
    model: Model, options: Mapping[str, Any] | None = None, *, threads: int | None = None
) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    """A function from parameters to the solution's variables, both by name, with first derivatives.

    A parameter's leading dimensions are those of a batch. Parameters that are left out keep the model's
    values. Each solve starts from the last one at its place in the batch. One that does not end as `solved`
    raises an error.
    """
    solver = BatchSolver(model, options, threads)

    def function(parameters: Mapping[str, Any]) -> dict[str, Any]:
        given = {name: value for name, value in parameters.items() if torch.is_tensor(value)}
        like = next(
            (value for value in given.values() if value.is_floating_point()),
            torch.zeros((), dtype=torch.float64),
        )
        values = {
            name: torch.as_tensor(value, dtype=like.dtype, device=like.device)
            for name, value in parameters.items()
        }
        batch, layout = solver.batch_shape(values), solver.variables
        expanded = [value.expand(batch + solver.parameters.shapes[name]) for name, value in values.items()]
        solve: Any = _Solve
        x = solve.apply(solver, list(values), like.detach(), *expanded)
        return {
            name: x[..., place].reshape(batch + layout.shapes[name]) for name, place in layout.places.items()
        }

    return function


def _to_array(tensor: Any) -> Array:
    return as_array(tensor.detach().cpu().double().numpy().copy())


_Function: Any = torch.autograd.Function


class _Solve(_Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, solver: BatchSolver, names: list[str], like: Any, *values: Any) -> Any:
        context.solver, context.values = solver, dict(zip(names, map(_to_array, values), strict=True))
        context.x = solver.solve(context.values)
        return like.new_tensor(context.x)

    @staticmethod
    def backward(context: Any, weights: Any) -> tuple[Any, ...]:
        if torch.is_grad_enabled():
            raise InputError("a layer has no second derivatives, so it cannot be used with create_graph")
        slopes = context.solver.pull_back(context.values, context.x, _to_array(weights))
        return None, None, None, *map(weights.new_tensor, slopes.values())


class _TorchFunction(Function):
    dtype: Any = None

    def callbacks(self) -> Callbacks:
        # All products at one point share its graph.
        last: dict[bytes, tuple[Any, Any]] = {}

        def graph(u: Array) -> tuple[Any, Any]:
            if u.tobytes() not in last:
                last.clear()
                point = torch.tensor(u, dtype=self.dtype, requires_grad=True)
                last[u.tobytes()] = point, self.function(*self.split(point)).reshape(-1)
            return last[u.tobytes()]

        def pull_back(output: Any, source: Any, weights: Any, is_differentiated: bool = False) -> Any:
            if not output.requires_grad:
                return torch.zeros_like(source)
            weights = weights if torch.is_tensor(weights) else torch.tensor(weights, dtype=output.dtype)
            (found,) = torch.autograd.grad(
                output, source, weights, retain_graph=True, create_graph=is_differentiated, allow_unused=True
            )
            return torch.zeros_like(source) if found is None else found

        def transposed(u: Array, w: Any, is_differentiated: bool = False) -> Any:
            point, result = graph(u)
            if not result.requires_grad:
                raise InputError(
                    f"the result of {self.name!r} has no gradient; use proxlag.external for differences"
                )
            return pull_back(result, point, w, is_differentiated)

        def product(u: Array, v: Array) -> Any:
            """J'w is linear in w, so its own transposed product is J v."""
            w = torch.zeros_like(graph(u)[1], requires_grad=True)
            return pull_back(transposed(u, w, True), w, v)

        def in_numpy(function: Callable[..., Any]) -> Callable[..., Array]:
            def call(*vectors: Array) -> Array:
                with torch.enable_grad():
                    return as_array(function(*vectors).detach().cpu().double().numpy())

            return call

        def value(u: Array) -> Any:
            last.clear()
            return graph(u)[1]

        return {
            "value": in_numpy(value),
            "jacobian_product": in_numpy(product),
            "jacobian_transpose_product": in_numpy(transposed),
            "hessian_product": in_numpy(lambda u, w, v: pull_back(transposed(u, w, True), graph(u)[0], v)),
        }
