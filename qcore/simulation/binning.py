"""The compiled loop that fills the histogram of waits."""

import numpy as np
from numpy.typing import NDArray

from qcore.arrays import Floats
from qcore.simulation.compiling import compiled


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
    """``bits`` are the waits read as integers, which rise with them like a logarithm."""
    for i in range(waits.size):
        at = min(max((bits[i] >> shift) - first, 1), least.size - 1) * (waits[i] > 0)
        counts[cells[i], at] += 1
        least[at] = min(least[at], waits[i])
        greatest[at] = max(greatest[at], waits[i])
