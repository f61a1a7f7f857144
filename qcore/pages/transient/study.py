"""Queues in time: the Poisson process, and the way to a steady state. Mean service time is 1."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from qcore.arrays import Floats, floats
from qcore.distributions import Exponential
from qcore.exact.erlang import log_poisson
from qcore.exact.solve import solve
from qcore.exact.transient import transient
from qcore.queue import Queue

SETTLING_LOADS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99)
_MOST_BARS = 70


@dataclass(frozen=True)
class Evolution:
    """``laws`` has a row a time, and a column for each group of ``width`` states, by its middle.

    ``distance`` in ``course`` is the total variation distance from the steady state.
    """

    course: pd.DataFrame
    laws: pd.DataFrame
    width: int
    steady: Floats | None
    steady_mean: float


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


def evolution(queue: Queue, start: int, horizon: float) -> Evolution:
    """The law of the count at round times, closer together early on, when it moves fastest."""
    times = np.unique([float(f"{t:.2g}") for t in horizon * np.linspace(0, 1, 33)[:-1] ** 2.5])
    times = np.append(times, horizon)
    result = transient(queue, times, start)
    laws, steady = result.probabilities, None
    shown = max(int((laws.cumsum(axis=1) < 0.995).sum(axis=1).max()), start, 6) + 2
    distance = np.full(times.size, np.nan)
    if queue.is_stable:
        steady = _resized(solve(queue).state_probabilities(), max(laws.shape[1], 2 * shown))
        distance = np.maximum(_resized(laws, steady.size) - steady, 0).sum(axis=1)
    width = math.ceil(shown / _MOST_BARS)
    groups = math.ceil(min(shown, (queue.capacity or shown) + 1) / width)

    def grouped(law: Floats) -> Floats:
        return floats(_resized(law, groups * width).reshape(*law.shape[:-1], -1, width).sum(-1))

    return Evolution(
        pd.DataFrame({"t": times, "mean": result.mean_in_system, "distance": distance}),
        pd.DataFrame(grouped(laws), times, np.arange(groups) * width + (width - 1) / 2),
        width,
        None if steady is None else grouped(steady),
        steady_mean(queue),
    )


def mean_path(queue: Queue, start: int, horizon: float) -> pd.DataFrame:
    """L(t), and the 10% and 90% points of the count."""
    times = horizon * np.linspace(0, 1, 161) ** 1.5
    result = transient(queue, times, start)
    cdf = result.probabilities.cumsum(axis=1)
    low, high = ((cdf < level).sum(axis=1) for level in (0.1, 0.9))
    return pd.DataFrame({"t": times, "mean": result.mean_in_system, "low": low, "high": high})


def poisson_counts(rate: float, largest: int, horizon: float) -> pd.DataFrame:
    """pₖ(t) of the Poisson process: a row a time, and a column for each k up to ``largest``."""
    times = horizon * np.linspace(0, 1, 161) ** 1.5
    later = np.exp(log_poisson(np.arange(largest + 1), rate * times[1:, None]))
    return pd.DataFrame(np.vstack([np.eye(1, largest + 1), later]), times)


def poisson_arrivals(rate: float, arrivals: int, seed: int) -> Floats:
    """Arrival times scattered uniformly and independently, as a Poisson process's are.

    No exponential is drawn, so the law of the gaps is a finding and not an input.
    """
    return np.sort(np.random.default_rng(seed).uniform(0, arrivals / rate, arrivals))


def gap_histogram(times: Floats, rate: float) -> pd.DataFrame:
    """The density of the gaps in bins, with Wilson's 95% intervals."""
    width, n, z = 0.25 / rate, times.size, 1.96
    counts, edges = np.histogram(np.diff(times, prepend=0), width * np.arange(21))
    middle = (counts + z * z / 2) / (n + z * z)
    half = z * np.sqrt(counts * (n - counts) / n + z * z / 4) / (n + z * z)
    shares = {"density": counts / n, "low": np.maximum(middle - half, 0), "high": middle + half}
    return pd.DataFrame(shares).div(width).assign(t=edges[:-1] + width / 2)


def gap_density(rate: float) -> pd.DataFrame:
    """The exponential density."""
    times = np.linspace(0, 5 / rate, 101)
    return pd.DataFrame({"t": times, "density": rate * np.exp(-rate * times)})


def relaxation_time(rho: float) -> float:
    """The time constant of the slowest decay in M/M/1, 1/(1 − √ρ)²."""
    return 1 / (1 - math.sqrt(rho)) ** 2


@cache  # only ever called with SETTLING_LOADS
def _approach(rho: float) -> tuple[Floats, Floats]:
    """Times, and the share of its steady value that L(t) still lacks, in M/M/1 from empty."""
    times = relaxation_time(rho) * np.linspace(0.1, 1.75, 23) ** 2
    return times, 1 - transient(system(rho), times).mean_in_system * (1 - rho) / rho


def settling(within: float) -> pd.DataFrame:
    """When L(t) of an empty M/M/1 comes ``within`` this share of L; from 0.01 to 0.5.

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
    mean = transient(system(rho), times).mean_in_system
    return pd.DataFrame({"t": times, "mean": mean, "limit": limit, "rho": rho})


def _resized(laws: Floats, states: int) -> Floats:
    resized = np.zeros((*laws.shape[:-1], states))
    resized[..., : laws.shape[-1]] = laws[..., :states]
    return resized
