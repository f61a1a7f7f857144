"""Spitzer's sums for GI/D/s when the interarrival times take only certain values.

The transform φ of a step then does not die away up the line, so the integral in ``spitzer`` will
not do. On a lattice φ is periodic, and one FFT of −log(1 − φ) gives Σₙ P(Sₙ = x)/n at every point.
That is exact if the times and the service are multiples of one spacing that is not too fine. Other
times are spread over the four nearest points of a fine lattice, which keeps three moments.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
import scipy

from qcore._util.arrays import Floats
from qcore.distributions.transforms import Numbers, finite_log, log1p
from qcore.errors import SIMULATE, NotAvailableError

MOST_POINTS = 2**21
SECONDS = 0.005  # in light traffic
_FINE = 1000  # points to a standard deviation of a gap
_DECAY = 32  # the lattice wraps round where what is left has fallen by this many factors of e


def log_sum(
    gaps: Floats,
    chances: Floats,
    servers: int,
    step: float,
    log_phi: Callable[[Numbers], Numbers],
    saddle: tuple[float, float],
    order: int,
) -> float:
    """The logarithm of the k-th sum, for steps of ``step`` less the sum of ``servers`` gaps.

    ``saddle`` holds a point c near the minimum of ``log_phi``, and the value there. All chances
    are tilted by exp(cx), so that the small ones that matter keep their digits.
    """
    c, least = saddle
    further = c * 0.5 ** np.arange(40)
    period = (_DECAY - least) / further[log_phi(c + further) < 0].max(initial=further[-1])
    spacing = _common_spacing(np.append(gaps[gaps < period], step), period / MOST_POINTS)
    if on_lattice := spacing > 0:
        size = scipy.fft.next_fast_len(math.ceil(period / spacing) + 1, real=True)
    else:
        deviation = min(math.sqrt(chances @ (gaps - chances @ gaps) ** 2), step)
        size = 2 ** math.ceil(math.log2(np.clip(_FINE * period / deviation, 2**16, MOST_POINTS)))
        spacing = period / size
    tilted = chances * np.exp(-c * gaps)
    exponent = servers * finite_log(_spectrum(-gaps / spacing, tilted / tilted.sum(), size))
    terms = np.exp(exponent) * _spectrum(np.array([step / spacing]), np.ones(1), size)
    if least > -40:
        terms = -log1p(-terms * math.exp(least)) * math.exp(-least)
    masses, x = scipy.fft.irfft(terms, size), spacing * np.arange(size)
    total = float(masses[1:] @ (x[1:] ** order * np.exp(-c * x[1:])))
    if not on_lattice:  # the end corrections of the trapezoidal rule
        total += masses[0] * (1 / 2, spacing / 12, 0)[order]
        if order == 0 and np.abs(masses[np.arange(-2, 3)]).sum() > 0.02 * total:
            raise NotAvailableError(
                "The mean wait is exact, but too many customers arrive just as a service ends to "
                "tell the chance of waiting.",
                "Round the times",
                SIMULATE,
            )
    return least + math.log(total)


def _common_spacing(times: Floats, finest: float) -> float:
    """The longest time of which all are whole multiples, or 0 if that is below ``finest``."""
    spacing = float(times[-1])
    while spacing >= finest:
        left = np.abs(times / spacing - np.rint(times / spacing))
        if left.max() <= 1e-7:
            return spacing
        parts = Fraction(left.max()).limit_denominator(math.ceil(spacing / finest)).denominator
        if abs(math.remainder(left.max() * parts, 1)) > 1e-7 or parts == 1:
            break
        spacing /= parts
    return 0.0


def _spectrum(places: Floats, weights: Floats, size: int) -> Numbers:
    """The FFT of masses at these places, each shared among four points by Lagrange's cubic."""
    first = np.floor(places % size)
    u, masses = places % size - first, np.zeros(size)
    for point in range(-1, 3):
        share = math.prod((u - k) / (point - k) for k in range(-1, 3) if k != point)
        masses += np.bincount((first.astype(np.intp) + point) % size, weights * share, size)
    return np.asarray(scipy.fft.rfft(masses))
