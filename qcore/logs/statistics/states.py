"""How many were present at each moment, from when they came and went."""

import numpy as np

from qcore._util.arrays import Floats, floats

CHUNK = 16_384  # arrivals merged at a time, which keeps the work in the processor's cache


def in_order(times: Floats) -> Floats:
    """Sorted, by a method that is quick on times that are nearly so."""
    return np.sort(times, kind="stable") if (times[1:] < times[:-1]).any() else times


def time_in_states(arrivals: Floats, departures: Floats, closed: np.ndarray) -> Floats:
    """The time with 0, 1, 2, … present, from the first arrival to the last departure.

    Both are sorted, and time spent empty during the gaps marked ``closed`` is left out. At a tie
    the arrivals go first, so no count is negative.
    """
    totals, gone = np.zeros(1), 0
    for came in range(0, arrivals.size, CHUNK):
        comings = arrivals[came : came + CHUNK + 1]  # the next chunk's first ends this one
        more = comings.size > CHUNK
        until = int(np.searchsorted(departures, comings[-1])) if more else departures.size
        times = np.concatenate([comings, departures[gone:until]])
        order = np.argsort(times, kind="stable")
        counts = came - gone + np.cumsum((order[:-1] < comings.size) * 2 - 1)
        found = np.bincount(counts, weights=np.diff(times[order]))
        totals = np.pad(totals, (0, max(found.size - totals.size, 0)))
        totals[: found.size] += found
        gone = until
    if closed.any():
        idle = arrivals[1:] - departures[:-1]
        totals[0] = idle[(idle > 0) & ~closed].sum()
    return floats(np.trim_zeros(totals, "b"))


def most_at_once(starts: Floats, ends: Floats, slack: float) -> int | None:
    """The most in service together for longer than ``slack``, which rounding could explain.

    With both sorted, more than k are together only if some end i comes after start i + k. A
    sample gives a first k, and only the ends that beat it are looked up.
    """
    slack += 8 * float(np.spacing(max(abs(starts[0]), abs(ends[-1]))))

    def most_before(which: np.ndarray) -> int:
        return int((np.searchsorted(starts, ends[which] - slack) - which).max(initial=0))

    most = max(most_before(np.arange(0, ends.size, ends.size // 2000 + 1)), 1)
    most = max(most, most_before(np.flatnonzero(ends[:-most] - starts[most:] > slack)))
    return most if (ends > starts).any() else None


def share_short_staffed(servers: int, times: tuple[Floats, Floats, Floats], long: float) -> float:
    """The share of the waits over ``long`` halfway through which a server was not serving.

    It looks at the first 50,000 customers, and gives 0 for fewer than 20 such waits.
    """
    arrivals, starts, ends = (x[:50_000] for x in times)
    moments = ((arrivals + starts) / 2)[starts - arrivals > long]
    served = ~np.isnan(starts + ends)
    busy = np.searchsorted(np.sort(starts[served]), moments, side="right")
    busy -= np.searchsorted(np.sort(ends[served]), moments, side="right")
    return float(np.mean(busy < servers)) if moments.size >= 20 else 0.0
