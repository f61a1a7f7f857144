"""Published approximations to the overshoot, and our repair of one. Mean service time is 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.workload_overshoot.result import Law


def equilibrium_law(service: Distribution) -> Law:
    """Lee and Ahn (1998): the density is P(S > y)/E[S], whatever the threshold and the load."""
    return Law(
        service.moment(2) / 2,
        service.moment(3) / 3,
        lambda y: floats(np.maximum(1 - service.excess(y) / service.mean, 0)),
        service.sf,
    )


@dataclass(frozen=True)
class Constants:
    """The constants of Lee and Bae (2015) for Erlang service. Bae et al. (2011) use a and c."""

    stages: int
    delta: float
    c: float
    a: float
    b: float
    p: float
    d: float

    @property
    def linear(self) -> Floats:
        """The assumed probabilities p + (i − 1)d that i = 1, …, n stages are left."""
        return floats([self.p + self.d * i for i in range(self.stages)])

    def log_weight(self, method: str, threshold: ArrayLike) -> Floats:
        """The logarithm of the weight that a method gives the service law.

        Our repair applies where b < 0. It takes 1/(1 + (a/γ)(exp(γK) − 1)) with γ = a + 2b/a,
        whose logarithm also begins −aK − bK², so the mean keeps the slope and the curvature at
        K = 0 that fix a and b. But this weight falls from 1 to 0.
        """
        k = np.minimum(floats(threshold), 1e100)
        if method == "bae":
            return floats(-self.a * k)
        if method == "repaired" and self.b < 0:
            gamma = max(self.a + 2 * self.b / self.a, 0)
            growth = special.exprel(np.minimum(gamma * k, 400))
            return floats(-np.log1p(self.a * k * growth))
        return floats(-self.a * k - self.b * k**2)

    def law(self, method: str, weight: float) -> Law:
        """weight·G + (1 − weight)·F, with F exponential for "bae" and linear otherwise."""
        n = self.stages
        if method == "bae":
            shapes, rates, limit = np.ones(1), np.array([1 / self.c]), np.ones(1)
        else:
            shapes, rates, limit = np.arange(1.0, n + 1), np.full(n, float(n)), self.linear
        weights = np.append((1 - weight) * limit, weight)  # of Erlang laws; some may be negative
        shapes, rates = np.append(shapes, n), np.append(rates, n)

        def cdf(y: Floats) -> Floats:
            return floats(special.gammainc(shapes, np.outer(y, rates)) @ weights)

        def pdf(y: Floats) -> Floats:
            x = np.outer(y, rates)
            logs = special.xlogy(shapes - 1, x) - x - special.gammaln(shapes)
            return floats(np.exp(logs) @ (weights * rates))

        means = shapes / rates
        squares = means * (shapes + 1) / rates
        return Law(float(weights @ means), float(weights @ squares), cdf, pdf)


def erlang_mean_near_zero(stages: int) -> tuple[float, float]:
    """The slope and the curvature of the mean overshoot against K, at K = 0, for Erlang service.

    By Theorems 3.2 and 3.3 of Lee and Bae (2015) they are g − 1 and 2g² + g′ − g at any load, where
    g is the service density at 0. From three stages on, g and g′ are both 0.
    """
    return {1: (0.0, 0.0), 2: (-1.0, 4.0)}.get(stages, (-1.0, 0.0))


def constants(stages: int, load: float) -> Constants:
    """δ, c, a, b, p and d for M/Eₖ/1. As in Lee and Bae (2015), n here is the number of stages.

    With θ = −log(1 − δ/n), the equation for δ is Σⱼ(exp(jθ) − 1) = n(1 − ρ)/ρ, which is convex,
    so Newton's method descends to the root from an upper bound. Its terms are proportional to the
    limiting probabilities of crossing in stage j. They give c without the cancellation that
    1/δ − ρE[S²]/(2(1 − ρ)) suffers in heavy traffic.
    """
    n = stages
    if n == 1:  # G and F are the same exponential law, and the weight is immaterial
        return Constants(1, 1 - load, c=1.0, a=0.0, b=0.0, p=1.0, d=0.0)
    j, target = np.arange(1, n + 1), n * (1 - load) / load
    theta = min(math.log1p(target) / n, target / float(j.sum()))
    for _ in range(100):
        terms = np.expm1(j * theta)
        change = float((terms.sum() - target) / (j @ (terms + 1)))
        theta -= change
        if change <= 1e-15 * theta:
            break
    c = float(terms @ j[::-1] / terms.sum()) / n
    slope, curvature = erlang_mean_near_zero(n)
    a = -slope / (1 - c)
    return Constants(
        stages=n,
        delta=-n * math.expm1(-theta),
        c=c,
        a=a,
        b=a**2 / 2 - curvature / (2 * (1 - c)),
        p=4 / n - 6 * c / (n + 1),
        d=6 / (n * (n - 1)) * (2 * c * n / (n + 1) - 1),
    )
