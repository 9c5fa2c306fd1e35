"""Nonlinear least squares, with the arguments of SciPy's."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from proxlag import _core, functions
from proxlag._arrays import Array, as_array
from proxlag._scipy_constraints import Counted, Rows, read_bounds, read_constraints, split
from proxlag.expression import Expression
from proxlag.externals import external
from proxlag.model import Model
from proxlag.parts import Term
from proxlag.scipy_interface import _asks_to_stop
from proxlag.solver import Progress, Result, Solver

#: Each is rho(r^2).
_LOSSES: dict[str, Callable[[Expression], Expression]] = {
    "linear": functions.square,
    "soft_l1": lambda r: 2 * (functions.sqrt(1 + r**2) - 1),
    "huber": lambda r: 2 * functions.huber(r),
    "cauchy": lambda r: functions.log1p(r**2),
    "arctan": lambda r: functions.atan(r**2),
}
#: SciPy's numbers. Every other ending is -1.
_STATUSES = {"solved": 1, "iteration_limit": 0, "time_limit": 0, "interrupted": -2}
_COMPLEX_STEP = 1e-100


def least_squares(
    fun: Callable[..., Any],
    x0: Any,
    jac: Any = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: Any = None,
    loss: str | Callable[[Array], Any] = "linear",
    f_scale: float = 1.0,
    diff_step: Any = None,
    tr_solver: Any = None,
    tr_options: Any = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: tuple[Any, ...] = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., Any] | None = None,
    workers: Any = None,
    *,
    constraints: Any = (),
    nonsmooth: Term | Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises half the sum of the losses of `fun(x)`, as SciPy's `least_squares` does. It needs SciPy.

    `constraints` are those of `scipy.optimize.minimize`, `nonsmooth` is as in a `Problem`, and `options` are
    proxlag's. `method`, `xtol`, `x_scale`, `tr_solver`, `tr_options` and `workers` have no effect.
    """
    from scipy.optimize import Bounds, OptimizeResult

    if np.ndim(x0) > 1 or not f_scale > 0:
        raise _core.InputError("x0 must have at most one dimension, and f_scale must be positive")
    lower, upper = read_bounds(bounds if hasattr(bounds, "lb") else Bounds(*bounds), np.size(x0))
    start = np.clip(as_array(x0).ravel(), lower, upper)
    model = Model()
    x = model.variable("x", start.size, lower=lower, upper=upper, start=start)

    counted = Counted(functools.partial(_call, fun, args, kwargs or {}))
    given = Counted(functools.partial(_call, jac, args, kwargs or {})) if callable(jac) else None
    residuals = _residuals(x, start, counted, given or jac, jac_sparsity, diff_step)
    model.minimize(f_scale**2 / 2 * functions.sum(_losses(loss, residuals / f_scale)))
    blocks = read_constraints(constraints, start)
    for number, block in enumerate(blocks):
        _constrain(model, f"constraint {number}", x, start, block)
    if nonsmooth is not None:
        arguments = dict(nonsmooth) if isinstance(nonsmooth, Mapping) else {"type": nonsmooth}
        model.add_nonsmooth(x, arguments.pop("type"), **arguments)

    def proceed(now: Progress) -> bool:
        state = OptimizeResult(x=now.x, cost=now.objective, nit=now.iteration, nfev=counted.calls)
        return callback is None or not _asks_to_stop(callback, state)

    ours = {
        "gain_tolerance": ftol or 0,
        "tolerance": gtol or np.finfo(float).eps,
        "verbosity": min(verbose, 2),
    }
    ours |= {"max_iterations": max_nfev} if max_nfev is not None else {}
    solver = Solver(model, ours | dict(options or {}))
    result = solver.solve(callback=proceed if callback else None)
    fields = _fields(solver, result, given(result.x) if given else jac_sparsity, given is not None)
    return OptimizeResult(
        **fields,
        active_mask=(result.x >= upper).astype(int) - (result.x <= lower),
        v=split(blocks, result.y),
        nfev=counted.calls,
        njev=given.calls if given else result.evaluations["gradients"],
    )


def _call(function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any], x: Any) -> Any:
    return function(x, *args, **kwargs)


def _residuals(x: Expression, start: Array, fun: Counted, jac: Any, sparsity: Any, step: Any) -> Expression:
    first = as_array(fun(start))
    if first.ndim > 1:
        raise _core.InputError(f"fun must return at most one dimension, not the shape {first.shape}")
    given: dict[str, Any] = {}
    if jac == "cs":
        given["jacobian_product"] = lambda x, v: np.imag(fun(x + _COMPLEX_STEP * 1j * v)) / _COMPLEX_STEP
    elif jac in ("2-point", "3-point"):
        given = {"jacobian_sparsity": sparsity, "difference_step": 0 if step is None else float(np.max(step))}
    elif not callable(jac):
        raise _core.InputError(f"jac must be '2-point', '3-point', 'cs' or a function, not {jac!r}")
    elif hasattr(jac(start), "matvec") or (hasattr(jac(start), "tocsr") and sparsity is None):
        # A sparse matrix need not keep its pattern.
        given["jacobian_product"] = lambda x, v: jac(x) @ v
        given["jacobian_transpose_product"] = lambda x, w: jac(x).T @ w
    else:
        given = {"jacobian": jac, "jacobian_sparsity": sparsity}
    return external(fun, x, shape=first.size, name="fun", **given)


def _losses(loss: Any, residuals: Expression) -> Expression:
    if not callable(loss):
        if loss not in _LOSSES:
            raise _core.InputError(f"loss must be a function or one of {', '.join(_LOSSES)}, not {loss!r}")
        return _LOSSES[loss](residuals)
    from scipy.sparse import diags

    # The loss is the square of its signed root, which is smooth where rho(0) = 0.
    def root(r: Array) -> Any:
        return np.sign(r) * np.sqrt(loss(r**2)[0])

    def slopes(r: Array) -> Any:
        values, first, _ = loss(r**2)
        return diags(np.divide(first * np.abs(r), np.sqrt(values), out=np.sqrt(first), where=values > 0))

    places = np.arange(len(residuals))
    given: dict[str, Any] = {"jacobian": slopes, "jacobian_sparsity": (places, places), "name": "loss"}
    return external(root, residuals, shape=len(residuals), **given) ** 2


def _constrain(model: Model, name: str, x: Expression, start: Array, block: Rows) -> None:
    if block.is_kept_feasible.any():
        raise _core.InputError(f"{name} has keep_feasible set, which least_squares cannot honour")
    if block.is_linear and block.jacobian:
        rows = functions.dot(block.jacobian(start), x)
    else:
        rows = external(block.values, x, shape=block.lower.size, jacobian=block.jacobian, name=name)
    model.constrain(name, functions.between(block.lower, rows, block.upper))


def _fields(solver: Solver, result: Result, matrix: Any, is_given: bool) -> dict[str, Any]:
    """`matrix` is the Jacobian if that is given, or else its sparsity."""
    from scipy.sparse import csr_array

    residuals, entries, rows, columns = _core.first_external_at(solver._problems[0], result.x)
    jacobian = matrix
    if not is_given:
        jacobian = csr_array((entries, (rows, columns)), (residuals.size, result.x.size))
        jacobian = jacobian.toarray() if matrix is None else jacobian
    return {
        "x": result.x,
        "cost": result.objective,
        "fun": residuals,
        "jac": jacobian,
        "grad": _core.gradient(solver._problems[0], result.x),
        "optimality": result.residuals["stationarity"],
        "constr_violation": result.residuals["violation"],
        "status": 2 if "gain_tolerance" in result.message else _STATUSES.get(result.status, -1),
        "message": f"{result.status}: {result.message}",
        "success": result.solved,
        "nit": result.iterations,
    }
