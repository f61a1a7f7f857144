"""The long-run results of the first lecture. Waits are in mean service times."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import CubicSpline

from qcore._util.arrays import Floats, floats
from qcore.approx.base_queues import Blocks
from qcore.approx.registry import KINGMAN
from qcore.distributions import Deterministic, Distribution, Gamma, two_moment
from qcore.errors import TooLargeError
from qcore.exact.constant import gids
from qcore.exact.markov import gims
from qcore.exact.phph import solver as phph

_SOLVED_LOADS = np.array([0.02, 0.035, 0.06, 0.1, 0.14, 0.2, 0.28, 0.38, 0.5, 0.65, 0.82, 0.99])
_SECONDS_A_LOAD = 0.05


@dataclass(frozen=True)
class System:
    """A GI/G/s queue with the customary laws for its two variabilities."""

    servers: int
    ca2: float
    cs2: float

    @cached_property
    def laws(self) -> tuple[Distribution, Distribution]:
        return two_moment(1.0, self.ca2), two_moment(1.0, self.cs2)

    @property
    def is_mg1(self) -> bool:
        """Whether Kingman's formula is Pollaczek and Khinchine's, and so exact."""
        return self.servers == 1 and self.ca2 == 1


def exact_wait(system: System, rho: float) -> float:
    """Return the mean wait before service."""
    if system.is_mg1:
        return mean_residual(system.laws[1]) * rho / (1 - rho)
    if (
        0 < system.cs2 < 0.5
        and phph.estimated_seconds(*system.laws, system.servers) > _SECONDS_A_LOAD
    ):
        raise TooLargeError(
            f"A service variability of {system.cs2:g} is too slow to solve exactly for this queue. "
            "Use 0, or 0.5 or more."
        )
    arrival, service = system.laws
    if system.cs2 == 0:
        return math.exp(gids.log_gids_wait(arrival, system.servers, rho))
    if system.cs2 == 1:
        return math.exp(gims.log_gims_wait(arrival, system.servers, rho))
    return math.exp(phph.log_phph_wait(arrival, service, system.servers, rho))


def exact_curve(system: System, loads: Floats) -> Floats:
    """Interpolate the mean wait: exact at twelve loads, within 0.5% from ρ = 0.1 up.

    Without its pole at ρ = 1 the wait is nearly a power of ρ, which a spline follows closely.
    """
    return floats(np.exp(_spline(system)(np.log(loads))) / (1 - loads))


@lru_cache(maxsize=1024)
def _spline(system: System) -> CubicSpline:
    waits = floats([exact_wait(system, rho) for rho in _SOLVED_LOADS.tolist()])
    return CubicSpline(np.log(_SOLVED_LOADS), np.log(waits * (1 - _SOLVED_LOADS)))


def kingman_wait(system: System, loads: ArrayLike) -> Floats:
    return floats(np.exp(KINGMAN.wait(Blocks.of(*system.laws, system.servers, loads)).log))


def mean_residual(law: Distribution) -> float:
    """Return the mean time from a random moment to the end of the interval that holds it."""
    return law.mean * (1 + law.scv) / 2


def interval_law(mean: float, scv: float) -> Distribution:
    """Return the law of the gaps between buses, or of the services: gamma, as in the runs drawn."""
    return Deterministic(mean=mean) if scv < 1e-6 else Gamma(mean=mean, scv=scv)


def shares_by_length(law: Distribution, edges: Floats) -> tuple[Floats, Floats]:
    """Return the shares of intervals, and of time, whose length is between one edge and the next.

    The last class has no upper end. Intervals longer than t hold E[X; X > t]/E[X] of the time.
    """
    longer = law.sf(edges)
    time_in_longer = (law.excess(edges) + edges * longer) / law.mean
    return -np.diff(longer, append=0), -np.diff(time_in_longer, append=0)


def mean_busy_period(rho: float) -> float:
    """Return the mean busy period of M/G/1, which is also the mean number served in one."""
    return 1 / (1 - rho)


def served_in_busy_period(rho: float, scv: float, most: int) -> Floats:
    """Return the chances that a busy period of M/Gamma/1 serves 1, …, ``most`` customers.

    By Takács' ballot theorem, that for n is 1/n of the chance of n − 1 arrivals in n services.
    """
    n = np.arange(1.0, most + 1)
    if scv < 1e-6:
        logs = (n - 1) * np.log(n * rho) - n * rho
    else:  # the arrivals in a gamma time are negative binomial
        shape, odds = n / scv, rho * scv
        logs = special.gammaln(shape + n - 1) - special.gammaln(shape)
        logs += (n - 1) * math.log(odds) - (shape + n - 1) * math.log1p(odds)
    return floats(np.exp(logs - special.gammaln(n + 1)))


def shares_by_number_served(rho: float, scv: float, firsts: list[int]) -> tuple[Floats, Floats]:
    """Return the shares of busy periods, and of customers, in classes that begin at ``firsts``."""
    chances = served_in_busy_period(rho, scv, firsts[-1] - 1)
    customers = chances * np.arange(1, firsts[-1]) / mean_busy_period(rho)
    starts = np.array(firsts[:-1]) - 1
    periods, people = (
        np.append(np.add.reduceat(each, starts), max(1 - each.sum(), 0))
        for each in (chances, customers)
    )
    return periods, people


@dataclass(frozen=True)
class Sight:
    """The number in a GI/M/1 system, as arrivals find it and over time.

    ``mean_found`` is also the mean wait, since each customer found needs one mean service time.
    """

    rho: float
    ca2: float
    mean_found: float

    @classmethod
    def of(cls, rho: float, ca2: float) -> "Sight":
        return cls(rho, ca2, math.exp(gims.log_gims_wait(two_moment(1.0, ca2), 1, rho)))

    @property
    def found_busy(self) -> float:
        return self.mean_found / (1 + self.mean_found)

    @property
    def mean_over_time(self) -> float:
        return self.rho * (1 + self.mean_found)

    def found(self, last: int) -> Floats:
        """Return the shares of arrivals who find 0, …, ``last``: a geometric law."""
        return floats((1 - self.found_busy) * self.found_busy ** np.arange(last + 1))

    def over_time(self, last: int) -> Floats:
        """Return the shares of time. Steps from n − 1 up to n balance the steps back down."""
        return np.append(1 - self.rho, self.rho * self.found(last - 1))
