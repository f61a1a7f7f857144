"""Jobs and gaps for the overshoot: as they are, or tilted so that crossings become common.

The mean service time is 1. ``draw`` gives jobs, gaps and each job's log likelihood ratio.
"""

import math

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution

# No cell holds more than this probability, or this share of the tail that it starts.
CELL_MASS, CELL_SHARE = 5e-4, 0.02


class Plain:
    """Draws jobs and gaps from the queue's own distributions."""

    method, tilt = "plain simulation", 0.0

    def __init__(self, service: Distribution, load: float) -> None:
        self.service, self.load = service, load

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats, Floats]:
        gaps = rng.standard_exponential(size) / self.load
        return self.service.sample(rng, size), gaps, np.zeros(size)


class Tilted:
    """Siegmund's exponential change of measure, with the tilt cut off at the threshold K.

    Arrivals come at rate λ + θ, and a job of size x is made exp(θ min(x, K)) times as likely,
    where θ > 0 solves E[exp(θ min(S, K))] = 1 + θ/λ. The cut-off gives a root for heavy tails
    too. A busy period that crosses has gained at least K, so its likelihood ratio is at most
    about exp(−θK): no unseen path can carry a huge weight.

    Jobs come from a fine histogram of the survival function, so any law can be tilted.
    """

    method = "importance sampling"

    def __init__(self, service: Distribution, load: float, level: float) -> None:
        from scipy.optimize import brentq

        self.starts, self.widths, masses = cells(service, level)
        gains, log_masses = np.minimum(self.starts + self.widths / 2, level), np.log(masses)

        def surplus(tilt: float) -> float:
            return float(special.logsumexp(log_masses + tilt * gains)) - math.log1p(tilt / load)

        high = 1 / min(level, 1e3)
        while surplus(high) <= 0:
            high *= 2
        low = high / 2
        while low > 1e-9 and surplus(low) >= 0:
            low /= 2
        # Any tilt is unbiased, so one too near 0 to bracket need not be the root.
        self.tilt = float(brentq(surplus, low, high)) if low > 1e-9 else low
        self.rate = load + self.tilt
        self.chances = special.softmax(log_masses + self.tilt * gains)
        self.log_ratios = surplus(self.tilt) - self.tilt * gains

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats, Floats]:
        cell = np.repeat(np.arange(self.chances.size), rng.multinomial(size, self.chances))
        rng.shuffle(cell)
        jobs = self.starts[cell] + self.widths[cell] * rng.random(size)
        return jobs, rng.standard_exponential(size) / self.rate, self.log_ratios[cell]


def cells(service: Distribution, level: float) -> tuple[Floats, Floats, Floats]:
    """The starts, widths and probabilities of a histogram that reaches far past ``level``.

    Cells are split until they are light, which closes in on an atom to 12 digits. Probabilities
    are differences of the survival function, so the far tail keeps its relative accuracy.
    """
    floor = max(1e-16 * service.sf(level), 1e-300)
    end = 1.0
    while service.sf(end) > floor:
        end *= 2
    edges = np.r_[0, np.geomspace(1e-9, end, int(50 * math.log(end / 1e-9)))]
    tail = np.r_[1, service.sf(edges[1:])]
    while True:
        widths, masses = np.diff(edges), -np.diff(tail)
        heavy = (masses > np.minimum(CELL_MASS, CELL_SHARE * tail[:-1])) & (tail[:-1] > floor)
        split = np.flatnonzero(heavy & (widths > 1e-12 * np.maximum(edges[1:], 1)))
        if not split.size:
            used = masses > 0
            return edges[:-1][used], widths[used], floats(masses[used] / masses[used].sum())
        added = (edges[split, None] + widths[split, None] * np.array([0.25, 0.5, 0.75])).ravel()
        places = np.repeat(split + 1, 3)
        edges, tail = np.insert(edges, places, added), np.insert(tail, places, service.sf(added))
