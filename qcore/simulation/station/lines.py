"""Simulate rules for choosing among servers that each have a line. Nobody changes lines."""

from typing import Literal

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions import Distribution
from qcore.results.estimates import BATCHES, Estimate, ratios
from qcore.simulation.station.fifo_loops import serve
from qcore.simulation.station.lines_loop import join_shortest

Rule = Literal["random", "turn", "two", "shortest", "shared"]


def mean_waits(
    rule: Rule,
    servers: int,
    loads: Floats,
    service: Distribution,
    customers: int,
    rng: np.random.Generator,
) -> Estimate:
    """Estimate the mean wait at each load per server, with the same random numbers for all.

    A line's length counts the customer in service, and "two" looks at two different lines, so it
    needs two servers. A first batch of the customers is left out as the warm-up.
    """
    batch = customers // (BATCHES + 1)
    size = batch * (BATCHES + 1)
    clock, services = np.cumsum(rng.standard_exponential(size)), service.sample(rng, size)
    firsts = np.arange(size) % servers if rule == "turn" else rng.integers(servers, size=size)
    strides = rng.integers(1, servers, size) if rule == "two" else np.ones(size, np.int64)
    looks = {"two": 2, "shortest": servers}.get(rule, 1)
    waits, starts, behind = np.empty(size), np.empty(size), np.empty(size, np.int64)
    totals = np.empty((BATCHES, len(loads)))
    for column, load in enumerate(loads):
        times = clock * (service.mean / (load * servers))
        if rule == "shared":
            serve(times, services, 0.0, np.r_[np.zeros(servers), np.inf], starts, waits)
        else:
            lines = np.zeros((servers, 3), np.int64)
            join_shortest(times, services, firsts, strides, looks, lines, behind, starts)
            np.subtract(starts, times, out=waits)
        totals[:, column] = waits[batch:].reshape(BATCHES, batch).sum(axis=1)
    return Estimate(*ratios(totals, np.full_like(totals, batch)))
