"""Runs IDAES's example notebooks, with their own assertions, with proxlag as the program `ipopt`."""

import argparse
import contextlib
import importlib.util
import io
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from harness import PROGRAM, print_table

NOTEBOOKS = {
    "Flash": "tut/core/flash_unit_test",
    "PFR": "unit_models/reactors/plug_flow_reactor_test",
    "Methanol": "flowsheets/methanol_synthesis_test",
    "HDA": "tut/core/hda_flowsheet_test",
}


def code_cells(path: Path) -> dict[int, str]:
    """Without those that IDAES's own tests leave out."""
    return {
        k: "".join(line for line in cell["source"] if not line.lstrip().startswith(("%", "!")))
        for k, cell in enumerate(json.loads(path.read_text())["cells"])
        if cell["cell_type"] == "code" and not {"noauto", "exercise"} & set(cell["metadata"].get("tags", []))
    }


def run_notebook(path: Path, program: Path, folder: Path, linear_solver: str | None) -> list[object]:
    """In a process of its own, whose calls of the solver it counts."""
    (folder / "ipopt").symlink_to(program)
    os.environ.update(PATH=f"{folder}:{os.environ['PATH']}", MPLBACKEND="Agg")
    os.chdir(folder)
    sys.path.insert(0, str(path.parent))
    seconds: list[float] = []
    plain_run = subprocess.run

    def timed_run(command: Any, *arguments: Any, **keywords: Any) -> Any:
        began = time.perf_counter()
        if linear_solver and "-AMPL" in command:
            command = [
                word.replace("ma57", linear_solver) if "linear_solver" in word else word for word in command
            ]
        done = plain_run(command, *arguments, **keywords)
        if "-AMPL" in command:
            seconds.append(time.perf_counter() - began)
        return done

    subprocess.run = timed_run  # type: ignore[assignment]
    cells, names, failures = code_cells(path), {"__name__": "__main__"}, []
    for k, code in cells.items():
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                exec(code, names)
        except Exception as error:
            failures.append(f"{k}: {error!r}")
    return [len(seconds), sum(seconds), f"{len(cells) - len(failures)} of {len(cells)}", "; ".join(failures)]


def row(name: str, program: Path, linear_solver: str | None) -> list[object]:
    package = importlib.util.find_spec("idaes_examples")
    assert package and package.origin
    path = Path(package.origin).parent / "notebooks" / "docs" / f"{NOTEBOOKS[name]}.ipynb"
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
    ):
        return [
            name,
            program.name,
            *pool.submit(run_notebook, path, program, Path(folder), linear_solver).result(),
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--ipopt", type=Path, help="Ipopt's AMPL program, to run beside it with MUMPS for MA57"
    )
    ipopt = parser.parse_args().ipopt
    programs: list[tuple[Path, str | None]] = [(PROGRAM, None)]
    if ipopt:
        programs.append((ipopt.resolve(), "mumps"))
    print_table(
        ["Example", "Solver", "Solves", "Seconds in the solver", "Cells that pass", "Failures"],
        (row(name, *program) for name in NOTEBOOKS for program in programs),
    )
