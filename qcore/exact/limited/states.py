"""The measures of a limited queue that follow from its state probabilities."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qcore._util.arrays import Floats
from qcore.exact.limited.quadrature import log
from qcore.exact.markov.birth_death import log_total
from qcore.model.queue import Queue
from qcore.results.solution import Details, Solution


class Listed(Details):
    """The details of a solver that lists its states. A subclass gives ``states``."""

    if TYPE_CHECKING:  # a field in some subclasses and a property in others

        @property
        def states(self) -> Floats: ...

    def state_probabilities(self, up_to: int | None) -> Floats:
        return self.states

    def variance(self) -> float:
        n = np.arange(self.states.size)
        return float(self.states @ (n - self.states @ n) ** 2)


@dataclass(frozen=True)
class Flows:
    """Logarithms of the rates at which customers are admitted, are turned away and abandon."""

    admitted: float
    blocked: float
    abandoned: float = -math.inf


def limited_solution(
    queue: Queue, method: str, log_free: Floats, log_line: float, flows: Flows, details: Details
) -> Solution:
    """Build the ``Solution`` of a queue with a capacity, a population or patience.

    ``log_free`` is log P(0), …, log P(s − 1), then that of the rest; ``log_line`` is log L_q.
    """
    servers, serving = int(queue.servers), np.arange(log_free.size, dtype=float)
    log_busy = log_total(log_free + log(serving))
    busy, waiting = min(math.exp(log_busy), servers), math.exp(log_line)
    log_arrivals = float(np.logaddexp(flows.admitted, flows.blocked))
    wait = math.exp(log_line - flows.admitted)
    return Solution(
        queue=queue,
        method=method,
        mean_wait=wait,
        mean_time_in_system=wait + math.exp(log_busy - flows.admitted),
        mean_queue_length=waiting,
        mean_in_system=busy + waiting,
        utilization=busy / servers,
        throughput=busy / queue.service.mean,
        idle_servers=float(np.exp(log_free) @ (servers - serving)),
        blocking_probability=math.exp(flows.blocked - log_arrivals),
        abandon_probability=min(math.exp(flows.abandoned - log_arrivals), 1.0),
        log_mean_wait=log_line - flows.admitted,
        _details=details,
    )


def listed_solution(
    queue: Queue, method: str, log_states: Floats, flows: Flows, details: Details
) -> Solution:
    """Build such a ``Solution`` from the logarithms of all the state probabilities."""
    servers = int(queue.servers)
    log_free = np.append(log_states[:servers], log_total(log_states[servers:]))
    line = log_states[servers + 1 :]
    log_line = log_total(line + log(np.arange(1.0, line.size + 1)))
    return limited_solution(queue, method, log_free, log_line, flows, details)
