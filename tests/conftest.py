import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("PROXLAG_BUILD", ROOT / "build"))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def program():
    return BUILD / "bin" / "proxlag"


@pytest.fixture(scope="session")
def run(program):
    """Runs the program and checks its exit status."""

    def run(*arguments, status=0, **keywords):
        done = subprocess.run([program, *arguments], capture_output=True, text=True, timeout=120, **keywords)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def solve(run):
    """Returns the JSON result of a solve."""
    return lambda *arguments, status=0: json.loads(
        run("solve", *arguments, "--json", "-", status=status).stdout
    )
