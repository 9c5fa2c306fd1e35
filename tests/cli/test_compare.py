import csv
import html.parser
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

ENDLESS = """
variables: {x: {size: 2000, start: 1}}
minimize: sum(1.01**range(2000) * x**2)
solver: {inner.direction: none, max_iterations: 1e9, max_outer_iterations: 1e9}
"""


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        assert not {"src", "href"} & dict(attributes).keys(), "a report is self-contained"
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text)


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_engineering_models_beside_ipopt(run, examples, tmp_path):
    run("compare", examples / "engineering", "--solvers", "ipopt,auto", "--csv", tmp_path / "runs.csv")
    runs = rows(tmp_path / "runs.csv")
    assert len(runs) == 8
    for ipopt, ours in zip(runs[::2], runs[1::2], strict=True):
        assert ours["status"] == "solved"
        sense = -1 if ours["problem"] == "pooling" else 1
        assert sense * float(ours["objective"]) <= sense * float(ipopt["objective"]) + 1e-4


def test_names_stay_text(run, examples, tmp_path):
    shutil.copy(examples / "nl/hs71.nl", tmp_path / '<b>&"x.nl')
    (tmp_path / "z.yaml").write_text("name: =1+1\nvariables: {x: {}}\nnonsmooth: {type: l0, of: x}\n")
    solvers = "ipopt,ipopt_lbfgs,lbfgs+penalty.policy=per_constraint"
    run(
        "compare",
        tmp_path,
        "--solvers",
        solvers,
        "--csv",
        tmp_path / "r.csv",
        "--report",
        tmp_path / "r.html",
    )
    runs = rows(tmp_path / "r.csv")
    assert [row["problem"] for row in runs] == ['<b>&"x'] * 3 + ["'=1+1"] * 3
    assert [row["status"] for row in runs] == ["solved"] * 3 + ["unsupported"] * 2 + ["solved"]
    page = Page(tmp_path / "r.html")
    assert {'<b>&"x', "=1+1"} <= set(page.texts)
    assert page.tags.count("svg") == 2 + 2 * 3


def test_a_bad_file_costs_only_its_own_runs(run, examples, tmp_path):
    (tmp_path / "a.nl").write_text("nonsense")
    shutil.copy(examples / "nl/hs71.nl", tmp_path)
    assert (
        "a.nl:1" in run("compare", tmp_path, "--solvers", "pg", "--csv", tmp_path / "r.csv", status=2).stderr
    )
    assert [row["status"] for row in rows(tmp_path / "r.csv")] == ["bad_input", "solved"]


@pytest.mark.parametrize(("fault", "status"), [(signal.SIGSEGV, "crashed"), (signal.SIGSTOP, "time_limit")])
def test_a_run_that_crashes_or_hangs_is_survived(program, examples, tmp_path, fault, status):
    (tmp_path / "endless.yaml").write_text(ENDLESS)
    arguments = [
        tmp_path / "endless.yaml",
        examples / "nl/hs71.nl",
        "--solvers",
        "panoc_plus",
        "--time-limit",
        "1",
    ]
    with subprocess.Popen(
        [program, "compare", *arguments, "--csv", tmp_path / "r.csv"], stdout=subprocess.DEVNULL
    ) as parent:
        children = Path(f"/proc/{parent.pid}/task/{parent.pid}/children")
        while not children.read_text():
            time.sleep(0.005)
        os.kill(int(children.read_text()), fault)
    assert [row["status"] for row in rows(tmp_path / "r.csv")] == [status, "solved"]


def test_a_solve_is_plotted(run, examples, tmp_path):
    run("solve", examples / "bilevel.yaml", "--report", tmp_path / "r.html")
    assert Page(tmp_path / "r.html").tags.count("polyline") == 3


def test_ctrl_c_and_a_time_limit_still_write_the_best_point(program, run, tmp_path):
    (tmp_path / "endless.yaml").write_text(ENDLESS)
    arguments = ["solve", tmp_path / "endless.yaml", "--json", tmp_path / "r.json"]
    with subprocess.Popen([program, *arguments, "--set", "verbosity=2"], stdout=subprocess.PIPE) as process:
        process.stdout.read(2000)
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 1
    assert '"interrupted"' in (tmp_path / "r.json").read_text()
    run(*arguments, "--set", "time_limit=0.05", status=1)
    assert '"time_limit"' in (tmp_path / "r.json").read_text()
