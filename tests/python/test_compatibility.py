"""What was written for an earlier release, or stored with it, still works."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import proxlag


@pytest.fixture(params=["format_1", "release_2"])
def frozen(request):
    return Path(__file__).resolve().parent.parent / "compatibility" / request.param


def test_a_problem_and_a_preset_give_the_stored_result(solve, frozen):
    stored = json.loads((frozen / "result.json").read_text())
    for arguments in [], ["--config", frozen / "preset.yaml"], ["--warm-start", frozen / "result.json"]:
        result = solve(frozen / "problem.yaml", *arguments)
        assert stored.keys() <= result.keys()
        assert result["objective"] == pytest.approx(stored["objective"])
        for section in ("variables", "multipliers"):
            for name, value in stored[section].items():
                assert result[section][name] == pytest.approx(value, abs=1e-5)
    # A result file does not hold the multipliers of kinks.
    assert result["iterations"] <= (0 if frozen.name == "format_1" else 3)


def test_a_pickled_model_and_result(frozen):
    model, stored = pickle.loads((frozen / "model_and_result.pickle").read_bytes())
    assert stored.solved and isinstance(stored.phases, dict) and stored.method == ""
    result = proxlag.solve(model, parameters={"total": 4}, warm_start=stored)
    assert result.solved and result.x == pytest.approx(stored.x, abs=1e-5)


def test_a_script(frozen):
    assert subprocess.run([sys.executable, frozen / "script.py"]).returncode == 0
