"""The distributions of M/D/s, with service time 1 and offered load a = sρ.

One service time from now, everybody in service has left. So the number in system is then the
number waiting now plus a Poisson(a) count, and the number waiting is the maximum of a random walk
with step Poisson(a) − s. Its law gives the other two by sums of positive terms.
"""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import TooLargeError, arg
from qcore.exact.markov.erlang import log_poisson
from qcore.results.solution import NEGLIGIBLE_TAIL, require_listable

MAX_LOAD = 0.9999
MAX_SERVERS = 1_000_000


def number_waiting(servers: int, rho: float) -> Floats:
    """P(0 waiting), P(1 waiting), … by a Wiener–Hopf factorisation on a circle.

    With φ the generating function of a step, the terms of −log(1 − φ(z)) in positive powers of z
    make up the logarithm of the maximum's generating function. An FFT separates them. On the
    circle |z| = 1/ρ, where φ is least, they shrink geometrically and the tail keeps its digits.
    No roots are sought and no linear system is solved.
    """
    if rho > MAX_LOAD + 1e-12 or servers > MAX_SERVERS:
        raise TooLargeError(
            f"The distributions of M/D/s are computed up to a load of {MAX_LOAD} and "
            f"{MAX_SERVERS:,} servers (servers times stages, for Erlang arrivals); this queue has "
            f"{rho:.10g} and {servers:,}. The means and {arg('wait_probability')} have no such "
            "limit."
        )
    log_radius = -math.log(rho)
    log_least = servers * (1 - rho - log_radius)
    count = math.ceil(36 / min(log_radius, 0.5) + 10 * math.sqrt(servers) + 40)
    size = 2 ** math.ceil(math.log2(2 * count))
    angle = -2j * np.pi / size * np.arange(size // 2 + 1)
    log_phi = log_least + servers * (np.expm1(angle) - angle)
    phi = np.exp(log_phi)
    # Below 1e-5 the series keeps the digits that 1 − φ has lost.
    logs = np.where(abs(phi) < 1e-5, phi * (1 + phi / 2 + phi**2 / 3), -np.log(-np.expm1(log_phi)))
    jumps = np.fft.irfft(logs)[:count]
    jumps[0] = 0
    shrink = np.exp(-log_radius * np.arange(count))
    tilted = np.fft.irfft(np.expm1(np.fft.rfft(jumps, size)))[:count]
    tilted[0] = 1
    weights: Floats = np.maximum(tilted, 0) * shrink
    kept = weights[: np.flatnonzero(weights * 1e25 >= weights[1:].max())[-1] + 1]
    return kept / float(kept.sum())


def number_in_system(waiting: Floats, offered_load: float, up_to: int | None) -> Floats:
    """The convolution of the number waiting with a Poisson count."""
    last = math.ceil(offered_load + 12 * math.sqrt(offered_load) + 40)
    require_listable(last + waiting.size if up_to is None else up_to)
    arrivals = np.exp(log_poisson(np.arange(last + 1), offered_load))
    first = int(np.flatnonzero(arrivals)[0])
    arrivals = arrivals[first:]
    if arrivals.size * waiting.size < 3e8:
        listed = np.convolve(arrivals, waiting)
    else:
        from scipy.signal import fftconvolve

        listed = np.maximum(fftconvolve(arrivals, waiting), 0)
    if up_to is None:
        listed = listed[np.cumsum(listed[::-1])[::-1] >= NEGLIGIBLE_TAIL]
    return np.concatenate([np.zeros(first), listed])


def wait_sf(waiting: Floats, servers: int, rho: float, t: Floats) -> Floats:
    """P(wait > t) = P(number waiting + Poisson(a(k − t)) ≥ ks), where k = ⌊t⌋ + 1.

    This is Franx's form of the distribution. Unlike Crommelin's series it does not alternate.
    """
    at_least = np.append(np.cumsum(waiting[::-1])[::-1], 0)
    reach = math.ceil(9 * math.sqrt(servers) + 30)
    result = np.zeros_like(t)
    live = np.flatnonzero(t < waiting.size / servers + reach)
    for batch in np.array_split(live, 1 + live.size * reach // 2**17):
        k = np.floor(t[batch, None]) + 1
        mean = servers * rho * (k - t[batch, None])
        # The terms peak near mean/ρ in light traffic, and near the mean in heavy traffic.
        first = np.maximum(np.floor(mean) - reach, 0)
        count = 2 * reach + min(math.ceil(servers * (1 - rho)), 4 * reach)
        arrivals = first + np.arange(count)
        needed = np.clip(k * servers - arrivals, 0, waiting.size).astype(int)
        result[batch] = (np.exp(log_poisson(arrivals, mean)) * at_least[needed]).sum(axis=1)
    return result
