"""The arrays of a ``Log``: customers in order of arrival, with any runs laid end to end."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from qcore.logs.applying.timeline import Timeline
from qcore.logs.names import MOMENTS
from qcore.logs.values.cells import ByRole, Floats, Whole
from qcore.logs.values.durations import grain
from qcore.logs.values.times import DAY


def moments(times: ByRole, line: Timeline, rows: Whole) -> dict[str, Any]:
    """The times of these rows, from the first arrival if the log has a clock."""
    fields: dict[str, Any] = {f"{role}s": x[rows] for role, x in times.items()}
    zero, digits = (0.0, 9) if line.local is None else (times["arrival"][rows[0]], 7)
    for name, values in fields.items() if line.in_seconds else ():
        values -= zero * (name != "services")
        np.round(values, digits, out=values)  # enough to undo the rounding of sums
    stated = (fields.get(f"{role}s") for role in MOMENTS)
    fields["resolution"] = grain(*stated, in_seconds=line.in_seconds)
    if line.local is not None:
        local = line.local[rows]
        if line.first_day is not None:
            fields["origin"] = datetime(1970, 1, 1) + timedelta(line.first_day, local[0])
        local -= np.floor(days := local / DAY, out=days) * DAY
        fields["time_of_day"] = np.round(local, digits, out=local)
    return fields


def restarts(arrivals: Floats) -> Whole:
    """The places where times in order fall back towards the beginning, and go on from there."""
    steps, span = np.diff(arrivals), np.ptp(arrivals)
    falls = np.flatnonzero(steps[2:-2] < -0.25 * span) + 3
    if falls.size and np.mean(steps >= 0) < 0.75 and np.median(np.abs(steps)) > 0.1 * span:
        return falls[:0]  # the rows are in no order
    before, after = (arrivals[falls[:, None] + np.arange(3) - back] for back in (3, 0))
    return np.asarray(falls[after.max(axis=1) < before.min(axis=1)])


def end_to_end(times: ByRole, line: Timeline, rows: Whole, runs: Whole) -> ByRole:
    """The times with the run of each of ``rows`` moved to begin after the one before."""
    step = DAY if line.local is not None else 60 if line.in_seconds else 1
    (firsts, lasts), shift = np.full((2, runs.max() + 1), np.nan), np.zeros(times["arrival"].size)
    for role in times.keys() & MOMENTS:
        np.fmin.at(firsts, runs, times[role][rows] // step)
        np.fmax.at(lasts, runs, times[role][rows] // step + 2)
    shift[rows] = step * (np.cumsum(lasts - firsts) - lasts + firsts[0])[runs]
    line.notes += [f"The log's {firsts.size:,} runs were laid end to end."] * (firsts.size > 1)
    return {role: x + shift * (role in MOMENTS) for role, x in times.items()}


def in_order(times: ByRole, rows: Whole) -> Whole:
    """By arrival, and ties by their other times, so that the order in the file does not matter."""
    rows = rows[np.argsort(times["arrival"][rows], kind="stable")]
    same = np.diff(times["arrival"][rows]) == 0
    keys = [times[role] for role in ("departure", "start", "arrival") if role in times]
    if same.any() and len(keys) > 1:
        tied = np.append(same, False) | np.append(False, same)
        rows[tied] = rows[tied][np.lexsort([key[rows[tied]] for key in keys])]
    return rows
