"""Arrival rates and numbers of servers that change from one interval to the next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions.base import LARGEST_MEAN, checked_mean
from qcore.errors import InvalidInputError, NotAvailableError, arg
from qcore.model.queue import Queue

MAX_INTERVALS = 100_000


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Arrival rates and numbers of servers that change over time.

    ``simulate``, ``transient`` and ``staff_schedule`` take one.

    The interarrival law keeps its shape and runs on a clock that follows the rate, so exponential
    times give a non-homogeneous Poisson process. When servers are cut, nobody is interrupted: the
    first to finish go off duty.

    Parameters
    ----------
    interval
        The length of time for which each value holds.
    arrival_rates
        Customers a unit of time, in each interval, whether or not they come in batches. If left
        out, the queue's own rate holds.
    servers
        The servers on duty in each interval. If left out, the queue's own number holds.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> day = qcore.Schedule(interval=60, arrival_rates=[1, 4, 2], servers=[2, 5, 3])
    >>> day.duration
    180.0
    >>> qcore.simulate(queue, schedule=day, seed=1).steady_state
    False
    """

    interval: float
    arrival_rates: ArrayLike | None = None
    servers: ArrayLike | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "interval", checked_mean(self.interval, "interval"))
        sizes = []
        for name in ("arrival_rates", "servers"):
            if (given := getattr(self, name)) is None:
                continue
            values = checked_list(name, given)
            checks.at_most(f"{name} has", values.size, "intervals", MAX_INTERVALS, "Merge some")
            items = values.tolist()
            if name == "servers":
                items = [checks.whole(name, count, minimum=0) for count in items]
            object.__setattr__(self, name, tuple(items))
            sizes.append(values.size)
        if not sizes:
            raise InvalidInputError("arrival_rates and servers are both None. Give one or both.")
        if sizes[0] != sizes[-1]:
            raise InvalidInputError(
                f"arrival_rates has {sizes[0]} values and servers has {sizes[1]}. "
                "Give one of each for every interval."
            )

    def __len__(self) -> int:
        given = self.servers if self.arrival_rates is None else self.arrival_rates
        assert isinstance(given, tuple)
        return len(given)

    @property
    def duration(self) -> float:
        """The end of the last interval."""
        return self.interval * len(self)


def checked_list(name: str, given: object) -> Floats:
    """Check that an argument is a list of numbers in the range that its name calls for."""
    values = checks.listed(name, given, "numbers")
    if name != "arrivals" and values.min() < 0:
        raise InvalidInputError(f"{name} holds {values.min():g}, below zero. Give 0 or more.")
    if name != "patiences" and (largest := np.abs(values).max()) > LARGEST_MEAN:
        raise InvalidInputError(f"{name} holds {largest:g}. Give numbers up to {LARGEST_MEAN:g}.")
    return values


def require_outside_arrivals(queue: Queue) -> None:
    """Refuse a queue whose arrivals cannot follow the rates of a schedule."""
    if queue.population:
        raise NotAvailableError(
            f"{arg('population')} is {queue.population:,}, so arrivals depend on who is "
            "idle and cannot follow arrival_rates. Leave one of the two out."
        )
