"""Signals, and the limits on a solve from Python."""

import signal
import subprocess
import sys

import numpy as np
import pytest

import proxlag

# Each would run for minutes.
LONG = {
    "inexact prox": """
variables: {X: {size: [500, 500]}}
minimize: sum_squares(X - randn(500, 500, seed=1)) / 2
nonsmooth: [{type: total_variation, of: X, weight: 30}]
solver: {tolerance: 1e-12, algorithm: alm}""",
    "factorisation": """
parameters: {n: 40000}
variables: {x: {size: n, lower: 0, upper: 3}}
minimize: rand(n, seed=2) @ x
constraints:
  r: x[i] + x[(i * i + 5) % n] + 2 * x[(i * 7907 + 3) % n] - x[(i * i * 29 + i) % n] >= 1 for i in range(n)
""",
    "decomposition": """
variables: {X: {size: [1500, 1500]}}
minimize: sum_squares(X - randn(1500, 1500, seed=1))
nonsmooth: [{type: nuclear_norm, of: X, weight: 3}]""",
    "multistart": """
variables: {x: {size: 200, lower: -5, upper: 5}}
minimize: sum(x**2 + 10 * cos(6 * x))
solver: {multistart: {starts: 1000000}, threads: 2, max_iterations: 1000000000}""",
}

INTERRUPTED = """
import os, signal, sys, threading, proxlag
threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    proxlag.solve(sys.argv[1])
except KeyboardInterrupt:
    print("interrupted")
"""

TERMINATED = """
import signal, threading, time, scipy.sparse as sp, proxlag
signal.signal(signal.SIGTERM, lambda *_: None)
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (20, 20))
model = proxlag.Model()
y, u = model.variable("y", 8000), model.variable("u", 8000)
model.minimize(proxlag.sum_squares(y - 1) + proxlag.sum_squares(u))
model.constrain("heat", sp.kronsum(sp.kronsum(line, line), line).tocsr() @ y == u)
print("ready", flush=True)
print(proxlag.solve(model).status, flush=True)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
"""


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_and_the_time_limit_end_a_long_step(tmp_path, name):
    path = tmp_path / "long.yaml"
    path.write_text(LONG[name])
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, path], capture_output=True, text=True, timeout=30
    )
    assert (done.returncode, done.stdout) == (0, "interrupted\n"), done.stderr
    timed = f"import proxlag; print(proxlag.solve({str(path)!r}, dict(time_limit=0.5)).message)"
    done = subprocess.run([sys.executable, "-c", timed], capture_output=True, text=True, timeout=30)
    assert "limit" in done.stdout, done.stderr


def test_a_handled_signal_during_an_ordering_does_no_harm():
    with subprocess.Popen([sys.executable, "-c", TERMINATED], stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        while child.poll() is None:
            child.send_signal(signal.SIGTERM)
            try:
                child.wait(0.01)
            except subprocess.TimeoutExpired:
                continue
        assert (child.returncode, child.stdout.read()) == (0, "solved\n")


def test_a_warm_start_depends_on_its_result_alone():
    model = proxlag.Model()
    x, total = model.variable("x", 4, lower=0), model.parameter("total", 1)
    model.minimize(proxlag.sum_squares(x - np.arange(4.0)) + abs(x[0] - x[3]))
    model.constrain("sum", proxlag.sum(x) == total)
    cases = [{"total": float(k)} for k in range(1, 11)]
    starts = [proxlag.solve(model)] * len(cases)
    forwards = proxlag.solve_many(model, cases, starts=starts, threads=1)
    backwards = proxlag.solve_many(model, cases[::-1], starts=starts, threads=1)[::-1]
    assert [result.x.tolist() for result in forwards] == [result.x.tolist() for result in backwards]
