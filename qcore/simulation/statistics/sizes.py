"""The mean wait by size of job, in bounded memory."""

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats, floats
from qcore.results.estimates import batched, ratios

# A bin is named by the leading bits of a size. The bins span so many octaves around the mean.
_SHIFT, _PER_OCTAVE, _BELOW, _ABOVE = 48, 16, 24, 16
_WIDTH = 1 / _PER_OCTAVE  # of the widest bin, as a share of its sizes
_GAP = _PER_OCTAVE // 2  # the most bins between two that hold jobs, for a size to be read there
FEWEST = 100  # in a steady run, neighbouring bins are pooled until they hold so many jobs


class WaitsBySize:
    """For each cell and bin of sizes: the number of jobs, their work and their total wait."""

    def __init__(self, cells: int, scale: float) -> None:
        self._first = (int(np.float64(scale).view(np.int64)) >> _SHIFT) - _BELOW * _PER_OCTAVE
        self.sums = np.zeros((cells, _PER_OCTAVE * (_BELOW + _ABOVE), 3))
        self.delays = np.zeros((cells, 2))  # the number who waited, and the sum of squared waits

    def add(self, sizes: Floats, waits: Floats, homes: NDArray[np.int64]) -> None:
        from qcore.simulation.statistics.binning import sum_by_size

        bits = sizes.view(np.int64)
        sum_by_size(sizes, bits, waits, homes, _SHIFT, self._first, self.sums, self.delays)

    def mean_wait(self, sizes: Floats, kept: slice, steady: bool) -> Floats:
        """Estimate the mean wait at each size, on the line through the two nearest bins.

        The rows are value, low and high. They are NaN for a size that the run saw too seldom.
        """
        sums = batched(self.sums[kept])
        counts = sums[:, :, 0].sum(axis=0)
        if not counts.any():
            return np.full((3, sizes.size), np.nan)
        starts, held = [0], 0.0
        for at, count in enumerate(counts.tolist()):
            held += count
            if held >= (FEWEST if steady else 1):
                starts.append(at + 1)
                held = 0.0
        jobs, work, wait = np.add.reduceat(sums, starts[:-1] or [0], axis=1).transpose(2, 0, 1)
        totals = jobs.sum(axis=0)
        centres, means = work.sum(axis=0) / totals, wait.sum(axis=0) / totals
        # Each batch's own estimate, to first order. These average to the mean.
        parts = means + len(jobs) * (wait - means * jobs) / totals
        seen = (sizes >= centres[0] * (1 - _WIDTH)) & (sizes <= centres[-1] * (1 + _WIDTH))
        # Nor is there an estimate in a gap, such as between the only two sizes that occur.
        own = (np.ascontiguousarray(sizes).view(np.int64) >> _SHIFT) - self._first
        used, own = np.flatnonzero(counts), np.clip(own, 0, counts.size - 1)
        smaller = used[np.maximum(used.searchsorted(own, side="right") - 1, 0)]
        larger = used[np.minimum(used.searchsorted(own), used.size - 1)]
        seen &= larger - smaller <= _GAP
        above = np.minimum(np.maximum(centres.searchsorted(sizes), 1), centres.size - 1)
        below = np.maximum(above - 1, 0)
        gap = np.where(above > below, centres[above] - centres[below], np.inf)
        along = np.clip(np.where(seen, sizes - centres[below], 0) / gap, -1, 2)
        tops = (1 - along) * parts[:, below] + along * parts[:, above]
        return floats(np.where(seen, ratios(tops, np.ones_like(tops)), np.nan))
