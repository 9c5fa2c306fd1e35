"""Scores each inner solver and policy on the small problems of a test set, with an outside judge.

SCORE is the judge's program; docs/benchmarks.md says what it must do.
"""

import argparse
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import PROGRAM, print_table, run

CONFIGURATIONS = [
    "",
    *(f"inner.direction={name}" for name in ("newton_cg", "lbfgs", "anderson", "none")),
    *(f"inner.method={name}" for name in ("panoc", "pg", "adapg")),
    "inner.merit=monotone",
    *(f"inner_tolerance.policy={name}" for name in ("fixed", "geometric", "lancelot")),
    *(f"warm_start.policy={name}" for name in ("none", "primal")),
    "penalty.policy=per_constraint",
    "inner.direction=lbfgs penalty.policy=uniform",
    "inner.method=pg penalty.policy=per_constraint",
    "inner.method=pg inner.stepsize=spectral",
]


def rows(score: Path, seconds: float) -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        tables = [Path(folder) / f"{k}.tsv" for k in range(len(CONFIGURATIONS))]
        for table, setting in zip(tables, CONFIGURATIONS, strict=True):
            run(
                score,
                "run",
                "--solver",
                f"{PROGRAM} time_limit={seconds} {setting}",
                "--max-size",
                100,
                "--out",
                table,
            )
            report = run(score, "show", tables[0], table).output
            counts = re.findall(r"solved (\d+)/.*objective (\d+), false successes (\d+)", report)[-1]
            yield [
                f"`{setting}`" if setting else "the defaults",
                *counts,
                re.findall(r"([\d.]+) inside", report)[-1],
            ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path)
    parser.add_argument("--seconds", type=float, default=0.25, help="for each problem")
    arguments = parser.parse_args()
    print_table(
        ["Setting", "Solved", "At best known", "False successes", "Time / defaults"],
        rows(arguments.score, arguments.seconds),
    )
