"""What was written for the first release, or stored with it, still works."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import proxlag

FROZEN = Path(__file__).resolve().parent.parent / "compatibility" / "format_1"


def test_a_problem_and_a_preset_give_the_stored_result(solve):
    stored = json.loads((FROZEN / "result.json").read_text())
    for arguments in [], ["--config", FROZEN / "preset.yaml"], ["--warm-start", FROZEN / "result.json"]:
        result = solve(FROZEN / "problem.yaml", *arguments)
        assert stored.keys() <= result.keys()
        assert result["objective"] == pytest.approx(stored["objective"])
        for section in ("variables", "multipliers"):
            for name, value in stored[section].items():
                assert result[section][name] == pytest.approx(value, abs=1e-5)
    assert result["iterations"] == 0


def test_a_pickled_model_and_result():
    model, stored = pickle.loads((FROZEN / "model_and_result.pickle").read_bytes())
    assert stored.solved and stored.phases == {}
    result = proxlag.solve(model, parameters={"total": 4}, warm_start=stored)
    assert result.solved and result.x == pytest.approx(stored.x, abs=1e-6)


def test_a_script():
    assert subprocess.run([sys.executable, FROZEN / "script.py"]).returncode == 0
