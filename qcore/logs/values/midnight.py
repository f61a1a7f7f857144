"""Put clock times that have no date on a line: which day is each on, and is 0:00 a real time?"""

import numpy as np
from scipy import special

from qcore._util.arrays import Floats
from qcore.logs.values.cells import Column, Flags
from qcore.logs.values.times import DAY, Times

HOUR = 3600.0


def false_arrivals(seconds: Floats, later: Floats | None) -> Flags:
    """Arrivals at 0:00:00 that stand for no time. ``later`` is the next clock time on each row."""
    zero = np.asarray(seconds == 0)
    found = np.zeros(seconds.size, bool)
    if not zero.any():
        return found
    if not ((seconds > 0) & (seconds < HOUR)).any():
        others = np.unique(seconds[seconds > 0])
        if others.size < 2:
            return found
        if min(others[0], abs(DAY - others[-1])) > max(HOUR, 1.5 * np.diff(others).max()):
            return zero  # nobody else comes near midnight
    some = slice(None, None, 1 + seconds.size // 20_000)
    if later is not None and (both := (seconds[some] > 0) & (later[some] > 0)).any():
        usual = np.quantile((later[some] - seconds[some])[both] % DAY, 0.99, method="higher")
        found = zero & (later > max(HOUR, 3 * usual))
    if too_many_midnights(seconds):  # a real one opens the log, or lies where the clock turns
        rows = np.flatnonzero(seconds > 0)
        steps = np.diff(seconds[rows])
        steps *= 1 if (steps >= 0).mean() > 0.3 else -1
        turns = np.concatenate([[True], steps < -HOUR, [True]])
        found[zero] |= ~turns[np.searchsorted(rows, np.flatnonzero(zero))]
    return found


def too_many_midnights(seconds: Floats) -> bool:
    """Whether 0:00:00 is far commoner than the times around it can explain."""
    count, others = int((seconds == 0).sum()), seconds[seconds > 0]
    if count < 2 or not others.size:
        return False
    tick = max(float(np.gcd.reduce(np.append(others[:20_000].astype(np.int64), 3600))), 1.0)
    reach = max(HOUR / 4, 3 * tick)
    near = max((others <= reach).sum(), (others >= DAY - reach).sum(), 1)
    return bool(special.pdtrc(count - 1, near * tick / reach) < 0.002)


def afternoons(times: Times) -> bool:
    """Whether a 12-hour clock without AM or PM runs on from 12:59 to 1:00."""
    known = times.seconds[times.seconds > 0]
    if times.twelve_hour or known.size < 3 or known.min() < HOUR or known.max() >= 13 * HOUR:
        return False
    steps = np.diff(known)
    back = steps[steps < -HOUR]
    return bool(
        back.size == 1 and back[0] < -10 * HOUR and (steps < 0).sum() <= 1 + 0.2 * steps.size
    )


def day_numbers(column: Column, seconds: Floats, days: str | None) -> tuple[Floats, str | None]:
    """The day of each arrival, counted from 0, and a note if there is more than one.

    Rows in order begin a new day where the clock falls back by over 12 hours. Rows in no order
    are one stretch, which begins after the longest lull if midnight falls in a much shorter one.
    """
    rows = np.flatnonzero(~np.isnan(seconds))
    clock, result = seconds[rows], np.zeros(seconds.size)
    if rows.size < 2 or clock.max() > DAY:
        return result, None
    steps = np.diff(clock)
    newest_first = (steps < 0).sum() > 2 * (steps > 0).sum() + 1
    sign = -1 if newest_first else 1
    steps = sign * steps
    in_order = (steps >= 0).sum() >= 0.9 * steps.size - 1
    back = steps < -HOUR
    count = None
    if days == "several":
        count = np.cumsum(back)
    elif days is None and in_order:
        turns = np.cumsum((steps < -DAY / 2).astype(int) - (steps > 21 * HOUR))
        runs = np.split(sign * clock, np.flatnonzero(back) + 1)
        if len(runs) > 1 and rows.size >= 8 * len(runs) and (steps[back] >= -DAY / 2).any():
            k = int(np.argmax(steps[back] >= -DAY / 2))
            before, after = runs[k], runs[k + 1]
            if min((after > before[0]).sum(), (before < after[-1]).sum()) >= 4:
                doubt = "goes back in time: the rows may be one day's, unsorted, or several days'"
                raise column.ask(rows[np.flatnonzero(back)[k] + 1], doubt, "days", "one", "several")
        lull = sign * (clock[0] - clock[-1])
        if turns[-1] > 1 or (turns[-1] == 1 and (lull <= 0 or steps.min() + DAY < lull)):
            count = turns
    if count is not None:
        result[rows[1:]] = sign * count
        result[rows] -= result[rows].min()
        return result, f"The log has no dates; its order shows {result.max() + 1:,.0f} days."
    ordered = np.sort(clock)
    lulls = np.diff(ordered)
    around_midnight = ordered[0] + DAY - ordered[-1]
    if lulls.max() > max(4 * HOUR, 3 * around_midnight):
        result[seconds <= ordered[lulls.argmax()]] = 1
        return result, "The log has no dates, and was taken to run past midnight."
    return result, None


def after(earlier: Floats, clock: Floats, period: float = DAY) -> Floats:
    """The time from ``earlier`` to a clock time, which may be on the next day.

    It is negative where the next day would make a stay far longer than any other.
    """
    span = clock - earlier
    false = too_many_midnights(np.where(earlier > 0, clock, np.nan))
    wrapped, ordinary = (span < 0) & (clock > 0), span[(span >= 0) & (clock > 0)]
    longest = max(HOUR, 3 * ordinary.max()) if ordinary.size else period / 2
    usual = 1.5 * ordinary.max() if ordinary.size > 4 else longest
    if wrapped.sum() >= max(3, 0.25 * ordinary.size):
        longest = period
    limit = np.where(
        clock > 0, np.minimum(longest, period * 5 / 6), 0 if false else min(usual, period / 2)
    )
    return np.where((span < 0) & (span + period <= limit), span + period, span)
