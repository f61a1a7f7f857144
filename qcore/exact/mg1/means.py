"""M/G/1 and M^X/G/1 by the Pollaczek–Khinchine formula, which needs only moments.

A batch waits as one long job would. Its members then wait for those ahead of them in the batch.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import TooLargeError
from qcore.exact.mg1.wait import AnyService
from qcore.model.queue import Queue, batch_sizes
from qcore.results.solution import Details, Solution, plain_solution


def solve_mg1(queue: Queue, distributions: Callable[[], Details | None] = lambda: None) -> Solution:
    """W_q = E[S]·ρ(1 + cₛ²) / (2(1 − ρ)), for any service law; batches add E[S]·E[J]/(1 − ρ).

    J is the number ahead of a customer in their own batch. ``distributions`` supplies the law of
    the wait and of the state, where a method made for this service law has them. It is called only
    when they are asked for, so the means are never refused for size.
    """
    details = _MG1Details(queue, distributions)
    log_wait = math.log(details.scaled_wait) + math.log(queue.service.mean)
    method = "M/G/1: the Pollaczek–Khinchine formula"
    if queue.batch is not None:
        method = "M^X/G/1: the Pollaczek–Khinchine formula for batches"
    return plain_solution(queue, method, log_wait, details)


@dataclass(frozen=True)
class _MG1Details(Details):
    """Scaled times are in mean service times."""

    queue: Queue
    distributions: Callable[[], Details | None]

    @cached_property
    def _ahead(self) -> tuple[float, float]:
        """E[J] and E[J(J − 1)]."""
        chances = batch_sizes(self.queue).ahead
        j = np.arange(chances.size, dtype=np.float64)
        return float(chances @ j), float(chances @ (j * (j - 1)))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """The scaled second and third moments of a service."""
        return 1 + self.queue.service.scv, self.queue.service.with_mean(1.0).moment(3)

    @property
    def scaled_wait(self) -> float:
        rho = self.queue.load
        return (rho * (1 + self.queue.service.scv) / 2 + self._ahead[0]) / (1 - rho)

    @property
    def _scaled_variance(self) -> float:
        rho, (one, two), (second, third) = self.queue.load, self._ahead, self._moments
        if third == math.inf:
            return math.inf
        own_square = one * second + two  # of the work ahead in the customer's own batch
        batch = rho * (second / 2 + one) / (1 - rho)
        batch_variance = batch**2 + rho * (third / 3 + one * second + own_square) / (1 - rho)
        return batch_variance + own_square - one**2

    @cached_property
    def _fuller(self) -> Details:
        with suppress(TooLargeError):  # too many phases: the method for any law takes over
            if (special := self.distributions()) is not None:
                return special
        square = self._scaled_variance + self.queue.service.scv + (self.scaled_wait + 1) ** 2
        root = self.queue.service.mean * math.sqrt(square)
        return AnyService(self.queue, self.wait_probability(), root)

    def wait_probability(self) -> float:
        """One who finds the server idle still waits, if anybody ahead in the batch takes time."""
        rho, chances = self.queue.load, batch_sizes(self.queue).ahead
        held_up = 1 - self.queue.service.cdf(0) ** np.arange(chances.size)
        return rho + (1 - rho) * float(chances @ held_up)

    def wait_sf(self, t: Floats) -> Floats:
        return self._fuller.wait_sf(t)

    def time_in_system_sf(self, t: Floats) -> Floats | None:
        return self._fuller.time_in_system_sf(t)

    def state_probabilities(self, up_to: int | None) -> Floats:
        return self._fuller.state_probabilities(up_to)

    def variance_wait(self) -> float:
        return self._scaled_variance * self.queue.service.mean**2

    def variance(self) -> float:
        """From the factorial moments of the number who arrive during one service."""
        rho, (one, two), (second, third) = self.queue.load, self._ahead, self._moments
        if third == math.inf:
            return math.inf
        pairs = rho**2 * second + 2 * rho * one
        triples = rho**3 * third + 6 * rho**2 * second * one + 3 * rho * two
        line = pairs / (2 * (1 - rho))
        return pairs + rho * (1 - rho) + line + line**2 + triples / (3 * (1 - rho))
