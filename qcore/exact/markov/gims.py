"""GI/M/s for any arrival law: Takács' formula for the wait, level crossing for the states.

Inside this module the mean service time is 1, A* is the transform of the interarrival time, and
θ = s(1 − σ), where σ = A*(θ), is the rate at which the tail of the wait decays.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.distributions import Distribution
from qcore.distributions.tails import gauss
from qcore.errors import TooLargeError, arg
from qcore.exact.markov.mms import ExponentialWait, geometric_length
from qcore.model.queue import Queue
from qcore.results.solution import Solution, plain_solution, require_listable, without_tail

MAX_SERVERS = 100_000
MAX_SERVERS_FOR_STATES = 10_000
# Servers times distinct interarrival times. For the states, each such time takes its own panel.
MAX_WORK, MAX_WORK_FOR_STATES = 200_000_000, 3_000_000

_STENCIL = np.array([-3.0, -2.0, -1.0, 1.0, 2.0, 3.0])
_THROUGH_STENCIL = np.linalg.inv(np.vander(_STENCIL))


def log_gims_wait(arrival: Distribution, servers: int, rho: float) -> float:
    """The logarithm of the mean wait in mean service times; ``arrival`` gives only a shape."""
    log_delay, decay = _takacs(arrival, servers, rho)
    return log_delay - math.log(decay)


def solve_gims(queue: Queue) -> Solution:
    """Every measure of a stable GI/M/s queue."""
    log_delay, decay = _takacs(queue.interarrival, int(queue.servers), queue.load)
    details = _GIMsDetails(queue, log_delay, decay / queue.service.mean)
    log_wait = log_delay - math.log(details.rate)
    return plain_solution(queue, "GI/M/s: Takács' formula", log_wait, details)


def estimated_seconds(queue: Queue) -> float:
    """The cost of the means, which counts only for a large sample of interarrival times."""
    return 2e-8 * (queue.servers + 50) * _values(queue.interarrival)


def _values(arrival: Distribution) -> int:
    """How many distinct times the law takes, or 0 if it has a density."""
    return 0 if arrival._atoms is None else arrival._atoms[0].size


def _transform(arrival: Distribution, offered_load: float) -> Callable[[Floats], Floats]:
    """log A*, for arrivals of this shape at the rate ``offered_load``."""
    return lambda z: floats(arrival._log_laplace(z / offered_load / arrival.mean))


def _takacs(arrival: Distribution, s: int, rho: float) -> tuple[float, float]:
    """The logarithm of the delay probability α, and θ.

    With φⱼ = A*(j) and Cⱼ = ∏ φᵢ/(1 − φᵢ) over i ≤ j,

        1/α = 1 + (θ/s) Σⱼ C(s, j)·g(j) / (Cⱼ(1 − φⱼ)),   g(z) = (s(1 − A*(z)) − z) / (θ − z).

    The numerator of g is concave and changes sign at θ, so every term is positive and the sum
    can be taken in logarithms. Only g itself cancels, being 0/0 at θ. It is smooth there, so
    close to θ it is interpolated from either side.
    """
    if s > MAX_SERVERS:
        raise TooLargeError(
            f"{arg('servers')} is {s:,}, and the exact GI/M/s solver stops at {MAX_SERVERS:,}. Use "
            "fewer servers, or exponential interarrival times, which have no limit."
        )
    if s * _values(arrival) > MAX_WORK:
        raise TooLargeError(
            f"{arg('interarrival')} takes {_values(arrival):,} distinct times, too many for the "
            f"exact GI/M/s solver with {s:,} servers. Round them, or use fewer servers."
        )
    transform = _transform(arrival, s * rho)
    decay = _decay_rate(arrival, s, rho)
    spacing = decay / 200
    j = np.arange(1.0, s + 1)
    z = np.concatenate([j, decay + spacing * _STENCIL])
    log_phi = transform(z)
    complement = -np.expm1(log_phi)
    near = np.flatnonzero(np.abs(j - decay) < spacing)
    gap = decay - z
    gap[near] = 1
    g = (s * complement - z) / gap
    if near.size:
        g[near] = np.polyval(_THROUGH_STENCIL @ g[s:], (j[near] - decay) / spacing)
    products = np.cumsum(np.log((s + 1 - j) / j * complement[:s]) - log_phi[:s])
    terms = products + np.log(g[:s] / complement[:s])
    largest = terms.max()
    log_sum = largest + math.log(np.exp(terms - largest).sum() * decay / s)
    return -float(np.logaddexp(0, log_sum)), decay


def _decay_rate(arrival: Distribution, s: int, rho: float) -> float:
    """θ, as the root of z / (s(1 − A*(z))) = 1, which is free of the false root at 0."""
    from scipy.optimize import brentq

    complement, scv = arrival._laplace_complement(), arrival.scv

    def surplus(z: float) -> float:
        return z / (s * complement(z / (s * rho) / arrival.mean)) - 1

    low = 2 * s * rho * (1 - rho) / (1 + scv)  # from e^(−x) ≤ 1 − x + x²/2; tight as ρ → 1
    if scv == math.inf:
        low = s / 2
        while surplus(low) >= 0:
            if (low := low / 16) < 1e-25 * s:
                raise TooLargeError(
                    f"The tail of {arg('interarrival')} is so heavy that the mean wait is beyond "
                    "1e24 services. Give a lighter tail, or lower the load."
                )
    elif surplus(low) >= 0:
        return low
    if surplus(s) <= 0:
        return float(s)
    return float(brentq(surplus, low, s, xtol=1e-300, rtol=1e-15, maxiter=1000))


class _GIMsDetails(ExponentialWait):
    @cached_property
    def _decay(self) -> float:
        return self.rate * self.queue.service.mean

    @cached_property
    def _log_sigma(self) -> float:
        transform = _transform(self.queue.interarrival, self.queue.offered_load)
        return float(transform(np.array([self._decay]))[0])

    @cached_property
    def _head(self) -> Floats:
        """P(0), …, P(s). By level crossing, n·P(n) = a·(share finding n − 1)."""
        s, a = int(self.queue.servers), self.queue.offered_load
        if s > MAX_SERVERS_FOR_STATES:
            raise TooLargeError(
                f"{arg('servers')} is {s:,}, and GI/M/s gives state probabilities and the variance "
                f"up to {MAX_SERVERS_FOR_STATES:,}. The means and the law of the wait are "
                "available."
            )
        if (s + 30) * _values(self.queue.interarrival) > MAX_WORK_FOR_STATES:
            raise TooLargeError(
                f"{arg('interarrival')} takes too many distinct times for the state probabilities "
                "of GI/M/s. Round them. The means and the law of the wait are available."
            )
        found, empty = _found_by_arrivals(self.queue.interarrival, s, a, self._decay)
        return np.concatenate([[a * empty], a * found / np.arange(1, s + 1)])

    def state_probabilities(self, up_to: int | None) -> Floats:
        head, s = self._head, int(self.queue.servers)
        log_mass = math.log(self.queue.load) + self.log_delay
        if up_to is None:
            if beyond := geometric_length(log_mass, self._log_sigma):
                up_to = s + beyond
                require_listable(up_to)
            else:
                return without_tail(head)
        tail = np.exp(log_mass + self._log_sigma * np.arange(up_to - s)) * self._decay / s
        return np.concatenate([head, tail])

    def variance(self) -> float:
        s, mass = self.queue.servers, self.queue.load * self.wait_probability()
        line = s / self._decay  # the mean of the geometric number waiting, when there are any
        mean = self.queue.offered_load + mass * line
        below = float(self._head @ (np.arange(s + 1) - mean) ** 2)
        return below + mass * ((s + line - mean) ** 2 + line * (line - 1))


def _found_by_arrivals(
    arrival: Distribution, s: int, a: float, decay: float
) -> tuple[Floats, float]:
    """The shares of arrivals that find 0, …, s − 1 present, and the empty time per arrival.

    Takács' own expression for these alternates in sign. Instead, climbs from n − 1 to n are set
    equal to departures from n, working down from n = s. ``stay[k]`` is the mean time spent with k
    present before the next arrival, starting from n. Leaving out one of the n at random gives
    the same for n − 1, so only positive numbers are ever added.
    """
    log_phi = _transform(arrival, a)(np.arange(1.0, s + 1))
    stay, time = _time_before_next_arrival(arrival, s, a, decay)
    log_found, log_scale = np.full(s, -math.inf), 0.0  # the share that waits counts as 1 for now
    for n in range(s, 0, -1):
        if time[n] > 0:  # far below the mean it underflows
            log_found[n - 1] = log_scale + math.log(n * time[n]) - log_phi[n - 1]
        rescaled = max(log_scale, log_found[n - 1])
        old, new = math.exp(log_scale - rescaled), math.exp(log_found[n - 1] - rescaled)
        time, log_scale = old * time[:n] + new * stay[:n], rescaled
        k = np.arange(n)
        stay = ((n - k) * stay[:n] + (k + 1) * stay[1:]) / n
    found = np.exp(log_found - log_scale)
    total = found.sum() + math.exp(-log_scale)
    return found / total, float(time[0] / total)


def _time_before_next_arrival(
    arrival: Distribution, s: int, a: float, decay: float
) -> tuple[Floats, Floats]:
    """Mean times with 0, …, s present, after an arrival takes the last server and after one waits.

    Of s in service, a binomial number remain at time t. That law is integrated against P(T > t)
    in the first case. In the second the line must clear first, which takes a time U, exponential
    at rate θ, so the weight is P(T > t + U).
    """
    law = arrival.with_mean(1.0)
    edges = _panel_edges(law, s, a, decay)
    t, weights = (x.ravel() for x in gauss(edges, 20))

    far = np.exp(np.arange(math.log(edges[-1] + 80 / decay), math.log(edges[-1]), -0.3))
    far = np.append(far, law._corners[law._corners > a * edges[-1]] / a)
    grid = np.concatenate([t, far, edges])  # in heavy traffic U reaches far past the last edge
    order = np.argsort(grid)
    widths = np.diff(grid[order], append=math.inf)
    spans = np.minimum(decay * widths, 36)
    if _values(law) > 100:  # the tail is level between the points of the grid
        pieces = law.sf(a * (grid[order] + spans / decay / 2)) * -np.expm1(-spans)
    else:
        u, u_weights = gauss(np.outer(spans, [0, 1]), 20)
        pieces = (law.sf(a * (grid[order, None] + u / decay)) * np.exp(-u) * u_weights).sum(axis=1)
    cleared, later = np.empty_like(grid), 0.0
    for i in reversed(range(grid.size)):
        cleared[order[i]] = later = pieces[i] + math.exp(-decay * widths[i]) * later

    both = np.array([law.sf(a * t), cleared[: t.size]]) * weights
    t, both = t[both[0] > 0], both[:, both[0] > 0]
    k = np.arange(s + 1.0)
    log_choices = -special.betaln(k + 1, s + 1 - k) - math.log(s + 1)
    times = np.zeros((2, s + 1))
    for start in range(0, t.size, 200):
        part = t[start : start + 200, None]
        binomial = np.exp(log_choices - k * part + (s - k) * np.log(-np.expm1(-part)))
        times += both[:, start : start + 200] @ binomial
    # Past the last edge nobody is left in service.
    times[0, 0] += law.excess(a * edges[-1]) / a
    times[1, 0] += max(law.excess(a * edges[-1]) / a - cleared[-1] / decay, 0)
    return times[0], times[1]


def _panel_edges(law: Distribution, s: int, a: float, decay: float) -> Floats:
    """Panels that follow the binomial law, the scales of time, and the arrival law's corners."""
    end = math.log(s) + 40
    angles = np.linspace(0, math.pi / 2, math.isqrt(s) + 2)[1:-1]
    corners = law.quantile(special.ndtr([-math.inf, -7, -5, -3, -1, 1, 3, 5, 7, math.inf])) / a
    jumps = np.unique(np.append(corners[[0, -1]], law._corners / a))
    lone = jumps[np.diff(jumps, prepend=-math.inf) > 4 / decay]
    edges = np.concatenate(
        [
            [0, end],
            -2 * np.log(np.cos(angles)),
            np.arange(1, end, 2),
            np.exp(np.arange(-30 - math.log(s), 0, 0.7)),
            corners,
            jumps,
            (lone[:, None] - np.array([4, 12, 36]) / decay).ravel(),
        ]
    )
    return floats(np.unique(edges[(edges == 0) | ((edges > 1e-200) & (edges <= end))]))
