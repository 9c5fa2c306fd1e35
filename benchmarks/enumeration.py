"""Small random problems of each discrete kind, beside the optimum that enumerating their branches gives.

Each is a least-squares fit under linear inequalities. A branch is solved as a least-distance problem by
SciPy's NNLS, which also tells whether it is feasible.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import linalg, optimize

import proxlag
from harness import print_table
from proxlag.expression import Array

SIZE = 8
PAIRS = 5
# Coefficients, and then a constant.
Row = Array


@dataclass
class Alternative:
    zero: list[Row] = field(default_factory=list)
    nonnegative: list[Row] = field(default_factory=list)
    cost: float = 0


class Instance:
    def __init__(self, kind: str, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.matrix = self.random.normal(size=(SIZE + 2, SIZE)) + self.random.normal(size=(SIZE + 2, 1))
        self.target = 3 * self.random.normal(size=SIZE + 2)
        self.model = proxlag.Model()
        self.x = self.model.variable("x", SIZE)
        self.model.minimize(proxlag.sum_squares(self.matrix @ self.x - self.target) / 2)
        # Some are so tight that few branches are feasible, or none.
        self.rows = [self.row(-1) for _ in range(seed % 4 * 3)]
        for row in self.rows:
            self.model.constrain("rows", self.at(row) >= 0)
        self.disjunctions = KINDS[kind](self)

    def row(self, mean_constant: float = 0) -> Row:
        return np.append(self.random.normal(size=SIZE), mean_constant + self.random.normal())

    def at(self, row: Row) -> Any:
        return row[:-1] @ self.x + row[-1]

    def minimum_on(self, branch: tuple[Alternative, ...]) -> float:
        zero = np.reshape([row for part in branch for row in part.zero], (-1, SIZE + 1))
        rows = np.reshape(self.rows + [row for part in branch for row in part.nonnegative], (-1, SIZE + 1))
        x, basis = np.zeros(SIZE), np.eye(SIZE)
        if len(zero):
            x, basis = np.linalg.lstsq(zero[:, :-1], -zero[:, -1])[0], linalg.null_space(zero[:, :-1])
        if basis.size:
            # In these coordinates the objective is the squared distance from x.
            steps = basis @ np.linalg.inv(np.linalg.qr(self.matrix @ basis, mode="r"))
            x = x + steps @ (self.matrix @ steps).T @ (self.target - self.matrix @ x)
        if basis.size and len(rows):
            system = np.vstack([(rows[:, :-1] @ steps).T, -rows @ np.append(x, 1)])
            last = np.eye(len(system))[-1]
            residual = system @ optimize.nnls(system, last, maxiter=1000)[0] - last
            if residual[-1] > -1e-12:
                return np.inf
            x = x - steps @ residual[:-1] / residual[-1]
        point = np.append(x, 1)
        if np.any(rows @ point < -1e-7) or np.any(np.abs(zero @ point) > 1e-7):
            return np.inf
        return float(np.sum((self.matrix @ x - self.target) ** 2) / 2 + sum(part.cost for part in branch))

    def optimum(self) -> float:
        return min(map(self.minimum_on, itertools.product(*self.disjunctions)))


Disjunctions = list[list[Alternative]]


def entry(j: int, minus: float = 0) -> Row:
    return np.append(np.eye(SIZE)[j], -minus)


def supports(groups: list[list[int]], at_most: int) -> list[Alternative]:
    zeros = itertools.combinations(groups, len(groups) - at_most)
    return [Alternative([entry(j) for group in chosen for j in group]) for chosen in zeros]


def finite_set(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "finite_set", values=[-1, 2])
    return [[Alternative([entry(j, value)]) for value in (-1, 2)] for j in range(SIZE)]


def on_off(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "on_off", lower=1, upper=3)
    return [[Alternative([entry(j)]), Alternative([], [entry(j, 1), -entry(j, 3)])] for j in range(SIZE)]


def l0(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "l0", weight=3)
    return [[Alternative([entry(j)]), Alternative(cost=3)] for j in range(SIZE)]


def cardinality(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "cardinality", at_most=3)
    return [supports([[j] for j in range(SIZE)], 3)]


def cardinality_by_groups(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "cardinality", at_most=2, group_size=4)
    return [supports([[first + j] for j in range(4)], 2) for first in range(0, SIZE, 4)]


def group_cardinality(problem: Instance) -> Disjunctions:
    problem.model.add_nonsmooth(problem.x, "group_cardinality", at_most=2, group_size=2)
    return [supports([[j, j + 1] for j in range(0, SIZE, 2)], 2)]


def complementary(problem: Instance) -> Disjunctions:
    pairs = [(entry(j), problem.row()) for j in range(PAIRS)]
    for j, (_, b) in enumerate(pairs):
        problem.model.constrain("pairs", proxlag.complementary(problem.x[j], problem.at(b)))
    return [[Alternative([a], [b]), Alternative([b], [a])] for a, b in pairs]


def vanishing(problem: Instance) -> Disjunctions:
    pairs = [(problem.row(), problem.row(-1)) for _ in range(PAIRS)]
    for a, b in pairs:
        problem.model.constrain("pairs", proxlag.vanishing(problem.at(a), problem.at(b)))
    return [[Alternative([a]), Alternative([], [a, b])] for a, b in pairs]


def either_or(problem: Instance) -> Disjunctions:
    triples = [(problem.row(-2), problem.row(-2), problem.row(-3)) for _ in range(PAIRS)]
    for a, b, c in triples:
        both = (problem.at(a) >= 0) & (problem.at(b) >= 0)
        problem.model.constrain("choices", proxlag.either_or(both, problem.at(c) >= 0))
    return [[Alternative([], [a, b]), Alternative([], [c])] for a, b, c in triples]


KINDS: dict[str, Callable[[Instance], Disjunctions]] = {
    kind.__name__: kind
    for kind in (
        finite_set,
        on_off,
        l0,
        cardinality,
        cardinality_by_groups,
        group_cardinality,
        complementary,
        vanishing,
        either_or,
    )
}


def verdict(kind: str, seed: int) -> str:
    problem = Instance(kind, seed)
    optimum, result = problem.optimum(), proxlag.Solver(problem.model).solve()
    if result.status == "infeasible":
        return "proved infeasible" if optimum == np.inf else "false"
    if result.status != "solved":
        return "undecided" if optimum == np.inf else "unsolved"
    error = (result.objective - optimum) / max(1, result.objective)
    return "false" if error < -1e-4 else "global" if error <= 1e-4 else "local"


def rows(instances: int) -> Iterator[list[object]]:
    for kind in KINDS:
        counts = Counter(verdict(kind, seed) for seed in range(instances))
        yield [kind, *(counts[name] for name in VERDICTS)]


VERDICTS = ["global", "local", "unsolved", "proved infeasible", "undecided", "false"]

if __name__ == "__main__":
    print_table(["Kind", *VERDICTS], rows(200))
