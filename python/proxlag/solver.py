"""Solving, and what comes of it."""

import math
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from proxlag import _core
from proxlag._arrays import Array, as_array
from proxlag.model import Model
from proxlag.problem import Problem, ProblemFile

Solvable = Model | Problem | ProblemFile | str | os.PathLike[str]


@dataclass
class Result:
    """How a solve ended, and its best point."""

    status: str
    message: str
    objective: float
    #: Values by name, in their shapes. Multipliers are the y of f + y'c.
    variables: dict[str, Any]
    multipliers: dict[str, Any] = field(repr=False)
    #: The same, as the solver's flat vectors.
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    lower_bound_multipliers: Array = field(repr=False)
    upper_bound_multipliers: Array = field(repr=False)
    residuals: dict[str, float]
    iterations: int
    outer_iterations: int = field(repr=False)
    evaluations: dict[str, int] = field(repr=False)
    seconds: float
    #: For each phase that ran, its runs, iterations, outer_iterations, evaluations and seconds.
    phases: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    #: The methods that took steps, in that order.
    method: str = ""
    #: Of the variables and rows that lowering has added. A warm start from this result takes them up.
    added_variables: Array = field(default_factory=lambda: as_array([]), repr=False)
    added_multipliers: Array = field(default_factory=lambda: as_array([]), repr=False)
    #: For `unbounded`, a direction like x in which the objective falls without end.
    ray: Array | None = field(default=None, repr=False)
    #: For `infeasible`, weights like y under which no move within the bounds meets the rows.
    infeasibility_multipliers: Array | None = field(default=None, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of format version 1 lacks the later fields."""
        later: dict[str, Any] = {
            "phases": {},
            "method": "",
            "added_variables": as_array([]),
            "added_multipliers": as_array([]),
            "ray": None,
            "infeasibility_multipliers": None,
        }
        self.__dict__.update(later | state)

    @property
    def solved(self) -> bool:
        return self.status == "solved"


@dataclass
class Progress:
    """The state after an inner iteration, which a callback is given."""

    iteration: int
    x: Array
    objective: float
    violation: float
    stationarity: float


class Solver:
    """Solves one problem many times, with one workspace. Options may be dotted or nested."""

    def __init__(self, problem: Solvable, options: Mapping[str, Any] | None = None) -> None:
        self._prepare(problem, _core.Options(), options or {})
        self._session.prepare()

    @classmethod
    def _with_settings(cls, problem: Model | Problem, settings: Any) -> "Solver":
        """For a front end that has read the options, and given their warnings. The first solve sets up."""
        solver = cls.__new__(cls)
        solver._prepare(problem, settings, {})
        return solver

    def _prepare(self, problem: Solvable, settings: Any, options: Mapping[str, Any]) -> None:
        source = ProblemFile(problem) if isinstance(problem, str | os.PathLike) else problem
        # The core refers to Python's functions weakly, since the collector cannot see a cycle through it.
        self._callbacks: list[Any] = []
        if isinstance(source, ProblemFile):
            first, settings, remarks = source._read()
        else:
            first, remarks = source._build(self._callbacks), []
        for remark in remarks + settings.read(list(_flattened(options))):
            warnings.warn(remark, stacklevel=3)
        threads = min(
            int(settings.get("threads")) or os.cpu_count() or 1, int(settings.get("multistart.starts"))
        )
        self._problems = [first]
        # Python callbacks hold the GIL and may have state, so they get one thread.
        if isinstance(source, ProblemFile):
            self._problems += [source._read()[0] for _ in range(threads - 1)]
        elif isinstance(source, Model) and not self._callbacks:
            self._problems += [source._build([]) for _ in range(threads - 1)]
        self._session = _core.Session(self._problems, settings)
        self._running = threading.Lock()
        self._groups = first.variable_groups(), first.constraint_groups()
        self._shapes = source._shapes if isinstance(source, Model) else ({}, {})

    def solve(
        self,
        parameters: Mapping[str, Any] | None = None,
        *,
        warm_start: Result | None = None,
        callback: Callable[[Progress], Any] | None = None,
    ) -> Result:
        """New parameters stay, unless one is refused. A callback that returns False ends the solve."""
        earlier = (
            []
            if warm_start is None
            else [
                warm_start.x,
                warm_start.y,
                warm_start.lower_bound_multipliers,
                warm_start.upper_bound_multipliers,
                warm_start.added_variables,
                warm_start.added_multipliers,
            ]
        )
        return self._result(self._run(parameters or {}, earlier, callback))

    def _result(self, fields: dict[str, Any]) -> Result:
        return Result(
            variables=_by_name(self._groups[0], self._shapes[0], fields["x"], "x"),
            multipliers=_by_name(self._groups[1], self._shapes[1], fields["y"], "c"),
            **fields,
        )

    def _run(
        self, parameters: Mapping[str, Any], earlier: list[Array], callback: Callable[[Progress], Any] | None
    ) -> dict[str, Any]:
        arrays = {name: as_array(value) for name, value in parameters.items()}
        values = [(name, array.ravel() if array.ndim > 2 else array) for name, array in arrays.items()]

        def proceed(*state: Any) -> bool:
            answer = callback and callback(Progress(*state))
            return answer is None or bool(answer)

        if not self._running.acquire(blocking=False):
            raise _core.InputError(
                "this Solver is already running; a callback or another thread needs its own"
            )
        try:
            for problem in self._problems if values else []:
                problem.set_parameters(values)
            fields: dict[str, Any] = self._session.solve(
                [as_array(part) for part in earlier], proceed if callback else None
            )
        finally:
            self._running.release()
        return fields


def solve(
    problem: Solvable,
    options: Mapping[str, Any] | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    warm_start: Result | None = None,
    callback: Callable[[Progress], Any] | None = None,
) -> Result:
    """Solves a model, a problem or a file once. A `Solver` is quicker for a series."""
    if isinstance(problem, str | os.PathLike):
        problem, parameters = ProblemFile(problem, parameters or {}), None
    # The set-up is left to the solve, whose time limit then covers it.
    solver = Solver.__new__(Solver)
    solver._prepare(problem, _core.Options(), options or {})
    return solver.solve(parameters, warm_start=warm_start, callback=callback)


def _flattened(options: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, str(value)


def _by_name(
    groups: list[tuple[str, int, int, int, int]], shapes: dict[str, Any], values: Array, unnamed: str
) -> dict[str, Any]:
    if not groups and values.size:
        return {unnamed: values}

    def shape(name: str, held: tuple[int, ...]) -> tuple[int, ...]:
        """The core holds more than two dimensions as one."""
        return (*held[:-1], *shapes[name]) if held[-1] == math.prod(shapes.get(name, [-1])) else held

    return {
        name: values[first : first + rows * columns].reshape(shape(name, (rows, columns)[:rank]))
        if rank
        else float(values[first])
        for name, rank, rows, columns, first in groups
    }
