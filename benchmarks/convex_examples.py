"""Convex models that proxlag and CVXPY can both be given. `scale` multiplies the amount of data."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

Example = Callable[[Any, Generator, float], Any]
EXAMPLES: dict[str, Example] = {}


def example(function: Example) -> Example:
    EXAMPLES[function.__name__.replace("_", " ")] = function
    return function


def regression(random: Generator, samples: float, features: float) -> tuple[Any, Any]:
    """A tenth of the features matter, in one run."""
    matrix = random.normal(size=(int(samples), int(features)))
    used = max(5, int(features) // 10)
    return matrix, matrix[:, :used] @ random.normal(size=used) + 0.3 * random.standard_t(2, int(samples))


def picture(side: int) -> Any:
    s = np.linspace(-1, 1, side)
    return (np.hypot(s[:, None], s - 0.2) < 0.5) + 0.3 * s


def low_rank(random: Generator, side: int) -> Any:
    return random.normal(size=(side, 3)) @ random.normal(size=(3, side))


@example
def least_absolute_deviations(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 1000 * scale, 30)
    return m.norm(a @ m.variable(30) - b, 1)


@example
def quantile_regression(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 1000 * scale, 20)
    error = a @ m.variable(20) - b
    return m.sum(m.maximum(0.9 * error, -0.1 * error))


@example
def minimax_fit(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 500 * scale, 20)
    return m.norm(a @ m.variable(20) - b, np.inf)


@example
def support_vector_machine(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 1000 * scale, 40)
    w, labels = m.variable(40), np.sign(b + 2 * random.normal(size=b.size))
    return m.sum_squares(w) / 2 + m.sum(m.maximum(0, 1 - m.multiply(labels, a @ w + m.variable())))


@example
def lasso(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 200, 500 * scale)
    x = m.variable(a.shape[1])
    return m.sum_squares(a @ x - b) / 2 + 0.1 * np.abs(b @ a).max() * m.norm(x, 1)


@example
def basis_pursuit(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 100, 400 * scale)
    x = m.variable(a.shape[1])
    m.require(a @ x == b)
    return m.norm(x, 1)


@example
def square_root_lasso(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 200 * scale, 200)
    x = m.variable(200)
    return m.norm(a @ x - b) + 2 * m.norm(x, 1)


@example
def sparse_group_lasso(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 150 * scale, 200)
    x = m.variable(200)
    groups = sum(m.norm(x[k : k + 5]) for k in range(0, 200, 5))
    return m.sum_squares(a @ x - b) / 2 + 5 * m.norm(x, 1) + 10 * groups


@example
def fused_lasso(m: Any, random: Generator, scale: float) -> Any:
    a, b = regression(random, 150 * scale, 200)
    x = m.variable(200)
    return m.sum_squares(a @ x - b) / 2 + m.norm(x, 1) + 10 * m.norm(x[1:] - x[:-1], 1)


@example
def trend_filter(m: Any, random: Generator, scale: float) -> Any:
    s = np.linspace(0, 3 * scale, int(2000 * scale))
    x = m.variable(s.size)
    y = np.abs(s % 1 - 0.5) + 0.1 * random.normal(size=s.size)
    return m.sum_squares(x - y) / 2 + 20 * m.norm(x[2:] - 2 * x[1:-1] + x[:-2], 1)


@example
def value_at_risk(m: Any, random: Generator, scale: float) -> Any:
    scenarios = int(1000 * scale)
    returns = 0.01 * random.random(40) + 0.05 * random.normal(size=(scenarios, 40))
    x, level = m.variable(40, nonneg=True), m.variable()
    m.require(m.sum(x) == 1, returns.mean(axis=0) @ x >= 0.006)
    return level + m.sum(m.maximum(-returns @ x - level, 0)) / (0.05 * scenarios)


@example
def facility_location(m: Any, random: Generator, scale: float) -> Any:
    sites = int(30 * scale)
    x = m.variable(sites, 2)
    to_clients = sum(m.sum(m.norm(x - 10 * random.random((sites, 2)), axis=1)) for _ in range(8))
    return to_clients + 3 * m.sum(m.norm(x[1:] - x[:-1], axis=1))


@example
def robust_linear_program(m: Any, random: Generator, scale: float) -> Any:
    x = m.variable(40)
    for _ in range(int(100 * scale)):
        m.require(random.normal(size=40) @ x + m.norm(m.multiply(0.3 * random.random(40), x)) <= 1)
    return random.normal(size=40) @ x


@example
def rocket_landing(m: Any, _: Generator, scale: float) -> Any:
    steps = int(100 * scale)
    h, gravity = 30 / steps, np.tile([0, 0, -9.81], (steps, 1))
    p, v, u = m.variable(steps + 1, 3), m.variable(steps + 1, 3), m.variable(steps, 3)
    m.require(p[0] == np.array([400, 150, 900]), v[0] == np.array([-20, 15, -70]), p[-1] == 0, v[-1] == 0)
    m.require(p[1:] == p[:-1] + h * (v[1:] + v[:-1]) / 2, v[1:] == v[:-1] + h * (u + gravity))
    m.require(m.norm(u, axis=1) <= 20, m.norm(p[:-1, :2], axis=1) <= p[:-1, 2])
    return h * m.sum(m.norm(u, axis=1))


@example
def signal_denoising(m: Any, random: Generator, scale: float) -> Any:
    size = int(5000 * scale)
    x = m.variable(size)
    y = np.sign(np.sin(np.arange(size) / 300)) + 0.5 * random.normal(size=size)
    return m.sum_squares(x - y) / 2 + m.total_variation(x, 20)


@example
def image_denoising(m: Any, random: Generator, scale: float) -> Any:
    side = int(64 * scale**0.5)
    x = m.variable(side, side)
    noisy = picture(side) + 0.1 * random.normal(size=(side, side))
    return m.sum_squares(x - noisy) / 2 + m.total_variation(x, 0.1)


@example
def image_inpainting(m: Any, random: Generator, scale: float) -> Any:
    side = int(48 * scale**0.5)
    x = m.variable(side, side)
    m.require(m.multiply(1.0 * (random.random((side, side)) < 0.3), x - picture(side)) == 0)
    return m.total_variation(x, 1)


@example
def matrix_completion(m: Any, random: Generator, scale: float) -> Any:
    side = int(50 * scale**0.5)
    x = m.variable(side, side)
    m.require(m.multiply(1.0 * (random.random((side, side)) < 0.4), x - low_rank(random, side)) == 0)
    return m.nuclear_norm(x)


@example
def robust_principal_components(m: Any, random: Generator, scale: float) -> Any:
    side = int(50 * scale**0.5)
    seen = low_rank(random, side) + 10 * random.normal(size=(side, side)) * (
        random.random((side, side)) < 0.05
    )
    low, sparse = m.variable(side, side), m.variable(side, side)
    m.require(low + sparse == seen)
    return m.sum(m.abs(sparse)) / side**0.5 + m.nuclear_norm(low)


@example
def nearest_correlation(m: Any, random: Generator, scale: float) -> Any:
    side = int(80 * scale**0.5)
    noise, x = random.random((side, side)) - 0.5, m.semidefinite(side)
    m.require(m.diag(x) == 1)
    return m.sum_squares(x - noise - noise.T) / 2


@example
def maximum_cut_relaxation(m: Any, random: Generator, scale: float) -> Any:
    side = int(60 * scale**0.5)
    edges, x = 1.0 * (random.random((side, side)) < 0.1), m.semidefinite(side)
    m.require(m.diag(x) == 1)
    return m.sum(m.multiply(edges + edges.T, x))
