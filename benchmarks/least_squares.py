"""NIST's nonlinear regressions as black boxes, from both starts, beside scipy.optimize.least_squares.

A fit is right if it reports success with the certified sum of squares to six digits. All calls count, those
for differences too.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import scipy.optimize

import proxlag
from harness import print_table
from nist import Regression, read_regressions


def calls_to_fit(method: Callable[..., Any], fit: Regression, start: Any) -> int | None:
    calls = 0

    def residuals(b: Any) -> Any:
        nonlocal calls
        calls += 1
        return fit.residuals(b, np)

    with np.errstate(all="ignore"):
        result = method(residuals, start)
    is_right = abs(2 * result.cost - fit.sum_of_squares) <= 1e-6 * fit.sum_of_squares + 1e-20
    return calls if result.success and is_right else None


def rows(folder: Path) -> Iterator[list[object]]:
    counts = []
    for fit in read_regressions(folder):
        for number, start in enumerate(fit.starts, 1):
            pair = [
                calls_to_fit(m, fit, start) for m in (proxlag.least_squares, scipy.optimize.least_squares)
            ]
            counts.append(pair)
            yield [f"{fit.name}, start {number}", *(calls or "wrong" for calls in pair), ""]
    both = [(ours, theirs) for ours, theirs in counts if ours and theirs]
    yield ["Right", *(sum(bool(pair[k]) for pair in counts) for k in (0, 1)), ""]
    yield ["Geometric mean where both are", "", "", geometric_mean(a / b for a, b in both)]
    totals = np.sum(both, axis=0)
    yield ["Total where both are", *totals, float(totals[0] / totals[1])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="NIST's .dat files")
    print_table(["Fit", "proxlag", "SciPy", "Ratio"], rows(parser.parse_args().folder))
