"""Searches over the number of servers that take a logarithmic number of steps."""

import heapq
import math
from collections.abc import Callable

from qcore.analysis.staffing.performance import MAX_SERVERS, Model
from qcore.analysis.staffing.targets import ROUNDING, Costs
from qcore.distributions.kinds import is_exponential
from qcore.errors import TooLargeError
from qcore.model.queue import Queue


def first_enough(
    enough: Callable[[int], bool], fewest: int, load: float, guess: int | None = None
) -> int:
    """The least number from ``fewest`` on that is ``enough``, given that more never hurts.

    Answers lie a few times √load from the load, so steps start at that size and double until
    the answer is bracketed. From a ``guess`` they start at 1. Bisection does the rest.
    """
    step = 1 if guess else max(int(math.sqrt(load) / 2), 1)
    low, high = fewest - 1, guess or max(math.ceil(load) + step, fewest)
    if enough(high):
        while high - step > low and enough(high - step):
            high, step = high - step, 2 * step
        low = max(high - step, low)
    else:
        low, high = high, _within_limit(high + step)
        while not enough(high):
            step *= 2
            low, high = high, _within_limit(high + step)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def for_occupancy(load: float, ceiling: float | None) -> int | None:
    """Guess the servers from a ceiling on occupancy, if it asks for far more than the load."""
    if ceiling is None or load / ceiling < load + 5 * math.sqrt(load) + 5:
        return None
    return _within_limit(load / ceiling)


def cheapest(model: Model, costs: Costs, fewest: int) -> int:
    """The s from ``fewest`` on with the least total cost; the fewest, if several tie.

    With finite room the total need not be convex, so this is branch and bound. The costs of
    waiting and of losses never rise with s, and one more server saves at most ``_most_saved`` of
    each. That bounds the total between any two numbers tried. Nothing is gained past an s whose
    customers cost less than one more server.
    """
    price, slopes = costs.server_cost, _most_saved(model.queue, costs)
    if sum(slopes) <= price:
        return fewest

    def parts(servers: int) -> tuple[float, float]:
        return costs.of_waiting(model.at(servers)), costs.of_losses(model.at(servers))

    def bound(low: int, high: int) -> float:
        """The least that a number strictly between these can cost."""
        if low < fewest:
            return price * fewest + sum(parts(high))
        lines = [
            (start, end, slope) if 0 < slope < math.inf else (end, end, 1.0)
            for start, end, slope in zip(parts(low), parts(high), slopes, strict=True)
        ]
        # The bound is convex and piecewise linear in the servers added, so least at a corner.
        corners = [1.0, *((start - end) / slope for start, end, slope in lines)]
        return min(
            price * (low + added)
            + sum(max(start - slope * added, end) for start, end, slope in lines)
            for added in (min(max(corner, 1), high - low - 1) for corner in corners)
        )

    top = first_enough(lambda servers: sum(parts(servers)) <= price, fewest, model.load)
    totals = {top: costs.total(model.at(top))}
    best, spans = top, [(0.0, fewest - 1, top)] * (top > fewest)
    while spans:
        floor, low, high = heapq.heappop(spans)
        # Fewer servers than the best so far need only tie with it, and more must beat it.
        if floor > min(totals.values()) * (1 + ROUNDING if low < best else 1 - ROUNDING):
            continue
        middle = (low + high) // 2
        totals[middle] = costs.total(model.at(middle))
        tied = min(totals.values()) * (1 + ROUNDING)
        best = min(servers for servers, total in totals.items() if total <= tied)
        for start, end in ((low, middle), (middle, high)):
            if end - start > 1:
                heapq.heappush(spans, (bound(start, end), start, end))
    return best


def _most_saved(queue: Queue, costs: Costs) -> tuple[float, float]:
    """The most that one more server can take off the cost of waiting, and off that of losses.

    It adds at most one to the mean number busy, and so serves at most μ more customers a unit of
    time. Those who wait abandon at the rate θ each, so the line shortens by at most μ/θ. In a
    population, where a member away from the queue returns at the rate λ, both rates gain λ.
    """
    returning = 0.0 if queue.population is None else queue.arrival_rate
    served, shortened = returning + 1 / queue.service.mean, math.inf
    if queue.capacity == queue.servers:
        shortened = 0.0
    elif queue.patience is not None and is_exponential(queue.patience):
        shortened = served / (returning + 1 / queue.patience.mean)
        if queue.capacity is None:
            served = shortened / queue.patience.mean
    return costs.waiting_cost * shortened if costs.waiting_cost else 0.0, costs.lost_cost * served


def _within_limit(servers: float) -> int:
    if servers > MAX_SERVERS:
        raise TooLargeError(
            f"The targets need more than about {MAX_SERVERS:,} servers, the limit. Relax them."
        )
    return int(servers)
