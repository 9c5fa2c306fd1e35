"""A network of 1,019 weights in JAX learns a surface, and must meet three conditions exactly.

It passes through a calibration point, its mean error is zero, and it never exceeds a cap at the peak.
"""

from typing import Any

import jax.numpy as jnp
import numpy as np

import proxlag

#: Of the weights and the biases of each layer.
SHAPES = [(2, 30), (30,), (30, 29), (29,), (29,), ()]
DECAY = 1e-3
_random = np.random.default_rng(0)
POINTS = _random.uniform(-1, 1, (300, 2))
HEIGHTS = np.sin(2.5 * POINTS[:, 0]) * np.cos(2 * POINTS[:, 1]) + 0.05 * _random.normal(size=300)
#: The calibration point and the peak, and the bounds of the three conditions.
PROBES = np.array([[0, 0], [0.63, 0]])
LOWER, UPPER = np.array([0.1, -np.inf, 0]), np.array([0.1, 0.8, 0])


def network(layers: Any, points: Any) -> Any:
    first, first_bias, second, second_bias, last, last_bias = layers
    return jnp.tanh(jnp.tanh(points @ first + first_bias) @ second + second_bias) @ last + last_bias


def loss(*layers: Any) -> Any:
    return jnp.mean((network(layers, POINTS) - HEIGHTS) ** 2)


def conditions(*layers: Any) -> Any:
    return jnp.append(network(layers, PROBES), jnp.mean(network(layers, POINTS) - HEIGHTS))


def first_layers(seed: int) -> list[Any]:
    random = np.random.default_rng(seed)
    return [random.normal(size=shape) / np.sqrt(shape[0] if shape else 1) for shape in SHAPES]


def training(seed: int = 1) -> proxlag.Model:
    model = proxlag.Model()
    layers = [
        model.variable(f"layer {k}", np.shape(start), start=start)
        for k, start in enumerate(first_layers(seed))
    ]
    decay = DECAY * sum(proxlag.sum_squares(layer) for layer in layers)
    model.minimize(proxlag.jax.external(loss, *layers) + decay)
    model.constrain("conditions", proxlag.between(LOWER, proxlag.jax.external(conditions, *layers), UPPER))
    return model


if __name__ == "__main__":
    result = proxlag.solve(training())
    print(f"{result.status}: a loss of {result.objective:.4f} with the decay, in {result.seconds:.1f} s")
    assert result.solved
