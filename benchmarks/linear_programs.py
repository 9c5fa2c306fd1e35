"""Times linear programs beside HiGHS. Both times are of the solve alone, without reading."""

import argparse
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from harness import print_table, solve


@dataclass
class LinearProgram:
    costs: Any
    matrix: Any
    #: Each has a column of lower bounds and one of upper bounds.
    bounds: Any
    row_bounds: Any

    def solve_by_highs(self, method: str = "choose") -> tuple[str, float]:
        """The status and the seconds."""
        program, columns = highspy.HighsLp(), self.matrix.tocsc()
        program.num_row_, program.num_col_ = columns.shape
        program.col_cost_ = self.costs
        program.col_lower_, program.col_upper_ = self.bounds.T.copy()
        program.row_lower_, program.row_upper_ = self.row_bounds.T.copy()
        entries = program.a_matrix_
        entries.start_, entries.index_, entries.value_ = columns.indptr, columns.indices, columns.data
        highs = highspy.Highs()
        options: dict[str, Any] = {"output_flag": False, "threads": 1, "solver": method}
        for option, value in options.items():
            highs.setOptionValue(option, value)
        highs.passModel(program)
        start = time.perf_counter()
        highs.run()
        return highs.modelStatusToString(highs.getModelStatus()), time.perf_counter() - start


def _interval(kind: str, *texts: str) -> list[float]:
    ends = [float(text) for text in texts]
    return {"0": ends, "1": [-np.inf, *ends], "2": [*ends, np.inf], "3": [-np.inf, np.inf], "4": ends * 2}[
        kind
    ]


def read_linear_program(path: Path) -> LinearProgram:
    """From a .nl file in text form."""
    lines = [line.partition("#")[0].split() for line in path.read_text().splitlines()]
    n, m = map(int, lines[1][:2])
    matrix, costs, constants, sign, intervals = sparse.lil_array((m, n)), np.zeros(n), np.zeros(m), 1, {}
    for k, (word, *rest) in enumerate(lines[10:], start=11):
        if word in "rb":
            intervals[word] = np.array(
                [_interval(*line) for line in lines[k : k + (m if word == "r" else n)]]
            )
        elif word[0] == "C":
            constants[int(word[1:])] = float(lines[k][0][1:])
        elif word[0] == "O":
            sign = 1 - 2 * int(rest[0])
        elif word[0] in "JG":
            for column, value in lines[k : k + int(rest[0])]:
                if word[0] == "J":
                    matrix[int(word[1:]), int(column)] = float(value)
                else:
                    costs[int(column)] = float(value)
    return LinearProgram(sign * costs, matrix.tocsr(), intervals["b"], intervals["r"] - constants[:, None])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of .nl files")
    runs: dict[str, list[tuple[bool, float]]] = {"proxlag": [], "simplex": [], "ipm": []}
    for model in sorted(parser.parse_args().folder.glob("*.nl")):
        result, linear = solve(model, {"verbosity": 0}), read_linear_program(model)
        runs["proxlag"].append((result["status"] == "solved", result["seconds"]))
        for name in ("simplex", "ipm"):
            status, seconds = linear.solve_by_highs(name)
            runs[name].append((status == "Optimal", seconds))
    ratios = {
        name: [ours[1] / theirs[1] for ours, theirs in zip(runs["proxlag"], own, strict=True)]
        for name, own in runs.items()
    }
    print_table(
        ["Solver", "Solved", "Seconds in all", "Our time over its", "Worst", "Where it is faster"],
        (
            [
                name,
                *map(sum, zip(*runs[name], strict=True)),
                geometric_mean(own),
                max(own),
                sum(r > 1 for r in own),
            ]
            for name, own in ratios.items()
        ),
    )
