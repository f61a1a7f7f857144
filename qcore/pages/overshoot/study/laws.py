"""The overshoot in M/Eₖ/1 and M/G/1 beside its approximations. Mean service time is 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.distributions import (
    Deterministic,
    Distribution,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    Uniform,
    Weibull,
    two_moment,
)
from qcore.model.queue import Queue
from qcore.workload_overshoot import Overshoot, overshoot
from qcore.workload_overshoot.approximations import constants, erlang_mean_near_zero
from qcore.workload_overshoot.fitting import (
    GAP_GRID,
    LARGEST_THRESHOLD,
    THRESHOLDS,
    Mixtures,
    stages_left,
)

_LOADS = np.r_[0.05, 0.075, np.arange(2, 20) / 20]
_SLIDER_THRESHOLDS = np.arange(20 * LARGEST_THRESHOLD + 1) / 20
SERVICE_LAWS: dict[str, Callable[[float], Distribution]] = {
    "weibull": lambda scv: Weibull(mean=1, scv=scv),
    "lognormal": lambda scv: Lognormal(mean=1, scv=scv),
    "gamma": lambda scv: Gamma(mean=1, scv=scv),
    "hyperexponential": lambda scv: two_moment(1, scv),
    "uniform": lambda _: Uniform(low=0, high=2),
    "constant": lambda _: Deterministic(mean=1),
}


def mg1(service: Distribution, load: float) -> Queue:
    """Return the M/G/1 queue with this service law of mean 1."""
    return Queue(Exponential(mean=1 / load), service)


def erlang_queue(stages: int, load: float) -> Queue:
    return mg1(Erlang(mean=1, stages=stages), load)


def methods(stages: int) -> tuple[str, ...]:
    """Return the approximations that differ at this number of stages."""
    return ("lee_ahn", "bae", "lee_bae", *(("repaired",) if stages == 2 else ()))


@dataclass(frozen=True)
class Comparison:
    """Curves against y, one column a method, with each method's largest gap from the exact cdf."""

    exact: Overshoot
    cdf: pd.DataFrame
    pdf: pd.DataFrame
    gaps: dict[str, float]


def compare(stages: int, load: float, threshold: float) -> Comparison:
    """Compute the exact distribution and the approximations for Erlang service."""
    queue = erlang_queue(stages, load)
    laws = {name: overshoot(queue, threshold, name) for name in ("exact", *methods(stages))}
    cdfs = {name: law.cdf(GAP_GRID) for name, law in laws.items()}
    gaps = {name: float(np.abs(cdfs[name] - cdfs["exact"]).max()) for name in methods(stages)}
    shown = slice(int(np.searchsorted(cdfs["exact"], 0.998)) + 1)
    y = pd.Index(GAP_GRID[shown], name="y")
    return Comparison(
        laws["exact"],
        pd.DataFrame({name: values[shown] for name, values in cdfs.items()}, y),
        pd.DataFrame({name: law.pdf(GAP_GRID[shown]) for name, law in laws.items()}, y),
        gaps,
    )


def compare_service(service: Distribution, load: float, threshold: float) -> Comparison:
    """Return the cdf for another service law, beside Lee and Ahn's and the service law itself."""
    queue = mg1(service, load)
    exact = overshoot(queue, threshold)
    y = 4 * max(exact.mean, service.moment(2) / 2) * np.linspace(0, 1, 81) ** 2
    if isinstance(service, Deterministic):  # both sides of each atom
        atoms = np.array([max(1 - threshold, 0), 1])
        y = np.unique(np.r_[np.linspace(0, 1.2, 61), np.maximum(atoms - 1e-9, 0), atoms + 1e-9])
    cdfs = {
        "exact": exact.cdf(y),
        "lee_ahn": overshoot(queue, threshold, "lee_ahn").cdf(y),
        "service": service.cdf(y),
    }
    gaps = {"lee_ahn": float(np.abs(cdfs["lee_ahn"] - cdfs["exact"]).max())}
    return Comparison(exact, pd.DataFrame(cdfs, pd.Index(y, name="y")), pd.DataFrame(), gaps)


def stage_probabilities(stages: int, load: float, threshold: float) -> pd.DataFrame:
    """Tabulate which stage crosses: exactly at this threshold, in the limit, and as assumed."""
    exact, limit = stages_left(stages, load, np.array([threshold, 1e300]))[:, ::-1]
    columns = {"exact": exact, "limit": limit, "lee_bae": constants(stages, load).linear[::-1]}
    return pd.DataFrame(columns, pd.RangeIndex(1, stages + 1, name="stage"))


def moments(stages: int, load: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the mean and the CV against K. Where a weight is above 1 there is a gap."""
    left, i = stages_left(stages, load, THRESHOLDS), np.arange(1, stages + 1)
    fitted, service = constants(stages, load), erlang_queue(stages, load).service
    first = {"exact": left @ i / stages}
    second = {"exact": left @ (i * (i + 1)) / stages**2}
    first["lee_ahn"] = np.full(THRESHOLDS.size, service.moment(2) / 2)
    second["lee_ahn"] = np.full(THRESHOLDS.size, service.moment(3) / 3)
    for name in methods(stages)[1:]:
        logs = fitted.log_weight(name, THRESHOLDS)
        weight = np.where(logs <= 0, np.exp(logs), np.nan)
        start, end = fitted.law(name, 1), fitted.law(name, 0)
        first[name] = weight * start.mean + (1 - weight) * end.mean
        second[name] = weight * start.second_moment + (1 - weight) * end.second_moment
    index = pd.Index(THRESHOLDS, name="K")
    cvs = {name: np.sqrt(second[name] / first[name] ** 2 - 1) for name in first}
    return pd.DataFrame(first, index), pd.DataFrame(cvs, index)


def mean_from_theorems(stages: int) -> pd.Series:
    """Return the mean at small K, from its slope and its curvature at K = 0 alone."""
    slope, curvature = erlang_mean_near_zero(stages)
    small = np.linspace(0, 0.5 if curvature else 0.65, 21)
    return pd.Series(1 + slope * small + curvature * small**2 / 2, small)


@lru_cache(maxsize=32)
def _stages_left_by_load(stages: int) -> Floats:
    """Precompute every load and step of the slider: many thresholds cost little more than one."""
    return np.array([stages_left(stages, load, _SLIDER_THRESHOLDS) for load in _LOADS])


def gaps_by_load(stages: int, threshold: float) -> pd.DataFrame:
    """Return each method's largest gap in the cdf against ρ."""
    level = np.array([threshold], dtype=float)
    step = np.flatnonzero(level == _SLIDER_THRESHOLDS)
    mixtures = [
        Mixtures(stages, load, level, _stages_left_by_load(stages)[i, step] if step.size else None)
        for i, load in enumerate(_LOADS)
    ]
    columns = {name: [each.gap(name)[0] for each in mixtures] for name in methods(stages)}
    return pd.DataFrame(columns, pd.Index(_LOADS, name="rho"))
