"""The asymptotic bounds on a closed network's throughput."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qcore._util.arrays import Floats, floats
from qcore.model.network import Network, demands, servers


def throughput_bounds(network: Network, populations: ArrayLike) -> tuple[Floats, Floats]:
    """The least and the most throughput for each population N, whatever the service laws.

    With Dᵢ the work of station i in a cycle, the most is N/ΣDᵢ, where nobody waits, or what the
    bottleneck can do. The least is 1/Σ(Dᵢ/min(sᵢ, N)), because at any moment the shares of busy
    servers, min(nᵢ, sᵢ)/min(N, sᵢ), add up to 1 or more. Neither allows for blocking.
    """
    work, count, n = demands(network), servers(network), floats(populations)
    lower = 1 / (work / np.minimum(count, n[..., None])).sum(axis=-1)
    return lower, np.minimum(n / work.sum(), most_throughput(network))


def most_throughput(network: Network) -> float:
    """The throughput at which the bottleneck's servers are never idle."""
    load = float((demands(network) / servers(network)).max())
    return 1 / load if load else math.inf


def knee(network: Network) -> float:
    """The population N* at which the two upper bounds meet."""
    return float(demands(network).sum()) * most_throughput(network)
