"""proxlag as a `method` of scipy.optimize.minimize."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from proxlag import _core
from proxlag._arrays import as_array
from proxlag._scipy_constraints import read_bounds, read_constraints, slsqp_multipliers, split
from proxlag.solver import Progress, _flattened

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
_DEFAULT_TOLERANCE = 1e-6
_MOST_ITERATIONS = 2**31 - 1
#: These steer the methods SLSQP, trust-constr, L-BFGS-B, BFGS and TNC, and mean nothing here.
_PASSED_OVER = {
    *("xtol", "xrtol", "barrier_tol", "sparse_jacobian", "factorization_method", "initial_constr_penalty"),
    *(
        "initial_tr_radius",
        "initial_barrier_parameter",
        "initial_barrier_tolerance",
        "maxls",
        "workers",
        "norm",
    ),
    *("c1", "c2", "hess_inv0", "return_all", "scale", "offset", "mesg_num", "maxCGit", "eta", "stepmx"),
    *("accuracy", "minfev", "rescale"),
}


def _tolerances(tol: float | None, ftol: float | None, gtol: float | None) -> dict[str, float]:
    """SciPy's users ask for tolerances near round-off, and expect success with what can be had."""
    options = {}
    if tol is not None:
        options = {"tolerance": tol, "constraint_tolerance": tol}
    if ftol is not None and ftol > 0:
        # Near a minimum, the objective's error goes with the square of the gradient.
        options |= {"tolerance": min(_DEFAULT_TOLERANCE, ftol**0.5), "constraint_tolerance": ftol}
    if gtol is not None:
        options["tolerance"] = gtol
    options = {name: value if value != 0 else np.finfo(float).eps for name, value in options.items()}
    return options | {"acceptable_tolerance": _DEFAULT_TOLERANCE} if options else {}


def _settings(options: dict[str, Any]) -> Any:
    """Takes SciPy's options out of the dictionary, and translates them."""
    ours: dict[str, Any] = _tolerances(*(options.pop(name, None) for name in ("tol", "ftol", "gtol")))
    if "maxiter" in options:
        ours["max_iterations"] = int(min(options.pop("maxiter"), _MOST_ITERATIONS))
    if "maxcor" in options:
        ours["inner.memory"] = options.pop("maxcor")
    shown, verbose, iprint = (int(options.pop(name, 0)) for name in ("disp", "verbose", "iprint"))
    ours["verbosity"] = min(2, max(0, shown, verbose, iprint if shown else 0))
    passed_over = sorted(options.keys() & _PASSED_OVER)
    settings = _core.Options()
    remarks = settings.read(
        list(_flattened(ours | {k: v for k, v in options.items() if k not in _PASSED_OVER}))
    )
    if passed_over:
        remarks.append(f"passed over SciPy options that have no meaning here: {', '.join(passed_over)}")
    if remarks:
        from scipy.optimize import OptimizeWarning

        warnings.warn("; ".join(remarks), OptimizeWarning, stacklevel=4)
    return settings


def _asks_to_stop(callback: Callable[..., Any], state: Any) -> bool:
    """Calls it in whichever of SciPy's three ways it takes."""
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:
        return _ends_solve(callback, state.x)
    if next(iter(parameters), None) == "intermediate_result":
        return _ends_solve(callback, intermediate_result=state)
    positional = [p for p in parameters.values() if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    if len(positional) >= 2 and (
        positional[1].default is positional[1].empty or positional[1].name == "state"
    ):
        return _ends_solve(callback, state.x.copy(), state)
    return _ends_solve(callback, state.x)


def _ends_solve(callback: Callable[..., Any], *arguments: Any, **keywords: Any) -> bool:
    try:
        answer = callback(*arguments, **keywords)
    except StopIteration:
        return True
    # As in trust-constr, whose form alone has two arguments.
    return len(arguments) == 2 and bool(answer)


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
    """For `minimize(..., method=proxlag.scipy_method)`. It takes proxlag's options and SciPy's.

    `multipliers` in the result are as SLSQP's, `v` as trust-constr's, and `y` are proxlag's own.
    """
    from scipy.optimize import OptimizeResult

    from proxlag._scipy_problem import InverseHessian, ScipyProblem
    from proxlag._scipy_solver import ScipySolver

    options = {name: value for name, value in options.items() if value is not None}
    steps = options.pop("eps", None), options.pop("finite_diff_rel_step", None)
    most_calls = options.pop("maxfun", np.inf)
    lower, upper = read_bounds(bounds, np.size(x0))
    start = np.clip(as_array(x0).ravel(), lower, upper)
    blocks = read_constraints(constraints, start)
    problem = ScipyProblem(
        {"fun": fun, "jac": jac, "hess": hess, "hessp": hessp}, args, (lower, upper), blocks, steps
    )

    def counts(iterations: int) -> dict[str, int]:
        hessians = problem.products + (problem.hess.calls if problem.hess else 0)
        return {"nit": iterations, "nfev": problem.fun.calls, "njev": problem.jac.calls, "nhev": hessians}

    def report(now: Progress) -> bool:
        state = OptimizeResult(x=now.x.copy(), fun=now.objective, constr_violation=now.violation)
        state.update(counts(now.iteration), niter=now.iteration, optimality=now.stationarity)
        return (
            not (callback is not None and _asks_to_stop(callback, state)) and problem.fun.calls < most_calls
        )

    is_watched = callback is not None or most_calls < np.inf
    solver = ScipySolver(problem, _settings(options), report if is_watched else None)
    result = solver.solve(start)
    if result.status == "interrupted" and problem.fun.calls >= most_calls:
        result.status, result.message = "iteration_limit", "maxfun was reached"
    bound_multipliers = result.upper_bound_multipliers - result.lower_bound_multipliers
    gradient = np.full(start.size, np.nan)
    if np.isfinite(result.objective):
        # Differences stay within the bounds, so they cannot tell a fixed variable's slope.
        gradient = np.where(callable(jac) | (lower < upper), as_array(problem.jac(result.x)).ravel(), np.nan)
    return OptimizeResult(
        x=result.x,
        fun=result.objective,
        jac=gradient,
        grad=gradient,
        hess_inv=InverseHessian(problem, result.x),
        success=result.solved,
        status=_STATUSES.index(result.status),
        message=f"{result.status}: {result.message}",
        maxcv=result.residuals["violation"],
        constr_violation=result.residuals["violation"],
        optimality=result.residuals["stationarity"],
        multipliers=slsqp_multipliers(blocks, result.y),
        v=split(blocks, result.y) + ([] if bounds is None else [bound_multipliers]),
        y=result.y,
        **counts(solver.iterations),
    )


# shgo takes a method for a name, and chooses by it whether to pass on the bounds and constraints.
vars(scipy_method)["lower"] = lambda: "slsqp"
