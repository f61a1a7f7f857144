"""The Markov family: M/M/s with any of a capacity, a population and exponential patience.

The number in system is a birth–death process. With N members it rises from n at the rate
(N − n)λ, and otherwise at λ; it falls at min(n, s)·μ + (n − s)⁺·θ, where 1/θ is the mean patience.
"""

import math

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions.kinds import is_exponential
from qcore.errors import TooLargeError, arg
from qcore.exact.markov.birth_death import MAX_STATES, Chain, ChainDetails, log_total
from qcore.exact.markov.wait import Line
from qcore.model.features import BLIND_ORDERS, LIMITS, Accepts
from qcore.model.queue import Queue
from qcore.results.solution import Solution, require_listable

ACCEPTS = Accepts("the birth–death solver", BLIND_ORDERS | LIMITS)

MAX_COUNT = 10**15  # doubles hold every whole number up to here
_UNDERFLOW = 760  # a state less likely than another by e to this power is 0 beside it


def last_state(queue: Queue) -> int | None:
    """The most customers that can be present, or None if there is no limit."""
    return min((n for n in (queue.capacity, queue.population) if n is not None), default=None)


def can_wait(queue: Queue) -> bool:
    """Whether more customers can be present than there are servers."""
    return (last_state(queue) or math.inf) > queue.servers


def can_abandon(queue: Queue) -> bool:
    """Whether customers have limited patience, and some of them wait."""
    return queue.patience is not None and can_wait(queue)


def is_markov(queue: Queue) -> bool:
    """Whether the number in system is a birth–death process at all times."""
    patience = queue.patience if can_wait(queue) else None
    laws = queue.interarrival, queue.service, patience
    return ACCEPTS.covers(queue) and all(law is None or is_exponential(law) for law in laws)


def rates(queue: Queue, last: int) -> tuple[Floats, Floats]:
    """The rates up and down from each of the states 0 to ``last``.

    Only the means of the laws are read. Births are 0 from ``last_state(queue)`` on.
    """
    ACCEPTS.require(queue)
    last = checks.whole("last", last, minimum=0)
    require_listable(last)
    n = np.arange(last + 1.0)
    return _births(queue, n), _deaths(queue, n)


def solve_markov(queue: Queue, method: str) -> Solution:
    """Every measure of a stable queue whose steady state is that of the chain in ``rates``.

    An arrival finds n with probability proportional to P(n) times the arrival rate in n. The
    mean wait is L_q over the rate of admissions, by Little's law, and customers abandon at the
    rate θ·L_q. Every sum has positive terms only, and is taken in logarithms.
    """
    ACCEPTS.require(queue)
    first, last = _likely_states(queue)
    n = np.arange(first, last + 1.0)
    births = _births(queue, n)
    chain = Chain.balanced(first, births[:-1], _deaths(queue, n[1:]))
    serving = np.minimum(n, queue.servers)
    busy = min(chain.mean(serving), queue.servers)
    log_waiting, log_admitted = chain.log_mean(n - serving), chain.log_mean(births)
    log_blocked = chain.log_mean(attempt_rates(queue, n) - births)
    log_arrivals = log_total(np.array([log_admitted, log_blocked]))
    impatience = _impatience(queue)
    log_abandoned = log_waiting + math.log(impatience) if impatience else -math.inf
    log_wait = log_waiting - log_admitted
    line = Line(
        chain.found(births)[n >= queue.servers],
        ahead=int(max(first - queue.servers, 0)),
        service_rate=queue.servers / queue.service.mean,
        impatience=impatience,
    )
    finite = queue.servers < math.inf
    return Solution(
        queue=queue,
        method=method,
        mean_wait=math.exp(log_wait),
        mean_time_in_system=math.exp(chain.log_mean(n) - log_admitted),
        mean_queue_length=math.exp(log_waiting),
        mean_in_system=busy + math.exp(log_waiting),
        utilization=busy / queue.servers,
        throughput=busy / queue.service.mean,
        idle_servers=chain.mean(queue.servers - serving) if finite else math.inf,
        blocking_probability=min(math.exp(log_blocked - log_arrivals), 1.0),
        abandon_probability=min(math.exp(log_abandoned - log_arrivals), 1.0),
        log_mean_wait=log_wait,
        _details=ChainDetails(chain, line, last_state(queue)),
    )


def _impatience(queue: Queue) -> float:
    return 0.0 if queue.patience is None else 1 / queue.patience.mean


def attempt_rates(queue: Queue, n: Floats) -> Floats:
    """The rate of Poisson arrivals, admitted or not, while each of ``n`` are present."""
    sources = np.ones_like(n) if queue.population is None else float(queue.population) - n
    return np.maximum(sources, 0) * queue.arrival_rate


def _births(queue: Queue, n: Floats) -> Floats:
    return np.where(n < float(last_state(queue) or math.inf), attempt_rates(queue, n), 0.0)


def _deaths(queue: Queue, n: Floats) -> Floats:
    serving = np.minimum(n, float(queue.servers))
    return serving / queue.service.mean + (n - serving) * _impatience(queue)


def _likely_states(queue: Queue) -> tuple[int, int]:
    """The first and last state that a double can tell from impossible.

    Births never rise with n and deaths never fall, so log P(n) is concave: it has one peak, and
    a Riemann sum of its slopes bounds how far it has fallen on either side. The range always
    takes in the start of the line, so that a wait too small for a double has its logarithm.
    """
    for name in ("servers", "capacity", "population"):
        if MAX_COUNT < (size := getattr(queue, name) or 0) < math.inf:
            raise TooLargeError(
                f"{arg(name)} is {size:.3g}, and the limit is {MAX_COUNT:.0e}. Give a smaller "
                "number, or make it unlimited."
            )
    top = last_state(queue) or 2 * MAX_COUNT

    def slope(n: Floats) -> Floats:
        """log P(n + 1) − log P(n)."""
        return np.log(attempt_rates(queue, n) / _deaths(queue, n + 1))

    def reach(start: int, room: int, direction: int) -> int:
        width = 64
        while width < min(room, 2 * MAX_STATES):
            steps = start + direction * np.arange(0.0, width, width // 64) - (direction < 0)
            if -direction * slope(steps).mean() * width > _UNDERFLOW:
                break
            width = 64 * math.ceil(width / 48)
        return min(width, room)

    peak, above = 0, top
    while peak < above:
        middle = (peak + above) // 2
        rising = slope(np.array([float(middle)]))[0] > 0
        peak, above = (middle + 1, above) if rising else (peak, middle)
    start = max(peak, int(queue.servers)) if can_wait(queue) else peak
    first, last = peak - reach(peak, peak, -1), start + reach(start, top - start, 1)
    if last - first > MAX_STATES or last > MAX_COUNT:
        raise TooLargeError(
            f"{queue} at this load spreads over more than {MAX_STATES:,} states, the most that "
            "the birth–death solver holds. Give a capacity below that, or fewer servers."
        )
    return first, last
