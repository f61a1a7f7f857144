"""Schweitzer's (1979) method for several classes, whose cost does not grow with the population."""

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import NotAvailableError
from qcore.model.multiclass_network import Workload


def schweitzer_means(work: Workload) -> tuple[Floats, Floats]:
    """Each class's throughput, and its mean number waiting at each station.

    An arrival finds the mean numbers of the other classes, and (N − 1)/N of its own. A station with
    s servers stands as one that is s times as fast, and a delay for the rest of the service
    (Seidmann, Schweitzer and Shalev-Oren 1987).
    """
    closed, rates = work.population > 0, work.rates.copy()
    queued = np.where(work.queueing, work.demands / work.servers, 0.0)
    loads = work.rates @ queued
    slowed, counts = queued[closed] / (1 - loads), np.zeros_like(queued)
    if closed.any():
        delays = (work.think + (work.demands - queued).sum(axis=1))[closed]
        rates[closed], counts[closed] = _fixed_point(slowed, delays, work.population[closed])
    found = counts.sum(axis=0) - counts / np.maximum(work.population, 1)[:, None]
    return rates, rates[:, None] * queued * (found + loads) / (1 - loads)


def _fixed_point(demands: Floats, delays: Floats, population: Floats) -> tuple[Floats, Floats]:
    """The throughputs at which each class holds its population, and its numbers at the stations.

    Plain iteration needs of the order of N steps. Newton's method needs few, if it follows the
    answer up from a nearly empty network, and so keeps clear of the poles at full load.
    """

    def at(logs: Floats) -> tuple[Floats, Floats, Floats] | None:
        """The numbers at the stations, the logarithm of each class's total, and its slopes."""
        rates = np.exp(logs)
        busy = rates[:, None] * demands
        damping = 1 + busy / population[:, None]
        free = 1 - (busy / damping).sum(axis=0)
        if (free <= 0).any():
            return None
        counts = busy / damping / free
        growth, totals = counts / damping, rates * delays + counts.sum(axis=1)
        slopes = np.diag(rates * delays + growth.sum(axis=1)) + counts @ growth.T
        return counts, np.log(totals), slopes / totals[:, None]

    share = 0.5 / population.sum()
    logs = np.log(share * population / (delays + demands.sum(axis=1)))
    found = at(logs)
    for _ in range(500):
        assert found is not None
        if np.abs(found[1] - np.log(share * population)).max() < 0.3:
            share = min(4 * share, 1.0)
        goal = np.log(share * population)
        miss, step = np.linalg.norm(found[1] - goal), np.linalg.solve(found[2], goal - found[1])
        if share == 1 and miss < 1e-14 * (10 + population.sum()):
            return np.exp(logs), found[0]
        step /= max(np.abs(step).max() / 2, 1)
        for _ in range(60):
            if (trial := at(logs + step)) and np.linalg.norm(trial[1] - goal) < miss:
                logs, found = logs + step, trial
                break
            step /= 2
    raise NotAvailableError("Schweitzer's method did not settle.", "Lower the populations")
