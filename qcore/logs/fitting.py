"""Laws fitted to a sample of times, and ranked."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcore import checks
from qcore.arrays import Floats
from qcore.distributions import (
    Deterministic,
    Distribution,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Weibull,
    two_moment,
)
from qcore.errors import InvalidInputError

MOST_CELLS, MOST_POINTS = 1000, 20_000
LEAST_SCV = 1e-6  # below it the times count as constant
_TINY = 1e-300


@dataclass(frozen=True)
class Fit:
    """A fitted law. A lower ``aic`` is better, and ``distance`` is Kolmogorov's, from 0 to 1."""

    name: str
    distribution: Distribution
    method: str
    aic: float
    distance: float


@dataclass(frozen=True)
class _Cells:
    """``counts`` times lie from ``low`` to ``high``."""

    low: Floats
    high: Floats
    counts: Floats

    def log_likelihood(self, law: Any) -> float:
        upper = law.cdf(self.low) > 0.5  # subtract in the nearer tail, where the digits are
        chances = np.where(
            upper, law.sf(self.low) - law.sf(self.high), law.cdf(self.high) - law.cdf(self.low)
        )
        return float(self.counts @ np.log(np.maximum(chances, _TINY)))


def fit(times: ArrayLike, *, resolution: float | None = None) -> tuple[Fit, ...]:
    """Laws for ``times``, best first by Akaike's criterion.

    Exponential, gamma, lognormal and Weibull laws come from ``scipy.stats`` by maximum likelihood,
    and phase-type laws from two or three moments. Where there are zeros or many ties, each time
    stands for an interval of width ``resolution`` (by default the least step in the sample), and
    the likelihood is that of the intervals, which stays finite at zero.
    """
    sample = _checked(times)
    tick = 0.0 if resolution is None else checks.non_negative("resolution", resolution)
    mean = float(sample.mean())
    scaled = sample / mean
    scv = float(scaled.var(ddof=1))
    if scv < LEAST_SCV:
        return (Fit("Constant", Deterministic(mean=mean), "mean", 0.0, 0.0),)
    cells = _cells(scaled, tick / mean)
    fits = []
    for name, law, method, parameters in _candidates(scaled, scv, cells):
        if cells is None:
            densities = np.maximum(law.pdf(scaled), _TINY)
            likelihood = float(np.log(densities).sum()) - sample.size * math.log(mean)
            points = np.unique(np.linspace(0, sample.size - 1, MOST_POINTS).round().astype(int))
            above = (points + 1) / sample.size - law.cdf(scaled[points])
            distance = max(above.max(), 1 / sample.size - above.min())
        else:
            likelihood = cells.log_likelihood(law)
            upto = np.cumsum(cells.counts) / sample.size
            misses = [upto - law.cdf(cells.high), np.append(0, upto[:-1]) - law.cdf(cells.low)]
            distance = np.abs(misses).max()
        aic = 2 * parameters - 2 * likelihood
        fits.append(Fit(name, law.with_mean(law.mean * mean), method, aic, float(distance)))
    return tuple(sorted(fits, key=lambda found: found.aic))


def _checked(times: ArrayLike) -> Floats:
    if getattr(getattr(times, "dtype", None), "kind", None) in ("m", "M"):
        raise InvalidInputError("times holds dates or durations. Give plain numbers in one unit.")
    sample = checks.numbers("times", times)
    if sample.ndim != 1 or sample.size < 3:
        raise InvalidInputError(f"times is {checks.shown(times)}. Give a list of 3 times or more.")
    sample = np.sort(sample)
    if sample[0] < 0 or not 1e-90 < sample[-1] < 1e90:
        raise InvalidInputError(
            f"times runs from {sample[0]:g} to {sample[-1]:g}. "
            "Give finite times of 0 or more, not all of them 0."
        )
    return sample


def _cells(sample: Floats, tick: float) -> _Cells | None:
    """The sample as intervals, or None if its times can be taken as exact."""
    steps = np.diff(sample, prepend=-np.inf)
    firsts = np.flatnonzero(steps > max(1e-9 * sample[-1], tick / 100))
    if sample[0] > 0 and firsts.size > 0.8 * sample.size:
        return None
    tick = tick or float(steps[firsts[1:]].min(initial=sample[-1]))
    if firsts.size > MOST_CELLS:  # merge neighbours, but neither the zeros nor the far tail
        kept = np.linspace(1, firsts.size - 1, MOST_CELLS - 100).astype(int)
        tail = firsts.size - np.geomspace(1, firsts.size / 10, 99).astype(int)
        firsts = firsts[np.unique([0, *kept, *tail])]
    ends = np.append(firsts[1:], sample.size)
    low, high = np.maximum(sample[firsts] - tick / 2, 0), sample[ends - 1] + tick / 2
    return _Cells(low, high, (ends - firsts).astype(float))


def _candidates(
    sample: Floats, scv: float, cells: _Cells | None
) -> Iterator[tuple[str, Distribution, str, int]]:
    """Laws for a sample of mean 1, with the number of parameters that each has fitted."""
    from scipy import stats

    yield "Exponential", Exponential(mean=1.0), "likelihood", 1
    families: list[tuple[Callable[..., Distribution], Any]] = [
        (Gamma, stats.gamma),
        (Lognormal, stats.lognorm),
        (Weibull, stats.weibull_min),
    ]
    for kind, family in families:
        with np.errstate(all="ignore"):
            shape, scale = _most_likely(family, sample, cells)
            mean, variance = map(float, family.stats(shape, scale=scale, moments="mv"))
        if 1e-9 < mean < 1e9 and 1e-9 < variance / mean**2 < 1e9:
            yield kind.__name__, kind(mean=mean, scv=variance / mean**2), "likelihood", 2
    if scv >= 0.001:  # below that it would take over a thousand phases
        law = two_moment(1.0, scv)
        name = "Balanced H₂" if scv > 1 else f"Erlang mixture, {law.phases} phases"
        yield name, law, "two moments", 2
    if (matched := three_moment(sample)) is not None:
        yield "H₂", matched, "three moments", 3


def _most_likely(family: Any, sample: Floats, cells: _Cells | None) -> tuple[float, float]:
    """The shape and scale. A large sample is thinned to evenly spaced order statistics."""
    from scipy.optimize import minimize

    stride = sample.size // (MOST_POINTS if cells is None else 500) + 1
    points = sample[stride // 2 :: stride]
    if cells is None:
        shape, _, scale = family.fit(points, floc=0)
        return float(shape), float(scale)
    points = np.maximum(np.concatenate([points, sample[[0, -1]]]), cells.high[0] / 2)
    shape, _, scale = family.fit(points, floc=0)

    def cost(logs: Floats) -> float:
        shape, scale = np.exp(logs)
        edges = np.concatenate([cells.low, cells.high]) / scale
        above, below = np.split(family.sf(edges, shape), 2)
        return float(-cells.counts @ np.log(np.fmax(above - below, _TINY)) / sample.size)

    start = np.log([shape, scale])
    simplex = start + np.array([[0, 0], [0.1, 0], [0, 0.1]])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-9, "maxfev": 300}
    shape, scale = np.exp(minimize(cost, start, method="Nelder-Mead", options=options).x)
    return float(shape), float(scale)


def three_moment(sample: Floats) -> Hyperexponential | None:
    """The two exponentials with the sample's first three moments, if there are such.

    The numbers E[Xᵏ]/k! are the moments of a law on the two means, which are therefore the
    roots of a quadratic (Whitt, 1982).
    """
    first, second, third = (float(np.mean(sample**k)) / math.factorial(k) for k in (1, 2, 3))
    spread, slack = second - first**2, first * third - second**2
    if spread <= 1e-6 * second or slack <= 1e-6 * second**2:
        return None
    total, product = (third - first * second) / spread, slack / spread
    long = (total + math.sqrt(total**2 - 4 * product)) / 2
    short = product / long
    share = (first - short) / (long - short)
    return Hyperexponential(probabilities=(1 - share, share), means=(short, long))
