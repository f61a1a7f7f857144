"""Simulated checks of the exact curves. Each result has the rows value, low and high."""

import warnings
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.evaluate import own_seed
from qcore.distributions import Distribution, Exponential
from qcore.model.queue import Queue
from qcore.pages.shared.marker_runs import estimates
from qcore.results.estimates import BATCHES, ratios
from qcore.simulation import SimulationWarning, simulate

CUSTOMERS = 250_000
NEAR = 0.05  # a marker by size takes the jobs within this share of its size
_FEWEST = 300


def note(seed: int) -> str:
    return (
        f"Simulated with 95% intervals: {CUSTOMERS:,} jobs a run, seed {seed}. No marker where "
        "that is too few to trust."
    )


def _queue(law: Distribution, policy: str, rho: float) -> Queue:
    return Queue(Exponential(mean=law.mean / rho), law, discipline=policy.upper())


def mean_times(
    law: Distribution, policy: str, loads: Floats, seed: int, progress: Progress
) -> Floats:
    queues = [_queue(law, policy, rho) for rho in loads.tolist()]
    return floats(estimates(queues, ["mean_time_in_system"], CUSTOMERS, seed, progress)[0])


@lru_cache(maxsize=256)
def slowdowns(
    law: Distribution, policy: str, rho: float, sizes: Sequence[float], seed: int
) -> Floats:
    """Estimate slowdowns, without the first batch (warm-up) or the last (some are unfinished)."""
    queue = _queue(law, policy, rho)
    with warnings.catch_warnings(action="ignore", category=SimulationWarning):
        run = simulate(queue, CUSTOMERS, seed=own_seed(queue, seed), record=True)
    batch = len(run.customers) // (BATCHES + 2)
    came, left, size = (
        run.customers[name].to_numpy()[batch : batch * (BATCHES + 1)].reshape(BATCHES, batch)
        for name in ("arrival", "departure", "service")
    )
    near = [np.abs(size - mark) < NEAR * mark for mark in sizes]
    counts = np.column_stack([each.sum(axis=1) for each in near]).astype(float)
    totals = np.column_stack([((left - came) / size).sum(axis=1, where=each) for each in near])
    trusted = (counts.sum(axis=0) >= _FEWEST) & (not run.warnings)
    return np.where(trusted, ratios(totals, counts), np.nan)
