"""How many were present at each moment, from when they came and went."""

import numpy as np

from qcore.arrays import Floats, floats


def count_path(comings: Floats, goings: Floats) -> tuple[np.ndarray, Floats]:
    """The number present after each event but the last, and how long it stayed so.

    A stable sort is quick on times that are nearly in order, and at a tie it puts the comings
    first, so no count is negative.
    """
    times = np.concatenate([comings, goings])
    order = np.argsort(times, kind="stable")
    steps = (order < comings.size).view(np.int8) * np.int8(2) - np.int8(1)
    return np.cumsum(steps[:-1], dtype=np.intp), np.diff(times[order])


def time_in_states(arrivals: Floats, departures: Floats, closed: np.ndarray) -> Floats:
    """The time with 0, 1, 2, … present, from the first arrival to the last departure.

    Time spent empty during the gaps marked ``closed`` is left out.
    """
    counts, lengths = count_path(arrivals, departures)
    times = floats(np.bincount(counts, weights=lengths))
    if closed.any():
        idle = arrivals[1:] - np.maximum.accumulate(departures)[:-1]
        times[0] = idle[(idle > 0) & ~closed].sum()
    return floats(np.trim_zeros(times, "b"))


def most_at_once(starts: Floats, ends: Floats, slack: float) -> int | None:
    """The most in service together for longer than ``slack``, which rounding could explain."""
    counts, lengths = count_path(starts, ends)
    noise = 8 * float(np.spacing(np.abs(ends).max()))
    lasting = lengths > noise
    most = int((counts * lasting).max(initial=0))
    if slack and most > 1:
        counts, elapsed = counts[lasting], np.append(0.0, np.cumsum(lengths[lasting]))
        for level in range(most, max(most - 20, 0), -1):
            edges = np.flatnonzero(np.diff(counts >= level, prepend=False, append=False))
            if (elapsed[edges[1::2]] - elapsed[edges[::2]]).max() > slack + noise:
                return level
    return most or None


def share_short_staffed(
    servers: int, arrivals: Floats, starts: Floats, ends: Floats, long: float
) -> float:
    """The share of the waits over ``long`` halfway through which a server was not serving.

    It looks at the first 50,000 customers, and gives 0 for fewer than 20 such waits.
    """
    arrivals, starts, ends = arrivals[:50_000], starts[:50_000], ends[:50_000]
    moments = ((arrivals + starts) / 2)[starts - arrivals > long]
    served = ~np.isnan(starts + ends)
    busy = np.searchsorted(np.sort(starts[served]), moments, side="right")
    busy -= np.searchsorted(np.sort(ends[served]), moments, side="right")
    return float(np.mean(busy < servers)) if moments.size >= 20 else 0.0
