"""Erlang's loss and delay formulas, in logarithms so that the far tail keeps its digits.

Everything here broadcasts, and costs the same for any number of servers.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util import checks
from qcore._util.arrays import Floats, floats, plain
from qcore.errors import InvalidInputError
from qcore.model.queue import overloaded

_NODES, _WEIGHTS = np.polynomial.laguerre.laggauss(24)


def erlang_b(servers: ArrayLike, offered_load: ArrayLike) -> Any:
    """Erlang's loss formula: the share of arrivals turned away where there is no room to wait.

    B(s, a) = (aˢ/s!) / (1 + a + a²/2! + … + aˢ/s!). It holds for Poisson arrivals and any
    distribution of the service time.

    Parameters
    ----------
    servers
        s: a whole number, or an array of them.
    offered_load
        a: the arrival rate times the mean service time, in erlangs, or an array.

    Returns
    -------
    float or array
        An array if either argument is one; the two broadcast.

    Examples
    --------
    >>> import qcore
    >>> qcore.erlang_b([1, 2, 3], 2).round(3).tolist()
    [0.667, 0.4, 0.211]
    """
    return plain(np.exp(log_erlang_b(*_checked(servers, offered_load))))


def erlang_c(servers: ArrayLike, offered_load: ArrayLike) -> Any:
    """Erlang's delay formula: the share of arrivals who must wait in M/M/s.

    C(s, a) = s·B / (s − a·(1 − B)), where B is ``erlang_b(s, a)``. The mean wait is then C/(s − a)
    mean service times.

    Parameters
    ----------
    servers
        s: a whole number, or an array of them.
    offered_load
        a: the arrival rate times the mean service time, in erlangs, or an array. It must be
        below s, or ``OverloadedError`` is raised.

    Returns
    -------
    float or array
        An array if either argument is one; the two broadcast.

    Examples
    --------
    >>> import qcore
    >>> round(qcore.erlang_c(3, 2), 4)
    0.4444
    """
    s, a = _checked(servers, offered_load)
    if (over := a >= s).any():
        load = float(a[over].flat[0])
        raise overloaded(load, float(s[over].flat[0]), math.floor(load) + 1)
    return plain(np.exp(log_erlang_c(s, a)))


def log_poisson(k: ArrayLike, mean: ArrayLike) -> Floats:
    """log P(Poisson(mean) = k).

    For large k the three terms of k·log(mean) − mean − log k! nearly cancel, so Stirling's
    series is subtracted analytically.
    """
    count, mean = floats(k), floats(mean)
    direct = special.xlogy(count, mean) - mean - special.gammaln(count + 1)
    n = np.maximum(count, 30)
    near = (count >= 30) & (mean > n / 2)
    gap = np.where(near, mean - n, 0) / n
    stirling = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * n**2)) / n**2) / n**2) / n
    return np.where(near, n * (np.log1p(gap) - gap) - np.log(2 * np.pi * n) / 2 - stirling, direct)


def log_erlang_b(servers: ArrayLike, offered_load: ArrayLike) -> Floats:
    """log B(s, a): a Poisson probability over its cdf.

    In deep overload both underflow. There 1/B = ∫ e^(−t) (1 + t/a)^s dt, whose integrand is
    almost exponential, so Gauss–Laguerre quadrature gives it to rounding.
    """
    s, a = np.broadcast_arrays(floats(servers), floats(offered_load))
    deep = a - s > 10 * np.sqrt(s) + 30
    result = np.array(log_poisson(s, a) - np.log(np.where(deep, 1, special.gammaincc(s + 1, a))))
    if deep.any():
        s, a = s[deep], a[deep]
        x = _NODES / (a - s)[:, None]
        result[deep] = np.log1p(-s / a) - np.log(np.exp(s[:, None] * (np.log1p(x) - x)) @ _WEIGHTS)
    return np.minimum(result, 0)


def log_erlang_c(servers: ArrayLike, offered_load: ArrayLike) -> Floats:
    """log C(s, a), for a < s."""
    s, a = floats(servers), floats(offered_load)
    log_b = log_erlang_b(s, a)
    return np.minimum(log_b - np.log((s - a + a * np.exp(log_b)) / s), 0)


def log_mms_wait(servers: ArrayLike, rho: ArrayLike) -> Floats:
    """The logarithm of the mean wait in M/M/s, in mean service times."""
    s, rho = floats(servers), floats(rho)
    return log_erlang_c(s, s * rho) - np.log(s * (1 - rho))


def _checked(servers: ArrayLike, offered_load: ArrayLike) -> tuple[Floats, Floats]:
    s, a = checks.numbers("servers", servers), checks.numbers("offered_load", offered_load)
    for bad in s[~np.isfinite(s) | (s < 0) | (s != np.floor(s))].flat:
        checks.whole("servers", bad, minimum=0)
    for bad in a[~np.isfinite(a) | (a < 0)].flat:
        checks.non_negative("offered_load", bad)
    try:
        s, a = np.broadcast_arrays(s, a)
    except ValueError:
        raise InvalidInputError(
            f"servers has shape {s.shape} and offered_load {a.shape}. Give shapes that broadcast."
        ) from None
    return s, a
