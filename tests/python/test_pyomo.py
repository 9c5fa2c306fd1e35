import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements


@pytest.fixture
def solver(program, monkeypatch):
    monkeypatch.setenv("PATH", str(program.parent), prepend=":")
    return pyo.SolverFactory("asl:proxlag")


def with_suffixes(model):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for side in "LU":
        model.add_component(f"ipopt_z{side}_out", pyo.Suffix(direction=pyo.Suffix.IMPORT))
        model.add_component(f"ipopt_z{side}_in", pyo.Suffix(direction=pyo.Suffix.EXPORT))
    return model


def hs71():
    model = with_suffixes(pyo.ConcreteModel())
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize={0: 1, 1: 5, 2: 5, 3: 1})
    model.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    model.product = pyo.Constraint(expr=pyo.prod(x.values()) >= 25)
    model.sphere = pyo.Constraint(expr=sum(v**2 for v in x.values()) == 40)
    return model


def ending(results):
    return str(results.solver.termination_condition)


def test_a_minimisation_has_the_right_duals(solver):
    model = hs71()
    assert ending(solver.solve(model)) == "optimal"
    assert model.cost() == pytest.approx(17.0140173)
    duals = [model.dual[model.product], model.dual[model.sphere], model.ipopt_zL_out[model.x[0]]]
    assert duals == pytest.approx([0.5522937, -0.1614686, 1.0878712], abs=1e-5)


@pytest.mark.parametrize("method", ["panoc_plus", "pg", "panoc", "adapg"])
def test_a_maximisation_has_the_right_duals(solver, method):
    model = with_suffixes(pyo.ConcreteModel())
    model.x, model.y, model.z = pyo.Var(), pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(1, 1))
    model.gain = pyo.Objective(expr=model.x + 3 * model.y - 4 * model.z, sense=pyo.maximize)
    model.cap = pyo.Constraint(expr=model.x <= 1)
    assert ending(solver.solve(model, options={"inner.method": method})) == "optimal"
    duals = [model.dual[model.cap], model.ipopt_zU_out[model.y], model.ipopt_zL_out[model.z]]
    assert duals == pytest.approx([1, 3, -4], abs=1e-5)


def test_an_infeasible_model_names_its_constraint(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=1)
    model.cost = pyo.Objective(expr=model.x)
    model.impossible = pyo.Constraint(expr=model.x**2 + 1 <= 0)
    results = solver.solve(model, load_solutions=False, symbolic_solver_labels=True)
    assert ending(results) == "infeasible"
    assert "impossible" in results.solver.message


def test_options_arrive(solver):
    assert (
        ending(solver.solve(hs71(), options={"max_iterations": 1}, load_solutions=False)) == "maxIterations"
    )


def test_a_warm_start_takes_no_iteration(solver):
    model = hs71()
    solver.solve(model)
    model.ipopt_zL_in.update(model.ipopt_zL_out)
    model.ipopt_zU_in.update(model.ipopt_zU_out)
    assert "solved, 0 iterations" in solver.solve(model).solver.message


def test_integers_are_relaxed_with_a_warning(solver):
    model = pyo.ConcreteModel()
    model.n = pyo.Var(within=pyo.Integers)
    model.cost = pyo.Objective(expr=(model.n - 0.5) ** 2)
    assert "1 integer variables were relaxed" in solver.solve(model).solver.message


def test_bard1(solver):
    model = pyo.ConcreteModel()
    x, y = model.x, model.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    price = model.price = pyo.Var(range(3))
    model.cost = pyo.Objective(expr=(x - 5) ** 2 + (2 * y + 1) ** 2)
    model.follower = pyo.Constraint(expr=2 * (y - 1) - 1.5 * x + price[0] - 0.5 * price[1] + price[2] == 0)
    slacks = [3 * x - y - 3, -x + 0.5 * y + 4, -x - y + 7]
    model.pairs = Complementarity(range(3), rule=lambda _, k: complements(slacks[k] >= 0, price[k] >= 0))
    assert ending(solver.solve(model)) == "optimal"
    assert model.cost() == pytest.approx(17, abs=1e-4)


def test_the_sensitivity_toolbox(program, tmp_path, monkeypatch):
    from pyomo.contrib.sensitivity_toolbox.sens import sensitivity_calculation

    (tmp_path / "ipopt_sens").symlink_to(program)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(1, None)), pyo.Var()
    model.total = pyo.Param(initialize=3, mutable=True)
    model.cost = pyo.Objective(expr=5 * model.x**2 + model.y**2)
    model.sum = pyo.Constraint(expr=model.x + model.y == model.total)
    solved = sensitivity_calculation("sipopt", model, [model.total], [3.5])
    assert solved.y() == pytest.approx(2, abs=1e-5)
    assert [solved.sens_sol_state_1[part] for part in (solved.x, solved.y)] == pytest.approx(
        [1, 2.5], abs=1e-5
    )
    assert solved.sens_sol_state_1_z_L[solved.x] == pytest.approx(5, abs=1e-4)


def test_the_message_names_a_conflict(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, None))
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    model.demand = pyo.Constraint(range(3), rule=lambda m, k: m.x[k] + 0.1 * m.x[k] ** 2 >= 1 + 5 * (k == 1))
    model.capacity = pyo.Constraint(range(3), rule=lambda m, k: 2 * m.x[k] <= 4)
    results = solver.solve(model, symbolic_solver_labels=True, load_solutions=False)
    assert "in conflict are demand[1], capacity[1], x[1] >= 0" in results.solver.message
