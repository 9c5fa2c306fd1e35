import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import numpy as np
import pytest
from dask.distributed import Client
from test_package import endless_problem

import proxlag

TARGET = np.array([3, 1, -2])
WEIGHTS = [{"weight": 0.5}, {"weight": -1}, {}, {"wieght": 1}, {"weight": 2.5}]


def shrinkage():
    model = proxlag.Model()
    x = model.variable("x", 3)
    model.minimize(proxlag.sum_squares(x - TARGET) / 2)
    model.add_nonsmooth(x, "l1", weight=model.parameter("weight", 1.5))
    return model


def assert_sweep(results):
    assert [result.solved for result in results] == [True, False, True, False, True]
    assert "did you mean 'weight'" in results[3].message
    assert isinstance(results[1].error, proxlag.InputError)
    for result, weight in zip(results[::2], (0.5, 1.5, 2.5), strict=True):
        assert result.x == pytest.approx(TARGET - np.clip(TARGET, -weight, weight), abs=1e-6)


@pytest.fixture(scope="module")
def client():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client,
    ):
        yield client


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_threads(threads):
    assert_sweep(proxlag.solve_many(shrinkage(), WEIGHTS, threads=threads))


def test_executors():
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            assert_sweep(proxlag.solve_many(shrinkage(), WEIGHTS, executor=pool))


def test_a_dask_cluster(client):
    assert_sweep(proxlag.solve_many(shrinkage(), WEIGHTS, executor=client))
    assert_sweep(proxlag.solve_many(shrinkage(), WEIGHTS, executor=client.get_executor()))


def test_a_case_that_kills_its_dask_worker_loses_no_other(client):
    def objective(x):
        return os._exit(1) if x[0] > 100 else (x[0] - 1) ** 2

    problem = proxlag.Problem(objective=objective, gradient=lambda x: 2 * (x - 1), start=[0])
    results = proxlag.solve_many(problem, starts=[[0], [2], [999], [3], [4]], executor=client)
    assert [result.solved for result in results] == [True, True, False, True, True]


def test_starts_of_each_form_leave_no_trace():
    model = proxlag.Model()
    x = model.variable("x", start=-2)
    model.minimize((x**2 - 1) ** 2)
    right = proxlag.solve_many(model, starts=[[2]])[0]
    results = proxlag.solve_many(model, starts=[{"x": 3}, None, right, {}, {"y": 1}, [1, 2]], threads=1)
    assert [result.x[0] for result in results[:4]] == pytest.approx([1, -1, 1, -1], abs=1e-5)
    assert "'y'" in results[4].message
    assert "2 entries" in results[5].message


def test_the_parameters_of_a_file(examples):
    results = proxlag.solve_many(examples / "sparse_portfolio.yaml", ({"assets": k} for k in (2, 3)))
    assert [np.count_nonzero(result.variables["x"]) for result in results] == [2, 3]


def test_the_progress_bar(capsys):
    proxlag.solve_many(shrinkage(), WEIGHTS)
    assert not capsys.readouterr().err
    proxlag.solve_many(shrinkage(), WEIGHTS, progress=True)
    assert "5/5" in capsys.readouterr().err


def test_what_would_fail_every_case_is_raised():
    with pytest.raises(proxlag.InputError, match="tolerance"):
        proxlag.solve_many(shrinkage(), WEIGHTS, options={"tolerence": 1})
    with pytest.raises(proxlag.InputError, match="5 sets of parameters, but 1 starts"):
        proxlag.solve_many(shrinkage(), WEIGHTS, starts=[None])


def test_ctrl_c_keeps_what_is_done():
    problem, options = endless_problem()
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        proxlag.solve_many(problem, starts=[[1], None, None], options=options, threads=1)
    assert "1 entries" in caught.value.results[0].message
    assert caught.value.results[1:] == [None, None]
