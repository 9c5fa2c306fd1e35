"""The time and memory to read a YAML control problem and evaluate all its derivatives (proxlag check)."""

from collections.abc import Iterator

from harness import MODELS, PROGRAM, print_table, run, settings


def rows() -> Iterator[list[object]]:
    for variables in (10**4, 10**5, 10**6):
        command = [
            PROGRAM,
            "check",
            MODELS / "oscillator.yaml",
            *settings({"parameters.steps": variables // 3}),
        ]
        best = min((run(*command) for _ in range(3)), key=lambda done: done.seconds)
        yield [variables, best.seconds, round(best.megabytes)]


if __name__ == "__main__":
    print_table(["Variables", "Seconds", "MB"], rows())
