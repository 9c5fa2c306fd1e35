"""Problems from Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes" (1981), by number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, pi, sqrt
from typing import Any

from casadi import cos, exp, log, sin


@dataclass
class Example:
    #: From the variables to the objective, the rows that are zero, and the rows that are not negative.
    functions: Callable[..., tuple[Any, list[Any], list[Any]]]
    start: Sequence[float]
    optimum: float
    lower: float | Sequence[float] = -inf
    upper: float | Sequence[float] = inf


def rosenbrock(a: Any, b: Any) -> Any:
    return 100 * (b - a**2) ** 2 + (1 - a) ** 2


def wood(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, list[Any], list[Any]]:
    coupling = 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)
    return rosenbrock(a, b) + 90 * (d - c**2) ** 2 + (1 - c) ** 2 + coupling, [], []


def rosen_suzuki(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, list[Any], list[Any]]:
    rows = [
        8 - a**2 - b**2 - c**2 - d**2 - a + b - c + d,
        10 - a**2 - 2 * b**2 - c**2 - 2 * d**2 + a + d,
        5 - 2 * a**2 - b**2 - c**2 - 2 * a + b + d,
    ]
    return a**2 + b**2 + 2 * c**2 + d**2 - 5 * a - 5 * b - 21 * c + 7 * d, [], rows


def number_77(a: Any, b: Any, c: Any, d: Any, e: Any) -> tuple[Any, list[Any], list[Any]]:
    rows = [a**2 * d + sin(d - e) - 2 * sqrt(2), b + c**4 * d**2 - 8 - sqrt(2)]
    return (a - 1) ** 2 + (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6, rows, []


def number_79(a: Any, b: Any, c: Any, d: Any, e: Any) -> tuple[Any, list[Any], list[Any]]:
    rows = [a + b**2 + c**3 - 2 - 3 * sqrt(2), b - c**2 + d + 2 - 2 * sqrt(2), a * e - 2]
    return (a - 1) ** 2 + (a - b) ** 2 + (b - c) ** 2 + (c - d) ** 4 + (d - e) ** 4, rows, []


def powell_rows(a: Any, b: Any, c: Any, d: Any, e: Any) -> list[Any]:
    return [a**2 + b**2 + c**2 + d**2 + e**2 - 10, b * c - 5 * d * e, a**3 + b**3 + 1]


def number_100(*x: Any) -> tuple[Any, list[Any], list[Any]]:
    a, b, c, d, e, f, g = x
    objective = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2 + g**4
    rows = [
        127 - 2 * a**2 - 3 * b**4 - c - 4 * d**2 - 5 * e,
        282 - 7 * a - 3 * b - 10 * c**2 - d + e,
        196 - 23 * a - b**2 - 6 * f**2 + 8 * g,
        -4 * a**2 - b**2 + 3 * a * b - 2 * c**2 - 5 * f + 11 * g,
    ]
    return objective - 4 * f * g - 10 * f - 8 * g, [], rows


def number_113(*x: Any) -> tuple[Any, list[Any], list[Any]]:
    a, b, c, d, e, f, g, h, i, j = x
    squares = zip(x[2:], (1, 4, 1, 2, 5, 7, 2, 1), (10, 5, 3, 1, 0, 11, 10, 7), strict=True)
    objective = a**2 + b**2 + a * b - 14 * a - 16 * b + 45 + sum(w * (v - at) ** 2 for v, w, at in squares)
    rows = [
        105 - 4 * a - 5 * b + 3 * g - 9 * h,
        -10 * a + 8 * b + 17 * g - 2 * h,
        8 * a - 2 * b - 5 * i + 2 * j + 12,
        -3 * (a - 2) ** 2 - 4 * (b - 3) ** 2 - 2 * c**2 + 7 * d + 120,
        -5 * a**2 - 8 * b - (c - 6) ** 2 + 2 * d + 40,
        -((a - 8) ** 2) / 2 - 2 * (b - 4) ** 2 - 3 * e**2 + f + 30,
        -(a**2) - 2 * (b - 2) ** 2 + 2 * a * b - 14 * e + 6 * f,
        3 * a - 6 * b - 12 * (i - 8) ** 2 + 7 * j,
    ]
    return objective, [], rows


EXAMPLES = {
    1: Example(lambda a, b: (rosenbrock(a, b), [], []), (-2, 1), 0, (-inf, -1.5)),
    5: Example(
        lambda a, b: (sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1, [], []),
        (0, 0),
        -sqrt(3) / 2 - pi / 3,
        (-1.5, -3),
        (4, 3),
    ),
    6: Example(lambda a, b: ((1 - a) ** 2, [10 * (b - a**2)], []), (-1.2, 1), 0),
    7: Example(lambda a, b: (log(1 + a**2) - b, [(1 + a**2) ** 2 + b**2 - 4], []), (2, 2), -sqrt(3)),
    9: Example(lambda a, b: (sin(pi * a / 12) * cos(pi * b / 16), [4 * a - 3 * b], []), (0, 0), -0.5),
    10: Example(lambda a, b: (a - b, [], [-3 * a**2 + 2 * a * b - b**2 + 1]), (-10, 10), -1),
    11: Example(lambda a, b: ((a - 5) ** 2 + b**2 - 25, [], [b - a**2]), (4.9, 0.1), -8.498464223),
    12: Example(
        lambda a, b: (a**2 / 2 + b**2 - a * b - 7 * a - 7 * b, [], [25 - 4 * a**2 - b**2]), (0, 0), -30
    ),
    14: Example(
        lambda a, b: ((a - 2) ** 2 + (b - 1) ** 2, [a - 2 * b + 1], [1 - a**2 / 4 - b**2]),
        (2, 2),
        9 - 23 * sqrt(7) / 8,
    ),
    18: Example(lambda a, b: (a**2 / 100 + b**2, [], [a * b - 25, a**2 + b**2 - 25]), (2, 2), 5, (2, 0), 50),
    22: Example(lambda a, b: ((a - 2) ** 2 + (b - 1) ** 2, [], [2 - a - b, b - a**2]), (2, 2), 1),
    26: Example(
        lambda a, b, c: ((a - b) ** 2 + (b - c) ** 4, [(1 + b**2) * a + c**4 - 3], []), (-2.6, 2, 2), 0
    ),
    27: Example(lambda a, b, c: ((a - 1) ** 2 / 100 + (b - a**2) ** 2, [a + c**2 + 1], []), (2, 2, 2), 0.04),
    29: Example(
        lambda a, b, c: (-a * b * c, [], [48 - a**2 - 2 * b**2 - 4 * c**2]), (1, 1, 1), -16 * sqrt(2)
    ),
    32: Example(
        lambda a, b, c: (
            (a + 3 * b + c) ** 2 + 4 * (a - b) ** 2,
            [1 - a - b - c],
            [6 * b + 4 * c - a**3 - 3],
        ),
        (0.1, 0.7, 0.2),
        1,
        0,
    ),
    35: Example(
        lambda a, b, c: (
            9 - 8 * a - 6 * b - 4 * c + 2 * a * (a + b + c) + 2 * b**2 + c**2,
            [],
            [3 - a - b - 2 * c],
        ),
        (0.5, 0.5, 0.5),
        1 / 9,
        0,
    ),
    38: Example(wood, (-3, -1, -3, -1), 0, -10, 10),
    39: Example(lambda a, b, c, d: (-a, [b - a**3 - c**2, a**2 - b - d**2], []), (2, 2, 2, 2), -1),
    40: Example(
        lambda a, b, c, d: (-a * b * c * d, [a**3 + b**2 - 1, a**2 * d - c, d**2 - b], []), (0.8,) * 4, -0.25
    ),
    43: Example(rosen_suzuki, (0, 0, 0, 0), -44),
    63: Example(
        lambda a, b, c: (
            1000 - a * (a + b + c) - 2 * b**2 - c**2,
            [8 * a + 14 * b + 7 * c - 56, a**2 + b**2 + c**2 - 25],
            [],
        ),
        (2, 2, 2),
        961.7151721,
        0,
    ),
    65: Example(
        lambda a, b, c: ((a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, [], [48 - a**2 - b**2 - c**2]),
        (-5, 5, 0),
        0.9535288567,
        (-4.5, -4.5, -5),
        (4.5, 4.5, 5),
    ),
    66: Example(
        lambda a, b, c: (0.2 * c - 0.8 * a, [], [b - exp(a), c - exp(b)]),
        (0, 1.05, 2.9),
        0.5181632741,
        0,
        (100, 100, 10),
    ),
    71: Example(
        lambda a, b, c, d: (a * d * (a + b + c) + c, [a**2 + b**2 + c**2 + d**2 - 40], [a * b * c * d - 25]),
        (1, 5, 5, 1),
        17.0140173,
        1,
        5,
    ),
    77: Example(number_77, (2,) * 5, 0.24150513),
    78: Example(
        lambda a, b, c, d, e: (a * b * c * d * e, powell_rows(a, b, c, d, e), []),
        (-2, 1.5, 2, -1, -1),
        -2.91970041,
    ),
    79: Example(number_79, (2,) * 5, 0.0787768209),
    80: Example(
        lambda a, b, c, d, e: (exp(a * b * c * d * e), powell_rows(a, b, c, d, e), []),
        (-2, 2, 2, -1, -1),
        0.0539498478,
        (-2.3, -2.3, -3.2, -3.2, -3.2),
        (2.3, 2.3, 3.2, 3.2, 3.2),
    ),
    100: Example(number_100, (1, 2, 0, 4, 0, 1, 1), 680.6300573),
    113: Example(number_113, (2, 3, 5, 5, 1, 2, 7, 3, 6, 10), 24.3062091),
}
