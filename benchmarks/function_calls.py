"""Counts the calls of the objective through scipy.optimize.minimize, with first derivatives only."""

import argparse
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any

import casadi
import numpy as np
from scipy.optimize import Bounds, minimize

import proxlag
from harness import print_table
from hock_schittkowski import EXAMPLES, Example

#: Of the objective, relative to the optimum or to 1, and of the rows.
ACCURACY = 1e-5


def calls_to_solve(example: Example, method: Any, options: dict[str, Any], differences: bool) -> int | None:
    x = casadi.SX.sym("x", len(example.start))
    objective, equations, inequalities = example.functions(*casadi.vertsplit(x))

    def numeric(expression: Any) -> Callable[[Any], Any]:
        function = casadi.Function("f", [x], [expression])
        return lambda point: np.squeeze(function(point).full())

    def derivative(expression: Any) -> Callable[[Any], Any] | None:
        return None if differences else numeric(casadi.jacobian(expression, x))

    value, points = numeric(objective), []

    def counted(point: Any) -> float:
        points.append(point)
        return float(value(point))

    rows = [("eq", row) for row in equations] + [("ineq", row) for row in inequalities]
    result = minimize(
        counted,
        example.start,
        jac=derivative(objective),
        bounds=Bounds(example.lower, example.upper),
        constraints=[{"type": kind, "fun": numeric(row), "jac": derivative(row)} for kind, row in rows],
        method=method,
        options=options,
    )
    errors = [abs(numeric(row)(result.x)) if kind == "eq" else -numeric(row)(result.x) for kind, row in rows]
    errors.append(abs(result.fun - example.optimum) / max(1, abs(example.optimum)))
    return len(points) if result.success and max(errors) <= ACCURACY else None


def slsqp_calls(example: Example, differences: bool) -> int | None:
    """At its default tolerance, or else the loosest that is accurate."""
    runs = (calls_to_solve(example, "SLSQP", {"ftol": 10.0**-k}, differences) for k in range(6, 13))
    return next(filter(None, runs), None)


def rows(differences: bool) -> Iterator[list[object]]:
    ours = {k: calls_to_solve(e, proxlag.scipy_method, {}, differences) for k, e in EXAMPLES.items()}
    theirs = {k: slsqp_calls(example, differences) for k, example in EXAMPLES.items()}
    ratios = {k: a / b for k in EXAMPLES if (a := ours[k]) and (b := theirs[k])}
    for k in EXAMPLES:
        yield [f"HS{k}", ours[k] or "unsolved", theirs[k] or "unsolved", ratios.get(k, "")]
    yield ["Solved", *(sum(map(bool, calls.values())) for calls in (ours, theirs)), ""]
    yield ["Geometric mean", "", "", geometric_mean(ratios.values())]
    yield ["Worst", "", "", max(ratios.values())]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--differences", action="store_true", help="give neither solver any derivative")
    print_table(["Problem", "proxlag", "SLSQP", "Ratio"], rows(parser.parse_args().differences))
