"""Finds OpenBLAS for dense_kernels.cpp, and runs that."""

from pathlib import Path

import scipy_openblas32

from harness import BUILD, run

if __name__ == "__main__":
    library = next(Path(scipy_openblas32.get_lib_dir()).glob("libscipy_openblas*.so"))
    print(run(BUILD / "benchmarks" / "dense_kernels", library).output)
