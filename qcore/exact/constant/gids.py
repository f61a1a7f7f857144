"""GI/D/s, M/D/s included: renewal arrivals and a constant service time."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions import Distribution
from qcore.distributions.gamma import GammaFamily
from qcore.errors import OverloadedError
from qcore.exact.constant import lattice, mds_distribution
from qcore.exact.constant.spitzer import log_sum, log_sum_gamma
from qcore.model.queue import Queue
from qcore.results.solution import Details, NobodyWaits, Solution, plain_solution


def log_mds_wait(servers: ArrayLike, rho: ArrayLike) -> Floats:
    """The logarithm of the mean wait in M/D/s, in service times. It broadcasts."""
    s, load = checks.numbers("servers", servers), checks.numbers("rho", rho)
    for bad in s[~np.isfinite(s) | (s < 1) | (s != np.floor(s))].flat:
        checks.whole("servers", bad)
    for bad in load[(load <= 0) | (load >= 1)].flat:
        _checked_load(bad)
    return log_sum_gamma(s, load, order=1)


def log_gids_wait(arrival: Distribution, servers: int, rho: float) -> float:
    """The logarithm of the mean wait in GI/D/s, in service times; −inf if nobody ever waits.

    Only the shape of ``arrival`` counts: ``rho`` sets its mean.
    """
    return _log_sum(arrival, checks.whole("servers", servers), _checked_load(rho), order=1)


def estimated_seconds(queue: Queue) -> float:
    """The cost of the means, which is next to nothing unless the arrivals need a lattice."""
    arrival = queue.interarrival
    if arrival._atoms is None or not arrival.scv:
        return 0.0
    return min(lattice.SECONDS / max(1 - queue.load, 1e-9), 0.4) + 1e-6 * arrival._atoms[0].size


def solve_gids(queue: Queue) -> Solution:
    """The steady state of a queue with constant service and unlimited room."""
    arrival = queue.interarrival
    log_wait = log_gids_wait(arrival, int(queue.servers), queue.load)
    if log_wait == -math.inf:
        details: Details = NobodyWaits()
    elif arrival.phases == 1:
        details = _Poisson(queue)
    elif arrival.phases and isinstance(arrival, GammaFamily):
        details = _Erlang(queue)
    else:
        details = _Renewal(queue)
    method = "Pollaczek's contour integral"
    if arrival.scv and arrival._atoms is not None:
        method = "Spitzer's identity on a lattice"
    return plain_solution(queue, method, log_wait + math.log(queue.service.mean), details)


class _Renewal(Details):
    def __init__(self, queue: Queue) -> None:
        self.queue, self.servers = queue, int(queue.servers)

    def spitzer_sum(self, order: int) -> float:
        return math.exp(_log_sum(self.queue.interarrival, self.servers, self.queue.load, order))

    def wait_probability(self) -> float:
        return -math.expm1(-self.spitzer_sum(0))


class _Erlang(_Renewal):
    """The wait in Eₘ/D/s is that of M/D/ms: either way a server sees every ms-th stage end."""

    @property
    def stages(self) -> int:
        return self.servers * (self.queue.interarrival.phases or 1)

    @cached_property
    def waiting(self) -> Floats:
        return mds_distribution.number_waiting(self.stages, self.queue.load)

    def wait_sf(self, t: Floats) -> Floats:
        times = t / self.queue.service.mean
        return mds_distribution.wait_sf(self.waiting, self.stages, self.queue.load, times)


class _Poisson(_Erlang):
    def state_probabilities(self, up_to: int | None) -> Floats:
        return mds_distribution.number_in_system(self.waiting, self.queue.offered_load, up_to)

    def variance(self) -> float:
        """Customers leave in order, so those present are the arrivals in one sojourn time."""
        a = self.queue.offered_load
        return a * (1 + self.spitzer_sum(1)) + a * a * self.spitzer_sum(2)


def _log_sum(arrival: Distribution, servers: int, rho: float, order: int) -> float:
    if arrival.phases == 1 or isinstance(arrival, GammaFamily):
        return float(log_sum_gamma(servers / arrival.scv, rho, order))
    return log_sum(arrival, servers, rho, order)


def _checked_load(rho: float) -> float:
    load = checks.positive("rho", rho)
    if load >= 1:
        raise OverloadedError(f"The queue is overloaded: rho is {load:g}. Keep it below 1.")
    return load
