"""One problem, solved for many sets of parameters or from many starts."""

import contextlib
import os
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from proxlag import _core
from proxlag._arrays import Array, as_array
from proxlag.model import Model
from proxlag.problem import Problem, ProblemFile
from proxlag.solver import Result, Solvable, Solver, _flattened


@dataclass
class Failure:
    """Stands in the place of a result, where a solve raised an exception or its worker was lost."""

    error: BaseException
    status: str = "error"
    solved: bool = False

    @property
    def message(self) -> str:
        """The exception's type and text."""
        return f"{type(self.error).__name__}: {self.error}"


def solve_many(
    problem: Solvable,
    parameters: Iterable[Mapping[str, Any]] | None = None,
    *,
    starts: Iterable[Any] | None = None,
    options: Mapping[str, Any] | None = None,
    executor: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> list[Result | Failure]:
    """Solves once for each set of parameters, each start, or each pair of the two, and keeps their order.

    A start is a flat vector, values by name, or an earlier `Result` for a warm start.
    `executor` is any of `concurrent.futures`, or a Dask client. Without one there are `threads` threads: by
    default one for each core, but only one for Python callbacks, which may have state.
    The progress bar is shown on a terminal and in a notebook, unless `progress` says otherwise.
    After Ctrl-C, the KeyboardInterrupt has the outcomes so far as `results`, with None for the others.
    """
    from tqdm.auto import tqdm

    cases = _cases(parameters, starts)
    if executor is not None and threads is not None:
        raise _core.InputError("give either an executor or a number of threads")
    _core.Options().read(list(_flattened(options or {})))
    job = _Job(
        ProblemFile(problem) if isinstance(problem, str | os.PathLike) else problem, dict(options or {})
    )
    outcomes: list[Any] = [None] * len(cases)
    futures: dict[Future[Result], int] = {}
    with (
        _workers(job, executor, threads) as (pool, shared_job),
        tqdm(total=len(cases), unit="solve", disable=None if progress is None else not progress) as bar,
    ):
        try:
            for k, case in enumerate(cases):
                futures[_submit(pool, shared_job, case)] = k
            for future in as_completed(futures):
                outcomes[futures[future]] = _outcome(future)
                bar.update()
            # Dask blames a worker's death on all that was queued there, so each suspect is tried again alone.
            suspects = [k for k, outcome in enumerate(outcomes) if _lost_its_worker(outcome)]
            for k in suspects if len(suspects) > 1 else []:
                futures[again := _submit(pool, shared_job, cases[k])] = k
                outcomes[k] = _outcome(again)
        except KeyboardInterrupt as interruption:
            interruption.results = outcomes  # type: ignore[attr-defined]
            raise
        finally:
            for future in futures:
                future.cancel()
            job.cancel()
    return outcomes


def _cases(parameters: Iterable[Any] | None, starts: Iterable[Any] | None) -> list[tuple[Any, Any]]:
    if isinstance(parameters, Mapping) or isinstance(starts, Mapping):
        raise _core.InputError("parameters and starts are lists, with an item for each solve")
    if parameters is None:
        if starts is None:
            raise _core.InputError("solve_many needs parameters, starts or both")
        return [({}, start) for start in starts]
    sets = list(parameters)
    points = [None] * len(sets) if starts is None else list(starts)
    if len(sets) != len(points):
        raise _core.InputError(f"there are {len(sets)} sets of parameters, but {len(points)} starts")
    return list(zip(sets, points, strict=True))


@contextlib.contextmanager
def _workers(job: "_Job", executor: Any, threads: int | None) -> Iterator[tuple[Executor, Any]]:
    """The executor, and the job in the form that its tasks take."""
    if hasattr(executor, "get_executor"):
        # As a task of its own, the problem goes to a Dask cluster once, and outlives a worker.
        yield executor.get_executor(pure=False), executor.submit(_same, job, pure=False)
    elif executor is not None:
        yield executor, job
    else:
        if threads is None:
            source = job.problem
            calls_python = isinstance(source, Problem) or (isinstance(source, Model) and source._callbacks)
            threads = 1 if calls_python else len(os.sched_getaffinity(0))
        with ThreadPoolExecutor(threads) as pool:
            yield pool, job


def _same(job: "_Job") -> "_Job":
    return job


def _submit(pool: Executor, job: Any, case: tuple[Any, Any]) -> Future[Result]:
    try:
        return pool.submit(_solve_case, job, _Case(*case))
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _lost_its_worker(outcome: Result | Failure) -> bool:
    return isinstance(outcome, Failure) and type(outcome.error).__name__ == "KilledWorker"


def _outcome(future: Future[Result]) -> Result | Failure:
    try:
        return future.result()
    except Exception as error:
        return Failure(error)


@dataclass
class _Case:
    """An object, since Dask would look for tasks in a tuple or a dictionary."""

    parameters: Mapping[str, Any]
    start: Any


def _solve_case(job: "_Job", case: _Case) -> Result:
    return job.solve(case)


class _Job:
    def __init__(self, problem: Model | Problem | ProblemFile, options: dict[str, Any]) -> None:
        self.problem, self.options = problem, options
        self._solvers: weakref.WeakSet[Solver] = weakref.WeakSet()
        self._lock, self._is_cancelled = threading.Lock(), False
        self._idle: list[Solver] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, (self.problem, self.options)

    def solve(self, case: _Case) -> Result:
        # A file's parameters may set its sizes, so it is read again.
        if isinstance(self.problem, ProblemFile) and case.parameters:
            source = replace(self.problem, parameters={**self.problem.parameters, **case.parameters})
            return _solve_from(self._new_solver(source), case.start)
        try:
            solver = self._idle.pop()
        except IndexError:
            solver = self._new_solver(self.problem)
        first = solver._problems[0]
        start, usual = first.start(), {name: _parameter(first, name) for name in case.parameters}
        _set(solver, case.parameters)
        result = _solve_from(solver, case.start)
        _set(solver, usual, start)
        self._idle.append(solver)
        return result

    def cancel(self) -> None:
        """Ends the solves that run in this process."""
        with self._lock:
            self._is_cancelled = True
            for solver in self._solvers:
                solver._session.cancel()

    def _new_solver(self, problem: Solvable) -> Solver:
        solver = Solver(problem, self.options)
        with self._lock:
            self._solvers.add(solver)
            if self._is_cancelled:
                solver._session.cancel()
        return solver


def _solve_from(solver: Solver, start: Any) -> Result:
    if isinstance(start, Result):
        return solver.solve(warm_start=start)
    if start is not None:
        _set(solver, {}, _flat_start(solver, start))
    return solver.solve()


def _parameter(problem: Any, name: str) -> Array:
    entries, rows, columns = problem.parameter(name)
    return as_array(entries.reshape((rows, columns), order="F"))


def _set(solver: Solver, parameters: Mapping[str, Any], start: Array | None = None) -> None:
    for problem in solver._problems:
        if parameters:
            problem.set_parameters([(name, as_array(value)) for name, value in parameters.items()])
        if start is not None:
            problem.set_start(start)


def _flat_start(solver: Solver, start: Any) -> Array:
    flat: Array = solver._problems[0].start()
    if not isinstance(start, Mapping):
        if np.size(start) != flat.size:
            raise _core.InputError(f"a start has {np.size(start)} entries, not {flat.size}")
        return as_array(start).ravel()
    positions = solver._layouts[0].by_name(np.arange(flat.size, dtype=float))
    for name, value in start.items():
        if name not in positions:
            raise _core.InputError(f"a start names {name!r}, which is not a variable")
        places = np.asarray(positions[name], dtype=int)
        if np.shape(value) not in ((), places.shape):
            raise _core.InputError(
                f"the start of {name!r} has the shape {np.shape(value)}, not {places.shape}"
            )
        flat[places] = value
    return flat
