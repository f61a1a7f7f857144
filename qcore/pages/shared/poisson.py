"""The Poisson process in numbers: its counts, its gaps, and the slots whose limit it is."""

import math

import numpy as np
import pandas as pd
from scipy import special

from qcore._util.arrays import Floats
from qcore.exact.markov.erlang import log_poisson


def poisson_counts(rate: float, largest: int, horizon: float) -> pd.DataFrame:
    """Tabulate pₙ(t) of the Poisson process: a row for each time, a column for each n."""
    times = horizon * np.linspace(0, 1, 161) ** 1.5
    later = np.exp(log_poisson(np.arange(largest + 1), rate * times[1:, None]))
    return pd.DataFrame(np.vstack([np.eye(1, largest + 1), later]), times)


def slotted_counts(rate: float, slots: int) -> pd.DataFrame:
    """Tabulate the chance of n arrivals in a unit of time: Poisson, and in discrete slots.

    Each slot holds one arrival with probability λΔt, so the slotted count is binomial.
    """
    n, chance = np.arange(math.ceil(rate + 4 * math.sqrt(rate)) + 2), rate / slots
    slotted = special.comb(slots, n) * chance**n * (1 - chance) ** np.maximum(slots - n, 0)
    return pd.DataFrame({"slotted": slotted, "poisson": np.exp(log_poisson(n, rate))}, n)


def poisson_arrivals(rate: float, arrivals: int, seed: int) -> Floats:
    """Draw arrival times uniformly and independently, as in a Poisson process.

    No exponential is drawn, so the law of the gaps is a finding and not an input.
    """
    return np.sort(np.random.default_rng(seed).uniform(0, arrivals / rate, arrivals))


def gap_histogram(times: Floats, rate: float) -> pd.DataFrame:
    """Return the density of the gaps in bins, with Wilson's 95% intervals."""
    width, n, z = 0.25 / rate, times.size, 1.96
    counts, edges = np.histogram(np.diff(times, prepend=0), width * np.arange(21))
    middle = (counts + z * z / 2) / (n + z * z)
    half = z * np.sqrt(counts * (n - counts) / n + z * z / 4) / (n + z * z)
    shares = {"density": counts / n, "low": np.maximum(middle - half, 0), "high": middle + half}
    return pd.DataFrame(shares).div(width).assign(t=edges[:-1] + width / 2)


def gap_density(rate: float, times: Floats) -> Floats:
    return rate * np.exp(-rate * times)
