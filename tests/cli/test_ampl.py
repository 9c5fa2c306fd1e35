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
