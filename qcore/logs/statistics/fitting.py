"""Laws fitted to a sample of times, and ranked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore import distributions as laws
from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions import Distribution, Hyperexponential, Lognormal, Weibull
from qcore.distributions.gamma import GammaFamily
from qcore.distributions.mixtures import Mixture
from qcore.errors import InvalidInputError
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

MOST_CELLS, MOST_POINTS = 1000, 20_000
LEAST_SCV = 1e-6  # below it the times count as constant
_FEW_DIGITS = 1e-9  # a difference of probabilities below it may have underflowed or cancelled
Candidate = tuple[str, Distribution, str, int]


@dataclass(frozen=True)
class Fit(Tabular):
    """One law fitted to a sample of times, as ``fit`` returns it.

    Attributes:
        name: The family, such as "Gamma" or "Balanced H₂".
        distribution: The fitted law, in the unit of the times. Give it to a ``Queue`` as its
            service or interarrival time.
        method: How the parameters were found: "likelihood", "two moments", "three moments", or
            "mean" for constant times.
        aic: Akaike's criterion, 2 × parameters − 2 × log-likelihood. Lower is better. Only
            differences within one call of ``fit`` mean anything, and one under 2 is a tie.
        distance: Kolmogorov's distance, from 0 to 1: the largest gap between the distribution
            functions of the law and of the sample. It shows whether even the best law is close.

    >>> import qcore
    >>> best = qcore.fit([3.1, 4.7, 2.2, 5.9, 3.8, 12.4, 2.9, 4.1, 6.6, 3.3])[0]
    >>> best.name, best.method, round(best.aic, 1), round(best.distance, 2)
    ('Lognormal', 'likelihood', 46.6, 0.15)
    """

    name: str
    distribution: Distribution
    method: str
    aic: float
    distance: float

    def _own_frame(self) -> pd.DataFrame:
        moments = {"mean": self.distribution.mean, "scv": self.distribution.scv}
        return frame([vars(self) | moments]).set_index("name")


@dataclass(frozen=True)
class _Cells:
    """``counts`` times lie from ``low`` to ``low + width``."""

    low: Floats
    width: Floats
    high: Floats
    counts: Floats

    def log_likelihood(self, chances: Floats, log_density: Callable[[Floats], Floats]) -> float:
        """From the probability of each cell, or where that is too small to trust, the density.

        The density is then integrated in logarithms, by the tanh-sinh rule. Its nodes crowd at
        the ends of a cell, which is where the mass lies far out in a tail.
        """
        sound = chances > _FEW_DIGITS
        logs = np.log(np.where(sound, chances, 1))
        if not sound.all():
            u, step = np.linspace(-3.5, 3.5, 225, retstep=True)
            x = np.pi * np.sinh(u)
            weights = step * np.pi * np.cosh(u) * special.expit(x) * special.expit(-x)
            low, width = self.low[~sound], self.width[~sound]
            nodes = low[:, None] + width[:, None] * special.expit(x)
            logs[~sound] = np.log(width) + special.logsumexp(log_density(nodes), 1, weights)
        return float(self.counts @ logs)


def _log_density(law: Distribution, t: Floats) -> Floats:
    """The logarithm of the density at t > 0, which stays finite where the density underflows."""
    logs: Floats
    if isinstance(law, Mixture):
        branches = [math.log(p) + _log_density(branch, t) for p, branch in law.branches if p > 0]
        logs = np.logaddexp.reduce(branches)
    elif isinstance(law, GammaFamily):
        x = law.stage_rate * t
        logs = law.shape * np.log(x) - x - math.lgamma(law.shape) - np.log(t)
    elif isinstance(law, Lognormal):
        score = (np.log(t) - law.mu) / law.sigma
        logs = -(score**2) / 2 - np.log(t * law.sigma * math.sqrt(2 * math.pi))
    else:
        assert isinstance(law, Weibull)
        power = law.shape * np.log(t / law.scale)
        logs = math.log(law.shape) + power - np.exp(power) - np.log(t)
    return logs


def fit(times: ArrayLike, *, resolution: float | None = None) -> tuple[Fit, ...]:
    """Fit the usual laws to a sample of service or interarrival times, and rank them.

    Exponential, gamma, lognormal and Weibull laws are fitted by maximum likelihood. Phase-type
    laws, for which most queues can be solved exactly, are fitted to two or three moments. Every
    time counts in full, so one far outlier can change the ranking.

    Args:
        times: Three or more times of 0 or more, as plain numbers in any one unit.
        resolution: The step to which the times were rounded, such as 1 for whole seconds. It
            counts only if the sample has zeros or many ties. Each time then stands for an interval
            of this width, and the likelihood is that of the intervals, which stays finite at zero.
            By default it is the least step between two times in the sample.

    Returns:
        A ``Fit`` for each law, the best first by Akaike's criterion. If the times are all alike,
        there is only one, named "Constant".

    Raises:
        InvalidInputError: If there are under three times, one is negative or not finite, or all
            are 0.

    >>> import qcore
    >>> minutes = [3.1, 4.7, 2.2, 5.9, 3.8, 12.4, 2.9, 4.1, 6.6, 3.3]
    >>> fits = qcore.fit(minutes)
    >>> [(found.name, round(found.aic, 1)) for found in fits[:2]]
    [('Lognormal', 46.6), ('Gamma', 48.1)]
    >>> queue = qcore.Queue(qcore.Exponential(mean=6), fits[0].distribution)
    >>> round(qcore.solve(queue).mean_wait, 1)
    12.5
    """
    sample = _checked(times)
    tick = 0.0 if resolution is None else checks.non_negative("resolution", resolution)
    mean = float(sample.mean())
    scaled = sample / mean
    scv = float(scaled.var(ddof=1))
    if scv < LEAST_SCV:
        return (Fit("Constant", laws.Deterministic(mean=mean), "mean", 0.0, 0.0),)
    cells = _cells(scaled, tick / mean)
    fits = []
    for name, law, method, parameters in _candidates(scaled, scv, cells):
        if cells is None:
            likelihood = float(_log_density(law, scaled).sum()) - sample.size * math.log(mean)
            points = np.unique(np.linspace(0, sample.size - 1, MOST_POINTS).round().astype(int))
            above = (points + 1) / sample.size - law.cdf(scaled[points])
            distance = max(above.max(), 1 / sample.size - above.min())
        else:
            chances = law.sf(cells.low) - law.sf(cells.high)
            likelihood = cells.log_likelihood(chances, partial(_log_density, law))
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
        cause = f"times runs from {sample[0]:g} to {sample[-1]:g}."
        raise InvalidInputError(cause, "Give finite times of 0 or more, not all of them 0")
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
    below = np.minimum(sample[firsts], tick / 2)
    width = sample[ends - 1] - sample[firsts] + below + tick / 2
    low = sample[firsts] - below
    return _Cells(low, width, low + width, (ends - firsts).astype(float))


def _candidates(sample: Floats, scv: float, cells: _Cells | None) -> Iterator[Candidate]:
    """Laws for a sample of mean 1, with the number of parameters that each has fitted."""
    from scipy import stats

    yield "Exponential", laws.Exponential(mean=1.0), "likelihood", 1
    families: Any = {laws.Gamma: stats.gamma, Lognormal: stats.lognorm, Weibull: stats.weibull_min}
    for kind, family in families.items():
        with np.errstate(all="ignore"):
            shape, scale = _most_likely(family, sample, cells)
            mean, variance = map(float, family.stats(shape, scale=scale, moments="mv"))
        if 1e-9 < mean < 1e9 and 1e-9 < variance / mean**2 < 1e9:
            yield kind.__name__, kind(mean=mean, scv=variance / mean**2), "likelihood", 2
    if scv >= 0.001:  # below that it would take over a thousand phases
        law = laws.two_moment(1.0, scv)
        name = "Balanced H₂" if scv > 1 else f"Erlang mixture, {law.phases} phases"
        yield name, law, "two moments", 2
    if (matched := three_moment(sample)) is not None:
        yield "H₂", matched, "three moments", 3


def _most_likely(family: Any, sample: Floats, cells: _Cells | None) -> tuple[float, float]:
    """The shape and scale of greatest likelihood."""
    from scipy.optimize import minimize

    if cells is None:
        return _most_likely_exact(family, sample)
    shape, scale = _most_likely_exact(family, np.maximum(sample, cells.high[0] / 2))

    def cost(logs: Floats) -> float:
        shape, scale = np.exp(logs)
        above, below = family.sf([cells.low, cells.high], shape, scale=scale)
        total = cells.log_likelihood(above - below, lambda t: family.logpdf(t, shape, scale=scale))
        return -total / sample.size

    start = np.log([shape, scale])
    simplex = start + np.array([[0, 0], [0.1, 0], [0, 0.1]])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-9, "maxfev": 300}
    found = minimize(cost, start, method="Nelder-Mead", options=options)
    if not found.success:  # a fresh simplex gets out of a long valley
        options["initial_simplex"] = simplex - start + found.x
        found = minimize(cost, found.x, method="Nelder-Mead", options=options | {"maxfev": 1000})
    shape, scale = np.exp(found.x if found.success and np.isfinite(found.fun) else start)
    return float(shape), float(scale)


def _most_likely_exact(family: Any, sample: Floats) -> tuple[float, float]:
    """SciPy solves the likelihood equations for gamma and lognormal laws, but not for Weibull's."""
    from scipy.optimize import brentq

    if family.name != "weibull_min":
        shape, _, scale = family.fit(sample, floc=0)
        return float(shape), float(scale)
    logs = np.log(sample / sample[-1])
    spread = -float(logs.mean())

    def slope(log_shape: float) -> float:
        powers = np.exp(math.exp(log_shape) * logs)
        return float(powers @ logs / powers.sum()) + spread - math.exp(-log_shape)

    shape = math.exp(brentq(slope, -math.log(2 * spread), 20 - math.log(spread), xtol=1e-9))
    return shape, float(sample[-1] * np.mean(np.exp(shape * logs)) ** (1 / shape))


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
