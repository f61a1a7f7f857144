"""A queue's best answer as the pages use it, with its distributions as tables to draw."""

import math

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.errors import NotAvailableError
from qcore.simulation import Simulation

SWEEP_BUDGET = 0.06  # seconds of estimated work for one point of a sweep
MOST_BARS = 400


def exact_states(best: Evaluation | None) -> pd.DataFrame | None:
    """Tabulate the states that hold nearly all of the probability, thinned if very many."""
    if best is None or (solution := best.with_distributions()) is None:
        return None
    try:
        p = solution.state_probabilities()
    except NotAvailableError:
        return None
    n = _likely(p, 0.999, MOST_BARS)
    return pd.DataFrame({"n": n, "probability": p[n]})


def _likely(p: np.ndarray, share: float, most: int) -> np.ndarray:
    cumulative = np.cumsum(p)
    first, last = np.searchsorted(cumulative, [1e-5, share * cumulative[-1]])
    last = len(p) - 1 if len(p) <= 16 else max(last, 6)
    first = 0 if first < 0.3 * last else first
    return np.arange(first, last + 1, math.ceil((last + 1 - first) / most))


def exact_times(
    best: Evaluation | None, of: str = "wait", until: float | None = None
) -> pd.DataFrame | None:
    """Tabulate the cdf of "wait" or "time_in_system", by default to 99.5% of those above 0."""
    if best is None or (solution := best.with_distributions()) is None:
        return None
    cdf, quantile = getattr(solution, f"{of}_cdf"), getattr(solution, f"{of}_quantile")
    try:
        delayed, service = 1 - cdf(0), solution.queue.service
        until = until or (quantile(1 - 0.005 * delayed) if delayed > 1e-9 else 0)
        t = np.linspace(0, until or service.mean, 120)
        # A constant service or patience makes the curve jump, which needs a point on each side.
        laws = (service if of == "time_in_system" else None, solution.queue.patience)
        for jump in (law.mean for law in laws if law and law.scv == 0 and law.mean <= 1.01 * t[-1]):
            t = np.union1d(t, jump * np.array([1 - 1e-9, 1, 1.1]))
        return pd.DataFrame({"t": t, "cdf": cdf(t)})
    except NotAvailableError:
        return None


def state_estimates(simulation: Simulation, exact: pd.DataFrame | None) -> pd.DataFrame:
    """Tabulate at most 40 simulated state probabilities, within the states of ``exact``."""
    shares = simulation.state_probability_intervals()
    value, low, high = (np.asarray(part) for part in (shares.value, shares.low, shares.high))
    n = _likely(value, 0.998, 40)
    n = n if exact is None else n[n <= exact["n"].max()]
    return pd.DataFrame({"n": n, "value": value[n], "low": low[n], "high": high[n]})


def time_estimates(simulation: Simulation, of: str, exact: pd.DataFrame | None) -> pd.DataFrame:
    """Tabulate the simulated cdf at 16 times, over the range of ``exact`` if it is known."""
    quantile = getattr(simulation, f"{of}_quantile")
    until = quantile(0.998).value if exact is None else exact["t"].max()
    t = np.linspace(0, until or simulation.mean_time_in_system.value, 16)
    cdf = getattr(simulation, f"{of}_cdf")(t)
    return pd.DataFrame({"t": t, "value": cdf.value, "low": cdf.low, "high": cdf.high})
