"""One step of the forward equations p′ = pQ of a birth–death chain on a window of states.

``up`` and ``down`` are the rates across each edge of the window's interior, so both are one
shorter than ``p``, and the window's ends reflect.
"""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special
from scipy.linalg import lapack

from qcore._util.arrays import Floats
from qcore.errors import lost_to_rounding


def uniformise(
    p: Floats, up: Floats, down: Floats, rate: float, spans: Floats
) -> tuple[Floats, Floats, float]:
    """The law after each of the increasing ``spans``, by Jensen's uniformisation.

    With ``rate`` Λ at least every state's total rate, p(t) = Σₙ Poisson(n; Λt)·p(I + Q/Λ)ⁿ. No
    term is negative, so nothing cancels. Also returns a bound on the time spent in the first
    and the last state, and the Poisson mass left out.
    """
    mean = rate * spans[-1]
    terms = math.ceil(mean + 8.5 * math.sqrt(mean) + 14)
    rise, fall = up / rate, down / rate
    stay = np.maximum(1 - np.append(rise, 0) - np.append(0, fall), 0)
    # A zero at each end of a row lets one call take each state's three neighbours.
    padded = np.zeros((terms, p.size + 2))
    walk = padded[:, 1:-1]
    walk[0] = p
    moves = np.array([np.append(0, rise), stay, np.append(fall, 0)])
    neighbours = sliding_window_view(padded, p.size, axis=1)
    for now, after in zip(neighbours, walk[1:], strict=False):
        np.add.reduce(now * moves, out=after)
    jumps = np.arange(terms)
    means = rate * spans[:, None]  # at most a few hundred, so exp(−mean) does not underflow
    weights = np.hstack([np.exp(-means), means / jumps[1:]]).cumprod(axis=1)
    beyond = special.pdtrc(jumps, mean)
    return weights @ walk, beyond @ walk[:, [0, -1]] / rate, float(beyond[-1])


def pade(p: Floats, up: Floats, down: Floats, span: float) -> Floats:
    """The law after ``span``, by the (6, 8) Padé approximant of the exponential.

    It has order 14 and damps every fast mode, so a step may be far longer than the time between
    events. Each quadratic factor costs one tridiagonal solve. The unknown is the probability
    that crosses each edge, so mass is conserved and the steady state is a fixed point.
    """
    if p.size < 3:  # LAPACK's wrapper needs two unknowns
        none = np.zeros(3 - p.size)
        return pade(np.append(p, none), np.append(up, none), np.append(down, none), span)[: p.size]
    below, above, total = -up[1:] + 0j, -down[:-1] + 0j, up + down
    p = p.copy()
    for pole, weight in _factors():
        flow = up * p[:-1] - down * p[1:] + 0j
        *_, solved, singular = lapack.zgtsv(below, total + pole / span, above, flow)
        if singular:
            raise lost_to_rounding()
        crossed = (weight * solved).real
        p[:-1] -= crossed
        p[1:] += crossed
    return p


@cache
def _factors() -> list[tuple[complex, complex]]:
    """Poles θ and weights w such that the approximant is Π (1 + Re[wz / (θ − z)]) for real z."""

    def upper_roots(degree: int, sign: int) -> list[complex]:
        terms = [sign**j * math.comb(degree, j) / math.perm(14, j) for j in range(degree + 1)]
        roots = map(complex, np.roots(terms[::-1]))
        return sorted((root for root in roots if root.imag > 0), key=lambda z: z.imag)

    factors = []
    for pole, zero in zip(upper_roots(8, -1), [*upper_roots(6, 1), None], strict=True):
        top = 1 if zero is None else (1 - pole / zero) * (1 - pole / zero.conjugate())
        factors.append((pole, 2 * top / (1 - pole / pole.conjugate())))
    return factors
