"""M/G/1 by the Pollaczek–Khinchine formula, which needs only moments of the service time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from qcore.arrays import Floats
from qcore.features import BLIND_ORDERS, Accepts
from qcore.queue import Queue
from qcore.solution import Details, Solution, plain_solution

ACCEPTS = Accepts("the Pollaczek–Khinchine formula", BLIND_ORDERS)


def solve_mg1(queue: Queue, distributions: Callable[[], Details] = Details) -> Solution:
    """W_q = E[S]·ρ(1 + cₛ²) / (2(1 − ρ)), for any service law.

    ``distributions`` supplies the law of the wait and of the state, where another method has
    them. It is called only when they are asked for, so the means are never refused for size.
    """
    ACCEPTS.require(queue)
    log_wait = math.log(_scaled_wait(queue)) + math.log(queue.service.mean)
    method = "M/G/1: the Pollaczek–Khinchine formula"
    return plain_solution(queue, method, log_wait, _MG1Details(queue, distributions))


def _scaled_wait(queue: Queue) -> float:
    return queue.load * (1 + queue.service.scv) / (2 * (1 - queue.load))


@dataclass(frozen=True)
class _MG1Details(Details):
    queue: Queue
    distributions: Callable[[], Details]

    @cached_property
    def _fuller(self) -> Details:
        return self.distributions()

    def wait_probability(self) -> float:
        return self.queue.load

    def wait_sf(self, t: Floats) -> Floats:
        return self._fuller.wait_sf(t)

    def state_probabilities(self, up_to: int | None) -> Floats:
        return self._fuller.state_probabilities(up_to)

    def variance(self) -> float:
        """The number in system is distributed as the arrivals during one time in system."""
        rho, wait = self.queue.load, _scaled_wait(self.queue)
        service = self.queue.service.with_mean(1.0)
        wait_variance = wait**2 + rho * service.moment(3) / (3 * (1 - rho))
        return rho * (wait + 1) + rho**2 * (wait_variance + service.scv)
