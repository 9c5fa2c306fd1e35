import re
import subprocess

import pytest


def test_solve_prints_a_log_and_a_summary(run, examples):
    output = run("solve", examples / "nl/hs71.yaml").stdout
    assert re.search(r"outer +inner +objective", output)
    assert re.search(r"status +solved", output)
    assert float(re.search(r"^objective +(\S+)", output, re.M)[1]) == pytest.approx(17.0140173, abs=5e-8)


def test_an_unsolved_problem_has_status_one(run, examples):
    assert (
        "iteration_limit"
        in run("solve", examples / "nl/hs71.nl", "--set", "max_iterations=1", status=1).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["solve", "absent.yaml"], "cannot read 'absent.yaml'"),
        (["solve", "nl/hs71.nl", "--set", "tolerence=1"], "did you mean 'tolerance'"),
        (["solve", "nl/hs71.nl", "--set", "tolerance"], "key=value"),
        (["slove", "nl/hs71.nl"], "did you mean 'solve'"),
        (["absent", "-AMPL"], "cannot read 'absent.nl'"),
    ],
)
def test_bad_input_has_status_two(run, examples, arguments, complaint):
    assert complaint in run(*arguments, status=2, cwd=examples).stderr


def test_the_version_is_dotted(run):
    assert re.search(r"\d+\.\d+\.\d+", run("-v").stdout)


def test_the_manual_lists_every_option(run, root):
    assert run("options", "--markdown").stdout in (root / "docs/options.md").read_text()


def test_a_plain_solve_loads_neither_ipopt_nor_blas(run, examples):
    loaded = run("solve", examples / "nl/hs71.nl", env={"LD_DEBUG": "files"}).stderr
    assert "libc.so" in loaded
    assert not re.search("ipopt|blas|lapack", loaded)


def test_ipopt_agrees(run, examples):
    output = run("compare", examples / "nl/hs71.yaml", "--solvers", "ipopt,panoc_plus,pg").stdout
    rows = re.findall(r"hs71 +(\w+) +solved +(\S+)", output)
    assert [solver for solver, _ in rows] == ["ipopt", "panoc_plus", "pg"]
    # Ipopt relaxes the bounds by 1e-8, which lowers its objective.
    objectives = [17.0140171, 17.0140173, 17.0140173]
    assert [float(objective) for _, objective in rows] == pytest.approx(objectives, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "answer"),
    # A catenary of length 1 and span 0.8 sags by 0.2654.
    [
        ("hs71_lambdas", r"solved, objective 17\.0140173"),
        ("hanging_chain_class", r"0\.8: solved.* sag 0\.265"),
        ("pendulum_model", r"final angle 0\.00"),
        ("custom_parts", r"solved, objective 2\.(50000|49999)"),
    ],
)
def test_cpp_examples(build, name, answer):
    assert re.search(answer, subprocess.check_output([build / "examples" / name], text=True))
