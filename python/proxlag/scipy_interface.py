"""proxlag as a `method` of scipy.optimize.minimize."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from proxlag.expression import Array, as_array
from proxlag.problem import Problem
from proxlag.solver import Progress, solve

_STATUSES = [
    "solved",
    "iteration_limit",
    "infeasible",
    "unbounded",
    "time_limit",
    "interrupted",
    "stalled",
    "evaluation_error",
]


@dataclass
class _Rows:
    values: Callable[[Array], Any]
    lower: Any
    upper: Any
    jacobian: Any
    hessian: Any
    is_linear: bool = False


def _dense(matrix: Any) -> Array:
    return np.atleast_2d(as_array(matrix.toarray() if hasattr(matrix, "toarray") else matrix))


def _differences(function: Callable[[Array], Any], lower: Array, upper: Array) -> Callable[[Array], Array]:
    """Differences of second order that stay within the bounds."""

    def column(x: Array, j: int) -> Array:
        def at(move: float) -> Array:
            moved = x.copy()
            moved[j] += move
            return np.atleast_1d(as_array(function(moved)))

        below, above = x[j] - lower[j], upper[j] - x[j]
        step = min(6e-6 * max(1.0, abs(x[j])), max(below, above) / 2)
        if step == 0:
            return np.zeros_like(at(0))
        if min(below, above) >= step:
            return as_array((at(step) - at(-step)) / (2 * step))
        step = step if above > below else -step
        return as_array((4 * at(step) - at(2 * step) - 3 * at(0)) / (2 * step))

    return lambda x: np.column_stack([column(x, j) for j in range(x.size)])


def _rows_of(constraint: Any) -> _Rows:
    if isinstance(constraint, dict):
        extra, jacobian = constraint.get("args", ()), constraint.get("jac")
        upper = {"eq": 0, "ineq": np.inf}[constraint["type"].lower()]
        return _Rows(
            lambda x: constraint["fun"](x, *extra),
            0,
            upper,
            jacobian and (lambda x: jacobian(x, *extra)),
            None,
        )
    if hasattr(constraint, "A"):
        matrix = _dense(constraint.A)
        return _Rows(
            lambda x: matrix @ x,
            constraint.lb,
            constraint.ub,
            lambda _: matrix,
            None,
            is_linear=True,
        )
    return _Rows(constraint.fun, constraint.lb, constraint.ub, constraint.jac, constraint.hess)


def _bounds_of(bounds: Any, size: int) -> tuple[Array, Array]:
    if bounds is None or hasattr(bounds, "lb"):
        sides = (-np.inf, np.inf) if bounds is None else (bounds.lb, bounds.ub)
    else:
        sides = (
            [-np.inf if low is None else low for low, _ in bounds],
            [np.inf if high is None else high for _, high in bounds],
        )
    return as_array(np.broadcast_to(sides[0], size)), as_array(np.broadcast_to(sides[1], size))


def _add_constraints(problem: Problem, blocks: list[_Rows]) -> list[int]:
    """Returns the number of rows in each block."""
    start = np.clip(problem.start, problem.lower, problem.upper)
    sizes = [np.size(block.values(start)) for block in blocks]
    if blocks:
        jacobians = [
            block.jacobian
            if callable(block.jacobian)
            else _differences(block.values, problem.lower, problem.upper)
            for block in blocks
        ]
        problem.constraints = lambda x: np.concatenate([np.ravel(block.values(x)) for block in blocks])
        problem.jacobian = lambda x: np.vstack([_dense(jacobian(x)) for jacobian in jacobians])
        problem.constraint_lower, problem.constraint_upper = (
            np.concatenate(
                [
                    np.broadcast_to(getattr(block, side), size)
                    for block, size in zip(blocks, sizes, strict=True)
                ]
            )
            for side in ("lower", "upper")
        )
    return sizes


def _add_curvature(
    problem: Problem, blocks: list[_Rows], sizes: list[int], hess: Any, hessp: Any, args: tuple[Any, ...]
) -> None:
    if not all(block.is_linear or callable(block.hessian) for block in blocks):
        return

    def row_hessians(x: Array, y: Array) -> Iterator[Any]:
        parts = zip(blocks, np.split(y, np.cumsum(sizes)), strict=False)
        return (block.hessian(x, part) for block, part in parts if not block.is_linear)

    if callable(hess):
        problem.hessian = lambda x, weight, y: (
            weight * _dense(hess(x, *args)) + sum(map(_dense, row_hessians(x, y)))
        )
    elif callable(hessp):
        problem.hessian_product = lambda x, weight, y, v: (
            weight * np.ravel(hessp(x, v, *args)) + sum(_dense(matrix) @ v for matrix in row_hessians(x, y))
        )


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Any = None,
    **options: Any,
) -> Any:
    """Takes proxlag's options, or SciPy's tol, maxiter and disp. Differences stand in for a missing jac."""
    from scipy.optimize import OptimizeResult

    lower, upper = _bounds_of(bounds, np.size(x0))

    def objective(x: Array) -> Any:
        return fun(x, *args)

    gradient = (lambda x: jac(x, *args)) if callable(jac) else _differences(objective, lower, upper)
    problem = Problem(objective=objective, gradient=gradient, start=x0, lower=lower, upper=upper)
    listed = (
        constraints if isinstance(constraints, list | tuple) else [] if constraints is None else [constraints]
    )
    blocks = [_rows_of(constraint) for constraint in listed]
    _add_curvature(problem, blocks, _add_constraints(problem, blocks), hess, hessp, args)

    def report(progress: Progress) -> bool:
        try:
            if "intermediate_result" in inspect.signature(callback).parameters:
                callback(intermediate_result=OptimizeResult(x=progress.x, fun=progress.objective))
            else:
                callback(progress.x)
        except StopIteration:
            return False
        return True

    if (tolerance := options.pop("tol", None)) is not None:
        options = {"tolerance": tolerance, "constraint_tolerance": tolerance} | options
    for theirs, ours in (("maxiter", "max_iterations"), ("disp", "verbosity")):
        if theirs in options:
            options[ours] = int(options.pop(theirs))
    result = solve(problem, options, callback=report if callback else None)
    return OptimizeResult(
        x=result.x,
        fun=result.objective,
        success=result.solved,
        status=_STATUSES.index(result.status),
        message=f"{result.status}: {result.message}",
        nit=result.iterations,
        nfev=result.evaluations["values"],
        njev=result.evaluations["gradients"],
        maxcv=result.residuals["violation"],
        multipliers=result.y,
    )
