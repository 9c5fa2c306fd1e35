"""Fits a decay to noisy data, and draws the curve with a band of two standard errors.

Give the name of a file for the picture, which needs Matplotlib.
"""

import sys
from typing import Any

import numpy as np

import proxlag

TIMES = np.linspace(0, 5, 16)
MEASURED = 3 * np.exp(-0.8 * TIMES) + 0.5 + 0.15 * np.random.default_rng(3).normal(size=TIMES.size)


def draw(path: str, b: Any, covariance: Any) -> None:
    import matplotlib.pyplot as plt

    times = np.linspace(0, 7, 200)
    decay = np.exp(-b[1] * times)
    slopes = np.column_stack([decay, -b[0] * times * decay, np.ones_like(times)])
    curve, errors = b[0] * decay + b[2], np.sqrt(np.sum(slopes @ covariance * slopes, axis=1))
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), width_ratios=[2, 1], layout="constrained")
    left.fill_between(times, curve - 2 * errors, curve + 2 * errors, alpha=0.25, label="two standard errors")
    left.plot(times, curve, label="fit")
    left.plot(TIMES, MEASURED, "k.", label="data")
    left.set_xlabel("time")
    left.legend(frameon=False)
    names = ["amplitude", "rate", "offset"]
    right.errorbar(names, b, 2 * np.sqrt(np.diag(covariance)), fmt="o", capsize=4, label="estimate")
    right.plot(names, [3, 0.8, 0.5], "kx", label="truth")
    right.legend(frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    model = proxlag.Model()
    b = model.variable("b", 3, lower=0, start=1)
    model.minimize(proxlag.sum_squares(b[0] * proxlag.exp(-b[1] * TIMES) + b[2] - MEASURED))
    solver = proxlag.Solver(model)
    result = solver.solve()
    sensitivity = solver.sensitivity()
    errors = sensitivity.standard_errors("b")
    print(f"{result.status}:", ", ".join(f"{x:.2f} ± {e:.2f}" for x, e in zip(result.x, errors, strict=True)))
    assert (np.abs(result.x - [3, 0.8, 0.5]) < 3 * errors).all()
    if len(sys.argv) > 1:
        draw(sys.argv[1], result.x, sensitivity.covariance("b"))
