"""The renewal equation uₙ = fₙ + Σₖ gₖ·uₙ₋ₖ, to which balancing level crossings leads.

Here f and g are not negative, and g adds up to less than 1.
"""

import math

import numpy as np
import scipy
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.results.solution import NEGLIGIBLE_TAIL, require_listable

TERM_BY_TERM = 10_000


def renewal_series(f: Floats, g: Floats, count: int | None = None) -> Floats:
    """The first ``count`` terms, or all but a negligible share of their sum.

    A short series is built term by term, from positive numbers, so small terms keep their digits.
    A long one comes from an FFT, and each term is then good to about 1e-16 of the sum.
    """
    if count is None or count > TERM_BY_TERM:
        whole = f.size + _reach(g)
        require_listable(whole)
        if whole > TERM_BY_TERM:
            size = scipy.fft.next_fast_len(max(whole, g.size), real=True)
            terms = scipy.fft.irfft(scipy.fft.rfft(f, size) / (1 - scipy.fft.rfft(g, size)), size)
            return floats(np.maximum(terms[: count or whole], 0))
        count = whole
    u = np.zeros(count)
    u[: f.size] = f[:count]
    back = g[:0:-1].copy()
    for n in range(count):
        used = min(n, back.size)
        u[n] = (u[n] + u[n - used : n] @ back[back.size - used :]) / (1 - g[0])
    return u


def _reach(g: Floats) -> int:
    """Lundberg's bound: the share beyond n is at most e^(−θn), if Σ gₖ·e^(θk) ≤ 1."""
    steps = np.flatnonzero(g)
    logs, low, high = np.log(g[steps]), -30.0, 4.0
    for _ in range(12):
        middle = (low + high) / 2
        within = special.logsumexp(logs + math.exp(middle) * steps) <= 0
        low, high = (middle, high) if within else (low, middle)
    return math.ceil(-math.log(NEGLIGIBLE_TAIL / 100) / math.exp(low))
