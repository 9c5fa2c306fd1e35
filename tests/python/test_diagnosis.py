"""Conflicts against SciPy's HiGHS and against planted ones, and the faults at a point."""

import numpy as np
import pytest
from scipy import optimize

import proxlag


def diagnosis_of(model, status):
    solver = proxlag.Solver(model)
    assert solver.solve().status == status
    return solver.diagnose()


@pytest.mark.parametrize("seed", range(10))
def test_a_linear_conflict_is_infeasible_and_minimal(seed):
    random = np.random.default_rng(seed)
    matrix, limits = (
        random.normal(size=(40, 8)) * (random.random((40, 8)) < 0.5),
        random.normal(size=40) - 0.2,
    )
    model = proxlag.Model()
    model.constrain(
        "rows",
        matrix @ model.variable("x", 8, lower=-1, upper=1)
        <= np.abs(limits) * np.where(matrix.any(axis=1), np.sign(limits), 1),
    )
    diagnosis = diagnosis_of(model, "infeasible")
    sides = np.vstack(
        [matrix[diagnosis.rows], -np.eye(8)[diagnosis.lower_bounds], np.eye(8)[diagnosis.upper_bounds]]
    )
    ends = np.append(limits[diagnosis.rows], np.ones(len(sides) - len(diagnosis.rows)))

    def is_feasible(kept):
        return optimize.linprog(np.zeros(8), sides[kept], ends[kept], bounds=(None, None)).status == 0

    assert diagnosis.is_minimal
    assert not is_feasible(np.arange(len(ends)))
    assert all(is_feasible(np.delete(np.arange(len(ends)), k)) for k in range(len(ends)))


@pytest.mark.parametrize("size_of", [proxlag.sum_squares, proxlag.norm, lambda x: proxlag.sum(abs(x))])
def test_a_planted_conflict_under_curved_or_kinked_rows(size_of):
    model = proxlag.Model()
    x = model.variable("x", (30, 2), lower=-5, upper=5, start=0.1)
    model.minimize(proxlag.sum_squares(x[1:] - x[:-1]))
    for k in range(30):
        model.constrain("near", size_of(x[k]) <= 1)
        model.constrain("demand", x[k, 0] + x[k, 1] >= (3 if k == 17 else 0.5))
    diagnosis = diagnosis_of(model, "infeasible")
    assert sorted(diagnosis.conflict) == ["demand[17]", "near[17]"]
    assert diagnosis.is_minimal


def test_a_conflict_with_bounds_and_one_that_is_cut_short():
    model = proxlag.Model()
    x = model.variable("x", 50, lower=0, upper=2.5)
    model.constrain("rising", x[1:] >= x[:-1] + np.where((np.arange(49) >= 20) & (np.arange(49) < 23), 1, -3))
    solver = proxlag.Solver(model)
    solver.solve()
    assert solver.diagnose().conflict == [
        "rising[20]",
        "rising[21]",
        "rising[22]",
        "x[20] >= 0",
        "x[23] <= 2.5",
    ]
    assert not solver.diagnose(0).is_minimal
    assert "fewer" in str(solver.diagnose(0))


def test_a_ray_names_its_variables():
    model = proxlag.Model()
    x = model.variable("x", 4, lower=0)
    model.maximize(proxlag.sum(x))
    model.constrain("most", x[0] + x[1] + x[3] <= 1)
    assert diagnosis_of(model, "unbounded").conflict == ["x[2]"]


def test_faults_at_a_point():
    model = proxlag.Model()
    x = model.variable("x", 4, lower=1, upper=2)
    model.constrain("sum", x[0] + x[1] == 3)
    model.constrain("huge", 1e9 * (x[0] + x[1]) == 3e9)
    model.constrain("other", x[2] == x[0])
    diagnosis = diagnosis_of(model, "solved")
    assert diagnosis.dependent_rows == ["sum", "huge"]
    assert diagnosis.badly_scaled_rows == ["huge"]
    assert diagnosis.badly_scaled_variables == ["x[0]", "x[1]"]
    model.constrain("logarithm", proxlag.log(x[3] - 10) <= 1)
    assert diagnosis_of(model, "evaluation_error").undefined == ["logarithm"]
