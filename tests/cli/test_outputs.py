"""No output replaces an input, or another output."""

import json

import pytest

FILES = {
    "m.yaml": "data: {a: {file: a.csv}}\nvariables: {x: {}}\nminimize: sum_squares(x - a)\n",
    "a.csv": "1\n3\n",
    "preset.yaml": "tolerance: 1e-7\n",
    "wrapper.yaml": "problem: {file: m.nl}\n",
    "ipopt.opt": "max_iter 50\n",
}


@pytest.fixture
def folder(run, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "link.yaml").symlink_to("m.yaml")
    run("export", "m.yaml", "m.nl", cwd=tmp_path)
    run("solve", "m.yaml", "--json", "r.json", cwd=tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "solve m.yaml --json m.yaml",
        "solve m.yaml --json ./link.yaml",
        "solve m.yaml --report a.csv",
        "solve m.yaml --config preset.yaml --json preset.yaml",
        "solve m.yaml --json new --report ./new",
        "solve m.yaml --warm-start r.json --report r.json",
        "export m.nl m.nl",
        "export wrapper.yaml m.nl",
        "compare m.yaml --solvers pg --csv m.yaml",
        "compare m.yaml --solvers pg --csv a.csv",
        "compare m.yaml --solvers pg --csv new --report new",
        "m -AMPL output_file=m.nl",
        "m -AMPL output_file=ipopt.opt",
        "m -AMPL output_file=m.sol",
    ],
)
def test_an_output_that_would_lose_a_file_is_refused(run, folder, command):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    complaint = run(*command.split(), cwd=folder, status=2).stderr
    assert "would overwrite the input" in complaint or "would both write" in complaint
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_result_may_replace_the_one_that_it_starts_from(run, folder):
    run("solve", "m.yaml", "--warm-start", "r.json", "--json", "r.json", cwd=folder)
    result = json.loads((folder / "r.json").read_text())
    assert (result["iterations"], result["variables"]["x"]) == (0, pytest.approx(2))
