"""Square-root staffing: the measures of a Markov queue in the many-server limit.

With s = a + k√a servers, x = (number in system − s)/√a has a density proportional to
exp(−kx − x²/2) below 0, and to exp(−kx − γx²/2) from 0 to the waiting places over √a, where γ is
mean service over mean patience. That is the limit of Halfin and Whitt (1981) for Erlang C, of
Garnett, Mandelbaum and Reiman (2002) for Erlang A and of Jagerman (1974) for Erlang B. Only the
means of the queue's laws are read.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.analysis.staffing import search
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.targets import Targets

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def measures(model: Model, servers: ArrayLike) -> dict[str, Floats]:
    """Each measure for these numbers of servers, none of them below ``fewest(model)``."""
    queue, s = model.queue, np.atleast_1d(floats(servers))
    a, root, service = model.load, math.sqrt(model.load), queue.service.mean
    k = (s - a) / root
    gamma = 0.0 if queue.patience is None else service / queue.patience.mean
    room = math.inf if queue.capacity is None else (queue.capacity - queue.servers) / root
    log_idle = special.log_ndtr(k) + k * k / 2 + math.log(2 * math.pi) / 2
    log_line, depth = _line(k, gamma, room)
    log_total = np.logaddexp(log_idle, log_line)
    delay, blocked = np.exp(log_line - log_total), np.zeros_like(k)
    if room < math.inf:
        log_full = -k * room - gamma * room**2 / 2 - log_total - math.log(root)
        blocked = np.exp(np.minimum(log_full, 0))
    waiting = root * depth * delay
    abandoned = np.minimum(gamma * waiting / a, 1 - blocked)
    # Behind x√a others the wait is x/√a services, which patience outlasts with e^(−γx/√a).
    reach = min(room, root * (model.within or 0) / service)
    prompt = 1 - delay + np.exp(_line(k + gamma / root, gamma, reach)[0] - log_total)
    return {
        "service_level": np.minimum(prompt, 1) * (1 - blocked),
        "mean_wait": waiting * service / a,
        "mean_time_in_system": (waiting / a + 1 - abandoned) * service,
        "wait_probability": delay,
        "blocking_probability": blocked,
        "abandon_probability": abandoned,
        "utilization": np.minimum(a * (1 - blocked - abandoned) / s, 1),
    }


def fewest(model: Model) -> int:
    """Return the fewest servers for which the limit holds: more than the load, even in D/D/s."""
    return math.floor(model.load * (1 + 1e-13)) + 1 if model.queue.is_plain else 1


def servers_needed(model: Model, targets: Targets) -> int:
    """The fewest servers that meet the targets according to the limit."""

    def enough(servers: int) -> bool:
        found = {name: float(values[0]) for name, values in measures(model, servers).items()}
        return min(targets.margins(found).values()) >= 0

    return search.first_enough(enough, fewest(model), model.load)


def _line(k: Floats, gamma: float, end: float) -> tuple[Floats, Floats]:
    """log ∫ exp(−kx − γx²/2) dx from 0 to ``end``, and the mean of x under that weight.

    Gauss–Legendre quadrature covers the stretch where the integrand is within e⁻³⁶ of its peak.
    """
    if end == 0:
        return np.full_like(k, -np.inf), np.zeros_like(k)
    peak = np.clip(-k / gamma, 0, end) if gamma else np.where(k >= 0, 0.0, end)
    slope = k + gamma * peak
    width = 72 / np.maximum(np.abs(slope) + np.sqrt(slope**2 + 72 * gamma), 1e-100)
    left, right = np.minimum(width, peak), np.minimum(width, end - peak)
    d = ((right - left) / 2)[:, None] + ((right + left) / 2)[:, None] * _NODES
    weights = np.exp(-slope[:, None] * d - gamma * d * d / 2) * _WEIGHTS
    mass = weights.sum(axis=1)
    log_mass = np.log(mass * (right + left) / 2) - k * peak - gamma * peak**2 / 2
    return log_mass, peak + (weights * d).sum(axis=1) / mass
