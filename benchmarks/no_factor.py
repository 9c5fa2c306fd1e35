"""Times convex models whose factor is costly, each beside the tool that is usual for it."""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import piqp
from numpy.random import Generator
from scipy import optimize, sparse, special
from sklearn import svm

import proxlag
from harness import print_table

SETTINGS: dict[str, dict[str, Any]] = {
    "`newton`": {"inner.direction": "newton"},
    "`newton_cg`": {"inner.direction": "newton_cg"},
    "`lbfgs`": {"inner.direction": "lbfgs"},
    "`pg`": {"inner.method": "pg"},
}


@dataclass
class Case:
    """Both functions start from arrays in memory. The peer's returns its objective."""

    model: Callable[[], proxlag.Model]
    peer_name: str
    peer: Callable[[], float]


def quadratic(hessian: Any, slope: Any, rows: Any, sums: Any, box: tuple[float, float]) -> Case:
    size = len(slope)

    def model() -> proxlag.Model:
        made = proxlag.Model()
        x = made.variable("x", size, lower=box[0], upper=box[1])
        made.minimize(proxlag.sum(x * (0.5 * (hessian @ x) + slope)))
        made.constrain("sums", rows @ x == sums)
        return made

    def peer() -> float:
        solver = piqp.DenseSolver()
        bounds = {"x_l": np.full(size, box[0]), "x_u": np.full(size, box[1])}
        solver.setup(P=np.asfortranarray(hessian), c=slope, A=np.asfortranarray(rows), b=sums, **bounds)
        solver.solve()
        return float(solver.result.info.primal_obj)

    return Case(model, "PIQP", peer)


def dense_program(random: Generator, size: int = 2000, ridge: float = 0.5) -> Case:
    factor = random.standard_normal((size, size // 2)) / np.sqrt(size)
    hessian = factor @ factor.T + ridge * np.eye(size)
    slope = random.uniform(-1, 1, size) * min(1.0, 10 * ridge)
    return quadratic(hessian, slope, random.uniform(0, 1, (5, size)), np.ones(5), (-1.0, 1.0))


def ill_conditioned_program(random: Generator) -> Case:
    basis = np.linalg.qr(random.standard_normal((1200, 1200)))[0]
    root = basis * np.logspace(-4, 0, 1200)
    hessian = root @ root.T
    return quadratic(
        hessian, hessian @ random.standard_normal(1200), np.ones((1, 1200)), np.ones(1), (-1.0, 1.0)
    )


def support_vectors(random: Generator) -> Case:
    points = random.uniform(-2, 2, (3000, 4))
    labels = np.where(np.linalg.norm(points, axis=1) + 0.2 * random.standard_normal(3000) > 2.3, 1.0, -1.0)
    kernel = np.exp(-0.5 * ((points[:, None] - points) ** 2).sum(axis=2))

    def peer() -> float:
        machine = svm.SVC(C=2, kernel="precomputed", tol=1e-6).fit(kernel, labels)
        weights = np.zeros(3000)
        weights[machine.support_] = machine.dual_coef_[0]
        return float(weights @ kernel @ weights / 2 - weights @ labels)

    signed = labels[:, None] * kernel * labels
    return Case(
        quadratic(signed, -np.ones(3000), labels[None], np.zeros(1), (0.0, 2.0)).model, "LIBSVM", peer
    )


def bounded_logistic(random: Generator) -> Case:
    features = random.standard_normal((6000, 1500)) * random.uniform(0.1, 3, 1500)
    signed = features * np.sign(features[:, :50].sum(axis=1) + 10 * random.standard_normal(6000))[:, None]

    def model() -> proxlag.Model:
        made = proxlag.Model()
        made.minimize(proxlag.mean(proxlag.logistic(-(signed @ made.variable("weights", 1500, lower=0)))))
        return made

    def loss(weights: Any) -> tuple[float, Any]:
        margins = signed @ weights
        return np.logaddexp(0, -margins).mean(), -special.expit(-margins) @ signed / 6000

    options = {"ftol": 0, "gtol": 1e-6}
    return Case(
        model,
        "L-BFGS-B",
        lambda: (
            optimize.minimize(loss, np.zeros(1500), jac=True, bounds=optimize.Bounds(0), options=options).fun
        ),
    )


def nearest_packing(random: Generator) -> Case:
    """The point of [0, 1]^n nearest to a wish, under capacities on random subsets."""
    subsets = sparse.random_array((10000, 30000), density=2e-4, format="csr", rng=random)
    capacities, wish = subsets @ random.uniform(0.1, 0.6, 30000), random.uniform(-0.5, 1.5, 30000)

    def model() -> proxlag.Model:
        made = proxlag.Model()
        x = made.variable("x", 30000, lower=0, upper=1)
        made.minimize(0.5 * proxlag.sum_squares(x - wish))
        made.constrain("capacities", subsets @ x <= capacities)
        return made

    def negated_dual(prices: Any) -> tuple[float, Any]:
        x = np.clip(wish - prices @ subsets, 0, 1)
        room = capacities - subsets @ x
        return prices @ room - 0.5 * np.sum((x - wish) ** 2), room

    options = {"ftol": 0, "gtol": 1e-6, "maxiter": 100000, "maxfun": 100000}
    arguments = {"jac": True, "bounds": optimize.Bounds(0), "options": options}
    return Case(
        model,
        "L-BFGS-B on the dual",
        lambda: -optimize.minimize(negated_dual, np.zeros(10000), **arguments).fun,
    )


CASES: dict[str, Callable[[Generator], Case]] = {
    "Dense QP, n = 2,000": dense_program,
    "The same kind, n = 1,200, condition 10⁸": ill_conditioned_program,
    "Kernel SVM, n = 3,000": support_vectors,
    "Logistic fit with bounds, 6,000 by 1,500": bounded_logistic,
    "Projection on 10,000 sparse rows": nearest_packing,
}


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return function(), time.process_time() - start


def our_seconds(case: Case, optimum: float, options: dict[str, Any]) -> float | str:
    result, seconds = timed(lambda: proxlag.solve(case.model(), options))
    if not result.solved:
        return str(result.status)
    return seconds if result.objective <= optimum + 1e-5 * abs(optimum) else "wrong"


def rows(cases: dict[str, Any], settings: list[dict[str, Any]], limit: float) -> Iterator[list[object]]:
    for name, make in cases.items():
        case = make(np.random.default_rng(1))
        optimum, seconds = timed(case.peer)
        ours = [our_seconds(case, optimum, options | {"time_limit": limit}) for options in settings]
        yield [name, case.peer_name, seconds, *ours]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    limit = parser.parse_args().limit
    print_table(
        ["Model", "Peer", "Peer, s", "Default, s", *SETTINGS], rows(CASES, [{}, *SETTINGS.values()], limit)
    )
    sizes = {
        f"{n:,}": lambda random, n=n: dense_program(random, n) for n in (500, 1000, 1500, 2000, 3000, 4000)
    }
    print_table(["Dense QP, n", "Peer", "Peer, s", "Default, s"], rows(sizes, [{}], limit))
