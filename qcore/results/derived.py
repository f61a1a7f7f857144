"""The measures that follow from a solver's law of the wait and its state probabilities."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions.kinds import is_exponential
from qcore.distributions.tails import Tail, against, gauss, smooth_pieces, up_to
from qcore.errors import SIMULATE, NotAvailableError, arg
from qcore.model.features import LIMITS, SCHEDULED_ORDERS, features
from qcore.model.queue import batch_sizes

if TYPE_CHECKING:
    from qcore.results.solution import Solution


class Derived:
    """What a ``Solution`` answers where its solver has no formula of its own."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.queue = solution, solution.queue

    @cached_property
    def _wait(self) -> Tail:
        sf, typical = self.solution._wait_sf, self.queue.service.mean
        if (delayed := float(sf(np.zeros(1))[0])) > 0:
            typical = math.exp(self.solution.log_mean_wait - math.log(delayed))
        return Tail.fit(sf, typical)

    def variance_wait(self) -> float:
        """2∫|t − m|·P(the wait is beyond t, as seen from its mean m) dt, which cancels nothing."""
        if self.queue.discipline != "FIFO":
            raise self.solution._needs_fifo("variance of the wait")
        mean = self.solution.mean_wait
        t, weights = gauss(np.union1d(self._wait.edges, mean))
        beyond = np.where(t < mean, 1 - self._wait(t), self._wait(t))
        return float(2 * np.sum(weights * np.abs(t - mean) * beyond))

    def time_in_system_sf(self, t: Floats) -> Floats:
        """In order of arrival, a customer's service is independent of their wait."""
        service, patience = self.queue.service, self.queue.patience
        if patience is not None and not is_exponential(patience):
            raise NotAvailableError(
                f"{arg('patience')} is {patience!r}, and the distribution of the time in system is "
                "known here only for exponential patience.",
                "Make it so (M)",
                SIMULATE,
            )
        if service.scv == 0:
            waits = t - service.mean
            tail = np.where(waits < 0, 1.0, self.solution._wait_sf(np.maximum(waits, 0)))
        elif (points := service._atoms) is not None:
            tail = floats([self._wait(time - points[0]) @ points[1] for time in t])
        else:
            tail = floats(service.sf(t)) + [self._late_by_waiting(time) for time in t]
        if patience is not None:
            tail -= floats([self._spared_by_leaving(time) for time in t]) / patience.mean
        return tail

    def _pieces(self, t: float) -> Floats:
        """The service times x from 0 to t at which their law, or the wait's at t − x, changes."""
        edges = np.append(smooth_pieces(self.queue.service), t - self._wait.edges)
        return np.unique(np.clip(edges, 0, t))

    def _late_by_waiting(self, t: float) -> float:
        """P(service ≤ t < wait + service)."""
        x, weights = against(self.queue.service, self._pieces(t))
        return float(np.sum(weights * self._wait(np.maximum(t - x, 0))))

    def _spared_by_leaving(self, t: float) -> float:
        """∫P(wait > t − x)·P(service > x) dx: those who abandon at t − x need no service."""
        x, weights = gauss(self._pieces(t))
        return float(np.sum(weights * self._wait(np.maximum(t - x, 0)) * self.queue.service.sf(x)))

    def abandoned_by(self, t: float) -> float:
        """The share of admitted customers who give up within t, in order of arrival.

        The wait that one would need is independent of one's patience, and the wait is the shorter.
        So P(would need more than x) = P(wait > x)/P(patience > x), taken just short of any atom.
        """
        if (patience := self.queue.patience) is None:
            return 0.0
        x, weights = up_to(patience, t, self._wait.edges)
        x = x * (1 - 1e-12)
        needed = self.solution._wait_sf(x) / np.maximum(patience.sf(x), 1e-300)
        return float(weights @ np.minimum(needed, 1))

    def tidy_quantiles(self, shares: Floats, times: Floats) -> Floats:
        """Set the two ends, and put a time that is within rounding of an atom on the atom."""
        if (points := self.queue.service._atoms) is not None:
            values = points[0]
            nearest = values[
                np.minimum(np.searchsorted(values, times * (1 - 1e-11)), values.size - 1)
            ]
            times = np.where(np.abs(nearest - times) <= 1e-11 * times, nearest, times)
        service = self.queue.service
        least = service.quantile(0.0) if self.queue.patience is None else 0.0
        most = self.longest_wait() + service.quantile(1.0)
        return np.where(shares == 1, most, np.maximum(times, least))

    def longest_wait(self) -> float:
        """Patience may bound the wait. So does finite room, if services are bounded."""
        queue = self.queue
        longest = math.inf if queue.patience is None else float(queue.patience.quantile(1.0))
        room = min(queue.capacity or math.inf, queue.population or math.inf)
        if queue.discipline == "FIFO" and room < math.inf:
            return min(longest, (room - 1) // queue.servers * float(queue.service.quantile(1.0)))
        return longest

    def mean_time_given(self, sizes: Floats) -> Floats:
        """The wait does not depend on a customer's own size, and only those who stay are served."""
        found = self.solution
        if self.queue.discipline in SCHEDULED_ORDERS and found.log_mean_wait > -math.inf:
            raise found._needs_fifo("time in system by size")
        served = 1.0
        if found.abandon_probability:
            admissions = found.mean_in_system / found.mean_time_in_system
            served = min(found.throughput / admissions, 1.0)
        return found.mean_wait + served * sizes

    def mean_busy_period(self) -> float:
        """The share of time that the system is busy, over the rate at which busy periods begin."""
        queue, found = self.queue, self.solution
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
