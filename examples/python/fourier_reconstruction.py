"""A 256 x 256 image from a quarter of its Fourier coefficients, as in magnetic resonance imaging.

It is the image of least total variation, between 0 and 1, that misses the data by no more than their noise.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from scipy.sparse.linalg import LinearOperator

import proxlag


class Scan(NamedTuple):
    image: Any
    #: Takes a real image to the coefficients that were measured.
    operator: Any
    data: Any
    misfit: float


def phantom(size: int) -> Any:
    """Ellipses of (brightness, centre, half axes)."""
    across = np.linspace(-1, 1, size)
    down = across[:, None]
    ellipses = [
        (1.0, 0, 0, 0.9, 0.7),
        (-0.7, 0.02, 0, 0.84, 0.65),
        (-0.3, 0, -0.25, 0.4, 0.14),
        (-0.3, 0, 0.25, 0.3, 0.1),
        (0.2, -0.45, 0, 0.2, 0.2),
        (0.3, 0.6, 0.05, 0.04, 0.06),
    ]
    return sum(v * (((down - y) / a) ** 2 + ((across - x) / b) ** 2 < 1) for v, y, x, a, b in ellipses)


def scan(size: int = 256, noise: float = 0.01) -> Scan:
    random = np.random.default_rng(0)
    # A real image needs only half of the plane, and most of it is in the low frequencies.
    radius = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size))
    is_measured = random.uniform(size=radius.shape) < 0.1 + np.exp(-((radius / 0.22) ** 2))
    twins = np.where(np.isin(np.arange(radius.shape[1]), (0, size // 2)), 1, 2)

    def forward(image: Any) -> Any:
        return scipy.fft.rfft2(image.reshape(size, size), norm="ortho")[is_measured]

    def adjoint(coefficients: Any) -> Any:
        plane = np.zeros(radius.shape, complex)
        plane[is_measured] = coefficients.ravel()
        return scipy.fft.irfft2(plane / twins, (size, size), norm="ortho").ravel()

    count = int(is_measured.sum())
    errors = noise * (random.normal(size=count) + 1j * random.normal(size=count))
    image = phantom(size)
    operator = LinearOperator((count, size**2), forward, adjoint, dtype=complex)
    return Scan(image, operator, forward(image) + errors, float(np.linalg.norm(errors)))


def reconstruction(given: Scan) -> proxlag.Model:
    model = proxlag.Model()
    image = model.variable("image", given.image.shape, lower=0, upper=1)
    model.add_nonsmooth(image, "total_variation")
    misses = given.operator @ proxlag.flatten(image) - given.data
    model.constrain("misfit", proxlag.norm(misses) <= given.misfit)
    return model


if __name__ == "__main__":
    given = scan()
    result = proxlag.solve(reconstruction(given), {"tolerance": 1e-3})
    error = np.linalg.norm(result.variables["image"] - given.image) / np.linalg.norm(given.image)
    print(f"{result.status} in {result.seconds:.1f} s; the image is right to {error:.1%}")
    assert result.solved and error < 0.05
