"""Arrival times from the gaps between them."""

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled


@compiled
def accumulate(gaps: Floats, times: Floats) -> None:
    """Write the cumulative sum of ``gaps`` to ``times``, several times as fast as ``cumsum``."""
    total = 0.0
    for i in range(gaps.size):
        total += gaps[i]
        times[i] = total
