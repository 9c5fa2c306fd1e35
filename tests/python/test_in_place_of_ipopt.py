"""Scripts written for Ipopt, run through the real Pyomo with nothing changed but the executable."""

import logging

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pyomo.contrib.parmest import parmest
from pyomo.contrib.parmest.experiment import Experiment
from pyomo.contrib.parmest.utils.ipopt_solver_wrapper import ipopt_solve_with_stats
from pyomo.contrib.solver.common.factory import SolverFactory
from scipy.optimize import curve_fit
from test_pyomo import ending, hs71

USUAL = {
    "tol": 1e-9,
    "max_iter": 500,
    "max_cpu_time": 60,
    "print_level": 5,
    "linear_solver": "ma27",
    "mu_init": 1e-3,
}


@pytest.fixture
def ipopt(program):
    return pyo.SolverFactory("ipopt", executable=str(program))


@pytest.fixture
def linked(program, tmp_path, monkeypatch):
    """For tools that look for a program named ipopt."""
    (tmp_path / "ipopt").symlink_to(program)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    Executable("ipopt").rehash()
    return tmp_path / "ipopt"


def test_the_usual_options(ipopt):
    model = hs71()
    results = ipopt.solve(model, options=USUAL | {"OF_ma57_automatic_scaling": "yes", "lowering": False})
    assert ending(results) == "optimal"
    assert model.cost() == pytest.approx(17.0140172892, abs=1e-9)
    assert "Optimal Solution Found" in results.solver.message
    assert "linear_solver, mu_init, ma57_automatic_scaling" in results.solver.message


def test_a_small_iteration_limit_holds(ipopt):
    assert ending(ipopt.solve(hs71(), options={"max_iter": 2}, load_solutions=False)) == "maxIterations"


def test_an_option_file_with_a_space_in_its_path(ipopt, tmp_path):
    path = tmp_path / "my options.opt"
    path.write_text("# for the test\nmax_iter 1\n")
    results = ipopt.solve(hs71(), options={"option_file_name": str(path)}, load_solutions=False)
    assert ending(results) == "maxIterations"


def test_the_log_is_read_as_ipopts(ipopt):
    _, solved, iterations, seconds, _ = ipopt_solve_with_stats(hs71(), ipopt)
    assert solved
    assert 0 < iterations < 100
    assert seconds >= 0


def test_the_new_interface(program):
    model = hs71()
    results = SolverFactory("ipopt", executable=str(program)).solve(model, solver_options=USUAL | {"seed": 1})
    assert results.incumbent_objective == pytest.approx(17.0140173)
    assert len(results.extra_info.iteration_log) == results.extra_info.iteration_count + 1
    assert results.solution_loader.get_duals()[model.product] == pytest.approx(0.5522937, abs=1e-6)
    assert results.solution_loader.get_reduced_costs()[model.x[0]] == pytest.approx(1.0878712, abs=1e-6)


def test_under_ipopts_name_the_new_interface_has_no_complaint(linked, caplog):
    solver = SolverFactory("ipopt", executable=str(linked))
    with caplog.at_level(logging.WARNING):
        assert solver.available()
        assert solver.solve(hs71(), time_limit=10).incumbent_objective == pytest.approx(17.0140173)
    assert not caplog.records


def test_appsi(linked):
    model = hs71()
    assert ending(pyo.SolverFactory("appsi_ipopt").solve(model)) == "optimal"
    assert model.cost() == pytest.approx(17.0140173)


def test_mindtpy(linked):
    model = pyo.ConcreteModel()
    model.x, model.n = pyo.Var(bounds=(0, 10), initialize=1), pyo.Var(bounds=(0, 5), within=pyo.Integers)
    model.cost = pyo.Objective(expr=-model.x - 1.2 * model.n)
    model.disc = pyo.Constraint(expr=model.x**2 + model.n**2 <= 10)
    results = pyo.SolverFactory("mindtpy").solve(model, mip_solver="appsi_highs", nlp_solver="ipopt")
    assert ending(results) == "optimal"
    assert model.cost() == pytest.approx(min(-np.sqrt(10 - n**2) - 1.2 * n for n in range(4)), abs=1e-5)


class Saturation(Experiment):
    def __init__(self, row):
        super().__init__()
        self.row = row

    def get_labeled_model(self):
        model = pyo.ConcreteModel()
        model.level, model.rate, model.y = (pyo.Var(initialize=start) for start in (15, 0.5, 0))
        model.level.fix()
        model.rate.fix()
        model.law = pyo.Constraint(expr=model.y == model.level * (1 - pyo.exp(-model.rate * self.row.hour)))
        model.experiment_outputs, model.unknown_parameters = pyo.Suffix(), pyo.Suffix()
        model.experiment_outputs[model.y] = self.row.y
        model.unknown_parameters.update((v, pyo.ComponentUID(v)) for v in (model.level, model.rate))
        return model


def test_parmest(linked):
    data = pd.DataFrame({"hour": [1, 2, 3, 4, 6, 9], "y": [7.9, 12.6, 15.1, 17.5, 18.4, 19.9]})
    experiments = [Saturation(row) for row in data.itertuples()]
    _, theta = parmest.Estimator(experiments, obj_function="SSE").theta_est()
    truth = curve_fit(lambda t, level, rate: level * (1 - np.exp(-rate * t)), data.hour, data.y, [15, 0.5])[0]
    assert [theta["level"], theta["rate"]] == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("is_new", [False, True])
def test_imported_functions(program, build, is_new):
    library = str(build / "lib" / "libamplfunc.so")
    model = pyo.ConcreteModel()
    model.blend, model.growth = (
        pyo.ExternalFunction(library=library, function=f) for f in ("blend", "growth")
    )
    model.x, model.y = pyo.Var(initialize=0), pyo.Var(initialize=9)
    model.cost = pyo.Objective(expr=model.growth("ab", model.x) - 4 * model.x)
    model.tie = pyo.Constraint(expr=model.blend(1, 1, model.y) == model.x)
    (SolverFactory if is_new else pyo.SolverFactory)("ipopt", executable=str(program)).solve(model)
    assert [model.x(), model.y()] == pytest.approx([np.log(2) / 2, np.sqrt(2)], abs=1e-6)


@pytest.mark.parametrize(("method", "share"), [(None, 1), ("user-scaling", 1), ("gradient-based", 0.5)])
def test_scaling_factors(ipopt, method, share):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), initialize=0)
    model.total = pyo.Constraint(expr=model.x[0] + model.x[1] == 1)
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.x[1]] = 1000
    model.scaling_factor[model.total] = 2
    assert ending(ipopt.solve(model, options={"nlp_scaling_method": method} if method else {})) == "optimal"
    assert model.x[0]() == pytest.approx(share, abs=1e-4)
