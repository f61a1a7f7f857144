"""Queues in time: the way to a steady state. Mean service time is 1."""

import math
from dataclasses import dataclass
from functools import cache
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.solve import solve
from qcore.distributions import Exponential
from qcore.exact.time_dependent.mm1 import mean_from_empty
from qcore.exact.time_dependent.transient import transient
from qcore.model.queue import Queue

SETTLING_LOADS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99)
_MOST_BARS = 70


@dataclass(frozen=True)
class Evolution:
    """``laws`` has a row for each of ``times``. A figure shows ``groups`` of ``width`` states."""

    queue: Queue
    times: Floats
    laws: Floats
    means: Floats
    width: int
    groups: int
    steady: Floats | None

    def grouped(self, law: Floats) -> Floats:
        shown = _resized(law, self.groups * self.width)
        return floats(shown.reshape(*law.shape[:-1], -1, self.width).sum(-1))

    def at(self, time: float) -> tuple[Floats, float, float]:
        """Return the grouped law, its mean, and its total variation distance from steady state."""
        row = int(self.times.searchsorted(time * (1 + 1e-11), side="right")) - 1
        law, mean, rest = self.laws[row], float(self.means[row]), time - self.times[row]
        if rest > 1e-11 * time:  # solve onwards from the last of the times before it
            result = transient(self.queue, rest, law)
            law, mean = result.probabilities, result.mean_in_system
        distance = math.nan
        if self.steady is not None:
            distance = float(np.maximum(law - _resized(self.steady, law.size), 0).sum())
        return self.grouped(law), mean, distance


def system(
    rho: float, servers: int = 1, places: int | None = None, patience: float | None = None
) -> Queue:
    """M/M/s at load ρ, perhaps with limited waiting places or impatient customers."""
    return Queue(
        Exponential(mean=1 / (rho * servers)),
        Exponential(mean=1.0),
        servers,
        capacity=None if places is None else servers + places,
        patience=None if patience is None else Exponential(mean=patience),
    )


def steady_mean(queue: Queue) -> float:
    """L in the steady state, or infinity if there is none."""
    return solve(queue).mean_in_system if queue.is_stable else math.inf


def round_times(horizon: float) -> Floats:
    """Choose times up to ``horizon``, denser early on, when the distribution moves fastest."""
    times = np.unique([float(f"{t:.2g}") for t in horizon * np.linspace(0, 1, 33)[:-1] ** 2.5])
    return np.append(times, horizon)


@cached(LRUCache(2**25, lambda run: run.laws.nbytes + 2**16), lambda *given: given[:3], Lock())
def evolution(
    queue: Queue, start: int, horizon: float, progress: Progress | None = None
) -> Evolution:
    """Solve the state distribution at round times. The result is cached: do not change it."""
    times = round_times(horizon)
    result = transient(queue, times, start, progress=progress)
    laws, steady = result.probabilities, None
    shown = max(int((laws.cumsum(axis=1) < 0.995).sum(axis=1).max()), start, 6) + 2
    if queue.is_stable:
        steady = _resized(solve(queue).state_probabilities(), max(laws.shape[1], 2 * shown))
    width = math.ceil(shown / _MOST_BARS)
    groups = math.ceil(min(shown, (queue.capacity or shown) + 1) / width)
    return Evolution(queue, times, laws, result.mean_in_system, width, groups, steady)


@cached(LRUCache(128), lambda *given: given[:3], Lock())
def mean_path(
    queue: Queue, start: int, horizon: float, progress: Progress | None = None
) -> pd.DataFrame:
    """L(t), and the 10% and 90% points of the count. The frame is shared: do not change it."""
    times = horizon * np.linspace(0, 1, 161) ** 1.5
    result = transient(queue, times, start, progress=progress)
    cdf = result.probabilities.cumsum(axis=1)
    low, high = ((cdf < level).sum(axis=1) for level in (0.1, 0.9))
    return pd.DataFrame({"t": times, "mean": result.mean_in_system, "low": low, "high": high})


def relaxation_time(rho: float) -> float:
    """Return the time constant of the slowest decay in M/M/1, 1/(1 − √ρ)²."""
    return 1 / (1 - math.sqrt(rho)) ** 2


@cache  # only ever called with SETTLING_LOADS
def _approach(rho: float) -> tuple[Floats, Floats]:
    """Return times, and 1 − L(t)/L at each, for M/M/1 from empty."""
    times = relaxation_time(rho) * np.linspace(0.1, 1.75, 23) ** 2
    return times, 1 - mean_from_empty(rho, times) * (1 - rho) / rho


def settling(within: float) -> pd.DataFrame:
    """Find when L(t) of M/M/1 from empty comes ``within`` this share (0.01 to 0.5) of L.

    L(t) rises steadily, so a spline of √t against the logarithm of the gap inverts it.
    """
    from scipy.interpolate import CubicSpline

    rows = []
    for rho in SETTLING_LOADS:
        times, gap = _approach(rho)
        time = float(CubicSpline(-np.log(gap), np.sqrt(times))(-math.log(within))) ** 2
        rows.append((rho, time, relaxation_time(rho)))
    return pd.DataFrame(rows, columns=["rho", "time", "relaxation"])


def growth(rho: float, horizon: float) -> pd.DataFrame:
    """L(t) of M/M/1 from empty, and what it tends to: a level, √(4t/π) or (ρ − 1)t."""
    times = np.geomspace(0.1, horizon, 41)
    if rho == 1:
        limit = np.sqrt(4 * times / math.pi)
    else:
        limit = (rho - 1) * times if rho > 1 else np.full(times.size, rho / (1 - rho))
    mean = mean_from_empty(rho, times)
    return pd.DataFrame({"t": times, "mean": mean, "limit": limit, "rho": rho})


def _resized(laws: Floats, states: int) -> Floats:
    resized = np.zeros((*laws.shape[:-1], states))
    resized[..., : laws.shape[-1]] = laws[..., :states]
    return resized
