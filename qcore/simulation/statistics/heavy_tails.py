"""What a run cannot show when times lack moments. Its own averages are always finite."""

import math
from collections.abc import Iterable
from dataclasses import replace

from qcore.distributions import Distribution
from qcore.errors import Message
from qcore.model.features import LIMITS, SCHEDULED_ORDERS, features
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate
from qcore.simulation.result import Simulation

ENDLESS = Estimate(math.inf, math.inf, math.inf)
_MEANS = ("mean_wait", "mean_time_in_system", "mean_queue_length", "mean_in_system")


def doubts(services: Iterable[Distribution], gaps: Iterable[Distribution] = ()) -> list[str]:
    """Warn if intervals cannot be trusted: that of a mean wait needs a fourth moment of service."""
    index = min(law._tail_index for law in services)
    if index <= 4:
        lacks = "variance" if index <= 2 else "third moment" if index <= 3 else "fourth moment"
        cause = f"The service times have an infinite {lacks}"
    elif any(law._tail_index <= 2 for law in gaps):
        cause = "The times between arrivals have an infinite variance"
    else:
        return []
    risk = ", and a mean that looks finite may be infinite" * (index <= 2)
    return [
        Message(
            f"{cause}, so rare long ones decide the averages. The intervals may be far too narrow"
            f"{risk}.",
            "Give the times an upper limit, or go by percentiles",
            kind="heavy_tail",
        )
    ]


def wait_index(queue: Queue) -> float:
    """The order from which the moments of the wait are known to be infinite.

    The line grows once long services hold so many servers that the rest are overloaded
    (Scheller-Wolf and Vesilo, 2006).
    """
    if not LIMITS.isdisjoint(features(queue)) or queue.discipline in SCHEDULED_ORDERS - {"SJF"}:
        return math.inf
    if queue.discipline == "SJF" and queue.servers > 1:
        return math.inf
    held = queue.servers - max(math.ceil(queue.offered_load * (1 - 1e-12)) - 1, 0)
    return held * (queue.service._tail_index - 1)


def with_infinities(result: Simulation, index: float) -> Simulation:
    """Make infinite the measures that are so if the wait lacks its moments from ``index`` on."""
    if index <= 2:
        result = replace(result, variance_wait=ENDLESS)
        if result.queue.discipline == "FIFO":
            result = replace(result, variance_in_system=ENDLESS)
    if index <= 1:
        by_class = (ENDLESS,) * len(result.mean_wait_by_class)
        means = dict.fromkeys((*_MEANS, "variance_in_system"), ENDLESS)
        result = replace(result, mean_wait_by_class=by_class, **means)  # type: ignore[arg-type]
    return result
