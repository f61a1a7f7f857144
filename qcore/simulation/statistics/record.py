"""The table with a row for each customer."""

import math

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.simulation.policies import loops
from qcore.simulation.policies.engine import PolicyEngine
from qcore.simulation.station import event_loop
from qcore.simulation.station.engine import Engine
from qcore.simulation.station.event_loop import Ints

OUTCOMES = ("waiting", "served", "blocked", "abandoned", "in service")
# Each customer's arrival, start, departure and wait, then server (0 for none) and outcome.
Paths = tuple[Floats, Floats, Floats, Floats, Ints, Ints]


def customer_table(engine: Engine | PolicyEngine) -> pd.DataFrame:
    """Tabulate the customers of a run. ``service`` is what a customer needed, served or not."""
    count = engine.seen
    service = np.concatenate([chunk.services for chunk in engine.recorded])[:count]
    classes = np.concatenate([chunk.classes for chunk in engine.recorded])[:count]
    arrival, start, departure, wait, server, fate = (
        _paths(engine, service) if isinstance(engine, Engine) else _policy_paths(engine, service)
    )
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


def _paths(engine: Engine, service: Floats) -> Paths:
    """Read the event loop's rows. A customer who abandons departs at that time."""
    rows = engine.rows[: engine.seen]
    fate = rows[:, event_loop.FATE].astype(np.int64)
    started, gave_up = fate == event_loop.STARTED, fate == event_loop.GAVE_UP
    start = np.where(started, rows[:, event_loop.LEFT_LINE], np.nan)
    departure = np.where(gave_up, rows[:, event_loop.LEFT_LINE], start + service)
    server = _server_numbers(start, departure, float(engine.reals[event_loop.TIE]), engine.now)
    if busy := engine.present - engine.waiting:
        unfinished = np.flatnonzero(started)[np.argsort(departure[started], kind="stable")[-busy:]]
        departure[unfinished], fate[unfinished] = np.nan, OUTCOMES.index("in service")
    wait = np.where(started | gave_up, rows[:, event_loop.WAITED], np.nan)
    return rows[:, event_loop.CAME], start, departure, wait, server, fate


def _policy_paths(engine: PolicyEngine, service: Floats) -> Paths:
    """Read a policy's rows. The start is the first; if a job can lose its server, none is named."""
    arrival, start, wait, lost = engine.rows[: engine.seen].T
    departure, left = arrival + wait + service, ~np.isnan(wait)
    states = {"served": left, "blocked": lost > 0, "in service": ~np.isnan(start)}
    fate = np.select(list(states.values()), [OUTCOMES.index(name) for name in states], 0)
    if engine.drops:  # those of an overloaded class for whom no place was kept
        fate[lost > 0] = OUTCOMES.index("waiting")
    server = np.zeros(engine.seen, np.int64)
    if not engine.preempts:
        tie = float(engine.reals[loops.TIE])
        server = _server_numbers(start, start + service, tie, engine.now)
    return arrival, start, departure, wait, server, fate


def _server_numbers(starts: Floats, ends: Floats, tie: float, now: float) -> Ints:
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
