"""Solve or approximate a network with classes."""

import math

from qcore._util import checks
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, TooLargeError, arg
from qcore.model.multiclass_network import MulticlassNetwork, Workload, require_stable
from qcore.networks.classes import exact
from qcore.networks.classes.schweitzer import schweitzer_means
from qcore.networks.mean_values import SCHWEITZER
from qcore.results.multiclass_network import MulticlassNetworkSolution, multiclass_solution

MOST_SECONDS = 20.0  # estimated from the size of the problem


def solve_classes(network: MulticlassNetwork) -> MulticlassNetworkSolution:
    """Solve the network exactly, unless its lattice of populations is too large."""
    work = Workload.of(network)
    require_stable(network, work)
    if exact.estimated_seconds(work) > MOST_SECONDS:
        digits = math.fsum(math.log10(n + 1) for n in work.population)
        count = f"{10**digits:,.0f}" if digits < 12 else f"about 1e{digits:.0f}"
        raise TooLargeError(
            f"With this {arg('population')}, the exact method must go through {count} smaller "
            "ones, which is too many for these stations.",
            "Use fewer classes or customers",
            Remedy('use qcore.approximate(network, "schweitzer")'),
        )
    method = "convolution" if exact.by_convolution(work) else "mean value analysis"
    method = f"Network with classes: {method if work.population.any() else 'product form'}"
    return multiclass_solution(network, method, "exact", *exact.exact_means(work))


def approximate_classes(network: MulticlassNetwork, method: object) -> MulticlassNetworkSolution:
    """Approximate the network by "schweitzer"."""
    if method not in ("recommended", "schweitzer"):
        raise (NotAvailableError if method == "qna" else InvalidInputError)(
            f"{arg('method')} is {checks.shown(method)}, which is not for a network with classes.",
            "Use 'schweitzer'",
        )
    work = Workload.of(network)
    require_stable(network, work)
    return multiclass_solution(network, SCHWEITZER, "approximate", *schweitzer_means(work))
