"""Which gaps between arrivals are nights or closures, and so not interarrival times."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.logs.values.cells import Flags

DAY = 86_400.0
SHORTEST_DAILY, SHORTEST_SINGLE = 1800.0, 7200.0  # seconds
RARITY = 7.0  # a steady Poisson log shows a false closure with a chance of about exp(−RARITY)


def find_closures(times: Floats, gaps: Floats, in_seconds: bool, resolution: float) -> Flags:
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
