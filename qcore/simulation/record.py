"""The table with a row for each customer."""

import numpy as np
import pandas as pd

from qcore.arrays import Floats
from qcore.simulation import event_loop
from qcore.simulation.engine import Engine

OUTCOMES = ("waiting", "served", "blocked", "abandoned", "in service")


def customer_table(engine: Engine) -> pd.DataFrame:
    """``service`` is what a customer needed, served or not. One who abandons departs then."""
    count, chunks = engine.seen, engine.recorded
    rows = engine.rows[:count]
    service = np.concatenate([chunk.services for chunk in chunks])[:count]
    classes = np.concatenate([chunk.classes for chunk in chunks])[:count]
    fate = rows[:, event_loop.FATE].astype(np.int64)
    started, gave_up = fate == event_loop.STARTED, fate == event_loop.GAVE_UP
    start = np.where(started, rows[:, event_loop.LEFT_LINE], np.nan)
    departure = np.where(gave_up, rows[:, event_loop.LEFT_LINE], start + service)
    server = np.zeros(count, np.int64)
    tie = float(engine.reals[event_loop.TIE] + 4 * np.spacing(abs(engine.now)))
    server[started] = _servers(start[started], departure[started], tie)
    if busy := engine.present - engine.waiting:
        unfinished = np.flatnonzero(started)[np.argsort(departure[started], kind="stable")[-busy:]]
        departure[unfinished], fate[unfinished] = np.nan, OUTCOMES.index("in service")
    return pd.DataFrame(
        {
            "customer": np.arange(1, count + 1),
            "arrival": rows[:, event_loop.CAME],
            "service_start": start,
            "departure": departure,
            "wait": np.where(started | gave_up, rows[:, event_loop.WAITED], np.nan),
            "service": service,
            "server": pd.arrays.IntegerArray(server, ~started),
            "priority": classes + 1 if classes.size else np.ones(count, np.int64),
            "outcome": pd.array(OUTCOMES, dtype="str").take(fate),
        }
    )


def _servers(starts: Floats, ends: Floats, tie: float) -> Floats:
    """Times are first replaced by their ranks, with one rank for those that are simultaneous."""
    times = np.concatenate([starts, ends])
    by_time, ranks = np.argsort(times, kind="stable"), np.empty(times.size, np.int64)
    ranks[by_time] = np.cumsum(np.diff(times[by_time], prepend=-np.inf) > tie)
    first, last = ranks[: starts.size], ranks[starts.size :]
    order = np.lexsort((last > first, first))
    first, last = first[order], last[order]
    by_end = np.argsort(last, kind="stable").astype(np.int64)
    numbers, servers = np.empty(order.size), np.empty(order.size)
    event_loop.number_servers(first, last, by_end, np.full(order.size + 1, np.inf), numbers)
    servers[order] = numbers
    return servers
