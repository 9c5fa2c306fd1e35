"""What the benchmarks share: running the program, and printing tables."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "benchmarks" / "models"
BUILD = Path(os.environ.get("PROXLAG_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin" / "proxlag"


@dataclass
class Run:
    output: str
    seconds: float
    megabytes: float


def run(*command: object) -> Run:
    """Runs a command, and measures its time and its peak memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        errors.seek(0)
        if process.returncode not in (0, 1):
            raise RuntimeError(errors.read())
        output.seek(0)
        return Run(output.read(), seconds, usage.ru_maxrss / 1024)


@contextlib.contextmanager
def output_to_standard_error() -> Iterator[None]:
    """Keeps a peer's compiler out of the tables."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def settings(values: dict[str, object]) -> list[str]:
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def solve(model: Path, values: dict[str, object]) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(run(PROGRAM, "solve", model, "--json", "-", *settings(values)).output)
    return result


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, a row as soon as it is known."""
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
