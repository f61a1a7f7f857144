"""M^X/M/s with a capacity, exponential patience or infinitely many servers.

Those of a batch who fit are admitted. The count falls from n as often as it rises past n − 1, so
μₙ·pₙ = λ·Σⱼ P(J = j)·pₙ₋₁₋ⱼ, where J is the number ahead of a customer in their own batch.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions.kinds import is_exponential
from qcore.errors import SIMULATE, TooLargeError
from qcore.exact.limited.quadrature import log
from qcore.exact.limited.states import Flows, Listed, listed_solution
from qcore.exact.markov.batches import log_weights
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.family import can_abandon
from qcore.exact.markov.wait import Line
from qcore.model.queue import Queue, batch_sizes
from qcore.results.solution import Solution

MOST_STATES = 200_000
MOST_WORK = 10**9  # states times the largest batch


def applies(queue: Queue) -> bool:
    """Whether customers come in batches, and every time that matters is exponential."""
    laws = queue.interarrival, queue.service, queue.patience if can_abandon(queue) else None
    return queue.batch is not None and all(law is None or is_exponential(law) for law in laws)


def estimated_seconds(queue: Queue) -> float:
    last = _last_state(queue)
    return last * (4e-6 + 5e-10 * min(max(batch_sizes(queue)), last))


def solve_limited_batches(queue: Queue) -> Solution:
    """Every measure, from the states up to the capacity or to where the rest are negligible."""
    last, ahead = _last_state(queue), batch_sizes(queue).ahead
    if last > (most := min(MOST_STATES, MOST_WORK // ahead.size)):
        raise TooLargeError(
            f"{queue} at this load spreads over more than {most:,} states, which is the limit.",
            "Give it a capacity below that",
            SIMULATE,
        )
    servers, n = min(queue.servers, last), np.arange(1.0, last + 1)
    deaths = _deaths(queue, n)
    logs = log_weights(ahead, queue.arrival_rate / deaths)
    logs -= log_total(logs)
    # As many customers join behind n others as leave n others behind.
    joining = logs[1:] + np.log(deaths)
    admitted, blocked = log_total(joining), -math.inf
    if last == queue.capacity:
        near = logs[::-1][: ahead.size]
        left_out = np.cumsum(ahead[::-1])[::-1][: near.size]
        blocked = log_total(near + log(left_out)) + math.log(queue.arrival_rate)
    impatience = 1 / queue.patience.mean if queue.patience else 0.0
    abandoned = log_total(logs[1:] + log(np.maximum(n - servers, 0) * impatience))
    found = np.exp(joining - admitted)[int(servers) :]
    details = _Details(np.exp(logs), Line(found, 0, servers / queue.service.mean, impatience))
    method, flows = "M^X/M/s: balance of level crossings", Flows(admitted, blocked, abandoned)
    result = listed_solution(replace(queue, servers=servers), method, logs, flows, details)
    busy = result.utilization * servers
    idle = result.idle_servers + (queue.servers - servers)
    return replace(result, queue=queue, utilization=busy / queue.servers, idle_servers=idle)


def _deaths(queue: Queue, n: Floats) -> Floats:
    serving = np.minimum(n, queue.servers)
    leaving = (n - serving) / queue.patience.mean if queue.patience else 0.0
    return serving / queue.service.mean + leaving


def _last_state(queue: Queue) -> int:
    """The capacity, or a state beyond which the probabilities have fallen by e⁻⁷⁰⁰, or else e⁻⁶⁰.

    From n on they fall at least by the factor λ/μₙ over each stretch as long as the largest batch.
    """
    if queue.capacity and queue.capacity <= 10_000:
        return queue.capacity
    n = np.arange(1.0, MOST_STATES + 2, max(batch_sizes(queue)))
    fallen = np.cumsum(np.maximum(np.log(_deaths(queue, n) / queue.arrival_rate), 0))
    enough = [n[fallen > depth][:1] for depth in (700, 60)]
    last = int(np.concatenate([*enough, [10 * MOST_STATES]])[0]) + max(batch_sizes(queue))
    return min(last, queue.capacity or last)


@dataclass(frozen=True)
class _Details(Listed):
    states: Floats
    line: Line

    def wait_probability(self) -> float:
        return self.line.wait_probability

    def wait_sf(self, t: Floats) -> Floats:
        return self.line.wait_sf(t)
