"""The exact overshoot for phase-type service with mean 1."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions import Distribution, Hyperexponential, PhaseType
from qcore.errors import TooLargeError, arg
from qcore.workload_overshoot.result import Law

TERMS = 24


def crossing_phases(service: Distribution, load: float, thresholds: Floats) -> Floats:
    """For each threshold K, the law p(K) of the service phase in which the workload passes it.

    With service (β, B), put T = B + ρ·1β, r = β·exp(TK) and s = ∫₀ᴷ r. The formula of Kim, Bae
    and Lee (2006) then reads p = (1 + ρ·s1)·r/(r1) − ρ·s. Uniformisation and repeated squaring
    give r and s from non-negative terms, and r is renormalised at each step, so the rarest
    crossing keeps its digits. Squaring stops once exp(TK) has rank one: p has reached its limit.
    The diagonal is also carried less 1, so that a slow phase is not rounded away beside a fast one.
    """
    initial, generator = service.phase_type()
    size, rate = initial.size, -generator.diagonal().min()
    change = (generator + load * initial) / rate
    jump = np.eye(size) + change
    power, step, integral = np.eye(size), np.zeros((size, size)), np.zeros((size, size))
    whole_at, whole_below = _poisson(np.ones(1))
    rows = []
    for n in range(TERMS):
        rows.append(initial @ power)
        step += whole_at[0, n] * power
        integral += whole_below[0, n] / rate * power
        power = power @ jump
    less_one = (change * integral.T).sum(axis=1) * rate  # exp(Tτ) − I = T·∫exp(Tu)du

    steps, fraction = np.divmod(np.minimum(thresholds, 1e290 / rate) * rate, 1)
    at, below = _poisson(fraction)
    r, s = at @ np.array(rows), below @ np.array(rows) / rate
    scale, step_scale, settled = np.ones(len(steps)), 1.0, 0
    while steps.any():
        steps, odd = np.divmod(steps, 2)
        settled += _has_rank_one(step)
        if settled == 2:  # agreement to 1e-8 has been squared
            steps, odd = np.zeros_like(steps), steps + odd
        move = odd > 0
        s[move] += scale[move, None] * (r[move] @ integral)
        moved = r[move] @ step
        mass = moved.sum(axis=1)
        r[move] = moved / mass[:, None]
        scale[move] *= step_scale * mass
        integral = integral + step_scale * (step @ integral)
        returns = step * step.T
        np.fill_diagonal(returns, 0)
        less_one = less_one * (2 + less_one) + step_scale**2 * returns.sum(axis=1)
        step, step_scale = step @ step, step_scale**2
        slow = np.flatnonzero(less_one > -0.5)
        step[slow, slow] = (1 + less_one[slow]) / step_scale
        largest = step.max()
        step, step_scale = step / largest, step_scale * largest
    r /= r.sum(axis=1, keepdims=True)
    phases = np.maximum((1 + load * s.sum(axis=1, keepdims=True)) * r - load * s, 0)
    result: Floats = phases / phases.sum(axis=1, keepdims=True)
    return result


def phase_moments(service: Distribution, phases: Floats) -> tuple[Floats, Floats]:
    """The first two moments of the time left from each row of phase probabilities."""
    generator = service.phase_type()[1]
    first = np.linalg.solve(-generator, np.ones(len(generator)))
    return phases @ first, 2 * phases @ np.linalg.solve(-generator, first)


def phase_law(service: Distribution, load: float, threshold: float) -> tuple[Law, float]:
    """The overshoot, which is phase-type (p(K), B), and an estimate of its rounding error."""
    phases = crossing_phases(service, load, np.array([threshold]))
    generator = service.phase_type()[1]
    first, second = phase_moments(service, phases)
    slowest = float(phase_moments(service, np.eye(len(generator)))[0].max())
    rounding = 1e-13 * max(1, min(slowest, 1 / (1 - load)))
    law: Distribution
    if isinstance(service, Hyperexponential):
        law = Hyperexponential(probabilities=phases[0].tolist(), means=service.means)
    else:
        law = PhaseType(initial=phases[0].tolist(), generator=generator.tolist())
        rounding += 1e-14 * slowest * float(-generator.diagonal().min())
    if rounding > 1e-3:
        raise TooLargeError(
            f"{arg('service')} has phases whose time scales are too far apart for double "
            "precision. Bring them within a factor of 1e10."
        )
    return Law(float(first[0]), float(second[0]), law.cdf, law.pdf), rounding


def _poisson(means: Floats) -> tuple[Floats, Floats]:
    """P(N = n) and P(N > n) for n below TERMS and Poisson means of at most 1."""
    factorials = np.array([float(math.factorial(n)) for n in range(TERMS + 1)])
    at = np.vander(means, TERMS + 1, increasing=True) * np.exp(-means)[:, None] / factorials
    return at[:, :-1], np.cumsum(at[:, :0:-1], axis=1)[:, ::-1]


def _has_rank_one(matrix: Floats) -> bool:
    sums = matrix.sum(axis=1, keepdims=True)
    if not sums.all():
        return False
    rows = matrix / sums
    return bool((rows.min(axis=0) >= (1 - 1e-8) * rows.max(axis=0)).all())
