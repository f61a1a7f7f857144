"""Which exactly known waits an approximation reproduces. Each is checked on a grid of queues."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from qcore._util.arrays import Floats
from qcore.approx.base_queues import Blocks
from qcore.approx.registry import Method
from qcore.distributions import two_moment

SERVERS = (1, 2, 3, 5, 10, 20, 50, 100)
LOADS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
SCVS = (0, 0.25, 0.5, 1, 2, 4)
HEAVY = 1 - 1e-7


class Fact(NamedTuple):
    """A formula's largest miss, as the log of its ratio to the truth, and the queue there.

    ``log_ratio`` is NaN if the formula gives no wait for that queue.
    """

    holds: bool
    log_ratio: float
    queue: dict[str, float]


def exponential_times(method: Method) -> Fact:
    """With Poisson arrivals and exponential service, the wait is that of M/M/s."""
    return _check(method, SERVERS, LOADS, [(1, 1)], lambda q: 1.0, 1e-7)


def one_server(method: Method, service_scvs: Sequence[float] = SCVS) -> Fact:
    """In M/G/1 it is (1 + cₛ²)/2 times that of M/M/1, as Pollaczek and Khinchine found."""
    laws = [(1, scv) for scv in service_scvs]
    return _check(method, [1], LOADS, laws, lambda q: (1 + q.cs2) / 2, 1e-7)


def heavy_traffic(
    method: Method, arrival_scvs: Sequence[float] = SCVS[1:], service_scvs: Sequence[float] = SCVS
) -> Fact:
    """As ρ nears 1, its ratio to that of M/M/s tends to (cₐ² + cₛ²)/2."""
    laws = list(product(arrival_scvs, service_scvs))
    return _check(method, SERVERS, [HEAVY], laws, lambda q: (q.ca2 + q.cs2) / 2, 1e-3)


def _check(
    method: Method,
    servers: Sequence[float],
    loads: Sequence[float],
    scvs: Sequence[tuple[float, float]],
    ratio_to_mms: Callable[[Blocks], float],
    tolerance: float,
) -> Fact:
    laws = [(two_moment(1, ca2), two_moment(1, cs2)) for ca2, cs2 in scvs]
    grid = Blocks.of(*laws[0], np.array(servers)[:, None], loads)

    def misses(blocks: Blocks) -> Floats:
        ratio = method.ratio(blocks)
        logs = np.where(ratio.valid, ratio.log, np.nan) - np.log(ratio_to_mms(blocks))
        return np.broadcast_to(logs, grid.rho.shape)

    found = np.array([misses(grid.with_laws(*pair)) for pair in laws])
    worst = np.unravel_index(np.abs(found).argmax(), found.shape)  # a NaN comes first
    ca2, cs2 = scvs[worst[0]]
    queue = {"s": servers[worst[1]], "rho": loads[worst[2]], "ca2": ca2, "cs2": cs2}
    return Fact(bool(abs(found[worst]) < tolerance), float(found[worst]), queue)
