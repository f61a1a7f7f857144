"""Searches over the number of servers that take a logarithmic number of steps."""

import heapq
import math
from collections.abc import Callable

from qcore.errors import TooLargeError
from qcore.staffing.performance import MAX_SERVERS


def first_enough(enough: Callable[[int], bool], fewest: int, load: float) -> int:
    """The least number from ``fewest`` on that is ``enough``, given that more never hurts.

    Answers lie a few times √load from the load, so steps start at that size and double until
    the answer is bracketed. Bisection does the rest.
    """
    step = max(int(math.sqrt(load) / 2), 1)
    low, high = fewest - 1, max(math.ceil(load) + step, fewest)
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


def cheapest(penalty: Callable[[int], float], price: float, fewest: int, load: float) -> int:
    """The s from ``fewest`` on with the least price·s + penalty(s), where penalty never rises.

    With finite room the total need not be convex, so this is branch and bound: nothing strictly
    between l and h costs less than price·(l + 1) + penalty(h), and nothing is gained past an s
    whose whole penalty is below the price of one more server.
    """

    def total(servers: int) -> tuple[float, int]:
        return price * servers + penalty(servers), servers

    top = first_enough(lambda servers: penalty(servers) <= price, fewest, load)
    best, spans = total(top), [(0.0, fewest - 1, top)]
    while spans and spans[0][0] <= best[0]:
        _, low, high = heapq.heappop(spans)
        if high - low > 1:
            middle = (low + high) // 2
            best = min(best, total(middle))
            for start, end in ((low, middle), (middle, high)):
                heapq.heappush(spans, (price * (start + 1) + penalty(end), start, end))
    return best[1]


def _within_limit(servers: int) -> int:
    if servers > MAX_SERVERS:
        raise TooLargeError(
            f"The targets need more than about {MAX_SERVERS:,} servers, the limit. Relax them."
        )
    return servers
