"""Which line to join, with Poisson arrivals and exponential service of mean 1."""

import math
from functools import lru_cache

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.analysis.solve import solve
from qcore.distributions import Erlang, Exponential
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate
from qcore.simulation.station.lines import Rule, mean_waits

CUSTOMERS = 340_000
_SERVICE = Exponential(mean=1)


@lru_cache(maxsize=4096)
def exact_time(rule: Rule, servers: int, rho: float) -> float:
    """The mean time in system for "random" (M/M/1), "turn" (Eₛ/M/1) or "shared" (M/M/s)."""
    queues = {
        "random": Queue(Exponential(mean=1 / rho), _SERVICE),
        "turn": Queue(Erlang(mean=1 / rho, stages=servers), _SERVICE),
        "shared": Queue(Exponential(mean=1 / (rho * servers)), _SERVICE, servers),
    }
    return solve(queues[rule]).mean_time_in_system


def two_choices_limit(loads: Floats) -> Floats:
    """The mean time in system as the servers grow many: 1 + ρ² + ρ⁶ + ρ¹⁴ + …"""
    terms = math.ceil(math.log2(2 - 40 / math.log(loads.max())))
    return floats((loads[:, None] ** (2.0 ** np.arange(1, terms + 1) - 2)).sum(axis=1))


@lru_cache(maxsize=1024)
def simulated_times(rule: Rule, servers: int, loads: tuple[float, ...], seed: int) -> Estimate:
    """The simulated mean wait at each load, plus the known mean service."""
    rng = np.random.default_rng(seed)
    wait = mean_waits(rule, servers, np.array(loads), _SERVICE, CUSTOMERS, rng)
    return Estimate(wait.value + 1, wait.low + 1, wait.high + 1)
