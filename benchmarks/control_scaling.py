"""Solves one optimal-control problem at three sizes, beside Ipopt."""

import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import MODELS, PROGRAM, print_table, run, settings

MODEL = MODELS / "oscillator.yaml"


def ipopt_run(size: list[str]) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "runs.csv"
        run(PROGRAM, "compare", MODEL, "--solvers", "ipopt", "--time-limit", 300, "--csv", table, *size)
        return next(csv.DictReader(table.read_text().splitlines()))


def rows() -> Iterator[list[object]]:
    for variables in (10**4, 10**5, 10**6):
        size = settings({"parameters.steps": variables // 3})
        ours = run(PROGRAM, "solve", MODEL, "--json", "-", *size)
        result, ipopt = json.loads(ours.output), ipopt_run(size)
        yield [
            variables,
            f"{result['status']}, {result['objective']:.6f}",
            result["iterations"],
            1e3 * result["seconds"] / result["iterations"],
            round(ours.megabytes),
            result["seconds"],
            f"{ipopt['status']}, {float(ipopt['objective'] or 'nan'):.6f}",
            float(ipopt["seconds"] or "nan"),
        ]


if __name__ == "__main__":
    print_table(
        ["Variables", "Result", "Iterations", "ms each", "MB", "Seconds", "Ipopt's result", "Its seconds"],
        rows(),
    )
