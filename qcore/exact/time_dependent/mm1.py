"""The mean number in M/M/1 from an empty start, as one integral. The mean service time is 1."""

import math

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions.tails import gauss

# Gauss–Legendre panels that halve towards 0, where the integrand has a peak of width 1/√t.
_Y, _DY = (part.ravel() for part in gauss(np.append(0, math.pi * 2.0 ** np.arange(-24, 1)), 16))


def mean_from_empty(rho: float, times: Floats) -> Floats:
    """L(t) at any load, from the spectral form of the transition probabilities (Takács, 1962).

    L(t) = max(ρ − 1, 0)·t + (2ρ/π) ∫ (1 − exp(−γt))·sin²y / γ² dy, over y from 0 to π, where
    γ = 1 + ρ − 2√ρ·cos y. No term is negative, so nothing cancels.
    """
    root = math.sqrt(rho)
    decay = (1 - root) ** 2 + 4 * root * np.sin(_Y / 2) ** 2
    integral = -np.expm1(-np.outer(times, decay)) @ (_DY * (np.sin(_Y) / decay) ** 2)
    return floats(max(rho - 1, 0) * times + 2 * rho / math.pi * integral)
