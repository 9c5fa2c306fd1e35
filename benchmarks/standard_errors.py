"""Compares standard errors with the certified ones of NIST's nonlinear regressions, from both starts."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import proxlag
from harness import print_table
from nist import read_regressions


def rows(folder: Path) -> Iterator[list[object]]:
    for fit in read_regressions(folder):
        digits = []
        for start in fit.starts:
            model = proxlag.Model()
            b = model.variable("b", len(start), start=start)
            model.minimize(proxlag.sum_squares(fit.residuals(b, np)))
            solver = proxlag.Solver(model)
            solver.solve()
            errors = solver.sensitivity().standard_errors("b")
            digits.append(float(-np.log10(np.abs(errors / fit.deviations - 1).max())))
        yield [fit.name, *digits]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="NIST's .dat files")
    print_table(["Fit", "Right digits, first start", "Second start"], rows(parser.parse_args().folder))
