"""Put clock times that have no date on a line: which day is each on, and is 0:00 a real time?"""

import numpy as np
from scipy import special

from qcore.logs.values.cells import Column, Flags, Floats, Whole
from qcore.logs.values.times import DAY, Times

HOUR = 3600.0


def false_arrivals(seconds: Floats, later: list[Times]) -> Flags:
    """Arrivals at 0:00:00 that stand for no time. ``later`` are the clock times that follow."""
    zero, found = np.asarray(seconds == 0), np.zeros(seconds.size, bool)
    if not zero.any():
        return found
    if not ((seconds > 0) & (seconds < HOUR)).any():
        if (others := np.unique(seconds[seconds > 0])).size < 2:
            return found
        if min(others[0], abs(DAY - others[-1])) > max(HOUR, 1.5 * np.diff(others).max()):
            return zero  # nobody else comes near midnight
    some = slice(None, None, 1 + seconds.size // 20_000)
    if later and (both := (seconds[some] > 0) & ((then := later[0].seconds)[some] > 0)).any():
        usual = np.quantile((then[some] - seconds[some])[both] % DAY, 0.99, method="higher")
        found = zero & (then > max(HOUR, 3 * usual))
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


def move_to_afternoon(times: Times) -> bool:
    """Add 12 hours where a clock without AM or PM runs on from 12:59 to 1:00, if it does."""
    seconds, known = times.seconds, times.seconds[times.seconds > 0]
    if times.twelve_hour or known.size < 3 or known.min() < HOUR or known.max() >= 13 * HOUR:
        return False
    steps = np.diff(known)
    back = steps[steps < -HOUR]
    if back.size != 1 or back[0] >= -10 * HOUR or (steps < 0).sum() > 1 + 0.2 * steps.size:
        return False
    seconds[np.fmax.accumulate(seconds) - seconds > HOUR] += DAY / 2
    return True


def day_numbers(column: Column, seconds: Floats, days: str | None, notes: list[str]) -> Floats:
    """The day of each arrival, counted from 0, with a note if there is more than one.

    Rows in order begin a new day where the clock falls back by over 12 hours. Rows in no order
    are one stretch, which begins after the longest lull if midnight falls in a much shorter one.
    """
    rows = np.flatnonzero(~np.isnan(seconds))
    clock, result = seconds[rows], np.zeros(seconds.size)
    if rows.size < 2 or clock.max() > DAY:
        return result
    steps = np.diff(clock)
    sign = -1 if (steps < 0).sum() > 2 * (steps > 0).sum() + 1 else 1  # the newest may be first
    count = np.cumsum(sign * steps < -HOUR, dtype=np.int64) if days == "several" else None
    if days is None and (sign * steps >= 0).sum() >= 0.9 * steps.size - 1:
        count = _midnights(column, rows, sign * clock)
    if count is not None:
        result[rows[1:]] = sign * count
        result[rows] -= result[rows].min()
        notes.append(f"The log has no dates; its order shows {result.max() + 1:,.0f} days.")
        return result
    lulls = np.diff(ordered := np.sort(clock))
    if lulls.max() > max(4 * HOUR, 3 * (ordered[0] + DAY - ordered[-1])):
        result[seconds <= ordered[lulls.argmax()]] = 1
        notes.append("The log has no dates, and was taken to run past midnight.")
    return result


def _midnights(column: Column, rows: Whole, clock: Floats) -> Whole | None:
    """The number of midnights up to each later row, if times in order show any."""
    steps = np.diff(clock)
    back = np.flatnonzero(steps < -HOUR)
    slight = np.flatnonzero(steps[back] >= -DAY / 2)
    if slight.size and rows.size >= 8 * (back.size + 1):
        before, after = np.split(clock, back + 1)[slight[0] : slight[0] + 2]
        if min((after > before[0]).sum(), (before < after[-1]).sum()) >= 4:
            doubt = "goes back in time: the rows may be one day's, unsorted, or several days'"
            raise column.ask(rows[back[slight[0]] + 1], doubt, "days", "one", "several")
    turns = np.cumsum((steps < -DAY / 2).astype(int) - (steps > 21 * HOUR))
    one_stretch = turns[-1] == 1 and 0 < clock[0] - clock[-1] <= steps.min() + DAY
    return None if one_stretch or turns[-1] < 1 else turns


def span(first: Times, days: Floats, clock: Floats, dated: bool, period: float) -> Floats:
    """The time from ``first`` to a later clock time, by its date where it has one."""
    result = days - first.days
    result *= DAY
    result += clock
    result -= first.seconds
    if (known := ~np.isnan(days) & dated).all() or (known | np.isnan(clock)).all():
        return result
    clock = np.where((clock + HOUR < first.seconds) & (period < DAY), clock + period, clock)
    return np.where(known, result, _after(first.seconds, clock))


def _after(earlier: Floats, clock: Floats) -> Floats:
    """The time from ``earlier`` to a clock time, which may be on the next day.

    It is negative where the next day would make a stay far longer than any other.
    """
    span = clock - earlier
    false = too_many_midnights(np.where(earlier > 0, clock, np.nan))
    wrapped, ordinary = (span < 0) & (clock > 0), span[(span >= 0) & (clock > 0)]
    longest = max(HOUR, 3 * ordinary.max()) if ordinary.size else DAY / 2
    usual = 1.5 * ordinary.max() if ordinary.size > 4 else longest
    if wrapped.sum() >= max(3, 0.25 * ordinary.size):
        longest = DAY
    limit = np.where(clock > 0, min(longest, DAY * 5 / 6), 0 if false else min(usual, DAY / 2))
    return np.where((span < 0) & (span + DAY <= limit), span + DAY, span)
