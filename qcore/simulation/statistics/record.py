"""The table with a row for each customer."""

import math

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.simulation.policies import loops
from qcore.simulation.policies.engine import PolicyEngine
from qcore.simulation.station import event_loop
from qcore.simulation.station.engine import Engine

OUTCOMES = ("waiting", "served", "blocked", "abandoned", "in service")


def customer_table(engine: Engine) -> pd.DataFrame:
    """Tabulate the customers of an ``Engine``.

    ``service`` is what a customer needed, served or not. One who abandons departs at that time.
    """
    rows, service = engine.rows[: engine.seen], _services(engine)
    fate = rows[:, event_loop.FATE].astype(np.int64)
    started, gave_up = fate == event_loop.STARTED, fate == event_loop.GAVE_UP
    start = np.where(started, rows[:, event_loop.LEFT_LINE], np.nan)
    departure = np.where(gave_up, rows[:, event_loop.LEFT_LINE], start + service)
    server = _server_numbers(start, departure, float(engine.reals[event_loop.TIE]), engine.now)
    if busy := engine.present - engine.waiting:
        unfinished = np.flatnonzero(started)[np.argsort(departure[started], kind="stable")[-busy:]]
        departure[unfinished], fate[unfinished] = np.nan, OUTCOMES.index("in service")
    wait = np.where(started | gave_up, rows[:, event_loop.WAITED], np.nan)
    return _table(engine, rows[:, event_loop.CAME], start, departure, wait, service, server, fate)


def policy_table(engine: PolicyEngine) -> pd.DataFrame:
    """Tabulate the customers of a ``PolicyEngine``.

    ``service_start`` is the first start. Where a job can lose its server, none is named.
    """
    (arrival, start, wait, lost), service = engine.rows[: engine.seen].T, _services(engine)
    departure, left = arrival + wait + service, ~np.isnan(wait)
    states = {"served": left, "blocked": lost > 0, "in service": ~np.isnan(start)}
    fate = np.select(list(states.values()), [OUTCOMES.index(name) for name in states], 0)
    if engine.drops:  # those of an overloaded class for whom no place was kept
        fate[lost > 0] = OUTCOMES.index("waiting")
    server = np.zeros(engine.seen, np.int64)
    if not engine.preempts:
        tie = float(engine.reals[loops.TIE])
        server = _server_numbers(start, start + service, tie, engine.now)
    return _table(engine, arrival, start, departure, wait, service, server, fate)


def _services(engine: Engine | PolicyEngine) -> Floats:
    return np.concatenate([chunk.services for chunk in engine.recorded])[: engine.seen]


def _table(
    engine: Engine | PolicyEngine,
    arrival: Floats,
    start: Floats,
    departure: Floats,
    wait: Floats,
    service: Floats,
    server: event_loop.Ints,
    fate: event_loop.Ints,
) -> pd.DataFrame:
    count = engine.seen
    classes = np.concatenate([chunk.classes for chunk in engine.recorded])[:count]
    return pd.DataFrame(
        {
            "customer": np.arange(1, count + 1),
            "arrival": arrival,
            "service_start": start,
            "departure": departure,
            "wait": wait,
            "service": service,
            "server": pd.arrays.IntegerArray(server, server == 0),
            "priority": classes + 1 if classes.size else np.ones(count, np.int64),
            "outcome": pd.array(OUTCOMES, dtype="str").take(fate),
        }
    )


def _server_numbers(starts: Floats, ends: Floats, tie: float, now: float) -> event_loop.Ints:
    """Number the server of each customer from 1, and give 0 to those who never started."""
    started, servers = np.flatnonzero(~np.isnan(starts)), np.zeros(starts.size, np.int64)
    starts, ends, tie = starts[started], ends[started], tie + 4 * math.ulp(now)
    # Replace the times by their ranks, with one rank for those that are simultaneous.
    times = np.concatenate([starts, ends])
    by_time, ranks = np.argsort(times, kind="stable"), np.empty(times.size, np.int64)
    ranks[by_time] = np.cumsum(np.diff(times[by_time], prepend=-np.inf) > tie)
    first, last = ranks[: starts.size], ranks[starts.size :]
    order = np.lexsort((last > first, first))
    first, last = first[order], last[order]
    by_end = np.argsort(last, kind="stable").astype(np.int64)
    numbers = np.empty(order.size)
    event_loop.number_servers(first, last, by_end, np.full(order.size + 1, np.inf), numbers)
    servers[started[order]] = numbers
    return servers
