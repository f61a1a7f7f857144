"""The arithmetic of the laws' Laplace transforms, as logarithms, for flat arrays of z.

The solvers raise a transform to the power of the number of servers. So it must keep the digits
of 1 − E[exp(−zX)] when z is tiny, and must not underflow when z is large. Each law therefore has
two forms: log1p of that small difference, and a sum scaled by its largest term.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Numbers: TypeAlias = NDArray[Any]  # real or complex doubles

_WORKSPACE = 2**18  # numbers held at once by a quadrature or a batch of linear systems
_SINHC = [1 / math.factorial(2 * n + 1) for n in range(8, 0, -1)] + [0.0]


def log1p(z: Numbers) -> Numbers:
    """log(1 + z). NumPy's own loses the real part when z is complex and tiny."""
    if not np.iscomplexobj(z):
        return np.asarray(np.log1p(z))
    small = np.abs(z) < 0.5
    near = np.where(small, z, 0)
    modulus = np.log1p(near.real * (2 + near.real) + near.imag**2) / 2
    modulus = np.where(small, modulus, np.log(np.abs(1 + z)))
    return np.asarray(modulus + 1j * np.arctan2(z.imag, 1 + z.real))


def mixture(weights: Numbers, logs: Numbers) -> Numbers:
    """The transform of a mixture, from a row of ``logs`` for each branch."""
    top = logs.real.max(axis=0)
    result: Numbers = top + finite_log(weights @ np.exp(logs - top))
    if (near := np.abs(result) < 0.5).any():
        result[near] = log1p(weights @ np.expm1(logs[:, near]))
    return result


def uniform(x: Numbers) -> Numbers:
    """The transform of a time from 0 to 1: (1 − e⁻ˣ)/x, which is exp(−x/2)·sinh(x/2)/(x/2)."""
    near = np.abs(x) < 1
    small, large = np.where(near, x, 0), np.where(near, 1, x)
    series = log1p(np.polyval(_SINHC, small**2 / 4)) - small / 2
    return np.where(near, series, finite_log(-np.expm1(-large)) - np.log(large))


def lognormal(mu: float, sigma: float, z: Numbers) -> Numbers:
    """The trapezoidal rule in log X, on a path through the saddle point.

    With w = LambertW(zσ²e^μ) and t normal with variance σ², the transform is
    exp(−(w² + 2w)/2σ²)·E[exp(−w(eᵗ − 1 − t)/σ²)]. The path of t bends so that w·eᵗ turns
    towards the positive axis as it grows, and the integrand decays instead of oscillating.
    """
    variance = sigma**2
    scaled: Any = z * (variance * math.exp(mu))
    lambert = np.asarray(special.lambertw(scaled, tol=1e-12))
    saddles = lambert if np.iscomplexobj(z) else lambert.real
    step = min(0.55 * sigma / math.sqrt(np.abs(1 + saddles).max()), 0.16)
    line = step * np.arange(-math.ceil(8.5 * sigma / step), (8.5 + sigma) * sigma / step + 1)

    def correction(saddle: Numbers) -> Numbers:
        w = saddle[:, None]
        t: Numbers = line
        slope: Numbers = np.ones(1)
        if np.iscomplexobj(w):
            turned = 1 + w * np.exp(line)
            t = line - 1j * (np.angle(turned) - np.angle(1 + w))
            slope = 1 + 1j * (1 / turned).imag
        normal = slope * np.exp(-(t**2) / (2 * variance)) * step / math.sqrt(2 * np.pi * variance)
        return log1p((normal * np.expm1(-w / variance * (np.expm1(t) - t))).sum(axis=1))

    leading = -saddles * (saddles + 2) / (2 * variance)
    return np.asarray(leading + in_batches(correction, saddles, line.size))


def weibull(k: float, scale: float, mean: float, z: Numbers) -> Numbers:
    """The trapezoidal rule for ∫ exp(t − eᵗ − ζ·e^(t/k)) dt, with shape k and ζ = z·scale.

    The path is moved off the real line until both exponentials decay, so one step serves
    every z. It is centred on the peak, and a double-exponential map shortens its left tail.
    Far up the imaginary axis, the error for a narrow law is 1e-13 of the transform at Re z, not of
    the far smaller one at z.
    """
    unit = min(k, 1.0)
    left = min(3 * k, 37 + 11 * math.sqrt(k))
    right = max(math.log(90 + 6 / k), k * math.log1p(45 / k + math.sqrt(90 / k)))
    step = 0.125 * unit
    grid = step * np.arange(-math.ceil((left + unit * math.log(40 / unit)) / step), right / step)
    stretch = np.exp(-(grid + left) / unit)
    line, weights = grid - unit * stretch, step * (1 + stretch)

    def integral(points: Numbers) -> Numbers:
        near = np.abs(points) * mean < 0.5
        zeta = points * scale
        turn = -1j * np.angle(zeta) * unit / (1 + unit) if np.iscomplexobj(zeta) else 0.0
        peak = -k * np.log(np.maximum((zeta * np.exp(turn / k)).real / k, 1))
        centre = (peak + turn)[:, None]
        # Holding the exponent at 300 changes only terms that have long underflowed.
        growth = np.exp(np.minimum(peak[:, None] + line, 300)) * np.exp(centre - peak[:, None])
        density = centre + line - growth
        damping = -zeta[:, None] * np.exp(centre / k) * np.exp(line / k)
        result = np.empty_like(zeta)
        result[near] = log1p((np.exp(density[near]) * np.expm1(damping[near])) @ weights)
        exponent = density[~near] + damping[~near]
        top = exponent.real.max(axis=1)
        result[~near] = top + finite_log(np.exp(exponent - top[:, None]) @ weights)
        return result

    return in_batches(integral, z, line.size)


def phase_type(initial: Numbers, generator: Numbers, mean: float, z: Numbers) -> Numbers:
    """β(zI − B)⁻¹b, or 1 − zβ(zI − B)⁻¹1 near zero.

    From a phase d jumps short of the end the transform falls like z⁻ᵈ. That factor is taken out
    of each unknown before solving, so that a long chain does not underflow.
    """
    rates = -generator.diagonal()
    moves = generator + np.diag(rates)
    exits = -generator.sum(axis=1)
    exits[exits < 1e-14 * rates] = 0
    depth = np.where(exits > 0, 1.0, np.inf)
    for jumps in range(1, rates.size):
        depth[np.isinf(depth) & moves[:, depth == jumps].any(axis=1)] = jumps + 1
    typical, shortest = np.exp(np.log(rates).mean()), depth[initial > 0].min()
    acyclic = not np.tril(moves).any()

    def transform(points: Numbers) -> Numbers:
        near = np.abs(points) * mean < 0.5
        shrink = np.where(near, 1, typical / np.abs(points + typical))[:, None]
        stay = 1 / (points[:, None] + rates) / shrink
        x = stay * np.where(near[:, None], 1, exits)
        if acyclic:
            for i in range(rates.size - 2, -1, -1):
                to = np.flatnonzero(moves[i])
                x[:, i] += stay[:, i] * (
                    (x[:, to] * shrink ** (depth[to] - depth[i] + 1)) @ moves[i, to]
                )
        else:
            powers = shrink[:, :, None] ** np.maximum(depth - depth[:, None] + 1, 0)
            system = np.eye(rates.size) - stay[:, :, None] * moves * powers
            x = np.linalg.solve(system, x[:, :, None])[:, :, 0]
        total = (x * shrink ** np.maximum(depth - shortest, 0)) @ initial
        far = finite_log(total) + shortest * np.log(shrink[:, 0])
        return np.where(near, log1p(np.where(near, -points * total, 0)), far)

    return in_batches(transform, z, rates.size if acyclic else rates.size**2)


def finite_log(values: Numbers) -> Numbers:
    """A logarithm that stays finite where a transform passes through zero."""
    return np.asarray(np.log(np.where(values == 0, 5e-324, values)))


def in_batches(function: Callable[[Numbers], Numbers], z: Numbers, cost: int) -> Numbers:
    """Apply a function that holds ``cost`` numbers for each z to a few z at a time."""
    size = max(_WORKSPACE // cost, 1)
    return np.concatenate([function(z[i : i + size]) for i in range(0, z.size, size)])
