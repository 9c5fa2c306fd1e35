"""The arguments of scipy.optimize.minimize as a Problem."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from proxlag import _core
from proxlag._arrays import Array, as_array
from proxlag._core import InputError
from proxlag._differences import Differences
from proxlag._scipy_constraints import Counted, Rows, split
from proxlag.problem import Problem

#: The cube root of the rounding error, which suits derivatives that may be differences themselves.
_PRODUCT_STEP = 6e-6


class PatternGrewError(Exception):
    """A sparse matrix has an entry where the earlier ones had none, so the solver must be made anew."""


class _Pattern:
    """The places in which a sparse matrix has had entries. SciPy drops those that happen to be zero."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._places = np.zeros(0, np.int64)

    def _places_of(self, matrix: Any) -> Any:
        return matrix.row.astype(np.int64) * self._shape[1] + matrix.col

    def include(self, matrix: Any) -> None:
        self._places = np.union1d(self._places, self._places_of(matrix))

    def sparsity(self) -> tuple[Any, Any]:
        return np.divmod(self._places, self._shape[1])

    def entries(self, matrix: Any) -> Array:
        places = self._places_of(matrix)
        positions = np.searchsorted(self._places, places)
        if (positions == self._places.size).any() or (self._places[positions] != places).any():
            self.include(matrix)
            raise PatternGrewError
        return as_array(np.bincount(positions, matrix.data, self._places.size))


def _is_operator(matrix: Any) -> bool:
    return hasattr(matrix, "matvec")


def _checked(name: str, matrix: Any, shape: tuple[int, int]) -> Any:
    if not (_is_operator(matrix) or scipy.sparse.issparse(matrix)):
        matrix = as_array(matrix)
    if matrix.shape != shape and len(matrix.shape) < 2 and np.prod(matrix.shape) == np.prod(shape):
        matrix = matrix.reshape(shape)
    if matrix.shape != shape:
        raise InputError(f"{name} has the shape {matrix.shape}, not {shape}")
    return matrix


def _triplets(matrix: Any) -> Any:
    """A dense matrix keeps its zeros, which may not stay so."""
    if scipy.sparse.issparse(matrix):
        return scipy.sparse.coo_array(matrix, dtype=float)
    return scipy.sparse.coo_array(
        (matrix.ravel(), tuple(np.indices(matrix.shape).reshape(2, -1))), matrix.shape
    )


def _joined(parts: list[Any], first_rows: Any, shape: tuple[int, int], lower_only: bool = False) -> Any:
    triplets = [_triplets(part) for part in parts]
    rows = np.concatenate([part.row + first for part, first in zip(triplets, first_rows, strict=True)])
    columns, entries = (np.concatenate([getattr(part, key) for part in triplets]) for key in ("col", "data"))
    kept = rows >= columns if lower_only else slice(None)
    return scipy.sparse.coo_array((entries[kept], (rows[kept], columns[kept])), shape)


class _DifferencedProblem(Problem):
    #: The differences that its callbacks use, each with its first row, or -1 for the objective.
    parts: list[tuple[Any, int]]

    def _build(self, callbacks: list[Any]) -> Any:
        problem = super()._build(callbacks)
        return _core.with_differences(problem, self.parts) if self.parts else problem


class ScipyProblem:
    def __init__(
        self,
        functions: dict[str, Any],
        args: tuple[Any, ...],
        bounds: tuple[Array, Array],
        blocks: list[Rows],
        steps: tuple[Any, Any],
    ) -> None:
        """`functions` has fun, jac, hess and hessp. `steps` are SciPy's eps and finite_diff_rel_step."""
        self.blocks, (self.lower, self.upper) = blocks, bounds
        self.fun = Counted(functions["fun"], args)
        jac = functions["jac"]
        self.jac = Counted(jac, args) if callable(jac) else Differences(self.objective, 1, bounds, steps)
        self.hess = Counted(functions["hess"], args) if callable(functions["hess"]) else None
        self._hessp, self._args, self.products = functions["hessp"], args, 0
        self._jacobians = [
            block.jacobian
            or Differences(
                block.values,
                block.lower.size,
                bounds,
                steps if block.relative_step is None else (None, block.relative_step),
            )
            for block in blocks
        ]
        self.row_lower, self.row_upper, self.is_kept = (
            np.concatenate([np.zeros(0, bool), *(getattr(block, key) for block in blocks)])
            for key in ("lower", "upper", "is_kept_feasible")
        )
        self._n, self._m = self.lower.size, self.row_lower.size
        self._jacobian_pattern, self._hessian_pattern = (
            _Pattern((self._m, self._n)),
            _Pattern((self._n, self._n)),
        )

    def objective(self, x: Array) -> Any:
        """Undefined outside the rows that are to be kept feasible, so that no step goes there."""
        for block in self.blocks:
            if block.is_kept_feasible.any():
                values = block.values(x)
                if not ((values >= block.lower) & (values <= block.upper))[block.is_kept_feasible].all():
                    return np.nan
        return self.fun(x)

    def rows(self, x: Array) -> Array:
        return as_array(np.concatenate([np.zeros(0), *(block.values(x) for block in self.blocks)]))

    def _block_jacobian(self, k: int, x: Array) -> Any:
        shape = self.blocks[k].lower.size, self._n
        return _checked(f"the Jacobian of constraint {k}", self._jacobians[k](x), shape)

    def _block_jacobians(self, x: Array) -> list[Any]:
        return [self._block_jacobian(k, x) for k in range(len(self.blocks))]

    def _transposed_product(self, x: Array, y: Array) -> Any:
        parts = zip(self._block_jacobians(x), split(self.blocks, y), strict=True)
        return sum(np.ravel(matrix.T @ part) for matrix, part in parts)

    def _hessians(self, x: Array, weight: float, y: Array) -> list[Any]:
        """Those that are given, of the objective and of each block."""
        shape = self._n, self._n
        parts = [] if self.hess is None else [weight * _checked("hess", self.hess(x), shape)]
        for k, (block, part) in enumerate(zip(self.blocks, split(self.blocks, y), strict=True)):
            if block.hessian:
                parts.append(_checked(f"the Hessian of constraint {k}", block.hessian(x.copy(), part), shape))
        return parts

    def _differenced_product(self, k: int, x: Array, y: Array, v: Array) -> Any:
        """For a block without a Hessian. Each part of v is followed in the direction that has room."""
        if not (y.any() and v.any()):
            return 0
        step = _PRODUCT_STEP * max(float(np.abs(x).max()), _PRODUCT_STEP) / np.abs(v).max()
        fits = (x + step * v >= self.lower) & (x + step * v <= self.upper)
        ends = [np.clip(x + step * part, self.lower, self.upper) for part in (v * fits, -v * ~fits)]
        forward, backward = (np.ravel(self._block_jacobian(k, end).T @ y) for end in ends)
        return (forward - backward) / step

    def _hessian_product(self) -> Callable[[Array, float, Array, Array], Any]:
        @functools.lru_cache(maxsize=1)
        def matrices(x: bytes, weight: float, y: bytes) -> list[Any]:
            return self._hessians(np.frombuffer(x), weight, np.frombuffer(y).copy())

        def product(x: Array, weight: float, y: Array, v: Array) -> Any:
            total = sum(np.ravel(matrix @ v) for matrix in matrices(x.tobytes(), weight, y.tobytes()))
            if self.hess is None:
                self.products += 1
                total = total + weight * np.ravel(self._hessp(x.copy(), v.copy(), *self._args))
            for k, (block, part) in enumerate(zip(self.blocks, split(self.blocks, y), strict=True)):
                if not (block.is_linear or block.hessian):
                    total = total + self._differenced_product(k, x, part, v)
            return total

        return product

    def build(self, start: Array, margins: Any = 0) -> Problem:
        """The rows' bounds are drawn in by the margins."""
        first_rows = np.cumsum([-1, 1] + [block.lower.size for block in self.blocks]).tolist()
        parts = zip([self.jac, *self._jacobians], first_rows, strict=False)
        problem = _DifferencedProblem(
            objective=self.objective, gradient=self.jac, start=start, lower=self.lower, upper=self.upper
        )
        problem.parts = [(part.core, first) for part, first in parts if isinstance(part, Differences)]
        if self._m:
            problem.constraints = self.rows
            problem.constraint_lower, problem.constraint_upper = (
                self.row_lower + margins,
                self.row_upper - margins,
            )
            self._add_jacobian(problem, start)
        if self.hess is not None or callable(self._hessp):
            self._add_hessian(problem, start)
        return problem

    def _sample_points(self, start: Array) -> list[Array]:
        """The start often has zeros, and so would hide entries that a point beside it shows."""
        moves = (
            _PRODUCT_STEP * np.maximum(1, np.abs(start)) * np.random.default_rng(0).uniform(0.5, 1, self._n)
        )
        beside = np.clip(
            np.where(start + moves < self.upper, start + moves, start - moves), self.lower, self.upper
        )
        return [start] if self.is_kept.any() else [start, beside]

    def _add_jacobian(self, problem: Problem, start: Array) -> None:
        first = [self._block_jacobian(k, start) for k, block in enumerate(self.blocks) if block.jacobian]
        if any(map(_is_operator, first)):
            problem.jacobian_transpose_product = self._transposed_product
        elif not any(map(scipy.sparse.issparse, first)):
            problem.jacobian = lambda x: np.vstack(self._block_jacobians(x))
        else:
            first_rows = np.cumsum([0] + [block.lower.size for block in self.blocks])[:-1]

            def whole(x: Array) -> Any:
                return _joined(self._block_jacobians(x), first_rows, (self._m, self._n))

            for x in self._sample_points(start):
                self._jacobian_pattern.include(whole(x))
            problem.jacobian = lambda x: self._jacobian_pattern.entries(whole(x))
            problem.jacobian_sparsity = self._jacobian_pattern.sparsity()

    def _add_hessian(self, problem: Problem, start: Array) -> None:
        y = np.random.default_rng(0).uniform(1, 2, self._m)
        first = self._hessians(start, 1, y)
        if self.hess is None or any(map(_is_operator, first)) or problem.jacobian_transpose_product:
            problem.hessian_product = self._hessian_product()
        elif not all(block.is_linear or block.hessian for block in self.blocks):
            # Quasi-Newton steps then need fewer calls than differences of the Jacobian would.
            return
        elif not any(map(scipy.sparse.issparse, first)):
            problem.hessian = lambda *point: sum(self._hessians(*point))
        else:

            def whole(x: Array, weight: float, y: Array) -> Any:
                parts = self._hessians(x, weight, y)
                return _joined(parts, [0] * len(parts), (self._n, self._n), lower_only=True)

            for x in self._sample_points(start):
                self._hessian_pattern.include(whole(x, 1, y))
            problem.hessian = lambda *point: self._hessian_pattern.entries(whole(*point))
            problem.hessian_sparsity = self._hessian_pattern.sparsity()


class InverseHessian(scipy.sparse.linalg.LinearOperator):  # type: ignore[misc]
    """Of the objective. It is found from differences of the gradient when it is first used."""

    def __init__(self, problem: ScipyProblem, x: Array) -> None:
        super().__init__(float, (x.size, x.size))
        self._problem: ScipyProblem | None = problem
        self._x, self._inverse = x.copy(), as_array([])

    def todense(self) -> Array:
        if problem := self._problem:
            outer = Differences(problem.jac, self._x.size, (problem.lower, problem.upper))
            for differences in (outer, problem.jac):
                if isinstance(differences, Differences):
                    differences.core.refine()
            hessian = outer(self._x)
            self._inverse, self._problem = as_array(np.linalg.pinv((hessian + hessian.T) / 2)), None
        return self._inverse

    def _matvec(self, v: Array) -> Array:
        return self.todense() @ v

    _rmatvec = _matvec

    def __reduce__(self) -> Any:
        """An unused one becomes None, since the user's functions may not pickle."""
        return (type(None), ()) if self._problem else (scipy.sparse.linalg.aslinearoperator, (self._inverse,))
