"""Times the search for planted conflicts in large models, and has HiGHS check those of linear programs."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

import proxlag
from harness import print_table
from linear_programs import LinearProgram, read_linear_program

ROWS = 10_000


def sparse_rows(members: int) -> tuple[proxlag.Model, set[str]]:
    """Random rows with room to spare, and a ring of differences that add up to more than zero."""
    random, model, n = np.random.default_rng(0), proxlag.Model(), ROWS // 2
    x = model.variable("x", n + members, lower=-10, upper=10)
    columns = np.arange(ROWS)[:, None] // 2 + random.integers(0, 20, (ROWS, 3))
    places = np.repeat(np.arange(ROWS), 3), columns.ravel() % n
    matrix = sparse.csr_array((random.normal(size=3 * ROWS), places), shape=(ROWS, n + members))
    model.minimize(proxlag.sum_squares(x - 1))
    model.constrain("row", matrix @ x <= 1)
    ring = np.append(np.arange(n + 1, n + members), n // 2)
    model.constrain("ring", x[ring] - x[np.roll(ring, 1)] >= 0.01)
    return model, {f"ring[{k}]" for k in range(members)}


def production(is_curved: bool) -> tuple[proxlag.Model, set[str]]:
    """A plan in which one period's capacity is mistyped."""
    periods, model = ROWS // 4, proxlag.Model()
    demand = np.random.default_rng(0).uniform(50, 100, (periods, 3))
    capacity = np.where(np.arange(periods) == 1234, 33, 330)
    make = model.variable("make", (periods, 3), start=70)
    model.minimize(proxlag.sum_squares(make[1:] - make[:-1]))
    model.constrain("demand", make >= demand)
    model.constrain("capacity", proxlag.sum(make + 1e-4 * make**2 if is_curved else make, axis=1) <= capacity)
    return model, {"capacity[1234]", *(f"demand[1234, {k}]" for k in range(3))}


PLANTED: dict[str, Callable[[], tuple[proxlag.Model, set[str]]]] = {
    "A ring of 10 rows": lambda: sparse_rows(10),
    "A ring of 500 rows": lambda: sparse_rows(500),
    "A mistyped capacity": lambda: production(False),
    "The same with curved rows": lambda: production(True),
}


def timed_diagnosis(problem: proxlag.Model | Path) -> tuple[proxlag.Diagnosis, float, float]:
    solver = proxlag.Solver(problem)
    result = solver.solve()
    if result.status != "infeasible":
        raise RuntimeError(f"The solve has ended as {result.status}.")
    start = time.perf_counter()
    return solver.diagnose(time_limit=20), result.seconds, time.perf_counter() - start


def planted_rows() -> Iterator[list[object]]:
    for name, make in PLANTED.items():
        model, planted = make()
        diagnosis, solving, seconds = timed_diagnosis(model)
        yield [name, set(diagnosis.conflict) == planted, solving, seconds / solving]


def is_feasible(program: LinearProgram, members: list[tuple[int, int]]) -> bool:
    """A member is a row, as (-1, i), or a side of a variable's bounds, as (side, j)."""
    rows = [i for side, i in members if side < 0]
    bounds = np.tile([-np.inf, np.inf], (len(program.costs), 1))
    for side, j in members:
        if side >= 0:
            bounds[j, side] = program.bounds[j, side]
    part = replace(program, costs=0 * program.costs, matrix=program.matrix[rows], bounds=bounds)
    return replace(part, row_bounds=program.row_bounds[rows]).solve_by_highs()[0] in ("Optimal", "Empty")


def checked_rows(folder: Path) -> Iterator[list[object]]:
    for path in sorted(folder.glob("*.nl")):
        (found, _, seconds), program = timed_diagnosis(path), read_linear_program(path)
        sides = (-1, found.rows), (0, found.lower_bounds), (1, found.upper_bounds)
        members = [(side, k) for side, numbers in sides for k in numbers]
        is_minimal = all(is_feasible(program, members[:k] + members[k + 1 :]) for k in range(len(members)))
        yield [
            path.stem,
            len(members),
            seconds,
            found.is_minimal,
            not is_feasible(program, members),
            is_minimal,
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="of infeasible linear programs, as .nl files")
    folder = parser.parse_args().folder
    print_table(["Conflict", "Named", "Solve, seconds", "Diagnosis over solve"], planted_rows())
    if folder:
        header = ["Program", "Members", "Seconds", "Called minimal", "HiGHS: infeasible", "HiGHS: minimal"]
        print_table(header, checked_rows(folder))
