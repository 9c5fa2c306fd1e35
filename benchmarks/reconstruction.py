"""The image of examples/python/fourier_reconstruction.py, beside PyProximal's primal-dual method.

Each method is timed to the first iterate whose total variation and misfit are both within the accuracy,
relative to the optimum and to the limit. Both use the same operator. The peer's two step sizes are the best
of a grid for each accuracy, and neither that search nor the checks of its iterates count in its time. Our
time includes building the model.
"""

import contextlib
import itertools
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pylops
import pyproximal
from pyproximal.optimization.primaldual import PrimalDual

import proxlag
from harness import ROOT, print_table

sys.path.insert(0, str(ROOT / "examples" / "python"))
from fourier_reconstruction import Scan, reconstruction, scan

ACCURACIES = (1e-2, 1e-3, 1e-4)
#: The primal steps, and the weights of the data's rows.
STEPS, WEIGHTS = (0.0003, 0.001, 0.003, 0.01), (1, 3, 10)
#: For each iterate: the seconds so far, the total variation, and the misfit over its limit.
Trace = list[tuple[float, float, float]]


def peer(given: Scan, step: float, weight: float, iterations: int) -> Trace:
    size, data = given.image.size, given.data.view(float)
    measure = pylops.FunctionOperator(
        lambda x: weight * given.operator.matvec(x).view(float),
        lambda w: weight * given.operator.rmatvec(w.view(complex)),
        data.size,
        size,
    )
    differences, variation = pylops.Gradient(given.image.shape, kind="forward"), pyproximal.L21(2)
    ball = pyproximal.EuclideanBall(weight * data, weight * given.misfit)
    trace: Trace = []
    began = time.perf_counter()

    def note(x: Any) -> None:
        nonlocal began
        now = time.perf_counter()
        misfit = np.linalg.norm(given.operator @ x - given.data) / given.misfit
        trace.append((now - began, variation(differences @ x), float(misfit)))
        began += time.perf_counter() - now

    terms = pyproximal.VStack([variation, ball], nn=[2 * size, data.size])
    operator = pylops.VStack([differences, measure])
    dual_step = 1 / (step * (8 + weight**2))
    PrimalDual(
        pyproximal.Box(0, 1),
        terms,
        operator,
        np.zeros(size),
        step,
        dual_step,
        niter=iterations,
        callback=note,
    )
    return trace


def ours(given: Scan, iterations: int) -> Trace:
    trace: Trace = []
    began = time.perf_counter()

    def note(now: proxlag.Progress) -> None:
        nonlocal began
        paused = time.perf_counter()
        misfit = np.linalg.norm(given.operator @ now.x[: given.image.size] - given.data) / given.misfit
        trace.append((paused - began, now.objective, float(misfit)))
        began += time.perf_counter() - paused

    proxlag.solve(reconstruction(given), {"max_iterations": iterations}, callback=note)
    return trace


def seconds_to(trace: Trace, optimum: float, accuracy: float) -> float:
    with contextlib.suppress(StopIteration):
        return next(t for t, value, misfit in trace if max(abs(value / optimum - 1), misfit - 1) <= accuracy)
    return np.inf


def rows() -> Iterator[list[object]]:
    given = scan()
    traces = {setting: peer(given, *setting, 800) for setting in itertools.product(STEPS, WEIGHTS)}
    optimum = peer(given, 0.001, 3, 5000)[-1][1]
    own = ours(given, 300)
    for accuracy in ACCURACIES:
        theirs, (step, weight) = min(
            (seconds_to(t, optimum, accuracy), setting) for setting, t in traces.items()
        )
        seconds = seconds_to(own, optimum, accuracy)
        yield [f"{accuracy:g}", seconds, theirs, f"{step}, {weight}", seconds / theirs]


if __name__ == "__main__":
    print_table(["Accuracy", "proxlag, s", "PyProximal, s", "Its step and weight", "Ratio"], rows())
