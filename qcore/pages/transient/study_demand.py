"""Demand that varies: a backlog's build-up, and the offered load's lag. Time is in hours."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.staffing.day import Day
from qcore.analysis.staffing.holding import Follower
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.schedule import usual_servers
from qcore.analysis.staffing.targets import Targets
from qcore.distributions import Exponential
from qcore.errors import TooLargeError
from qcore.exact.time_dependent.shifts import Law, Shift, Solver
from qcore.model.queue import Queue

MEAN_RATE, INTERVAL, SHOWN = 100, 0.5, 26  # arrivals an hour, hours, and intervals
_WORK = 3e8  # updates of a state, for a figure


class Stretch(NamedTuple):
    """Some hours with their arrival rate and capacity. The last stretch goes on for ever."""

    hours: float
    arrivals: float
    capacity: float


@dataclass(frozen=True)
class Fluid:
    """The corners of the cumulative arrivals and departures. Arrivals start at the backlog.

    ``cleared`` is when the last backlog ends: 0 if there is none, and infinite if it never does.
    """

    times: Floats
    arrived: Floats
    departed: Floats
    cleared: float

    @property
    def backlog(self) -> Floats:
        return np.maximum(self.arrived - self.departed, 0)

    def longest_wait(self) -> tuple[float, float, float]:
        """Return the arrival time, the number and the wait of whoever waits longest and is served.

        The wait is linear between the corners of the two curves, so only those need trying. Where a
        curve is flat, those just before and just after count apart.
        """
        found = [(0.0, 0.0, 0.0)]
        for level in np.union1d(self.arrived, self.departed):
            for nudge in (-1e-12, 1e-12):
                if 0 < (at := level + nudge * self.arrived[-1]) < self.departed[-1]:
                    came, left = (
                        float(np.interp(at, x, self.times)) for x in (self.arrived, self.departed)
                    )
                    found.append((came, float(level), left - came))
        return max(found, key=lambda each: each[2])


def fluid(stretches: Sequence[Stretch], backlog: float) -> Fluid:
    """Follow the fluid model until a little after its last change and its last backlog."""
    corners, cleared = [(0.0, backlog, 0.0)], 0.0

    def flow(hours: float, arrivals: float, capacity: float) -> None:
        nonlocal cleared
        now, arrived, departed = corners[-1]
        line = arrived - departed
        if 0 < line <= (capacity - arrivals) * hours * (1 + 1e-12):
            span = line / (capacity - arrivals)
            now, arrived, hours = now + span, arrived + arrivals * span, max(hours - span, 0)
            corners.append((now, arrived, arrived))
            cleared, departed, line = now, arrived, 0
        end = arrived + arrivals * hours
        busy = line > 0 or arrivals > capacity
        corners.append((now + hours, end, departed + capacity * hours if busy else end))

    for stretch in stretches:
        flow(*stretch)
    (now, arrived, departed), (_, arrivals, capacity) = corners[-1], stretches[-1]
    if arrived > departed and capacity > arrivals:
        left = (arrived - departed) / (capacity - arrivals)
        flow(left + 0.15 * (now + left), arrivals, capacity)
    times, arrived_by, departed_by = floats(corners).T
    return Fluid(
        times, arrived_by, departed_by, math.inf if arrived_by[-1] > departed_by[-1] else cleared
    )


def exact_backlog(
    stretches: Sequence[Stretch], backlog: int, until: float, progress: Progress
) -> pd.Series | None:
    """Return the mean number in M_t/M_t/1 by time, or None if that would take too long."""
    starts = np.cumsum([0, *(stretch.hours for stretch in stretches[:-1])])
    times = np.union1d(np.linspace(0, until, 61), starts)
    solver, law, means = Solver(limit=_WORK), Law(1, backlog, np.ones((1, 1))), [float(backlog)]
    events = float(
        np.diff([*starts, until]) @ [each.arrivals + each.capacity for each in stretches]
    )
    if events**1.5 * 15 < _WORK:
        with suppress(TooLargeError):
            for begin, end in pairwise(times):
                _, arrivals, capacity = stretches[int(starts.searchsorted(begin, "right")) - 1]
                law = solver.advance(law, Shift(arrivals, capacity or 1e-200, 1), end - begin)[0]
                means.append(law.total(law.present))
                progress(end / until)
            return pd.Series(means, times)
    return None


def lag(service: float, swing: float, target: float, progress: Progress) -> pd.DataFrame:
    """Staff a sine wave of demand in the two usual ways, and follow each plan exactly.

    The day starts early enough to have forgotten its empty start. A row is one interval.
    """
    early = math.ceil(5 * service / INTERVAL)
    middles = INTERVAL * (np.arange(-early, SHOWN) + 0.5)
    rates = MEAN_RATE * (1 + swing * np.sin(middles))
    queue = Queue(Exponential(mean=1 / MEAN_RATE), Exponential(mean=service))
    day = Day(
        Model(queue, None),
        Targets(wait_probability=target),
        INTERVAL,
        rates,
        np.full(rates.size, service),
    )
    columns: dict[str, Any] = {"steady_load": rates * service, "offered_load": day.loads}
    for method in ("each_interval", "offered_load"):
        servers = usual_servers(day, method, lambda _: None)
        found = Follower(day, 10 * _WORK, progress).measures(servers, {"wait_probability"})
        columns |= {
            f"{method}_servers": servers,
            f"{method}_waits": found["wait_probability"].to_numpy(),
        }
    return pd.DataFrame(columns, middles)[early:]


def lag_and_height(service: float) -> tuple[float, float]:
    """Return by how long the offered load lags a wave sin t, and the share of its swing left."""
    return math.atan(service), 1 / math.hypot(1, service)
