"""The exact steady state of a queue, as ``solve`` returns it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from qcore import checks
from qcore.arrays import Floats, plain
from qcore.errors import NotAvailableError, TooLargeError
from qcore.queue import Queue

NEGLIGIBLE_TAIL = 1e-13
MAX_LISTED_STATES = 10_000_000


class Details:
    """The measures that cost more than the mean. A solver overrides those that it can give."""

    def wait_probability(self) -> float:
        """P(wait > 0)."""
        raise _unavailable("wait_probability")

    def wait_sf(self, t: Floats) -> Floats:
        """P(wait > t), for a flat array of finite times t ≥ 0 in the queue's own unit."""
        raise _unavailable("distribution of the wait")

    def state_probabilities(self, up_to: int | None) -> Floats:
        """P(0), …, P(up_to); for None, until less than ``NEGLIGIBLE_TAIL`` is left.

        The list may stop short of ``up_to`` where the rest is zero.
        """
        raise _unavailable("state_probabilities")

    def variance(self) -> float:
        """The variance of the number in system."""
        raise _unavailable("variance_in_system")


class OnDemand:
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
        times = checks.numbers("t", t)
        inside = (times >= 0) & np.isfinite(times)
        cdf = np.where(times < 0, 0.0, 1.0)
        if inside.any():
            cdf[inside] = 1 - self._wait_sf(times[inside])
        return plain(cdf)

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
        waits = np.where((tails == 0) & (self.log_mean_wait > -math.inf), math.inf, 0.0)
        inside = (tails > 0) & (tails < delayed)
        waits[inside] = [self._time_with_tail(tail, delayed) for tail in tails[inside].tolist()]
        return plain(waits)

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
        if up_to is None:
            return np.array(self._details.state_probabilities(None))
        last = checks.whole("up_to", up_to, minimum=0)
        require_listable(last)
        listed = self._details.state_probabilities(last)[: last + 1]
        return np.pad(listed, (0, last + 1 - listed.size))

    def _wait_sf(self, t: Floats) -> Floats:
        with np.errstate(over="ignore"):  # a rate times a huge time: the tail is then 0
            return np.clip(self._details.wait_sf(t), 0, 1)

    def _time_with_tail(self, tail: float, delayed: float) -> float:
        """Brent's method on log P(wait > t), which is almost straight."""
        from scipy.optimize import brentq

        def surplus(t: float) -> float:
            return math.log(max(self._wait_sf(np.array([t]))[0], 1e-300) / tail)

        low, high = 0.0, math.exp(self.log_mean_wait - math.log(delayed))
        while surplus(high) > 0:
            low, high = high, 2 * high
        return float(brentq(surplus, low, high, xtol=1e-15 * high, rtol=1e-13, maxiter=500))


@dataclass(frozen=True, kw_only=True)
class Solution(OnDemand):
    """The exact long-run measures that ``solve`` returns, in the queue's own unit of time.

    Waits are over admitted customers, and one who abandons waits until leaving. Numbers of
    customers are averages over time. Little's law joins the two: L = λW, with λ the rate of
    admissions. ``wait_probability``, ``variance_in_system`` and the distributions are worked out
    when asked for, and raise ``NotAvailableError`` where no exact method gives them.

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

    def _wait_sf(self, t: Floats) -> Floats:
        if self.queue.discipline != "FIFO" and self.log_mean_wait > -math.inf:
            raise NotAvailableError(
                f"discipline is {self.queue.discipline}, and the distribution of the wait is "
                "known here only for FIFO. Every other measure is the same in any order."
            )
        return super()._wait_sf(t)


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
    if last > MAX_LISTED_STATES:
        raise TooLargeError(
            f"state_probabilities would run to {last:,.0f} customers, and the limit is "
            f"{MAX_LISTED_STATES:,}. Give up_to, at most that, to see the first states."
        )


def _unavailable(measure: str) -> NotAvailableError:
    return NotAvailableError(
        f"The means of this queue are exact, but no method here gives its {measure}. "
        "Exponential service, or phase-type arrivals and service, give every measure: "
        "qcore.two_moment(mean, scv) with scv above 0 is such a law."
    )
