"""M/G/1 under policies that share the server, interrupt a job or look at its size.

The formulas are those of Phipps (1956) for SJF, Schrage and Miller (1966) for SRPT and Schrage
(1967) for LAS, as in Harchol-Balter (2013), chapters 29 to 33. Jobs of equal size go in order of
arrival. A wait is the time in system less the job's own size.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError, Remedy, arg
from qcore.exact.markov.mms import geometric_length
from qcore.exact.scheduling.sizes import Moments, SizeGrid, size_grid
from qcore.model.queue import Queue
from qcore.results.solution import Details, Solution, plain_solution, require_listable

POLICIES = ("FIFO", "PS", "PLCFS", "SJF", "PSJF", "SRPT", "LAS")
_INSENSITIVE = ("PS", "PLCFS")  # only the mean size matters to these
_METHODS = {
    "PS": "M/G/1 with processor sharing: x/(1 − ρ) for a job of size x",
    "PLCFS": "M/G/1, preemptive last come, first served: x/(1 − ρ) for a job of size x",
    "SJF": "M/G/1, shortest job first: Phipps' formula",
    "PSJF": "M/G/1, preemptive shortest job first: preemptive priority by size",
    "SRPT": "M/G/1, shortest remaining time first: Schrage and Miller's formula",
    "LAS": "M/G/1, least attained service first: Schrage's formula",
}


def solve_scheduled(queue: Queue) -> Solution:
    """M/G/1 under one of ``SCHEDULED_ORDERS``, for any service law."""
    policy = queue.discipline
    wait = float(waits_per_load(queue.service, policy, np.array([queue.load]))[0])
    log_wait = math.log(wait) + math.log(queue.load) + math.log(queue.service.mean)
    return plain_solution(queue, _METHODS[policy], log_wait, _ScheduledDetails(queue))


def mean_times_in_system(service: Distribution, loads: ArrayLike) -> dict[str, Floats]:
    """The mean time in system of M/G/1 under each of ``POLICIES``, at loads from 0 to below 1."""
    rho = np.atleast_1d(floats(loads))
    waits = {each: np.where(rho > 0, waits_per_load(service, each, rho), 0) for each in POLICIES}
    return {policy: service.mean * (1 + rho * wait) for policy, wait in waits.items()}


def mean_times_by_size(service: Distribution, policy: str, load: float, sizes: Floats) -> Floats:
    """The mean time in system of jobs of a flat array of sizes, under one of ``POLICIES``."""
    if policy in _INSENSITIVE:
        return sizes / (1 - load)
    grid = size_grid(service)
    at = grid.at(sizes)
    waits = _waits_by_size(service, policy, load, at)
    if policy == "SRPT":
        slopes = _stretch(load, grid.nodes.work_not_shorter)
        beyond = np.maximum(at.size - grid.lengths.sum(), 0)
        waits = waits + grid.integral(slopes, at.size) + beyond / (1 - load)
    return sizes + load * service.mean * waits


def waits_per_load(service: Distribution, policy: str, loads: Floats) -> Floats:
    """W_q / (ρ E[S]), which keeps its digits in the lightest traffic."""
    if policy in _INSENSITIVE:
        return 1 / (1 - loads)
    if policy == "FIFO" or (policy == "SJF" and service.scv == math.inf):
        return (1 + service.scv) / (2 * (1 - loads))
    grid, rho = size_grid(service), loads[:, None]
    nodes = grid.nodes
    waits = _waits_by_size(service, policy, rho, nodes) @ grid.probabilities
    if policy == "SRPT":
        reaching = (nodes.longer + nodes.tied) * grid.lengths
        waits += _stretch(rho, nodes.work_not_shorter) @ reaching
    return floats(waits)


def _waits_by_size(service: Distribution, policy: str, rho: float | Floats, at: Moments) -> Floats:
    """W_q(x) / (ρ E[S]). Under SRPT it is only the wait before the job first starts."""
    if policy == "FIFO":
        return np.ones_like(at.size) * (1 + service.scv) / (2 * (1 - rho))
    if policy == "LAS":
        free = _free(rho, at.excess)
        return (at.capped_square / (2 * free) + at.size * (1 - at.excess)) / free
    free = _free(rho, at.work_not_shorter)
    both = 2 * free * _free(rho, at.work_longer)
    if policy == "SJF":
        return (1 + service.scv) / both
    if policy == "PSJF":
        return at.square_not_longer / both + at.size * _ahead(at.work_not_shorter) / free
    return at.capped_square / both


def _free(rho: float | Floats, behind: Floats) -> Floats:
    """1 − ρ(x), where a share ``behind`` of all work goes after the job. Nothing cancels."""
    return (1 - rho) + rho * behind


def _ahead(behind: Floats) -> Floats:
    return np.maximum(1 - behind, 0)


def _stretch(rho: float | Floats, behind: Floats) -> Floats:
    """The time lost to interruptions for each unit of service, over ρ."""
    return _ahead(behind) / _free(rho, behind)


@dataclass(frozen=True)
class _ScheduledDetails(Details):
    queue: Queue

    def mean_time_given(self, sizes: Floats) -> Floats:
        queue = self.queue
        return mean_times_by_size(queue.service, queue.discipline, queue.load, sizes)

    def wait_probability(self) -> float:
        """A job waits if it finds work that goes first, or if such work arrives while it runs."""
        if self.queue.discipline == "SJF":
            return self.queue.load
        grid, rho = size_grid(self.queue.service), self.queue.load
        found, exposure = self._rivals(grid)
        waits = -np.expm1(np.log1p(-rho * found) - rho * np.maximum(exposure, 0))
        return float(np.where(grid.nodes.size > 0, waits, 0) @ grid.probabilities)

    def _rivals(self, grid: SizeGrid) -> tuple[Floats, Floats]:
        """Return the chance of finding work that goes first, and its mean arrivals, each over ρ."""
        at, real = grid.nodes, 1 - self.queue.service.cdf(0)  # jobs of size 0 delay nobody
        capped, everyone = _ahead(at.excess), at.size * real
        return {
            "PS": (np.ones_like(capped), everyone),
            "PLCFS": (np.zeros_like(capped), everyone),
            "PSJF": (_ahead(at.work_longer), at.size * (real - at.longer - at.tied)),
            "SRPT": (capped, everyone - capped),
            "LAS": (capped, everyone),
        }[self.queue.discipline]

    def variance_wait(self) -> float:
        """Under PLCFS the wait is the busy periods of those who arrive during one service."""
        if self.queue.discipline != "PLCFS":
            raise self._unknown("the variance of the wait", "FIFO and PLCFS")
        rho, law = self.queue.load, self.queue.service
        scaled = rho * (1 + law.scv) / (1 - rho) ** 3 + law.scv * (rho / (1 - rho)) ** 2
        return scaled * law.mean**2

    def wait_sf(self, t: Floats) -> Floats:
        raise self._unknown("the distribution of the wait", "FIFO")

    def time_in_system_sf(self, t: Floats) -> Floats:
        raise self._unknown("the distribution of the time in system", "FIFO")

    def state_probabilities(self, up_to: int | None) -> Floats:
        self._require_geometric("the distribution of the number in system")
        rho = self.queue.load
        if up_to is None:
            up_to = geometric_length(0.0, math.log(rho))
            require_listable(up_to)
        return (1 - rho) * rho ** np.arange(up_to + 1.0)

    def variance(self) -> float:
        self._require_geometric("the variance of the number in system")
        return self.queue.load / (1 - self.queue.load) ** 2

    def _require_geometric(self, measure: str) -> None:
        """Refuse ``measure`` unless the number in system is geometric.

        LAS does not know the sizes, so exponential jobs leave at the rate μ as in M/M/1.
        """
        policy = self.queue.discipline
        memoryless = policy == "LAS" and is_exponential(self.queue.service)
        if policy not in _INSENSITIVE and not memoryless:
            raise self._unknown(measure, "FIFO, PS and PLCFS")

    def _unknown(self, measure: str, known: str) -> NotAvailableError:
        return NotAvailableError(
            f"{arg('discipline')} is {self.queue.discipline}, and {measure} is known here only for "
            f"{known}. The means are exact.",
            Remedy("Use qcore.simulate for the rest", "simulate"),
        )
