"""The network of examples/python/constrained_network.py, beside alpaqa's PANOC with L-BFGS directions.

The unit is one reverse pass through the loss or through the conditions. So a Jacobian of the three conditions
counts three, and a product with a Hessian two. Both solvers stop at tolerances of 1e-6, and alpaqa gets the
best of several memories and first penalties for each start.
"""

import datetime
import itertools
import sys
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any
from unittest import mock

import alpaqa
import jax
import numpy as np

import proxlag
from harness import ROOT, print_table

sys.path.insert(0, str(ROOT / "examples" / "python"))
import constrained_network as example

SIZES = [int(np.prod(shape)) for shape in example.SHAPES]


def of_vector(function: Callable[..., Any]) -> Callable[[Any], Any]:
    ends = np.cumsum(SIZES)
    return lambda x: function(
        *(
            x[end - size : end].reshape(shape)
            for end, size, shape in zip(ends, SIZES, example.SHAPES, strict=True)
        )
    )


def objective(x: Any) -> Any:
    return of_vector(example.loss)(x) + example.DECAY * x @ x


OBJECTIVE, GRADIENT = jax.jit(objective), jax.jit(jax.grad(objective))
CONDITIONS = jax.jit(of_vector(example.conditions))
PULLED_BACK = jax.jit(lambda x, y: jax.vjp(of_vector(example.conditions), x)[1](y)[0])


class PeersProblem(alpaqa.BoxConstrProblem):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(sum(SIZES), 3)
        self.general_bounds.lower, self.general_bounds.upper = example.LOWER, example.UPPER
        self.passes = 0

    def eval_objective(self, x: Any) -> float:
        return float(OBJECTIVE(x))

    def eval_constraints(self, x: Any, out: Any) -> None:
        out[:] = CONDITIONS(x)

    def eval_objective_gradient(self, x: Any, out: Any) -> None:
        self.passes += 1
        out[:] = GRADIENT(x)

    def eval_constraints_gradient_product(self, x: Any, y: Any, out: Any) -> None:
        self.passes += 1
        out[:] = PULLED_BACK(x, y)


def peer(seed: int, memory: int, penalty: float) -> tuple[float, float]:
    problem = PeersProblem()
    inner = alpaqa.PANOCSolver(
        {"max_iter": 20000, "stop_crit": alpaqa.PANOCStopCrit.ApproxKKT},
        alpaqa.LBFGSDirection({"memory": memory}),
    )
    settings = {"tolerance": 1e-6, "dual_tolerance": 1e-6, "initial_penalty": penalty}
    solver = alpaqa.ALMSolver(settings | {"max_time": datetime.timedelta(seconds=60)}, inner)
    start = np.concatenate([np.ravel(layer) for layer in example.first_layers(seed)])
    x, _, report = solver(alpaqa.Problem(problem), start, np.zeros(3), asynchronous=False)
    return problem.passes if report["status"] == alpaqa.SolverStatus.Converged else np.inf, float(
        OBJECTIVE(x)
    )


def ours(seed: int) -> tuple[float, float]:
    """Counts the calls of what the model hands the core."""
    passes = 0
    kind = proxlag.jax._JaxFunction
    callbacks = kind.callbacks

    def counted(self: Any) -> dict[str, Any]:
        def wrapped(function: Callable[..., Any], cost: int) -> Callable[..., Any]:
            def call(*vectors: Any) -> Any:
                nonlocal passes
                passes += cost
                return function(*vectors)

            return call

        costs = {"value": 0, "jacobian": self.size[0], "hessian_product": 2}
        return {key: wrapped(function, costs.get(key, 1)) for key, function in callbacks(self).items()}

    with mock.patch.object(kind, "callbacks", counted):
        result = proxlag.solve(example.training(seed))
    return passes if result.solved else np.inf, result.objective


def rows() -> Iterator[list[object]]:
    ratios = []
    for seed in range(1, 4):
        own = ours(seed)
        theirs = min(peer(seed, *setting) for setting in itertools.product((10, 50), (1, 100)))
        ratios.append(own[0] / theirs[0])
        yield [seed, own[0], theirs[0], ratios[-1], f"{own[1]:.5f}", f"{theirs[1]:.5f}"]
    yield ["Geometric mean", "", "", geometric_mean(ratios), "", ""]


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    print_table(["Start", "proxlag", "alpaqa", "Ratio", "Our objective", "Its objective"], rows())
