"""The exact steady state of a queue, as ``solve`` returns it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats, on_times, plain
from qcore.distributions.kinds import is_exponential
from qcore.errors import SIMULATE, NotAvailableError, Remedy, arg, lost_to_rounding
from qcore.model.features import BLIND_ORDERS, LIMITS, SCHEDULED_ORDERS, features
from qcore.model.queue import Queue, batch_sizes
from qcore.results.derived import Derived
from qcore.results.tables import Tabular

NEGLIGIBLE_TAIL = 1e-13
MAX_LISTED_STATES = 10_000_000


class Details:
    """The measures that cost more than the mean. A solver overrides those that it can give."""

    def wait_probability(self) -> float:
        """P(wait > 0)."""
        raise self._refusal("wait_probability")

    def wait_sf(self, t: Floats) -> Floats:
        """P(wait > t), for a flat array of finite times t ≥ 0 in the queue's own unit."""
        raise self._refusal("distribution of the wait")

    def state_probabilities(self, up_to: int | None) -> Floats:
        """P(0), …, P(up_to); for None, until less than ``NEGLIGIBLE_TAIL`` is left.

        The list may stop short of ``up_to`` where the rest is zero.
        """
        raise self._refusal("state_probabilities")

    def variance(self) -> float:
        """The variance of the number in system."""
        raise self._refusal("variance_in_system")

    def distribution_seconds(self) -> float:
        """About how long the distribution of the wait takes to prepare."""
        return 0.0

    # For these four, None stands for what ``Solution`` works out from the measures above.

    def time_in_system_sf(self, t: Floats) -> Floats | None:
        """P(time in system > t), for a flat array of finite times t ≥ 0."""
        return None

    def variance_wait(self) -> float | None:
        """The variance of the wait."""
        return None

    def mean_busy_period(self) -> float | None:
        """The mean time from an arrival to an empty system until it is empty again."""
        return None

    def mean_time_given(self, sizes: Floats) -> Floats | None:
        """The mean time in system for each of a flat array of finite service times ≥ 0."""
        return None

    def _refusal(self, measure: str) -> NotAvailableError:
        """The error for a measure that the solver does not give."""
        return NotAvailableError(
            f"The means of this queue are exact, but no method here gives its {measure}.",
            Remedy(
                "Exponential service, or phase-type arrivals and service, give every measure: "
                "qcore.two_moment(mean, scv) with scv above 0 is such a law",
                "phase_type",
            ),
        )


class NobodyWaits(Details):
    """The details of a queue in which every wait is 0."""

    def wait_probability(self) -> float:
        return 0.0

    def wait_sf(self, t: Floats) -> Floats:
        return np.zeros_like(t)


class OnDemand(Tabular):
    """The part of a result that is worked out only when asked for."""

    if TYPE_CHECKING:  # each is a field in some subclasses and a property in others

        @property
        def log_mean_wait(self) -> float: ...

        @property
        def _details(self) -> Details: ...

    @cached_property
    def wait_probability(self) -> float:
        """The share of admitted customers who must wait."""
        return min(float(self._details.wait_probability()), 1.0)

    @cached_property
    def variance_in_system(self) -> float:
        """The variance of the number in system."""
        return float(self._details.variance())

    def wait_cdf(self, t: ArrayLike) -> Any:
        """P(wait ≤ t): the share of admitted customers who wait no longer than ``t``.

        Parameters
        ----------
        t
            A time or an array of times. At 0 it gives the share who do not wait at all.

        Returns
        -------
        float or array
            In the shape of ``t``.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> qcore.solve(queue).wait_cdf([0, 1]).round(3).tolist()
        [0.556, 0.836]
        """
        return _cdf(self._wait_sf, t)

    def wait_quantile(self, p: ArrayLike) -> Any:
        """The least t with P(wait ≤ t) ≥ p: the wait that a share ``p`` do not exceed.

        Parameters
        ----------
        p
            A probability or an array of them, such as 0.95 for 95%.

        Returns
        -------
        float or array
            In the shape of ``p``. It is 0 where at least that share do not wait.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> qcore.solve(queue).wait_quantile([0.5, 0.95]).round(3).tolist()
        [0.0, 2.185]
        """
        tails = 1 - checks.probabilities("p", p)
        delayed = float(self._wait_sf(np.zeros(1))[0])
        longest = self._longest_wait() if self.log_mean_wait > -math.inf else 0.0
        waits = np.where(tails == 0, longest, 0.0)
        inside = (tails > 0) & (tails < delayed)
        if inside.any():
            typical = math.exp(self.log_mean_wait - math.log(delayed))
            waits[inside] = [_time_with_tail(self._wait_sf, x, typical) for x in tails[inside]]
        return plain(np.minimum(waits, longest))

    def state_probabilities(self, up_to: int | None = None) -> Floats:
        """p₀, p₁, p₂, …: the share of time with 0, 1, 2, … customers in the system.

        Parameters
        ----------
        up_to
            The last state to list. By default it is the last state of a finite system of up to a
            million places, and otherwise the one beyond which less than 1e-12 is left.

        Returns
        -------
        array
            Its entry n is pₙ.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> qcore.solve(queue).state_probabilities(3).round(3).tolist()
        [0.111, 0.222, 0.222, 0.148]
        """
        return states_up_to(up_to, self._details.state_probabilities)

    def _longest_wait(self) -> float:
        return math.inf

    def _wait_sf(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):  # a rate times a huge time: the tail is then 0
            return np.clip(self._details.wait_sf(t), 0, 1)


@dataclass(frozen=True, kw_only=True)
class Solution(OnDemand):
    """The exact long-run measures that ``solve`` returns, in the queue's own unit of time.

    Waits are over admitted customers, and one who abandons waits until leaving. Numbers of
    customers are averages over time. Little's law joins the two: L = λW, with λ the rate of
    admissions. ``wait_probability``, ``variance_in_system``, ``variance_wait``,
    ``mean_busy_period`` and the distributions are worked out when asked for, and raise
    ``NotAvailableError`` where no exact method gives them.

    Attributes
    ----------
    queue, method
        What was solved, and the name of the method.
    mean_wait, mean_time_in_system
        W_q, the time before service, and W, which includes the service.
    mean_queue_length, mean_in_system
        L_q, the number waiting, and L, which includes those in service.
    utilization, idle_servers
        The share of the servers that are busy, and the mean number that are not.
    throughput
        Completed services a unit of time.
    blocking_probability, abandon_probability
        The shares of all arrivals who find the system full, and who give up waiting.
    log_mean_wait
        The natural logarithm of ``mean_wait``, which keeps its digits where that underflows. It is
        −inf only if nobody ever waits.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.solve(queue)
    >>> round(result.mean_queue_length, 4), round(queue.arrival_rate * result.mean_wait, 4)
    (0.8889, 0.8889)
    """

    queue: Queue = field(repr=False)
    method: str
    mean_wait: float
    mean_time_in_system: float
    mean_queue_length: float
    mean_in_system: float
    utilization: float
    throughput: float
    idle_servers: float
    blocking_probability: float
    abandon_probability: float
    log_mean_wait: float = field(repr=False)
    _details: Details = field(repr=False, compare=False)

    def __post_init__(self) -> None:
        if any(math.isnan(x) for x in vars(self).values() if issubclass(type(x), float)):
            raise lost_to_rounding()

    @cached_property
    def variance_wait(self) -> float:
        """The variance of the wait, over all admitted customers: those who do not wait count."""
        if self.log_mean_wait == -math.inf:
            return 0.0
        if self.queue.discipline in BLIND_ORDERS:
            raise self._needs_fifo("variance of the wait")
        own = self._details.variance_wait()
        if own is None and self.queue.discipline != "FIFO":
            raise self._needs_fifo("variance of the wait")
        return float(self._derived.variance_wait() if own is None else own)

    @cached_property
    def mean_busy_period(self) -> float:
        """The mean time from an arrival to an empty system until the system is empty again.

        With several servers it lasts while any one of them is busy. It is ``math.inf`` if the
        system never empties, or so seldom that the mean is above about 1e300.
        """
        own = self._details.mean_busy_period()
        return float(_mean_busy_period(self) if own is None else own)

    def time_in_system_cdf(self, t: ArrayLike) -> Any:
        """P(time in system ≤ t): the share of admitted customers who have left within ``t``.

        The time in system is the wait plus the service. For one who abandons, it is the wait.

        Parameters
        ----------
        t
            A time or an array of times.

        Returns
        -------
        float or array
            In the shape of ``t``.

        Examples
        --------
        Seven customers an hour need 5 minutes each. How many stay for more than 10 minutes?

        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=7 / 60, mean_service=5)
        >>> round(1 - qcore.solve(queue).time_in_system_cdf(10), 4)
        0.4346
        """
        return _cdf(self._time_in_system_sf, t)

    def time_in_system_quantile(self, p: ArrayLike) -> Any:
        """The least t with P(time in system ≤ t) ≥ p: the time within which a share ``p`` leave.

        Parameters
        ----------
        p
            A probability or an array of them, such as 0.95 for 95%.

        Returns
        -------
        float or array
            In the shape of ``p``.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=7 / 60, mean_service=5)
        >>> qcore.solve(queue).time_in_system_quantile([0.5, 0.95]).round(2).tolist()
        [8.32, 35.95]
        """
        shares = checks.probabilities("p", p)
        sf, tails = self._time_in_system_sf, 1 - shares
        inside = (tails > 0) & (tails < sf(np.zeros(1))[0]) & (shares > 0)
        if self.log_mean_wait == -math.inf:
            return self.queue.service.quantile(shares)
        times = np.zeros_like(tails)
        times[inside] = [_time_with_tail(sf, x, self.mean_time_in_system) for x in tails[inside]]
        return plain(self._derived.tidy_quantiles(shares, times))

    def mean_time_in_system_given(self, size: ArrayLike) -> Any:
        """The mean time in system of a customer whose own service takes ``size``.

        In order of arrival it is the mean wait plus ``size``. Policies such as PS and SRPT let
        short jobs through sooner. Divide it by ``size`` for the slowdown.

        Parameters
        ----------
        size
            A service time, 0 or more, or an array of them.

        Returns
        -------
        float or array
            In the shape of ``size``.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.8, mean_service=1)
        >>> qcore.solve(queue).mean_time_in_system_given([0.1, 10]).round(2).tolist()
        [4.1, 14.0]
        """
        sizes = checks.numbers("size", size)
        for bad in sizes[(sizes < 0) | ~np.isfinite(sizes)].flat:
            checks.non_negative("size", float(bad))
        if (own := self._details.mean_time_given(sizes.ravel())) is not None:
            return plain(np.reshape(own, sizes.shape))
        if self.queue.discipline in SCHEDULED_ORDERS and self.log_mean_wait > -math.inf:
            raise self._needs_fifo("time in system by size")
        # The wait does not depend on one's size, which counts only if one is served.
        served = 1.0
        if self.abandon_probability:
            admissions = self.mean_in_system / self.mean_time_in_system
            served = min(self.throughput / admissions, 1.0)
        return plain(self.mean_wait + served * sizes)

    @cached_property
    def _derived(self) -> Derived:
        return Derived(self.queue, self._wait_sf, self.log_mean_wait)

    def _longest_wait(self) -> float:
        return self._derived.longest_wait()

    def _time_in_system_sf(self, t: Floats) -> Floats:
        if self.log_mean_wait == -math.inf:
            return floats(self.queue.service.sf(t))
        if self.queue.discipline in BLIND_ORDERS:
            raise self._needs_fifo("distribution of the time in system")
        with np.errstate(over="ignore"):
            own = self._details.time_in_system_sf(t)
            if own is None and self.queue.discipline != "FIFO":
                raise self._needs_fifo("distribution of the time in system")
            return np.clip(self._derived.time_in_system_sf(t) if own is None else own, 0, 1)

    def _wait_sf(self, t: Floats) -> Floats:
        if self.queue.discipline != "FIFO" and self.log_mean_wait > -math.inf:
            raise self._needs_fifo("distribution of the wait")
        return super()._wait_sf(t)

    def _needs_fifo(self, measure: str) -> NotAvailableError:
        order = self.queue.discipline
        same = " The means are the same as in FIFO." if order in BLIND_ORDERS else ""
        return NotAvailableError(
            f"{arg('discipline')} is {order}, and the {measure} is known here only for FIFO.{same}",
            "Use FIFO",
            SIMULATE,
        )


def plain_solution(queue: Queue, method: str, log_mean_wait: float, details: Details) -> Solution:
    """Complete the means of a GI/G/s queue by Little's law.

    ``log_mean_wait`` is in the queue's own unit of time, not in mean service times.
    """
    log_mean_wait = float(log_mean_wait)
    wait = math.exp(log_mean_wait)
    waiting = math.exp(log_mean_wait + math.log(queue.arrival_rate))
    return Solution(
        queue=queue,
        method=method,
        mean_wait=wait,
        mean_time_in_system=wait + queue.service.mean,
        mean_queue_length=waiting,
        mean_in_system=waiting + queue.offered_load,
        utilization=queue.load,
        throughput=queue.arrival_rate,
        idle_servers=queue.servers - queue.offered_load,
        blocking_probability=0.0,
        abandon_probability=0.0,
        log_mean_wait=log_mean_wait,
        _details=details,
    )


def require_listable(last: float) -> None:
    """Refuse to list the states 0 to ``last`` if they are too many."""
    remedy = f"Give {arg('up_to')}, at most that, to see the first states"
    checks.at_most("state_probabilities would run to", last, "customers", MAX_LISTED_STATES, remedy)


def without_tail(states: Floats) -> Floats:
    """Cut a list of probabilities at the state beyond which a negligible share is left."""
    return states[: np.count_nonzero(np.cumsum(states[::-1]) > NEGLIGIBLE_TAIL)]


def states_up_to(up_to: int | None, states: Callable[[int | None], Floats]) -> Floats:
    """Check ``up_to``, and cut the probabilities from ``states`` there or pad them with zeros."""
    if up_to is None:
        return np.array(states(None))
    last = checks.whole("up_to", up_to, minimum=0)
    require_listable(last)
    listed = states(last)[: last + 1]
    return np.pad(listed, (0, last + 1 - listed.size))


def _mean_busy_period(found: Solution) -> float:
    """The share of time that the system is busy, over the rate at which busy periods begin."""
    queue = found.queue
    poisson = is_exponential(queue.interarrival)
    if poisson and queue.servers == 1 and LIMITS.isdisjoint(features(queue)):
        return batch_sizes(queue).mean * queue.service.mean / (1 - queue.load)
    if poisson or is_exponential(queue.service):
        empty, alone = found.state_probabilities(1).tolist()
        busy = 1 - empty
        if queue.servers == 1:
            busy = found.utilization
        elif busy < 1e-3:
            busy = float(found.state_probabilities(40 * max(batch_sizes(queue)))[1:].sum())
        if poisson:
            rate = empty * (queue.population or 1) / queue.interarrival.mean
        else:
            rate = alone / queue.service.mean
        return busy / rate if rate else math.inf
    if queue.servers == 1 and queue.discipline not in SCHEDULED_ORDERS:
        # Each busy period has one customer who does not wait.
        admissions = found.mean_in_system / found.mean_time_in_system
        if (prompt := 1 - found.wait_probability) > 1e-8:
            return found.utilization / (admissions * prompt)
    raise NotAvailableError(
        "The means of this queue are exact, but no method here gives its mean_busy_period.",
        "Make the arrivals or the service exponential (M)",
        SIMULATE,
    )


def _cdf(sf: Callable[[Floats], Floats], t: ArrayLike) -> Any:
    return plain(1 - on_times(sf, checks.numbers("t", t), below=1.0, beyond=0.0))


def _time_with_tail(sf: Callable[[Floats], Floats], tail: float, typical: float) -> float:
    """Brent's method on log P(time > t), which is almost straight."""
    from scipy.optimize import brentq

    def surplus(t: float) -> float:
        # Never 0, so that where the tail is flat the search goes on to the least such time.
        return math.log(max(sf(np.array([t]))[0], 1e-300) / tail) or -1e-300

    low, high = 0.0, typical if typical < math.inf else 1.0  # a heavy tail has no mean to go by
    while typical == math.inf and surplus(high) < 0 and high > 1e-100:
        high /= 1024
    while surplus(high) > 0:
        low, high = high, 2 * high
        if high > 1e290:
            return math.inf
    return float(brentq(surplus, low, high, xtol=1e-15 * high, rtol=1e-13, maxiter=500))
