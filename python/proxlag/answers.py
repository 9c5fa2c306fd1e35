"""What can be asked after a solve: derivatives of the solution, and why there is none."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from proxlag import _core
from proxlag._arrays import Array, as_array
from proxlag._layout import Layout


class WeakActivityWarning(UserWarning):
    """A row or a bound is active with no multiplier, so derivatives may hold in some directions only."""


@dataclass
class SolutionValues:
    """A solution, or a change of one. An entry that is not unique is NaN."""

    variables: dict[str, Any]
    multipliers: dict[str, Any] = field(repr=False)
    objective: float
    #: The same, as the solver's flat vectors.
    x: Array = field(repr=False)
    y: Array = field(repr=False)


class Sensitivity:
    """The derivatives of one solution. Later solves do not change it.

    A Jacobian has the shape of what is differentiated, followed by that of the parameter.
    """

    def __init__(self, core: Any, layouts: Sequence[Layout], owner: object) -> None:
        self._core, self._owner = core, owner
        self._variables, self._rows, self._parameters = layouts
        #: The rows, bounds and terms that are active with no multiplier, or nearly so.
        self.weakly_active: list[str] = core.weakly_active()
        if self.weakly_active:
            more = len(self.weakly_active) - 5
            names = ", ".join(self.weakly_active[:5]) + (f" and {more} more" if more > 0 else "")
            message = f"the derivatives may be one-sided; weakly active are {names}"
            warnings.warn(message, WeakActivityWarning, stacklevel=3)

    def jacobian(self, variable: str, parameter: str) -> Any:
        """d variable / d parameter."""
        entries = self._core.jacobian(variable, parameter)
        return entries.reshape(self._variables.shapes[variable] + self._parameters.shapes[parameter])[()]

    def multiplier_jacobian(self, constraint: str, parameter: str) -> Any:
        """The same for the multipliers of a constraint."""
        entries = self._core.multiplier_jacobian(constraint, parameter)
        return entries.reshape(self._rows.shapes[constraint] + self._parameters.shapes[parameter])[()]

    def objective_gradient(self, parameter: str) -> Any:
        """That of the optimal objective."""
        return self.vjp(objective=1, parameters=[parameter])[parameter]

    def jvp(self, changes: Mapping[str, Any]) -> SolutionValues:
        """The first-order change of the solution, for these changes of parameters."""
        return self._values(*self._core.product(self._parameters.entries(changes), []))

    def vjp(
        self,
        variables: Mapping[str, Any] | None = None,
        *,
        multipliers: Mapping[str, Any] | None = None,
        objective: float = 0,
        parameters: Sequence[str] | None = None,
    ) -> dict[str, Any]:
        """The gradient of the solution's sum under these weights, by the parameters named or by all."""
        names = list(self._parameters.shapes if parameters is None else parameters)
        weights = self._variables.flat(variables or {}), self._rows.flat(multipliers or {})
        slopes, _ = self._core.transposed_product(*weights, float(objective), names)
        return {
            name: entries.reshape(self._parameters.shapes[name])[()]
            for name, entries in zip(names, slopes, strict=True)
        }

    def update(self, parameters: Mapping[str, Any]) -> SolutionValues:
        """The first-order estimate of the solution at these values of parameters."""
        return self._values(*self._core.update(self._parameters.entries(parameters)))

    def covariance(self, *variables: str, kind: str = "auto") -> Array:
        """Of the entries of these variables together, or of all variables.

        `kind` is "least_squares" or "likelihood". By default it is the first for a sum of squares alone.
        """
        entries = self._core.covariance(list(variables or self._variables.shapes), _fit_kind(kind))
        return as_array(entries.reshape(2 * (math.isqrt(entries.size),)))

    def standard_errors(self, variable: str, *, kind: str = "auto") -> Any:
        """The roots of the covariance's diagonal, in the variable's shape."""
        errors = self._core.standard_errors(variable, _fit_kind(kind))
        return errors.reshape(self._variables.shapes[variable])[()]

    @property
    def is_sum_of_squares(self) -> bool:
        """Whether the objective is one, so that `covariance` estimates the noise from the residuals."""
        return bool(self._core.is_sum_of_squares())

    def _values(self, x: Array, y: Array, objective: float) -> SolutionValues:
        if np.isnan(x).any():
            warnings.warn("the solution is not unique, so some entries are NaN", stacklevel=3)
        return SolutionValues(self._variables.by_name(x), self._rows.by_name(y), objective, x, y)


def _fit_kind(kind: str) -> Any:
    if kind not in _core.FitKind.__members__:
        raise _core.InputError(f"kind is 'auto', 'least_squares' or 'likelihood', not {kind!r}")
    return _core.FitKind[kind]


@dataclass
class Diagnosis:
    """Why a solve ended as it did. `str` gives it in plain words."""

    text: str = field(repr=False)
    #: For `infeasible`, rows and bounds that cannot hold together. For `unbounded`, the variables of the ray.
    conflict: list[str]
    #: Whether the rest can hold without any one of those rows and bounds.
    is_minimal: bool
    #: The same rows and bounds, by their places in the flat vectors.
    rows: list[int] = field(repr=False)
    lower_bounds: list[int] = field(repr=False)
    upper_bounds: list[int] = field(repr=False)
    #: These are found at the point that any other solve has returned.
    dependent_rows: list[str]
    badly_scaled_rows: list[str]
    badly_scaled_variables: list[str]
    undefined: list[str]

    def __str__(self) -> str:
        return self.text
