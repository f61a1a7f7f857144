"""The compiled loops that fill the histograms of waits and of sizes."""

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled


@compiled
def count_waits(
    waits: Floats,
    bits: NDArray[np.int64],
    cells: NDArray[np.int64],
    shift: int,
    first: int,
    counts: Floats,
    least: Floats,
    greatest: Floats,
) -> None:
    """Add waits to each cell's histogram, and keep the least and greatest wait in each bin.

    ``bits`` are the waits read as integers, which rise with them like a logarithm.
    """
    for i in range(waits.size):
        # Unsigned indices are spared the test for negative ones, and a new extreme is rare.
        wait, cell = waits[i], np.uint64(cells[i])
        at = np.uint64(min(max((bits[i] >> shift) - first, 1), least.size - 1) * (wait > 0))
        counts[cell, at] += 1
        if (wait < least[at]) | (wait > greatest[at]):
            least[at], greatest[at] = min(least[at], wait), max(greatest[at], wait)


@compiled
def sum_by_size(
    sizes: Floats,
    bits: NDArray[np.int64],
    waits: Floats,
    cells: NDArray[np.int64],
    shift: int,
    first: int,
    sums: Floats,
    delays: Floats,
) -> None:
    """Add jobs to the sums of their cell and bin. ``bits`` are the sizes read as integers."""
    for i in range(sizes.size):
        cell, at = cells[i], min(max((bits[i] >> shift) - first, 0), sums.shape[1] - 1)
        sums[cell, at, 0] += 1
        sums[cell, at, 1] += sizes[i]
        sums[cell, at, 2] += waits[i]
        delays[cell, 0] += waits[i] > 0
        delays[cell, 1] += waits[i] * waits[i]
