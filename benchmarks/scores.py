"""Scores proxlag beside Ipopt on every set of test problems, with the judge that comes with them."""

import argparse
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from harness import BUILD, PROGRAM, print_table, run

IPOPT = BUILD / "benchmarks" / "ipopt_ampl"
SMOOTH_PEERS = {"Ipopt, tol 1e-8": f"{IPOPT} 1e-8", "Ipopt, tol 1e-6": f"{IPOPT} 1e-6"}
PEERS = dict.fromkeys(["nlp", "qp", "cops", "opf", "process", "large", "nonconvex", "netlib"], SMOOTH_PEERS)
PEERS |= {name: {"Scholtes with Ipopt": "scholtes"} for name in ("macmpec", "nosbench")}
LIMITS = {"opf": 30}
BATCH = 20
FOLDER = BUILD / "scores"


def score_in_turns(judge: Path, name: str, solvers: list[object], options: list[object]) -> list[Path]:
    """A few problems at a time, so that the solvers share the machine's slow spells."""
    problems = sorted(path.stem for path in (judge.parent.parent / name).glob("*.nl"))
    tables, batch = [FOLDER / f"{name}.{k}.tsv" for k in range(len(solvers))], FOLDER / "batch.tsv"
    for first in range(0, len(problems), BATCH):
        pattern = "^(" + "|".join(map(re.escape, problems[first : first + BATCH])) + ")$"
        for solver, path in zip(solvers, tables, strict=True):
            run(judge, "run", "--solver", solver, "--match", pattern, "--out", batch, *options)
            lines = batch.read_text().splitlines(keepends=True)
            with path.open("a" if first else "w") as table:
                table.writelines(lines[1:] if first else lines)
    return tables


def time_ratio(ours: Path, theirs: Path, column: str) -> float | str:
    """Over the problems that both call solved."""
    times = [
        {
            row["name"]: float(row[column] or 0)
            for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t")
            if row["code"] in ("0", "1")
        }
        for path in (ours, theirs)
    ]
    ratios = [time / times[1][name] for name, time in times[0].items() if time and times[1].get(name)]
    return geometric_mean(ratios) if ratios else ""


def rows(judge: Path, name: str, jobs: int) -> Iterator[list[object]]:
    options: list[object] = ["--set", name, "--limit", LIMITS.get(name, 10), "--jobs", jobs]
    solvers = {"proxlag": PROGRAM} | PEERS[name]
    tables = score_in_turns(judge, name, list(solvers.values()), options)
    for solver, table in zip(solvers, tables, strict=True):
        shown = run(judge, "show", table, tables[0], *options).output
        counts = re.findall(r"solved (\S+) .*? objective (\d+), false successes (\d+).*?\(([\d.]+) of", shown)
        ratios = [counts[1][3], *(time_ratio(tables[0], table, column) for column in ("seconds", "inside"))]
        yield [name, solver, *counts[0][:3], *(ratios if table != tables[0] else [""] * 3)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path, help="the judge, with the sets beside its folder")
    parser.add_argument("--sets", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    FOLDER.mkdir(exist_ok=True)
    print_table(
        ["Set", "Solver", "Solved", "At best known", "False", "Our cost over its", "Whole process", "Inside"],
        (row for name in arguments.sets for row in rows(arguments.score.resolve(), name, arguments.jobs)),
    )
