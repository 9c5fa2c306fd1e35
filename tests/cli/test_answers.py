"""Standard errors, sensitivities and conflicts on the command line."""

import numpy as np
import pytest

LINE = """parameters: {y: [1, 2, 4, 5], t: [0, 1, 2, 3]}
variables: {offset: {}, slope: {size: 1}}
minimize: sum_squares(offset + slope[0] * t - y)
"""
PLAN = """variables:
  make: {size: 3, lower: 0}
  spare: {upper: 1}
minimize: sum(make)
constraints:
  "<b>demand":
    - make[0] >= 1
    - make[1] + spare >= 5
  capacity: sum(make) <= 4.5
"""


def test_standard_errors_and_sensitivities(run, solve, tmp_path):
    (path := tmp_path / "line.yaml").write_text(LINE)
    result = solve(path, "--standard-errors", "--sensitivity", "y", "--report", tmp_path / "line.html")
    design = np.vander(np.arange(4.0), 2, increasing=True)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * result["objective"] / 2)
    assert [result["standard_errors"]["offset"], *result["standard_errors"]["slope"]] == pytest.approx(errors)
    assert result["sensitivities"]["y"]["variables"]["slope"][0] == pytest.approx(np.linalg.pinv(design)[1])
    assert result["sensitivities"]["y"]["objective"] == pytest.approx([0.2, -0.6, 0.6, -0.2], abs=1e-5)
    assert "derivative of slope by y" in (tmp_path / "line.html").read_text()
    assert "Derivatives by y[3]" in run("solve", path, "--sensitivity", "y").stdout
    assert "unknown parameter 'z'" in run("solve", path, "--sensitivity", "z", status=2).stderr


def test_a_conflict_has_its_lines(solve, tmp_path):
    (path := tmp_path / "plan.yaml").write_text(PLAN)
    result = solve(path, "--standard-errors", "--report", tmp_path / "plan.html", status=1)
    assert result["diagnosis"]["text"].split("\n  ")[1:] == [
        "<b>demand[0] (line 7)",
        "<b>demand[1] (line 8)",
        "capacity (line 9)",
        "make[2] >= 0 (line 2)",
        "spare <= 1 (line 3)\n",
    ]
    assert "has ended as infeasible" in result["warnings"][0]
    assert "<b>demand" not in (tmp_path / "plan.html").read_text()
