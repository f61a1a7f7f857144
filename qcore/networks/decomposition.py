"""Two-moment decomposition of an open network: Whitt's (1983) Queueing Network Analyzer, QNA.

Each flow is known by its rate and by the squared coefficient of variation c² of its gaps, and each
station is then taken as a GI/G/s queue of its own. That forgets any dependence between the gaps.
"""

from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.errors import NotAvailableError
from qcore.exact.markov.erlang import log_mms_wait
from qcore.model.network import (
    Network,
    bottleneck,
    flows,
    mean_services,
    outside_rates,
    quoted,
    routing_matrix,
    servers,
)
from qcore.results.network import NetworkSolution, OnlyMeans, StationMeans, network_solution

QNA = "Two-moment decomposition (approximate)"


@dataclass(frozen=True)
class Variability:
    """The c² of each station's arrivals, services and departures.

    A visit that follows another to the same station at once counts as part of one long service.
    """

    arrivals: Floats
    services: Floats
    departures: Floats


def qna(network: Network) -> NetworkSolution:
    """Approximate a stable open network that has unlimited room."""
    rates, count = flows(network), servers(network)
    loads = rates * mean_services(network) / count
    if loads.max() >= 1 - 1e-12:
        raise NotAvailableError(
            f"The station {quoted(bottleneck(network))} is never idle, and the decomposition needs "
            "a load below 1. Lower the arrivals, or simulate the network."
        )
    laws = [s.service for s in network.stations.values()] + [*(network.arrivals or {}).values()]
    if any(law.scv == np.inf for law in laws):
        raise NotAvailableError(
            "A time in the network has an infinite variance, and the decomposition needs finite "
            "ones. Give that law a lighter tail, or a longest time."
        )
    scv, means = variability(network), []
    stations = zip(rates, count, loads, scv.arrivals, scv.services, strict=True)
    for rate, each, rho, ca2, cs2 in stations:
        waiting = 0.0
        if rho > 0 and ca2 + cs2 > 0:
            waiting = each * rho * np.exp(log_mms_wait(each, rho)) * (ca2 + cs2) / 2
            if each == 1 and ca2 < 1:  # the factor of Krämer and Langenbach-Belz
                waiting *= np.exp(-2 * (1 - rho) * (1 - ca2) ** 2 / (3 * rho * (ca2 + cs2)))
        means.append(StationMeans(rate, waiting, OnlyMeans(QNA)))
    return network_solution(network, QNA, means, basis="approximate")


def variability(network: Network) -> Variability:
    """Solve the linear equations for the c² of flows that merge, are served and split."""
    routing, count, outside = routing_matrix(network), servers(network), outside_rates(network)
    visits = flows(network)
    loads = visits * mean_services(network) / count
    again = np.where(visits > 0, routing.diagonal(), 0.0)
    services = again + (1 - again) * floats([s.service.scv for s in network.stations.values()])
    np.fill_diagonal(routing, 0)
    routing /= (1 - again)[:, None]
    rates = visits * (1 - again)

    arrivals = network.arrivals or {}
    outside_scv = floats([arrivals[n].scv if n in arrivals else 1 for n in network.stations])
    totals = np.where(rates > 0, rates, 1.0)
    shares, outside_share = rates[:, None] * routing / totals, outside / totals
    streams = 1 / np.where(rates > 0, outside_share**2 + (shares**2).sum(axis=0), 1.0)
    weights = 1 / (1 + 4 * (1 - loads) ** 2 * (streams - 1))  # many streams merge towards Poisson
    # A busy station's departures vary as its services do, but Whitt takes no c² below 0.2.
    when_busy = 1 + (np.maximum(services, 0.2) - 1) / np.sqrt(count)
    split = shares * (1 - routing + routing * (loads**2 * when_busy)[:, None])
    constant = 1 + weights * (outside_share * outside_scv + split.sum(axis=0) - (rates > 0))
    passed_on = weights * shares * routing * (1 - loads**2)[:, None]
    incoming = np.maximum(np.linalg.solve(np.eye(count.size) - passed_on.T, constant), 0)
    return Variability(incoming, services, loads**2 * when_busy + (1 - loads**2) * incoming)
