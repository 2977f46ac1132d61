"""Very large jobs under a memory budget."""

from functools import partial

import h5py

from ..bench import Bench, Suite
from ..inputs import PAPER_SIZED, PairSpec
from ..measure import BenchmarkError, Result


def allowance_mb(budget_mib: int) -> int:
    """The peak allowed under a budget: it, and 48 MB for the program and its libraries."""
    return budget_mib * 2**20 // 10**6 + 48


def ten_megabases(mode: str, bench: Bench) -> Result:
    """Forced anchors cut the matrix into small pieces, whether or not its ends are free."""
    pair = bench.inputs.pair(PairSpec(10_000_000, 0.01))
    return bench.peak_memory(pair, f"--mode {mode} --memory 1G --scratch .", allowance_mb(1024))


def whole_matrix(bench: Bench) -> Result:
    """Saves every cell, and compares a lattice of blocks with what the scalar kernel saves."""
    pair = bench.inputs.pair(PAPER_SIZED)
    flags = "--memory 256M --scratch . --save-matrix 1"
    result = bench.peak_memory(pair, f"{flags} -o vector.h5", allowance_mb(256))
    bench.ours(pair, f"{flags} -o scalar.h5 --isa scalar").run()
    folder = bench.inputs.scratch
    with h5py.File(folder / "vector.h5") as first, h5py.File(folder / "scalar.h5") as second:
        vector, scalar = first["matrix/scores"], second["matrix/scores"]
        rows, columns = vector.shape
        if vector[rows - 1, columns - 1] != result.ours[0].score:
            raise BenchmarkError("the last cell of the saved matrix is not the score")
        for row in range(0, rows, rows // 7):
            for column in range(0, columns, columns // 7):
                block = slice(row, row + 300), slice(column, column + 300)
                if (vector[block] != scalar[block]).any():
                    raise BenchmarkError(f"the saved matrices differ near {row}, {column}")
    return result


ROWS: Suite = {
    "10 Mb under 1G": partial(ten_megabases, "global"),
    "10 Mb semiglobal under 1G": partial(ten_megabases, "semiglobal"),
    "40000 x 36000 matrix under 256M": whole_matrix,
}
