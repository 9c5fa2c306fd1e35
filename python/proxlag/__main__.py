"""Hands over to the compiled program, which pip installs as `proxlag`."""

import contextlib
import importlib.metadata
import os
import sys
from pathlib import Path


def main() -> None:
    # The first two are for a build tree, and for `pip install --target`.
    places = [folder / "bin" / "proxlag" for folder in Path(__file__).parents[:2]]
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        files = importlib.metadata.files("proxlag") or []
        places += [Path(str(file.locate())) for file in files if file.name == "proxlag"]
    program = next(filter(Path.is_file, places), None)
    if program is None:
        sys.exit("proxlag: the program is missing from this installation")
    os.execv(program, [str(program), *sys.argv[1:]])


if __name__ == "__main__":
    main()
