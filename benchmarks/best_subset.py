"""Best-subset regression on seeded problems with correlated columns, beside abess."""

import itertools
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import abess
import numpy as np

import proxlag
from harness import print_table
from proxlag.expression import Array

ROUNDS = 5
SEEDS = 3
# Samples, features and the size of the subset.
SIZES = [(50, 30, 5), (500, 100, 10), (200, 1000, 10), (1000, 500, 20), (100, 2000, 5), (1000, 5000, 30)]


@dataclass
class Regression:
    samples: Array
    targets: Array
    size: int

    def objective(self, x: Array) -> float:
        assert np.count_nonzero(x) <= self.size
        return float(np.sum((self.samples @ x - self.targets) ** 2) / 2)

    def by_proxlag(self) -> Array:
        model = proxlag.Model()
        x = model.variable("x", self.samples.shape[1])
        model.minimize(proxlag.sum_squares(self.samples @ x - self.targets) / 2)
        model.add_nonsmooth(x, "cardinality", at_most=self.size)
        return proxlag.Solver(model).solve().x

    def by_abess(self) -> Array:
        estimator = abess.LinearRegression(support_size=[self.size], fit_intercept=False)
        return np.asarray(estimator.fit(self.samples, self.targets).coef_)


def regression(rows: int, columns: int, size: int, kind: str, seed: int) -> Regression:
    """Neighbouring columns correlate at 0.8, or all at 0.6. The signal-to-noise ratio is 3."""
    random = np.random.default_rng([seed, rows, columns])
    samples = random.normal(size=(rows, columns))
    if kind == "all":
        samples = np.sqrt(0.4) * samples + np.sqrt(0.6) * random.normal(size=(rows, 1))
    else:
        for j in range(1, columns):
            samples[:, j] = 0.8 * samples[:, j - 1] + 0.6 * samples[:, j]
    signal = samples[:, random.choice(columns, size, replace=False)] @ random.choice([-1.0, 1.0], size)
    return Regression(samples, signal + signal.std() / np.sqrt(3) * random.normal(size=rows), size)


def seconds_of(fit: Callable[[], Array]) -> float:
    start = time.perf_counter()
    fit()
    return time.perf_counter() - start


def compare(problem: Regression) -> tuple[float, float, float]:
    """Our objective over abess's, and the least time of each, from arrays in memory."""
    ratio = problem.objective(problem.by_proxlag()) / problem.objective(problem.by_abess())
    rounds = [(seconds_of(problem.by_proxlag), seconds_of(problem.by_abess)) for _ in range(ROUNDS)]
    return ratio, min(ours for ours, _ in rounds), min(theirs for _, theirs in rounds)


def rows() -> Iterator[list[object]]:
    def summary(name: str, runs: list[tuple[float, float, float]]) -> list[object]:
        objectives, ours, theirs = zip(*runs, strict=True)
        times = [a / b for a, b in zip(ours, theirs, strict=True)]
        return [
            name,
            f"{sum(ratio <= 1 + 1e-9 for ratio in objectives)} of {len(runs)}",
            statistics.geometric_mean(objectives),
            1e3 * statistics.geometric_mean(ours),
            statistics.geometric_mean(times),
            max(times),
        ]

    everything = []
    for size in SIZES:
        cases = itertools.product(["neighbours", "all"], range(SEEDS))
        runs = [compare(regression(*size, kind, seed)) for kind, seed in cases]
        everything += runs
        yield summary("{} by {}, best {}".format(*size), runs)
    yield summary("All", everything)


if __name__ == "__main__":
    header = ["Problems", "At most abess's", "Objective over abess's", "ms", "Time over abess's", "Worst"]
    print_table(header, rows())
