"""Discrete terms and sets on small random problems, against the enumeration of their branches."""

import sys
from collections import Counter
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[2] / "benchmarks"))
import enumeration


@pytest.mark.parametrize("kind", enumeration.KINDS)
def test_verdicts_are_right_and_most_solutions_global(kind):
    counts = Counter(enumeration.verdict(kind, seed) for seed in range(24))
    assert set(counts) <= {"global", "local", "proved infeasible"}
    assert counts["global"] >= 10
    assert counts["local"] <= 2
