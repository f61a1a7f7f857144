"""Exact GI/G/s waits for the interpolation study, within a budget of work."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qcore.approx.base_queues import solved
from qcore.distributions import Distribution, two_moment
from qcore.exact.constant import gids
from qcore.exact.markov import gims
from qcore.exact.phph import solver as phph


class Point(NamedTuple):
    """A queue with mean service time 1 and the customary laws for its two moments."""

    servers: int
    rho: float
    ca2: float
    cs2: float

    @property
    def laws(self) -> tuple[Distribution, Distribution]:
        return _shape(self.ca2), _shape(self.cs2)

    @property
    def kendall(self) -> str:
        arrival, service = self.laws
        return f"{arrival.symbol}/{service.symbol}/{self.servers}"


@lru_cache(maxsize=256)
def _shape(scv: float) -> Distribution:
    return two_moment(1.0, scv)


@lru_cache(maxsize=8192)
def log_exact_wait(point: Point) -> float:
    """Return the logarithm of the exact mean wait."""
    arrival, service = point.laws
    if point.cs2 == 0:
        return solved(gids.log_gids_wait, arrival, point.servers, point.rho)
    if point.cs2 == 1:
        return solved(gims.log_gims_wait, arrival, point.servers, point.rho)
    return phph.log_phph_wait(arrival, service, point.servers, point.rho)


def level_states(point: Point) -> int:
    """Return the size of the matrices in the phase-type solution; 0 where it is not needed."""
    return 0 if point.cs2 in (0, 1) else phph.level_states(*point.laws, point.servers)


@lru_cache(maxsize=1024)
def work(point: Point) -> float:
    """Estimate how many seconds the exact solution takes."""
    if not level_states(point):
        return 1e-3 + 2e-4 * point.servers
    return phph.estimated_seconds(*point.laws, point.servers)


def affordable(points: Sequence[Point], budget: float) -> set[Point]:
    """Choose the points that can be solved in ``budget`` seconds, the cheapest first."""
    chosen = set()
    for point in sorted(points, key=work):
        if work(point) <= budget or not level_states(point):
            chosen.add(point)
            budget -= work(point)
    return chosen
