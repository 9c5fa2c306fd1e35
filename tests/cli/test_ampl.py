import shutil

import pytest


@pytest.fixture
def stub(examples, tmp_path):
    shutil.copy(examples / "nl/hs71.nl", tmp_path)
    return tmp_path / "hs71"


def read_solution(stub):
    """Returns the result code, the duals and the point."""
    lines = stub.with_suffix(".sol").read_text().split("Options\n")[1].splitlines()
    m, n = int(lines[5]), int(lines[7])
    values = [float(line) for line in lines[8 : 8 + m + n]]
    return int(lines[8 + m + n].split()[2]), values[:m], values[m:]


@pytest.mark.parametrize("suffix", ["", ".nl"])
def test_a_solution_file_is_written(run, stub, suffix):
    run(f"{stub}{suffix}", "-AMPL")
    code, duals, x = read_solution(stub)
    assert code == 0
    assert x == pytest.approx([1, 4.7429996, 3.8211500, 1.3794083], abs=1e-5)
    assert duals == pytest.approx([0.5522937, -0.1614686], abs=1e-5)


def test_arguments_override_the_environment(run, stub):
    run(stub, "-AMPL", env={"proxlag_options": "max_iterations 1"})
    assert read_solution(stub)[0] == 400
    run(stub, "-AMPL", "max_iterations=100", env={"proxlag_options": "max_iterations=1"})
    assert read_solution(stub)[0] == 0


TWO_OBJECTIVES = (
    "g3 1 1 0\n 1 0 2 0 0\n 0 2\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 1\n 0 0\n 0 0\n 0 0 0 0 0\n"
    "S0 1 sosno\n0 1\nO0 0\no77\no1\nv0\nn1.5\nO1 0\no77\no1\nv0\nn4\nb\n3\n"
)


def test_ampls_own_flags_and_keywords(run, tmp_path):
    (tmp_path / "two.nl").write_text(TWO_OBJECTIVES)
    for arguments, point, number in ([], 1.5, 0), (["objno=2"], 4, 1), (["objno", "0"], 0, -1):
        run("-s", tmp_path / "two", *arguments)
        *_, value, last = (tmp_path / "two.sol").read_text().splitlines()
        assert abs(float(value) - point) < 1e-6
        assert last == f"objno {number} 0"
    assert "2 objectives" in run(tmp_path / "two", "-AMPL", "objno=3", status=2).stderr
    assert "constraint_tolerance" in run("-=").stdout


def test_what_is_relaxed_is_warned_of_by_every_command(run, tmp_path):
    (tmp_path / "two.nl").write_text(TWO_OBJECTIVES)
    told = [
        run(tmp_path / "two", "-AMPL").stdout,
        *(run(word, tmp_path / "two.nl").stderr for word in ("solve", "check")),
    ]
    for text in told:
        assert "1 integer variables were relaxed" in text
        assert "special ordered sets were left out" in text


def test_ipopts_variable_and_its_option_file_are_read(run, stub):
    run(stub, "-AMPL", env={"ipopt_options": "max_iter=1"})
    assert read_solution(stub)[0] == 400
    run(stub, "-AMPL", env={"ipopt_options": "max_iter=1", "proxlag_options": "max_iterations=100"})
    assert read_solution(stub)[0] == 0
    (stub.parent / "ipopt.opt").write_text("max_iter 1\n")
    assert "read from ipopt.opt" in run(stub, "-AMPL", cwd=stub.parent).stdout
    assert read_solution(stub)[0] == 400
    assert (
        "in ipopt_options: unknown option 'tl'"
        in run(stub, "-AMPL", env={"ipopt_options": "tl=1"}, status=2).stderr
    )


def test_print_level_governs_the_table(run, stub):
    assert "inf_pr" in run(stub, "-AMPL", "tol=1e-8").stdout
    assert "inf_pr" not in run(stub, "-AMPL", "print_level=0").stdout
    assert "inf_pr" not in run(stub, "-AMPL").stdout


def test_the_solve_command_takes_ipopts_names(run, stub):
    done = run("solve", f"{stub}.nl", "--set", "max_iter=1", "--set", "mu_init=1", status=1)
    assert "iteration_limit" in done.stdout
    assert "mu_init" in done.stderr
