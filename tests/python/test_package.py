import os
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import scipy.sparse

import proxlag

HS71 = dict(
    objective=lambda x: x[0] * x[3] * x[:3].sum() + x[2],
    gradient=lambda x: [x[3] * (x[0] + x[:3].sum()), x[0] * x[3], x[0] * x[3] + 1, x[0] * x[:3].sum()],
    constraints=lambda x: [x.prod(), x @ x],
    start=[1, 5, 5, 1],
    lower=1,
    upper=5,
    constraint_lower=[25, 40],
    constraint_upper=[np.inf, 40],
)


def hs71_jacobian(x):
    return np.array([x.prod() / x, 2 * x])


class Rounding:
    def value(self, x):
        return 0 if np.array_equal(x, x.round()) else np.inf

    def prox(self, z, step):
        return z.round()


def lasso(matrix):
    model = proxlag.Model()
    x = model.variable("x", 3)
    model.minimize(proxlag.sum_squares(matrix @ x - np.array([3, -0.5, -4])) / 2)
    model.add_nonsmooth(x, "l1", weight=model.parameter("weight", 1))
    return model


def endless_problem():
    model = proxlag.Model()
    model.minimize(proxlag.sum(1.01 ** np.arange(2000) * model.variable("x", 2000, start=1) ** 2))
    options = {"inner.direction": "none", "scaling": False, "time_limit": 30, "max_iterations": 10**9}
    return model, options | {"inner.max_iterations": 10**9}


def endless():
    return proxlag.Solver(*endless_problem())


@pytest.mark.parametrize(
    "derivatives",
    [
        dict(jacobian=hs71_jacobian),
        dict(
            jacobian=lambda x: scipy.sparse.csr_array(hs71_jacobian(x)),
            jacobian_sparsity=np.nonzero(np.ones((2, 4))),
        ),
        dict(jacobian_transpose_product=lambda x, v: v @ hs71_jacobian(x)),
    ],
)
def test_callbacks(derivatives):
    result = proxlag.solve(proxlag.Problem(**HS71, **derivatives))
    assert result.solved
    assert result.objective == pytest.approx(17.0140173)


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array, scipy.sparse.csc_matrix])
def test_a_model_follows_its_parameters(kind):
    solver = proxlag.Solver(lasso(kind(np.eye(3))))
    first = solver.solve()
    assert first.variables["x"] == pytest.approx([2, 0, -3], abs=1e-6)
    assert solver.solve({"weight": 3.5}, warm_start=first).x == pytest.approx([0, 0, -0.5], abs=1e-5)


def test_matrices_slices_and_sets():
    model = proxlag.Model()
    x = model.variable("X", (2, 3))
    model.minimize(proxlag.sum_squares(x - np.arange(1, 7).reshape(2, 3)))
    model.constrain("pair", proxlag.complementary(x[0, 0], x[1, 0]))
    model.constrain("caps", np.array([1, 2]) >= x[:, -1])
    model.constrain("choice", proxlag.either_or(x[0, 1] <= 1.5, x.T[1][1] == 0))
    result = proxlag.solve(model)
    assert result.variables["X"] == pytest.approx(np.array([[0, 1.5, 1], [4, 5, 2]]), abs=1e-5)
    assert result.multipliers["caps"] == pytest.approx([4, 8], abs=1e-4)


def test_files(examples):
    assert proxlag.solve(examples / "nl/hs71.yaml").objective == pytest.approx(17.0140173, abs=5e-8)
    result = proxlag.solve(
        str(examples / "sparse_portfolio.yaml"),
        {"multistart": {"starts": 4}, "threads": 2},
        parameters={"assets": 2},
    )
    assert np.count_nonzero(result.variables["x"]) == 2


@pytest.mark.parametrize(("term", "answer"), [(Rounding(), [2, -1]), ({"type": "l1", "weight": 1}, [1.2, 0])])
def test_terms_of_a_callback_problem(term, answer):
    target = np.array([2.2, -0.9])
    problem = proxlag.Problem(
        objective=lambda x: (x - target) @ (x - target) / 2,
        gradient=lambda x: x - target,
        start=target + 0.2,
        nonsmooth=term,
    )
    assert proxlag.solve(problem).x == pytest.approx(answer, abs=1e-5)


def test_models_and_results_pickle():
    model = lasso(scipy.sparse.eye(3))
    y = model.variable("y", start=0.8)
    model.add_nonsmooth(y, Rounding())
    model, y = pickle.loads(pickle.dumps((model, y)))
    model.constrain("cap", y <= 5)
    result = pickle.loads(pickle.dumps(proxlag.solve(model)))
    assert result.x == pytest.approx([2, 0, -3, 1], abs=1e-6)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="did you mean 'tolerance'"):
        proxlag.solve(lasso(np.eye(3)), {"tolerence": 1})
    with pytest.raises(proxlag.InputError, match="gradient returned 3 numbers, not 4"):
        proxlag.solve(proxlag.Problem(**HS71 | dict(gradient=lambda x: x[:3]), jacobian=hs71_jacobian))
    with pytest.raises(TypeError, match="between"):
        _ = 0 <= proxlag.Model().variable("x") <= 1


def test_an_exception_passes_through():
    with pytest.raises(ZeroDivisionError):
        proxlag.solve(proxlag.Problem(**HS71 | dict(objective=lambda x: 1 / 0), jacobian=hs71_jacobian))


def test_ctrl_c_from_a_thread_that_runs_meanwhile():
    solver = endless()
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve(callback=lambda progress: progress.iteration < 2).status == "interrupted"


def test_the_package_carries_the_program():
    assert proxlag.__version__ in subprocess.check_output([sys.executable, "-m", "proxlag", "-v"], text=True)


def test_the_dask_sweep(examples):
    output = subprocess.check_output(
        [sys.executable, examples / "python/dask_sweep.py"], text=True, timeout=100
    )
    counts = [int(line.split()[-2]) for line in output.splitlines()]
    assert counts == sorted(counts, reverse=True)
    assert counts[-2:] == [3, 0]


def test_kinks_and_matrix_functions():
    model = proxlag.Model()
    x, matrix = model.variable("x", 3), model.variable("M", (2, 2), start=np.eye(2))
    model.minimize(
        proxlag.norm(x - [1, 2, 3], 1)
        + proxlag.norm(x - [1, 2, 3], ord=np.inf)
        + proxlag.sum(proxlag.amax(proxlag.stack([x, -x]), axis=0)) / 2
        - proxlag.logdet(matrix)
    )
    model.constrain("cap", proxlag.positive_semidefinite(np.diag([2.0, 3.0]) - matrix))
    model.add_nonsmooth(x - [1, 2, 3], "group_l2", group_size=1, weight=[1, 2, 3])
    result = proxlag.solve(pickle.loads(pickle.dumps(model)))
    assert result.solved
    assert result.variables["x"] == pytest.approx([1, 2, 3], abs=1e-5)
    assert result.objective == pytest.approx(3 - np.log(6), abs=1e-5)
