"""l1-logistic regression and the lasso beside liblinear and skglm, all to within 1e-8 of the optimum."""

import argparse
import functools
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import skglm
from sklearn import datasets, linear_model

import proxlag
from harness import print_table
from proxlag.expression import Array

ACCURACY = 1e-8
ROUNDS = 15
TOLERANCES = 10 ** -np.arange(2, 12.1, 0.5)
Fit = Callable[[float], Array]


@dataclass
class Regression:
    """The mean of the logistic loss, or of half the squared error, plus weight times the l1 norm."""

    name: str
    samples: Any
    targets: Array
    weight: float
    logistic: bool

    def objective(self, x: Array) -> float:
        scores = self.samples @ x
        losses = (
            np.logaddexp(0, -self.targets * scores) if self.logistic else (scores - self.targets) ** 2 / 2
        )
        return float(losses.mean() + self.weight * np.abs(x).sum())

    def solver(self, tolerance: float) -> proxlag.Solver:
        model = proxlag.Model()
        x = model.variable("x", self.samples.shape[1])
        scores = self.samples @ x
        losses = (
            proxlag.logistic(-self.targets * scores) if self.logistic else (scores - self.targets) ** 2 / 2
        )
        model.minimize(proxlag.mean(losses))
        model.add_nonsmooth(x, "l1", weight=self.weight)
        return proxlag.Solver(model, {"tolerance": tolerance})

    def contenders(self) -> dict[str, Fit]:
        def fitting(estimator: Any, samples: Any = self.samples) -> Fit:
            return lambda tol: np.ravel(
                estimator(tol=tol, fit_intercept=False).fit(samples, self.targets).coef_
            )

        built = functools.cache(self.solver)
        ours: dict[str, Fit] = {
            "proxlag": lambda tolerance: self.solver(tolerance).solve().x,
            "proxlag, model built": lambda tolerance: built(tolerance).solve().x,
        }
        if not self.logistic:
            return ours | {
                "scikit-learn's Lasso": fitting(
                    functools.partial(linear_model.Lasso, self.weight, copy_X=False)
                ),
                "skglm": fitting(functools.partial(skglm.Lasso, self.weight)),
            }
        cost = 1 / (self.weight * len(self.targets))
        liblinear = functools.partial(
            linear_model.LogisticRegression,
            C=cost,
            l1_ratio=1,
            solver="liblinear",
            max_iter=1000,
            random_state=0,
        )
        return ours | {
            "liblinear": fitting(liblinear, self.samples.tocsr()),
            "skglm": fitting(functools.partial(skglm.SparseLogisticRegression, self.weight, max_iter=1000)),
        }


def regressions(mushrooms: Path) -> Iterator[Regression]:
    samples, labels = datasets.load_svmlight_file(mushrooms)
    samples = samples.tocsc()
    samples.indices, samples.indptr = samples.indices.astype(np.int32), samples.indptr.astype(np.int32)
    for weight in (0.01, 0.001):
        yield Regression(f"mushrooms, λ = {weight}", samples, 2 * labels - 1, weight, logistic=True)

    random = np.random.default_rng(0)
    samples = random.normal(size=(5000, 2000)).T
    targets = samples[:, :100] @ random.normal(size=100) + random.normal(size=2000)
    largest_useful_weight = np.abs(samples.T @ targets).max() / 2000
    for share in (0.1, 0.01):
        yield Regression(
            f"lasso, λ = {share} λmax", samples, targets, share * largest_useful_weight, logistic=False
        )


def least_seconds(regression: Regression, fits: dict[str, Fit], optimum: float) -> dict[str, float]:
    """Each at the loosest tolerance that is accurate. They take turns, to share the machine's slow spells."""
    seconds = dict.fromkeys(fits, np.inf)
    tolerances = {
        name: next((t for t in TOLERANCES if regression.objective(fit(t)) <= optimum + ACCURACY), None)
        for name, fit in fits.items()
    }
    for _ in range(ROUNDS):
        for name, tolerance in tolerances.items():
            if tolerance is not None:
                seconds[name] = min(seconds[name], seconds_of(fits[name], tolerance))
    return seconds


def seconds_of(fit: Fit, tolerance: float) -> float:
    start = time.perf_counter()
    fit(tolerance)
    return time.perf_counter() - start


def rows(mushrooms: Path) -> Iterator[list[object]]:
    for regression in regressions(mushrooms):
        fits = regression.contenders()
        optimum = min(regression.objective(fits[name](1e-9)) for name in ("proxlag", "skglm"))
        seconds = least_seconds(regression, fits, optimum)
        fastest_peer = min(value for name, value in seconds.items() if not name.startswith("proxlag"))
        for name, value in seconds.items():
            yield [regression.name, name, 1e3 * value, value / fastest_peer]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mushrooms", type=Path, help="the LIBSVM file")
    warnings.simplefilter("ignore")
    print_table(
        ["Problem", "Solver", "Milliseconds", "Over the faster peer"], rows(parser.parse_args().mushrooms)
    )
