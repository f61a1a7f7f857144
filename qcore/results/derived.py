"""The measures that follow from a solver's law of the wait."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions.kinds import is_exponential
from qcore.distributions.tails import PiecewiseTail, against, gauss, smooth_pieces, up_to
from qcore.errors import SIMULATE, NotAvailableError, arg
from qcore.model.queue import Queue


@dataclass(frozen=True)
class Derived:
    """What follows from the law of the wait, for a solver that has no formula of its own."""

    queue: Queue
    wait_sf: Callable[[Floats], Floats]
    log_mean_wait: float

    @cached_property
    def _wait(self) -> PiecewiseTail:
        typical = self.queue.service.mean
        if (delayed := float(self.wait_sf(np.zeros(1))[0])) > 0:
            typical = math.exp(self.log_mean_wait - math.log(delayed))
        return PiecewiseTail.fit(self.wait_sf, typical)

    def variance_wait(self) -> float:
        """The variance of the wait, by integrating both its tails outwards from the mean."""
        mean = math.exp(self.log_mean_wait)
        t, weights = gauss(np.union1d(self._wait.edges, mean))
        beyond = np.where(t < mean, 1 - self._wait(t), self._wait(t))
        return float(2 * np.sum(weights * np.abs(t - mean) * beyond))

    def time_in_system_sf(self, t: Floats) -> Floats:
        """P(time in system > t) under FIFO, where a customer's service and wait are independent."""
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
            tail = np.where(waits < 0, 1.0, self.wait_sf(np.maximum(waits, 0)))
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
        needed = self.wait_sf(x) / np.maximum(patience.sf(x), 1e-300)
        return float(weights @ np.minimum(needed, 1))

    def tidy_quantiles(self, shares: Floats, times: Floats) -> Floats:
        """Correct quantiles of the time in system at 0 and 1, and within rounding of an atom."""
        service = self.queue.service
        if (points := service._atoms) is not None:
            nearest = points[0].take(np.searchsorted(points[0], times * (1 - 1e-11)), mode="clip")
            times = np.where(np.abs(nearest - times) <= 1e-11 * times, nearest, times)
        least = service.quantile(0.0) if self.queue.patience is None else 0.0
        most = self.longest_wait() + service.quantile(1.0)
        return np.where(shares == 1, most, np.maximum(times, least))

    def longest_wait(self) -> float:
        """The longest possible wait, as patience or finite room with bounded services limit it."""
        queue = self.queue
        longest = math.inf if queue.patience is None else float(queue.patience.quantile(1.0))
        room = min(queue.capacity or math.inf, queue.population or math.inf)
        if queue.discipline == "FIFO" and room < math.inf:
            return min(longest, (room - 1) // queue.servers * float(queue.service.quantile(1.0)))
        return longest
