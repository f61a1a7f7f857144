"""The waits, or the times in system, of each cell of a run, in bounded memory."""

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats, floats

MOST_EXACT = 2**17
# The bins span so many octaves below and above the longest of the first times.
_SHIFT, _PER_OCTAVE, _BELOW, _ABOVE = 45, 128, 20, 16
_BINS = _PER_OCTAVE * (_BELOW + _ABOVE)


class TimeSample:
    """Keeps every time until it has ``most_exact`` of them, and from then on a histogram.

    A bin is named by the leading bits of a double, so it is at most 0.8% wide. Bin 0 holds the
    waits of zero. Each bin knows its least and greatest wait, and is read as evenly filled
    between them, so a value on which many waits fall stays sharp.
    """

    def __init__(self, cells: int, scale: float, most_exact: int = MOST_EXACT) -> None:
        self._cells, self._scale, self._room = cells, scale, most_exact
        self._parts: list[tuple[Floats, NDArray[np.int64]]] = [(np.empty(0), np.empty(0, np.int64))]
        self._counts: Floats | None = None

    def add(self, waits: Floats, homes: NDArray[np.int64]) -> None:
        """Take in times, with the cell in which each customer arrived."""
        self._parts.append((waits, homes))
        self._room -= waits.size
        if self._room >= 0:
            return
        from qcore.simulation.statistics.binning import count_waits

        if self._counts is None:
            scale = max(part.max(initial=0) for part, _ in self._parts) or self._scale
            self._first = (int(np.float64(scale).view(np.int64)) >> _SHIFT) - _BELOW * _PER_OCTAVE
            self._counts = np.zeros((self._cells, _BINS))
            self._least, self._greatest = np.full(_BINS, np.inf), np.zeros(_BINS)
        for part, cells in self._parts:
            bins = self._counts, self._least, self._greatest
            count_waits(part, part.view(np.int64), cells, _SHIFT, self._first, *bins)
        self._parts.clear()

    def at_most(self, t: Floats) -> Floats:
        """For each cell (row), how many waits are at most each time (column)."""
        if self._counts is None:
            waits, homes = self._all()
            groups = (np.sort(waits[homes == cell]) for cell in range(self._cells))
            return floats([np.searchsorted(group, t, side="right") for group in groups])
        used = self._least < np.inf
        least, greatest = self._least[used], self._greatest[used]
        counts = self._counts[:, used]
        at = np.maximum(np.searchsorted(least, t, side="right") - 1, 0)
        width = greatest[at] - least[at]
        above = (greatest[at] - np.clip(t, least[at], greatest[at])) / np.where(width > 0, width, 1)
        above[t < least[0]] = 1
        return floats(counts.cumsum(axis=1)[:, at] - above * counts[:, at])

    def quantile(self, p: Floats, first: int) -> Floats:
        """The least t with a share p of the waits at most t, over the cells from ``first`` on."""
        if self._counts is None:
            waits, homes = self._all()
            waits = waits[homes >= first]
            return floats(np.quantile(waits, p, method="inverted_cdf")) if waits.size else 0 * p
        counts = self._counts[first:].sum(axis=0)
        if not (used := counts > 0).any():
            return 0 * p
        counts, least, greatest = counts[used], self._least[used], self._greatest[used]
        totals = counts.cumsum()
        at = np.searchsorted(totals, p * totals[-1])
        above = (totals[at] - p * totals[-1]) / counts[at]
        return floats(greatest[at] - above * (greatest[at] - least[at]))

    def _all(self) -> tuple[Floats, NDArray[np.int64]]:
        waits, homes = zip(*self._parts, strict=True)
        return np.concatenate(waits), np.concatenate(homes)
