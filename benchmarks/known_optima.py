"""Solves YAML models of public data sets, and compares with their known optima.

DATA is a folder with heart_scale.libsvm and mushrooms.libsvm (LIBSVM's and XGBoost's samples), and
port1.txt, port5.txt, portef1.txt and portef5.txt (Beasley's OR-Library).
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import MODELS, print_table, solve

# On which liblinear and L-BFGS-B agree.
LOGISTIC = {
    ("heart_scale", 0.01): 0.418295245,
    ("heart_scale", 0.001): 0.360257273,
    ("mushrooms", 0.01): 0.226169977,
    ("mushrooms", 0.001): 0.050536664,
}
# By enumeration, for a return and a number of assets of port1.
SPARSE_PORTFOLIOS = {
    (0.004, 3): 7.651437e-4,
    (0.004, 4): 7.011385e-4,
    (0.004, 5): 6.875386e-4,
    (0.006, 3): 9.818657e-4,
    (0.006, 4): 8.991770e-4,
    (0.006, 5): 8.730066e-4,
}


def write_market(source: Path, folder: Path) -> Path:
    numbers = np.array(source.read_text().split(), float)
    size = int(numbers[0])
    means, deviations = numbers[1 : 1 + 2 * size].reshape(size, 2).T
    correlation = np.zeros((size, size))
    for i, j, value in numbers[1 + 2 * size :].reshape(-1, 3):
        correlation[int(i) - 1, int(j) - 1] = correlation[int(j) - 1, int(i) - 1] = value
    np.savetxt(folder / "covariance.csv", correlation * np.outer(deviations, deviations), delimiter=",")
    np.savetxt(folder / "means.csv", means)
    return Path(shutil.copy(MODELS / "portfolio.yaml", folder))


def logistic(data: Path, folder: Path) -> Iterator[list[object]]:
    model = Path(shutil.copy(MODELS / "logistic.yaml", folder))
    for (name, weight), optimum in LOGISTIC.items():
        shutil.copyfile(data / f"{name}.libsvm", folder / "samples.libsvm")
        result = solve(model, {"parameters.weight": weight})
        yield [name, weight, result["status"], abs(result["objective"] - optimum), result["seconds"]]


def frontiers(data: Path, folder: Path) -> Iterator[list[object]]:
    for number in (1, 5):
        model = write_market(data / f"port{number}.txt", folder)
        frontier = np.loadtxt(data / f"portef{number}.txt")
        points = frontier[np.linspace(0, len(frontier) - 1, 10).astype(int)]
        results = [solve(model, {"parameters.target": target}) for target, _ in points]
        errors = [
            abs(result["objective"] / variance - 1)
            for result, (_, variance) in zip(results, points, strict=True)
        ]
        yield [f"port{number}", sum(result["status"] == "solved" for result in results), max(errors)]


def sparse_portfolios(data: Path, folder: Path) -> Iterator[list[object]]:
    model = write_market(data / "port1.txt", folder)
    for (target, assets), optimum in SPARSE_PORTFOLIOS.items():
        values: dict[str, object] = {"parameters.target": target, "parameters.assets": assets}
        result = solve(model, values)
        yield [target, assets, result["status"], abs(result["objective"] / optimum - 1), result["seconds"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table(["Data", "Weight", "Status", "Error", "Seconds"], logistic(data, folder))
        print_table(["Frontier", "Solved of 10", "Largest relative error"], frontiers(data, folder))
        print_table(
            ["Return", "Assets", "Status", "Relative error", "Seconds"], sparse_portfolios(data, folder)
        )


if __name__ == "__main__":
    main()
