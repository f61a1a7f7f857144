"""One short run, customer by customer: for the animation and the Gantt charts."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore.model.queue import Queue
from qcore.simulation import Trace, run

# The floor plan, in units of one place in the line: the line's head is at x = 0. Servers stand at
# y = 1 … s and the line in the middle. Whoever finds all the places taken waits outside the entry.
PLACES, SERVER_X, ENTRY, EXIT = 10, 2.0, -10.5, 4.5
_WALK = 3  # a walk in or out takes as long as this many steps


@dataclass(frozen=True)
class Moment:
    """Where each customer is at time ``t``, and masks of who is in each state."""

    t: float
    x: Floats
    y: Floats
    states: dict[str, np.ndarray]

    def count(self, *states: str) -> int:
        return sum(int(self.states[state].sum()) for state in states)


class Film:
    """A run in which each customer's position is a continuous function of time.

    States change at the simulated times. Each change sets off a move that takes a short while,
    and moves that overlap add up.
    """

    def __init__(self, rows: pd.DataFrame, servers: int) -> None:
        self.rows, self.servers = rows, servers
        self.number = rows["customer"].to_numpy(int)
        self.arrival, start, self.left, self.server, self.wait = (
            rows[name].to_numpy(float, na_value=np.nan)
            for name in ("arrival", "service_start", "left", "server", "wait")
        )
        admitted = rows["outcome"].to_numpy() != "blocked"
        changes = np.sort(self.arrival[admitted]), np.sort(self.left[admitted])
        self.times = np.unique(np.concatenate([[0], *changes]))
        come, gone = (each.searchsorted(self.times, "right") for each in changes)
        self.in_system = floats(come - gone)  # after the change at each of the times
        self.served = ~np.isnan(start)
        self.called = np.where(self.served, start, self.left)  # when each leaves the line
        self.end = float(self.left.max())
        self.step = self.end * min(0.015, 0.6 / len(rows))
        self._moves = np.array([(i, *m) for i in range(len(rows)) for m in self._route(i)]).T

    def at(self, t: float) -> Moment:
        who, begin, length, dx, dy, swerve = self._moves
        share = np.clip((t - begin) / length, 0, 1)
        eased = share * share * (3 - 2 * share)
        x = ENTRY + np.bincount(who.astype(int), dx * eased)
        y = np.bincount(who.astype(int), dy * eased + swerve * 4 * share * (1 - share))
        return Moment(t, floats(x), floats((self.servers + 1) / 2 + y), self._states(t))

    def waiting(self, t: Floats) -> np.ndarray:
        """Return the number waiting at each time."""
        return np.asarray(self._states(t[:, None])["waiting"].sum(axis=1))

    def _states(self, t: float | Floats) -> dict[str, np.ndarray]:
        return {
            "arriving": t < self.arrival,
            "waiting": (self.arrival <= t) & (t < self.called),
            "serving": (self.called <= t) & (t < self.left),
            "done": (self.left <= t) & self.served,
            "lost": (self.left <= t) & ~self.served,
        }

    def _route(self, i: int) -> list[tuple[float, float, float, float, float]]:
        """Return each move's start, duration, change in x, change in y, and swerve on the way."""
        step, walk, aisle = self.step, _WALK * self.step, 0.14 * (self.servers + 0.4)
        arrival, called, left = self.arrival[i], self.called[i], self.left[i]
        ahead = np.sort(self.called[:i][self.called[:i] > arrival]).tolist()
        x = _spot(len(ahead))
        moves = [(arrival - walk, walk, x - ENTRY, 0.0, 0.0)]
        for gone, time in enumerate(ahead, 1):
            if time <= called and (closer := _spot(len(ahead) - gone)) != x:
                moves.append((time, step, closer - x, 0, 0))
                x = closer
        if not self.served[i]:
            return [*moves, (left, step, 0, 1.5 * aisle, 0), (left, walk, ENTRY - x, 0, 0)]
        # From the back one walks round the others, and sets off early if the service is very short.
        length = step * (1 - x / PLACES)
        across, swerve = self.server[i] - (self.servers + 1) / 2, -aisle if x else 0
        moves.append((min(called, left - length), length, SERVER_X - x, across, swerve))
        return [*moves, (left, 2 * step, EXIT - SERVER_X, 0, 0)]


def _spot(place: int) -> float:
    return -place if place < PLACES else ENTRY


@lru_cache(maxsize=128)
def film(queue: Queue, count: int, seed: int) -> Film:
    """Simulate ``count`` customers from empty until the last has left, even in overload."""
    arrivals, services, patiences = np.random.default_rng(seed).spawn(3)
    trace = Trace(
        arrivals=np.cumsum(queue.interarrival.sample(arrivals, count)),
        services=queue.service.sample(services, count),
        patiences=queue.patience.sample(patiences, count) if queue.patience else None,
    )
    rows = run(queue, trace=trace, seed=seed, record=True, warmup=0).customers
    arrival, wait, left = (rows[name].to_numpy() for name in ("arrival", "wait", "departure"))
    left = np.where(np.isnan(left), arrival + np.nan_to_num(wait), left)
    return Film(rows.assign(left=left), int(queue.servers))
