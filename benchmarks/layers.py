"""Times a forward and a backward pass through convex layers in JAX, beside cvxpylayers.

Each pass has new parameters, a batch of 32, and both cores. The peer's time is the least of its solvers'
whose gradient is within 1e-3 of the truth, which is its own tightest solve. A second table sets one
vector-Jacobian product beside a cold solve.
"""

import functools
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import jax
import numpy as np
from cvxpylayers.jax import CvxpyLayer

import proxlag
from harness import print_table

BATCH, PASSES, N = 32, 5, 50
PEER_SETTINGS: list[dict[str, Any]] = [{"eps": 1e-5}, {"eps": 1e-7}, {"solve_method": "Clarabel"}]
TRUTH = {"eps": 1e-11, "max_iters": 100_000, "mode": "dense"}
RANDOM = np.random.default_rng(0)
MATRIX, ROWS = RANDOM.normal(size=(80, N)) / 5, RANDOM.normal(size=(20, N))


@dataclass
class Layer:
    """`state(library, x, p)` gives the objective and the constraints, in either library."""

    parameters: int
    state: Callable[[Any, Any, Any], tuple[Any, list[Any]]]

    def model(self) -> proxlag.Model:
        model = proxlag.Model()
        x, p = model.variable("x", N), model.parameter("p", np.zeros(self.parameters))
        objective, constraints = self.state(proxlag, x, p)
        model.minimize(objective)
        for constraint in constraints:
            model.constrain("rows", constraint)
        return model

    def ours(self) -> Callable[[Any], Any]:
        layer = proxlag.jax.layer(self.model())
        return lambda p: layer({"p": p})["x"]

    def theirs(self, settings: dict[str, Any]) -> Callable[[Any], Any]:
        x, p = cp.Variable(N), cp.Parameter(self.parameters)
        objective, constraints = self.state(cp, x, p)
        layer = CvxpyLayer(cp.Problem(cp.Minimize(objective), constraints), [p], [x])
        return lambda value: layer(value, solver_args=dict(settings))[0]


def chain(library: Any, x: Any, p: Any) -> tuple[Any, list[Any]]:
    """Tracks p with a mass whose acceleration is bounded."""
    force = x[2:] - 2 * x[1:-1] + x[:-2]
    return library.sum_squares(x - p) + library.sum_squares(force), [force <= 0.3, force >= -0.3, x[0] == 0]


LAYERS = {
    "Projection on the simplex": Layer(N, lambda f, x, p: (f.sum_squares(x - p), [f.sum(x) == 1, x >= 0])),
    "Quadratic program": Layer(N, lambda f, x, p: (f.sum_squares(MATRIX @ x) + p @ x, [ROWS @ x <= 1])),
    "Lasso": Layer(80, lambda f, x, p: (f.sum_squares(MATRIX @ x - p) + f.norm(x, 1), [])),
    "Least squares in a ball": Layer(
        80, lambda f, x, p: (f.sum_squares(MATRIX @ x - p), [f.norm(x, 2) <= 1])
    ),
    "Tracking": Layer(N, chain),
}


def passes(function: Callable[[Any], Any], batches: Any, weights: Any) -> tuple[float, Any]:
    """The median seconds, without the first pass, and the last gradient."""
    gradient, seconds = jax.grad(lambda p: (function(p) * weights).sum()), []
    for batch in batches:
        start = time.perf_counter()
        found = np.asarray(gradient(batch))
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:] or seconds), found


def error_of(found: Any, truth: Any) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def layer_rows() -> Iterator[list[object]]:
    for name, layer in LAYERS.items():
        batches = jax.numpy.asarray(RANDOM.normal(size=(PASSES + 1, BATCH, layer.parameters)))
        weights = RANDOM.normal(size=N)
        truth = passes(layer.theirs(TRUTH), batches[-1:], weights)[1]
        ours, gradient = passes(layer.ours(), batches, weights)
        peers = [passes(layer.theirs(settings), batches, weights) for settings in PEER_SETTINGS]
        theirs, error = min(
            ((seconds, error_of(found, truth)) for seconds, found in peers),
            key=lambda peer: (max(peer[1], 1e-3), peer[0]),
        )
        yield [name, 1e3 * ours, 1e3 * theirs, ours / theirs, error_of(gradient, truth), error]


def least_seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(7):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def product_row(n: int) -> list[object]:
    """A longer chain, which has n parameters."""
    model = proxlag.Model()
    objective, constraints = chain(
        proxlag, model.variable("x", n), model.parameter("p", RANDOM.normal(size=n))
    )
    model.minimize(objective)
    for constraint in constraints:
        model.constrain("rows", constraint)
    solver, weights = proxlag.Solver(model), {"x": np.ones(n)}
    cold = least_seconds(solver.solve)
    first = least_seconds(lambda: solver.sensitivity().vjp(weights))
    return [
        n,
        1e3 * cold,
        least_seconds(functools.partial(solver.sensitivity().vjp, weights)) / cold,
        first / cold,
    ]


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print_table(
        ["Parameters", "Cold solve, ms", "A product over that", "With the factorisation"],
        map(product_row, (50, 1000, 20_000)),
    )
    print_table(["Layer", "proxlag, ms", "cvxpylayers", "Ratio", "Our gradient's error", "Its"], layer_rows())
