"""Learns a predictive controller's cost from its plans, by gradient descent through the solver.

Give the name of a file for the picture, which needs Matplotlib.
"""

import sys
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

import proxlag

HORIZON, STEP = 20, 0.1
#: The weights of the angle and of its rate, beside that of the torque.
EXPERT = np.array([6.0, 0.4])
STATES = np.random.default_rng(0).uniform(-0.6, 0.6, (16, 2))


def controller() -> proxlag.Model:
    model = proxlag.Model()
    state, weights = model.parameter("state", np.zeros(2)), model.parameter("weights", np.ones(2))
    x, torque = model.variable("x", (HORIZON + 1, 2)), model.variable("torque", HORIZON, lower=-2, upper=2)
    model.minimize(proxlag.sum(weights * x**2) + proxlag.sum_squares(torque))
    model.constrain("now", x[0] == state)
    model.constrain("angle", x[1:, 0] == x[:-1, 0] + STEP * x[:-1, 1])
    model.constrain("rate", x[1:, 1] == x[:-1, 1] + STEP * (proxlag.sin(x[:-1, 0]) + torque))
    return model


def draw(path: str, losses: list[float], weights: list[Any]) -> None:
    import matplotlib.pyplot as plt

    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    left.semilogy(losses)
    left.set(xlabel="step", ylabel="error of the plans")
    right.semilogy(weights, label=["weight of the angle", "weight of the rate"])
    right.hlines(EXPERT, 0, len(losses), "k", ":", label="the expert's")
    right.set_xlabel("step")
    right.legend(frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    layer: Any = proxlag.jax.layer(controller())
    plans: Any = jax.vmap(
        lambda state, weights: layer({"state": state, "weights": weights})["torque"], (0, None)
    )
    shown = plans(STATES, EXPERT)
    loss: Any = jax.jit(
        jax.value_and_grad(lambda logarithms: jnp.mean((plans(STATES, jnp.exp(logarithms)) - shown) ** 2))
    )
    logarithms, velocity, losses, weights = np.zeros(2), np.zeros(2), [], []
    for _ in range(80):
        value, slopes = loss(logarithms)
        losses.append(float(value))
        weights.append(np.exp(logarithms))
        velocity = 0.8 * velocity - 20 * np.asarray(slopes)
        logarithms = logarithms + velocity
    print(f"solved: the weights {weights[-1].round(2)} give an error of {losses[-1]:.1e}")
    if len(sys.argv) > 1:
        draw(sys.argv[1], losses, weights)
    assert np.allclose(weights[-1], EXPERT, rtol=0.1)
