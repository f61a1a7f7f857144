"""Which line to join, with Poisson arrivals and exponential service of mean 1."""

import math
from functools import lru_cache

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.analysis.sweeps.grid import tabulate
from qcore.distributions import Erlang, Exponential
from qcore.model.queue import Queue
from qcore.simulation.station.lines import Rule, mean_waits

CUSTOMERS = 340_000
_SERVICE = Exponential(mean=1)


@lru_cache(maxsize=1024)
def exact_times(rule: Rule, servers: int, loads: tuple[float, ...]) -> Floats:
    """Return the mean times in system for "random" (M/M/1), "turn" (Eₛ/M/1) or "shared" (M/M/s)."""
    gaps = Erlang(mean=1, stages=servers) if rule == "turn" else _SERVICE
    queue = Queue(gaps, _SERVICE, servers if rule == "shared" else 1)
    return tabulate(queue, {"load": loads}, ["mean_time_in_system"], ["exact"]).complete().ravel()


def two_choices_limit(loads: Floats) -> Floats:
    """Return the mean time in system as the servers grow many: 1 + ρ² + ρ⁶ + ρ¹⁴ + …"""
    terms = math.ceil(math.log2(2 - 40 / math.log(loads.max())))
    return floats((loads[:, None] ** (2.0 ** np.arange(1, terms + 1) - 2)).sum(axis=1))


@lru_cache(maxsize=1024)
def simulated_times(rule: Rule, servers: int, loads: tuple[float, ...], seed: int) -> Floats:
    """Simulate the mean wait at each load and add the mean service: rows value, low and high."""
    rng = np.random.default_rng(seed)
    wait = mean_waits(rule, servers, np.array(loads), _SERVICE, CUSTOMERS, rng)
    return floats([wait.value, wait.low, wait.high]) + 1
