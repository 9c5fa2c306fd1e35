"""The systems of the MPC benchmark, written once for every solver.

A state or a control is a list. Its items may be numbers, CasADi symbols or proxlag expressions, and `math` is
the module whose functions take them.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

Values = list[Any]


class Plant(ABC):
    """Minimise the sum of cost(x[k], u[k]), with no u at the last x, subject to clearances(x[k]) >= 0."""

    name: str
    horizon: int
    period: float
    #: Each control lies within plus or minus its limit.
    limits: tuple[float, ...]
    #: The deviation of the noise on the controls that reach the plant, as a share of the limits.
    noise = 0.0
    #: The controls have almost no hold on earlier states.
    first_constrained = 3

    @abstractmethod
    def start(self) -> Values: ...

    @abstractmethod
    def rates(self, x: Values, u: Values, math: Any) -> Values: ...

    @abstractmethod
    def state_cost(self, x: Values) -> Any: ...

    @abstractmethod
    def control_cost(self, u: Values) -> Any: ...

    @abstractmethod
    def clearances(self, x: Values) -> Values: ...

    def advance(self, x: Values, u: Values, math: Any = np) -> Values:
        """One step of the classical Runge-Kutta method."""
        slopes = [self.rates(x, u, math)]
        for share in (0.5, 0.5, 1):
            slopes.append(
                self.rates([a + share * self.period * b for a, b in zip(x, slopes[-1], strict=True)], u, math)
            )
        return [
            a + self.period / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            for a, k1, k2, k3, k4 in zip(x, *slopes, strict=True)
        ]


class HangingChain(Plant):
    """Six balls on springs, in space. One end is fixed, and the control is the velocity of the other. The
    chain is to come to rest without swinging through a curved floor.

    The state is the positions of the balls and of the free end, then the velocities of the balls.
    """

    name = "hanging chain"
    horizon, period, limits = 40, 0.05, (1, 1, 1)
    balls, mass, stiffness, rest_length = 6, 0.03, 1.6, 0.0055

    def start(self) -> Values:
        x = [value for k in range(self.balls + 1) for value in ((k + 1) / (self.balls + 1), 0, 0)]
        x += [0] * 3 * self.balls
        for _ in range(3):
            x = self.advance(x, [-0.5, 0.5, 0.5])
        return x

    def rates(self, x: Values, u: Values, math: Any) -> Values:
        points = [[0, 0, 0]] + [x[3 * k : 3 * k + 3] for k in range(self.balls + 1)]
        pulls = []
        for k in range(self.balls + 1):
            spring = [b - a for a, b in zip(points[k], points[k + 1], strict=True)]
            tension = (
                self.stiffness / self.mass * (1 - self.rest_length / math.sqrt(sum(d**2 for d in spring)))
            )
            pulls.append([tension * d for d in spring])
        gravity = (0, 0, -9.81)
        accelerations = [
            pulls[k + 1][i] - pulls[k][i] + gravity[i] for k in range(self.balls) for i in range(3)
        ]
        return x[3 * self.balls + 3 :] + u + accelerations

    def state_cost(self, x: Values) -> Any:
        end = x[3 * self.balls : 3 * self.balls + 3]
        return 25 * ((end[0] - 1) ** 2 + end[1] ** 2 + end[2] ** 2) + sum(
            v**2 for v in x[3 * self.balls + 3 :]
        )

    def control_cost(self, u: Values) -> Any:
        return 0.01 * sum(v**2 for v in u)

    def clearances(self, x: Values) -> Values:
        offsets = [x[3 * k] - 0.6 for k in range(self.balls + 1)]
        return [x[3 * k + 2] - (5 * d**3 + 2.2 * d - 1.4) for k, d in enumerate(offsets)]


class Vehicle(Plant):
    """A kinematic bicycle that is to follow the x axis at 5 m/s, around discs that lie on it.

    The state is x, y, heading and speed, and the controls are acceleration and steering angle.
    """

    name = "vehicle"
    horizon, period, limits, noise = 30, 0.1, (3, 0.5), 0.02
    wheelbase, radius = 2.5, 1.5
    discs = ((12, 0.5), (23, -0.6), (34, 0.4), (45, -0.5), (56, 0.7))

    def start(self) -> Values:
        return [0, 0, 0, 2]

    def rates(self, x: Values, u: Values, math: Any) -> Values:
        _, _, heading, speed = x
        return [
            speed * math.cos(heading),
            speed * math.sin(heading),
            speed * math.tan(u[1]) / self.wheelbase,
            u[0],
        ]

    def state_cost(self, x: Values) -> Any:
        return x[1] ** 2 + x[2] ** 2 + (x[3] - 5) ** 2

    def control_cost(self, u: Values) -> Any:
        return 0.1 * u[0] ** 2 + 5 * u[1] ** 2

    def clearances(self, x: Values) -> Values:
        return [(x[0] - a) ** 2 + (x[1] - b) ** 2 - self.radius**2 for a, b in self.discs]
