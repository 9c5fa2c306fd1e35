"""Times convex nonsmooth models, as people write them, beside CVXPY with Clarabel or SCS.

The peer's time is its solver's alone. Ours is the whole solve, with the lowering and the ordering.
"""

import argparse
import re
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import cvxpy
import numpy as np

import proxlag
from convex_examples import EXAMPLES, Example
from harness import print_table

ROUNDS = 3
#: Of the objective, relative to the peer's.
ACCURACY = 1e-5


class Ours:
    """What the examples are written with."""

    def __init__(self) -> None:
        self.model = proxlag.Model()
        self.variables = 0
        self.sum, self.sum_squares, self.diag = proxlag.sum, proxlag.sum_squares, proxlag.diag
        self.abs, self.maximum, self.max = abs, proxlag.maximum, proxlag.amax

    def variable(self, *shape: int, nonneg: bool = False) -> Any:
        self.variables += 1
        return self.model.variable(f"x{self.variables}", shape, lower=0 if nonneg else -np.inf)

    def norm(self, x: Any, order: float = 2, axis: int | None = None) -> Any:
        return proxlag.norm(x, axis, ord=order)

    def multiply(self, a: Any, b: Any) -> Any:
        return a * b

    def require(self, *constraints: Any) -> None:
        for constraint in constraints:
            self.model.constrain("rows", constraint)

    def semidefinite(self, size: int) -> Any:
        matrix = self.variable(size, size)
        self.model.add_nonsmooth(matrix, "psd")
        return matrix

    def nuclear_norm(self, matrix: Any) -> Any:
        self.model.add_nonsmooth(matrix, "nuclear_norm")
        return 0

    def total_variation(self, x: Any, weight: float) -> Any:
        self.model.add_nonsmooth(x, "total_variation", weight=weight)
        return 0


class Theirs:
    def __init__(self) -> None:
        self.constraints: list[Any] = []
        self.is_semidefinite = False

    def __getattr__(self, name: str) -> Any:
        return getattr(cvxpy, name)

    def variable(self, *shape: int, nonneg: bool = False) -> Any:
        return cvxpy.Variable(shape, nonneg=nonneg)

    def require(self, *constraints: Any) -> None:
        self.constraints += constraints

    def semidefinite(self, size: int) -> Any:
        self.is_semidefinite = True
        return cvxpy.Variable((size, size), PSD=True)

    def nuclear_norm(self, matrix: Any) -> Any:
        self.is_semidefinite = True
        return cvxpy.norm(matrix, "nuc")

    def total_variation(self, x: Any, weight: float) -> Any:
        if x.ndim == 1:
            return weight * cvxpy.norm(cvxpy.diff(x), 1)
        down = cvxpy.vstack([x[1:] - x[:-1], np.zeros((1, x.shape[1]))])
        across = cvxpy.hstack([x[:, 1:] - x[:, :-1], np.zeros((x.shape[0], 1))])
        pairs = cvxpy.vstack([cvxpy.vec(down, order="F"), cvxpy.vec(across, order="F")])
        return weight * cvxpy.sum(cvxpy.norm(pairs, axis=0))


def our_run(example: Example, scale: float = 1) -> tuple[float, float]:
    """The seconds, which are infinite unless it is solved, and the objective."""
    ours = Ours()
    ours.model.minimize(example(ours, np.random.default_rng(1), scale))
    result = proxlag.solve(ours.model, {"time_limit": 60})
    return result.seconds if result.solved else np.inf, result.objective


def their_run(example: Example) -> tuple[float, float, str]:
    theirs = Theirs()
    problem = cvxpy.Problem(cvxpy.Minimize(example(theirs, np.random.default_rng(1), 1)), theirs.constraints)
    # SCS is asked for the accuracy that is checked; its default would miss that.
    if theirs.is_semidefinite:
        problem.solve(solver="SCS", eps=1e-6)
    else:
        problem.solve(solver="CLARABEL")
    statistics = problem.solver_stats
    return statistics.solve_time + (statistics.setup_time or 0), problem.value, statistics.solver_name


def comparison(examples: dict[str, Example]) -> Iterator[list[object]]:
    ratios = []
    for name, example in examples.items():
        runs = [(our_run(example), their_run(example)) for _ in range(ROUNDS)]
        (ours, value), (theirs, reference, solver) = min(run[0] for run in runs), min(run[1] for run in runs)
        error = abs(value - reference) / abs(reference)
        ratios.append(ours / theirs if error <= ACCURACY else np.inf)
        yield [name, 1e3 * ours, solver, 1e3 * theirs, ratios[-1], error]
    yield ["Geometric mean", "", "", "", geometric_mean(ratios), ""]
    yield ["Worst", "", "", "", max(ratios), ""]


def growth(examples: dict[str, Example]) -> Iterator[list[object]]:
    for name, example in examples.items():
        small, large = (min(our_run(example, scale)[0] for _ in range(2)) for scale in (1, 10))
        yield [name, 1e3 * small, 1e3 * large, large / small]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="a pattern for the models' names")
    parser.add_argument("--growth", action="store_true", help="time proxlag alone, on ten times the data too")
    arguments = parser.parse_args()
    chosen = {name: example for name, example in EXAMPLES.items() if re.search(arguments.match, name)}
    if arguments.growth:
        print_table(["Model", "ms", "Ten times the data, ms", "Ratio"], growth(chosen))
    else:
        print_table(["Model", "proxlag, ms", "Peer", "Its ms", "Ratio", "Difference"], comparison(chosen))
