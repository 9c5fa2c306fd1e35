"""Times the ordering and the factorisation of the Newton matrices of .nl models, beside CHOLMOD and MUMPS."""

import argparse
import os
import subprocess
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from harness import BUILD, print_table, run

PEERS = ("CHOLMOD", "MUMPS")


class Measured(NamedTuple):
    fill: float
    ordering: float
    factoring: float
    error: float


def use_openblas() -> None:
    """Unpacks Debian's package for this run alone. Installed, it would replace every program's BLAS."""
    folder = BUILD / "peers" / "openblas"
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        subprocess.run(["apt-get", "download", "-qq", "libopenblas0-pthread"], cwd=folder.parent, check=True)
        run("dpkg", "-x", next(folder.parent.glob("libopenblas0-pthread*.deb")), folder)
    os.environ["LD_LIBRARY_PATH"] = str(next(folder.glob("usr/lib/*/openblas-pthread")))
    # CHOLMOD would start four threads of its own beside those of the BLAS, and be several times slower.
    os.environ["OMP_THREAD_LIMIT"] = "1"
    # That version takes a processor that it does not know for a very old one.
    flags = Path("/proc/cpuinfo").read_text().split()
    if "avx2" in flags:
        os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512vl" in flags else "Haswell"


def measure(model: Path, threads: int) -> dict[str, Measured]:
    os.environ["OPENBLAS_NUM_THREADS"] = str(threads)
    lines = run(BUILD / "benchmarks" / "factorisation", threads, model).output.splitlines()
    measured = {name: Measured(*map(float, numbers)) for name, *numbers in map(str.split, lines)}
    if not all(solver.error < 1e-8 for solver in measured.values()):
        raise RuntimeError(f"A solve of {model} is wrong: {measured}")
    return measured


def summary(runs: list[dict[str, Measured]], peer: str) -> list[float]:
    fill, ordering, factoring = ([run["proxlag"][k] / run[peer][k] for run in runs] for k in range(3))
    return [*map(geometric_mean, (fill, ordering, factoring)), max(factoring)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of .nl models")
    parser.add_argument("--largest", type=int, default=8, help="how many files to take from each")
    arguments = parser.parse_args()
    use_openblas()
    models = [
        model
        for folder in arguments.folders
        for model in sorted(folder.glob("*.nl"), key=lambda path: -path.stat().st_size)[: arguments.largest]
    ]
    runs = {threads: [measure(model, threads) for model in models] for threads in (1, 2)}
    print_table(
        ["Model", "Fill", *PEERS, "One thread, ms", *PEERS, "Two threads", *PEERS],
        (
            [model.stem, *(solver.fill for solver in one.values())]
            + [1e3 * solver.factoring for solvers in (one, two) for solver in solvers.values()]
            for model, one, two in zip(models, runs[1], runs[2], strict=True)
        ),
    )
    print_table(
        ["Ours over", "Threads", "Fill", "Ordering", "Factorisation", "Worst factorisation"],
        ([peer, threads, *summary(runs[threads], peer)] for peer in PEERS for threads in runs),
    )
