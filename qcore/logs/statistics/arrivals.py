"""The arrivals of a log: when it was open, and the rate through the day."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcore._util.arrays import floats
from qcore.logs.values.cells import Flags, Floats
from qcore.logs.values.times import DAY

SHORTEST_DAILY, SHORTEST_SINGLE = 1800.0, 7200.0  # seconds
RARITY = 7.0  # a steady Poisson log shows a false closure with a chance of about exp(−RARITY)


class Tally(NamedTuple):
    """Arrivals, and the time for which the log was open, between neighbouring ``edges``."""

    edges: Floats
    counts: Floats
    exposure: Floats


@dataclass(frozen=True, eq=False)
class Arrivals:
    """Sorted ``times``, rounded to ``resolution``. With a ``clock``, time 0 is a midnight."""

    times: Floats
    in_seconds: bool = False
    clock: bool = False
    resolution: float = 0.0
    between_runs: Flags | bool = False

    @cached_property
    def all_gaps(self) -> Floats:
        return np.diff(self.times)

    @cached_property
    def closed(self) -> Flags:
        """Which of ``all_gaps`` are nights or closures, or lie between runs."""
        gaps = self.all_gaps if self.between_runs is False else self.all_gaps * ~self.between_runs
        return _closures(self.times, gaps, self.in_seconds, self.resolution) | self.between_runs

    @cached_property
    def gaps(self) -> Floats:
        """The interarrival times."""
        return self.all_gaps[~self.closed] if self.closed.any() else self.all_gaps

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0])

    @property
    def several_days(self) -> bool:
        return self.in_seconds and self.span > 1.2 * DAY

    @cached_property
    def unrounded(self) -> "Arrivals":
        """Each time moved at random within its tick, as Kim and Whitt (2014) advise.

        That turns a rounded Poisson process back into a Poisson process. The seed is fixed.
        """
        if not self.gaps.size or self.resolution <= 1e-3 * self.gaps.mean():
            return self
        times = self.times + self.resolution * np.random.default_rng(0).random(self.times.size)
        times.sort(kind="stable")
        spread = Arrivals(times, self.in_seconds, self.clock)
        vars(spread)["closed"] = self.closed
        return spread

    def evened_gaps(self) -> Floats:
        """The gaps on a clock that runs fast in the busy hours of the day, and slow in the quiet.

        Such a change of time makes a Poisson process with a daily rhythm a steady one.
        """
        day = self.tally(3600.0 if self.gaps.size >= 500 else 10_800.0, by_time_of_day=True)
        rates = (day.counts + 0.5) / (day.exposure + 0.5 * self.gaps.mean())
        expected = np.append(0.0, np.cumsum(rates * np.diff(day.edges)))
        days, seconds = np.divmod(self.times, DAY)
        gaps = np.diff(days * expected[-1] + np.interp(seconds, day.edges, expected))
        return floats(np.maximum(gaps[~self.closed], 0) * self.gaps.mean())

    def tally(self, width: float, by_time_of_day: bool) -> Tally:
        """Counts in intervals of ``width``, along the log or with its days laid over one another.

        A spell of opening runs from its first arrival to its last. Those two only mark its ends,
        so they are not counted, and count ÷ exposure is unbiased for a Poisson rate.
        """
        breaks = np.flatnonzero(self.closed)
        first, last = np.append(0, breaks + 1), np.append(breaks, self.times.size - 1)
        opens, closes = self.times[first], self.times[last]
        cells = np.floor(self.times / width).astype(np.int64)
        if by_time_of_day:
            size = round(DAY / width)
            edges = width * np.arange(size + 1.0)
            cells %= size
            before = edges * (closes // DAY - opens // DAY).sum()
            before += _capped_sums(closes % DAY, edges) - _capped_sums(opens % DAY, edges)
        else:
            edges = width * np.arange(cells[0], cells[-1] + 2.0)
            size, cells = edges.size - 1, cells - cells[0]
            caps = edges - edges[0]
            before = _capped_sums(closes - edges[0], caps) - _capped_sums(opens - edges[0], caps)
        ends = cells[np.union1d(first, last)]
        counts = np.bincount(cells, minlength=size) - np.bincount(ends, minlength=size)
        exposure = np.diff(before)
        return Tally(edges, floats(counts), np.where(exposure > 1e-6 * width, exposure, 0.0))


def _capped_sums(values: Floats, caps: Floats) -> Floats:
    """Σ min(value, cap) for each cap."""
    values = np.sort(values)
    below = np.searchsorted(values, caps)
    return floats(np.append(0.0, np.cumsum(values))[below] + caps * (values.size - below))


def mean_and_scv(times: Floats | None) -> tuple[float | None, float | None]:
    """The sample variance has divisor n − 1. None where there are too few times to tell."""
    if times is None or not times.size:
        return None, None
    mean = float(times.mean())
    if times.size < 2 or mean <= 0:
        return mean, None
    scv = float(times.var(ddof=1)) / mean / mean
    return mean, scv if scv > 1e-18 and math.isfinite(scv) else 0.0


def _closures(times: Floats, gaps: Floats, in_seconds: bool, resolution: float) -> Flags:
    """True for each gap that spans a daily closing, or is far too long for the others."""
    closed = np.zeros(gaps.size, bool)
    if gaps.size < 4 or (in_seconds and gaps.max() < SHORTEST_DAILY):
        return closed
    if in_seconds and times[-1] - times[0] > DAY / 2:
        closed = _daily(times, gaps, resolution)
    rest = gaps[(gaps > 0) & ~closed]
    return closed | (gaps >= _outlying(rest, in_seconds, resolution))


def _daily(times: Floats, gaps: Floats, resolution: float) -> Flags:
    """Gaps over a stretch of the clock in which nobody ever arrives, on two days or more.

    Of n steady arrivals, none falls in some share f of the day with a chance below n(1 − f)ⁿ⁻¹.
    The stretch must also be long beside the usual gap, or appointments would pass for closures.
    """
    minutes = np.floor(times / 60).astype(np.int64) % 1440
    used = np.flatnonzero(np.bincount(minutes))
    lengths = 60.0 * (np.diff(used, append=used[0] + 1440) - 1)
    closed = np.zeros(gaps.size, bool)
    if lengths.max() < SHORTEST_DAILY:
        return closed
    positive = gaps[gaps > 0]
    usual = max(float(np.median(positive[:: positive.size // 10_000 + 1])), resolution)
    chance = math.log(positive.size) + positive.size * np.log1p(-lengths / DAY)
    empty = (lengths >= max(SHORTEST_DAILY, 3 * usual)) & (chance < -RARITY)
    long = np.flatnonzero(gaps >= SHORTEST_DAILY)
    for middle in 60.0 * (used[empty] + 1) + lengths[empty] / 2:
        passes = (times[long + 1] - middle) // DAY - (times[long] - middle) // DAY
        if np.count_nonzero(passes) >= 2:
            closed[long[passes > 0]] = True
    return closed


def _outlying(gaps: Floats, in_seconds: bool, resolution: float) -> float:
    """The shortest gap that the shorter ones cannot explain, or infinity.

    The longest of n exponential gaps is about ln n times their mean. The scale used is
    E[X²]/2E[X], which is the mean for exponential gaps and follows the tail of bursty ones.
    With no clock to vouch for a closure, a gap must also stand well apart from the next shorter.
    """
    if gaps.size < 4:
        return math.inf
    is_long = gaps >= max(SHORTEST_SINGLE if in_seconds else 0.0, float(gaps.mean()))
    long, short = np.sort(gaps[is_long]), gaps[~is_long]
    if not long.size or short.size < max(3, long.size):
        return math.inf
    totals = short.sum() + np.cumsum(long) - long
    squares = short @ short + np.cumsum(np.append(0.0, long[:-1] ** 2))
    scale = np.maximum(squares / (2 * totals), totals / (short.size + np.arange(long.size)))
    apart = long > np.maximum(scale, resolution) * (math.log(gaps.size) + RARITY)
    if not in_seconds:
        apart &= long > 5 * np.append(short.max(), long[:-1])
    return float(long[apart][0]) if apart.any() else math.inf
