"""Runs the papers' experiments, prints their tables and draws the figures in docs/figures.

Dictionary learning takes a few minutes.
"""

import argparse
import csv
import io
import statistics
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt

from harness import BUILD, ROOT, print_table, run, solve

Rows = list[dict[str, str]]


def experiment(name: str) -> Rows:
    return list(csv.DictReader(io.StringIO(run(BUILD / "benchmarks" / name).output)))


def grouped(rows: Rows, *keys: str) -> dict[str, Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[" ".join(row[key] for key in keys)].append(row)
    return groups


def column(rows: Rows, key: str) -> list[float]:
    return [float(row[key]) for row in rows]


def panels(count: int) -> Any:
    return plt.subplots(1, count, figsize=(4 * count, 3.2), layout="constrained")[1]


def save(name: str) -> None:
    plt.gcf().axes[0].legend(fontsize="small", frameon=False)
    (ROOT / "docs" / "figures").mkdir(exist_ok=True)
    plt.savefig(ROOT / "docs" / "figures" / f"{name}.png", dpi=90)


def dictionary_learning() -> None:
    variants = grouped(experiment("dictionary_learning"), "stepsize", "merit")
    for axis, key, label in zip(
        panels(2), ("proxes", "objective"), ("prox evaluations", "objective"), strict=True
    ):
        for k, (name, rows) in enumerate(variants.items()):
            shares = [(i + 1) / len(rows) for i in range(len(rows))]
            axis.step(
                sorted(column(rows, key)),
                shares,
                ":" if k < 3 else "-",
                color=f"C{k % 3}",
                where="post",
                label=name,
            )
        axis.set(xlabel=label, ylabel="share of instances", xscale="log" if key == "proxes" else "linear")
    save("dictionary_learning")
    print_table(
        ["Variant", "Converged", "Median prox evaluations", "Median objective"],
        (
            [
                name,
                round(sum(column(rows, "converged"))),
                round(statistics.median(column(rows, "proxes"))),
                statistics.median(column(rows, "objective")),
            ]
            for name, rows in variants.items()
        ),
    )


def cubic() -> None:
    table: list[list[object]] = []
    for axis, (name, rows) in zip(
        panels(3), grouped(experiment("cubic_counterexample"), "experiment").items(), strict=True
    ):
        for method, path in grouped(rows, "method").items():
            distances = column(path, "distance")
            axis.semilogy(distances, label=method)
            table.append([name, method, len(distances), max(distances), distances[-1]])
        axis.set(title=name, xlabel="iteration", ylabel="|x|")
    save("cubic_counterexample")
    print_table(["Version", "Method", "Iterations", "Largest distance", "Last distance"], table)


def adaptive_stepsizes() -> None:
    problems = grouped(experiment("adaptive_stepsizes"), "problem")
    work: dict[str, dict[str, str]] = defaultdict(dict)
    for axis, (name, rows) in zip(panels(3), problems.items(), strict=True):
        least = min(column(rows, "objective"))
        for method, path in grouped(rows, "method").items():
            errors = [max(value / least - 1, 1e-14) for value in column(path, "objective")]
            axis.semilogy(column(path, "work"), errors, label=method)
            work[method][name] = next(
                (row["work"] for row, error in zip(path, errors, strict=True) if error <= 1e-8), "over 2000"
            )
        axis.set(title=name, xlabel="products with the data", ylabel="relative error", ylim=(1e-12, None))
    save("adaptive_stepsizes")
    print_table(
        ["Method", *problems],
        ([method, *(row.get(name, "no constant") for name in problems)] for method, row in work.items()),
    )


def total_variation() -> None:
    variants: dict[str, dict[str, object]] = {
        "tight (1e-8)": {"inner.prox.tolerance": 1e-8},
        "coupled, stationarity": {},
        "coupled, gap": {"inner.prox.criterion": "gap"},
    }
    table: list[list[object]] = []
    for method in ("panoc_plus", "pg"):
        common = {"parameters.n": 128, "parameters.weight": 0.05, "inner.method": method}
        results = [
            solve(ROOT / "examples" / "total_variation.yaml", common | extra) for extra in variants.values()
        ]
        for name, result in zip(variants, results, strict=True):
            difference = abs(result["objective"] / results[0]["objective"] - 1)
            table.append(
                [
                    method,
                    name,
                    result["status"],
                    difference,
                    result["evaluations"]["prox_iterations"],
                    result["seconds"],
                ]
            )
    print_table(
        ["Method", "Prox", "Status", "Objective, relative to tight", "Prox iterations", "Seconds"], table
    )


def main() -> None:
    experiments: dict[str, Callable[[], None]] = {
        function.__name__: function
        for function in (dictionary_learning, cubic, adaptive_stepsizes, total_variation)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=experiments, nargs="+", default=experiments)
    for name in parser.parse_args().only:
        experiments[name]()


if __name__ == "__main__":
    main()
