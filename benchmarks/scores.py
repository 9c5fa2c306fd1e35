"""Scores proxlag and both Ipopts on the test problems, with the judge that comes with them."""

import argparse
import re
import subprocess
from pathlib import Path

from harness import BUILD, PROGRAM, run

SOLVERS = {"debian": "ipopt", "current": BUILD / "benchmarks" / "ipopt_ampl", "proxlag": PROGRAM}
BATCH = 10


def score_in_turns(score: Path, names: list[str], folder: Path) -> None:
    """A few problems at a time, so that the solvers share the machine's slow spells."""
    for first in range(0, len(names), BATCH):
        pattern = "^(" + "|".join(map(re.escape, names[first : first + BATCH])) + ")$"
        for name, solver in SOLVERS.items():
            batch = folder / "batch.tsv"
            run(score, "run", "--solver", solver, "--match", pattern, "--out", batch)
            lines = batch.read_text().splitlines(keepends=True)
            with (folder / f"{name}.tsv").open("a" if first else "w") as table:
                table.writelines(lines[1:] if first else lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path, help="the judge, with its problems in ../nlp")
    judge = parser.parse_args().score.resolve()
    tables = BUILD / "scores"
    tables.mkdir(exist_ok=True)
    score_in_turns(judge, sorted(path.stem for path in (judge.parent.parent / "nlp").glob("*.nl")), tables)
    for peer in ("debian", "current"):
        subprocess.run([judge, "show", tables / f"{peer}.tsv", tables / "proxlag.tsv", "--list"], check=True)
