"""Simulate many independent days under one schedule, and estimate each interval's measures."""

import math

import numpy as np
import pandas as pd

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.errors import arg
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule
from qcore.results.estimates import ratios, shares
from qcore.simulation import inputs
from qcore.simulation.plan import expected_arrivals
from qcore.simulation.station.customers import CHUNK, Clock, Seed, Streams, drawn

MAX_DAYS = 100_000
GROUPS = 100  # days are pooled into at most so many independent groups, which bounds the memory


def simulate_day(
    queue: Queue,
    schedule: Schedule,
    *,
    days: int,
    seed: Seed,
    within: float,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Simulate ``days`` days that start empty. Return a row for each interval, with 95% limits.

    Waits and shares belong to the interval in which a customer arrives, and ``arrivals`` is their
    mean number a day. ``service_level`` is the share of all arrivals who start service ``within``
    that time; with no arrivals it is 1, and the waits are 0. The last interval's servers stay
    until the line is empty. If it has none, those left at closing time abandon. A server who
    stays on to finish a customer counts as on duty, so utilisation is at most 1.
    """
    checks.instance("queue", queue, Queue)
    checks.instance("schedule", schedule, Schedule)
    inputs.require_callable(progress)
    days, within = checks.whole("days", days, minimum=2), checks.non_negative("within", within)
    checks.at_most(f"{arg('days')} asks for", days, "days", MAX_DAYS, "Simulate fewer")
    clock, end = Clock(queue, schedule), schedule.duration
    expected = expected_arrivals(queue, clock, schedule, end)
    work = days * (expected + len(schedule))
    checks.at_most(
        f"{arg('days')} means about", work, "arrivals", inputs.MAX_CUSTOMERS, "Simulate fewer"
    )
    streams, one_class = Streams(seed), np.ones(1)

    from qcore.simulation.station import event_loop
    from qcore.simulation.station.engine import TIE, Engine

    shut = schedule.servers is not None and np.ravel(schedule.servers)[-1] == 0
    first = int(min(expected + 3 * math.sqrt(expected) + 16, CHUNK))
    sums = np.zeros((min(days, GROUPS), len(schedule), event_loop.COLUMNS))
    for day in range(days):
        engine = Engine(
            queue,
            streams,
            edges=None,
            tie=TIE * queue.service.mean + 2 * math.ulp(end),
            schedule=schedule,
            until=end,
            within=within,
            closing=end if shut else math.inf,
        )
        for chunk in drawn(queue, streams, one_class, clock, first, head_start=0.5):
            if not engine.feed(chunk):
                break
        engine.finish(drain=True)
        sums[day % GROUPS] += engine.tally[:-1]
        if progress is not None and (100 * (day + 1) // days > 100 * day // days):
            progress((day + 1) / days)

    column = sums.transpose(2, 0, 1)
    arrived = column[event_loop.ARRIVED]
    admitted, trials = arrived - column[event_loop.BLOCKED], arrived.sum(axis=0)
    unlimited = queue.servers == math.inf and schedule.servers is None

    def share(tops: Floats, bottoms: Floats) -> Floats:
        return np.where(trials > 0, shares(tops, bottoms), 0.0)

    abandoning = share if shut or queue.patience is not None else ratios
    measures = {
        "mean_wait": ratios(column[event_loop.WAIT], admitted),
        "wait_probability": share(column[event_loop.DELAYED], admitted),
        "service_level": np.where(trials > 0, share(column[event_loop.PROMPT], arrived), 1.0),
        "abandon_probability": abandoning(column[event_loop.ABANDONED], arrived),
        "mean_in_system": ratios(column[event_loop.AREA], column[event_loop.TIME]),
        "utilization": ratios(
            column[event_loop.BUSY_AREA] * (not unlimited), column[event_loop.STAFF_AREA], 1
        ),
    }
    table = {"start": schedule.interval * np.arange(len(schedule)), "arrivals": trials / days}
    for name, bounds in measures.items():
        table |= dict(zip((name, f"{name}_low", f"{name}_high"), bounds, strict=True))
    return pd.DataFrame(table)
