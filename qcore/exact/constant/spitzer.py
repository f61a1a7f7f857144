"""Spitzer's sums for the queue with constant service, as contour integrals.

With service time 1, every s-th arrival goes to the same server. So the wait is the maximum of a
random walk Sₙ whose step is 1 minus s interarrival times, with transform φ(z) = eᶻ·A*(z)ˢ, and

    Σₙ E[Sₙᵏ; Sₙ > 0]/n = k!/(2πi) ∫ −log(1 − φ(z)) / zᵏ⁺¹ dz

up any line Re z = c > 0 with φ(c) < 1. For k = 0 the sum is −log P(no wait), for k = 1 the mean
wait and for k = 2 its variance. Every path here crosses the axis where φ is least, and that value
is taken out as a logarithm, so nothing cancels or underflows in light traffic.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.transforms import Numbers, log1p
from qcore.exact.constant import lattice

_STEP = 0.125  # of the midpoint rule, whose error falls like exp(−π²/2·step)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_LAST_COEFFICIENTS = np.polynomial.legendre.legvander(_NODES, 31)[:, -2:] * 31 * _WEIGHTS[:, None]
_TOLERANCE = 1e-10
_MAX_PANELS = 4096


def log_sum_gamma(stages: ArrayLike, rho: ArrayLike, order: int) -> Floats:
    """The logarithm of the k-th sum when s interarrival times add up to a gamma time.

    ``stages`` is the shape m of that time: s for Poisson arrivals. The path of steepest descent
    is then known: z = m(u − ρ) with u = θ·cot θ + iθ. On it φ is real, and by parts the mean is

        (1/π) ∫₀^π |u − 1|²/|u − ρ|² · φ/(1 − φ) dθ,

    which neither oscillates nor changes sign. The midpoint rule in t, where tan(θ/2) = δ·sinh t,
    resolves both the scale 1 − ρ of the pole and the scale 1/√m of the peak.
    """
    m, load = (x[..., None] for x in np.broadcast_arrays(floats(stages), floats(rho)))
    slack = 1 - load
    log_least = m * _log_rate(load)
    delta = np.minimum(slack, 1 / np.sqrt(m)) / 3
    reach = np.arcsinh((5 / np.sqrt(m) + 30 / m) / delta).max(initial=1)
    t = np.arange(_STEP / 2, reach + _STEP, _STEP)
    v = delta * np.sinh(t)
    theta = 2 * np.arctan(v)
    weights = (2 * _STEP / np.pi) * delta * np.cosh(t) / (1 + v * v)
    # θ/2v − 1 gives both 1 − θ·cot θ and θ/sin θ − 1 without cancellation at small θ.
    square = v * v
    series = np.polyval([(-1) ** n / (2 * n + 1) for n in range(6, 0, -1)], square) * square
    defect = np.where(v < 0.05, series, theta / (2 * v) - 1)
    bend = square * (1 + defect) - defect
    fall = m * (bend + np.log1p(square * (1 + defect) + defect))
    weights = weights * np.exp(-fall) / -np.expm1(log_least - fall)
    rise, distance = bend**2 + theta**2, (slack - bend) ** 2 + theta**2
    if order == 0:
        kernel = m * rise / theta * np.arctan2(theta, slack - bend)
    elif order == 1:
        kernel = rise / distance
    else:
        kernel = 2 * rise * (slack - bend) / (m * distance**2)
    return floats(log_least[..., 0] + np.log((weights * kernel).sum(axis=-1)))


def _log_rate(rho: Floats) -> Floats:
    """1 − ρ + log ρ, by its series where the terms cancel."""
    slack = 1 - rho
    series = -(slack**2) * np.polyval([1 / n for n in range(13, 1, -1)], slack)
    return np.where(slack < 0.05, series, slack + np.log(rho))


def log_sum(arrival: Distribution, servers: int, rho: float, order: int) -> float:
    """The logarithm of the k-th sum for any arrival shape; −inf if nobody ever waits.

    Adaptive Gauss–Legendre panels run up the vertical line through the saddle point. With few
    servers the integrand decays slowly and oscillates. Its tail is then faded out by a smooth
    window, whose error falls faster than any power, until two windows agree.
    """
    if arrival.scv == 0:
        return -math.inf
    drift, variance = (1 - rho) / rho, arrival.scv / (servers * rho**2)
    if drift < 1e-8 * math.sqrt(variance) < math.inf:  # rounding lets us come no closer
        if order == 0:
            return math.log(math.log(math.sqrt(variance / 2) / drift))
        return order * math.log(variance / (2 * drift))
    time_scale = 1 / (servers * rho * arrival.mean)
    # The shortest gap is taken out of the transform, where it would cancel against the service.
    longest_step = 1 - arrival._least / (rho * arrival.mean)
    if longest_step < 1e-15:
        return -math.inf

    def log_phi(z: Numbers) -> Numbers:
        gaps = arrival._log_laplace(z * time_scale, above_least=True)
        return np.asarray(longest_step * z + servers * gaps)

    c, least, width = _saddle(log_phi, guess=(1 - rho) * servers / min(arrival.scv, 1e9))
    if (atoms := arrival._atoms) is not None:  # its transform does not die away up the line
        gaps = (atoms[0] - atoms[0][0]) * time_scale
        return lattice.log_sum(gaps, atoms[1], servers, longest_step, log_phi, (c, least), order)
    noise = 1e-14 * (longest_step * c - least) / min(1, -least)
    size = math.factorial(order) / (math.pi * c ** (order + 1))
    if least < -1e10:  # the saddle-point formula is exact to the last digits of the logarithm
        return least + math.log(size * width * math.sqrt(math.pi / 2))

    def integrand(y: Floats) -> Numbers:
        z = c + 1j * y
        exponent = log_phi(z)
        scaled = np.exp(exponent - least)
        if least > -40:
            phi = scaled * math.exp(least)
            close = np.abs(phi) > 0.5
            logs = log1p(np.where(close, 0, -phi))
            logs[close] = np.log(-np.expm1(exponent[close]))
            scaled = -logs * math.exp(-least)
        return np.asarray(scaled * (c / z) ** (order + 1))

    total = _up_the_line(integrand, min(c, width), 16 * width, max(_TOLERANCE, noise))
    return least + math.log(size * total)


def _saddle(log_phi: Callable[[Numbers], Numbers], guess: float) -> tuple[float, float, float]:
    """A point near the minimum of the convex log φ, the value there and the peak's width."""
    spread, centre, offsets = 4.0, guess, np.linspace(-1, 1, 25)
    for _ in range(60):
        grid = centre * np.exp(spread * offsets)
        values = log_phi(grid)
        best = int(values.argmin())
        centre, least = float(grid[best]), float(values[best])
        if best in (0, grid.size - 1):
            continue
        near = slice(best - 1, best + 2)
        slopes = np.diff(values[near]) / np.diff(grid[near])
        curvature = 2 * (slopes[1] - slopes[0]) / (grid[best + 1] - grid[best - 1])
        if values[near].max() - least < max(0.5 * min(1, -least), -1e-12 * least):
            break
        spread /= 8
    return centre, least, 1 / math.sqrt(curvature)


def _up_the_line(
    integrand: Callable[[Floats], Numbers], start: float, end: float, tolerance: float
) -> float:
    """∫₀^∞ Re integrand, given the finest scale near 0 and the end of the central peak."""
    y, terms = _panels(integrand, np.append(0, _octaves(start, end)), tolerance)
    total = float(terms.real.sum())
    if np.abs(terms[y > end / 2]).sum() < tolerance * total / 100:
        return total
    edges, end = _octaves(end, max(end, 128))[:-1], max(end, 128)
    for _ in range(6):
        edges = np.append(edges, end * np.linspace(1, 4, 13))
        y, terms = _panels(integrand, edges, tolerance, total)
        early, late = (terms.real @ special.erfc(12 * (y / x - 1.5)) / 2 for x in (end, 2 * end))
        estimate = total + float(late)
        if abs(late - early) < tolerance * abs(estimate) or y.size > 16 * _MAX_PANELS:
            break
        total, edges, end = total + float(terms.real.sum()), edges[:0], 4 * end
    return estimate


def _octaves(start: float, end: float) -> Floats:
    count = math.ceil(math.log2(end / start))
    return floats(start * (end / start) ** (np.arange(count + 1) / max(count, 1)))


def _panels(
    integrand: Callable[[Floats], Numbers], edges: Floats, tolerance: float, known: float = 0.0
) -> tuple[Floats, Numbers]:
    """Nodes and weighted values, halving each panel until its Legendre series has died away."""
    middle, half = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    nodes: list[Floats] = []
    terms: list[Numbers] = []
    while middle.size:
        y = middle[:, None] + half[:, None] * _NODES
        values = integrand(y) * half[:, None]
        if not nodes:
            known = abs(known) + float(np.abs(values.real @ _WEIGHTS).sum())
        rough = np.abs(values @ _LAST_COEFFICIENTS).sum(axis=1) > 10 * tolerance * known
        rough &= middle.size < _MAX_PANELS and len(nodes) < 40
        nodes.append(y[~rough].ravel())
        terms.append((values[~rough] * _WEIGHTS).ravel())
        middle, half = middle[rough], half[rough] / 2
        middle, half = np.append(middle - half, middle + half), np.tile(half, 2)
    return np.concatenate(nodes), np.concatenate(terms)
