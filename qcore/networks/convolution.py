"""Closed networks with a product form (Gordon and Newell 1967), by convolution (Buzen 1973).

A closed network with N customers is an open one, at any throughput z, given that it holds N. With z
such that the open one holds N on average, every term is a probability and the one needed is not
small. Nothing overflows, and nothing is subtracted, so no digit is lost.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.exact.limited.states import Listed
from qcore.exact.markov.erlang import log_poisson
from qcore.model.network import Network, demands, flows, servers
from qcore.results.network import NetworkSolution, StationMeans, Unvisited, network_solution

_NOTHING = 1e-300
_SOUND = 1e-200  # a sum this large has lost nothing to the terms that underflowed


def solve_closed(network: Network, population: int) -> NetworkSolution:
    """Solve a closed network that has exponential service wherever a customer may wait."""
    work, count = demands(network), servers(network)
    used = work > 0
    z, laws = _tilted(work[used], count[used], population)
    pairs = zip(laws, _all_but_each(laws, _empty(population)), strict=True)
    means, throughput = [], math.nan
    for name, visits in zip(network.stations, flows(network), strict=True):
        if not visits:
            means.append(StationMeans(0.0, 0.0, Unvisited()))
            continue
        law, rest = next(pairs)
        station, own = network.stations[name], law.chances(population)
        present, found = own * rest[::-1], own[:-1] * rest[-2::-1]
        if not means:
            throughput = z * found.sum() / present.sum()
        again = network.routing[name].get(name, 0.0)
        states, found = present / present.sum(), found / found.sum()
        details = _ClosedStation(states, found, station.servers, station.service.mean, again)
        waiting = np.maximum(np.arange(population + 1) - station.servers, 0) @ states
        means.append(StationMeans(throughput * visits, waiting, details))
    curve = partial(_throughputs, work[used], count[used], population)
    return network_solution(network, "Closed network: convolution", means, curve)


def _throughputs(work: Floats, count: Floats, population: int) -> Floats:
    """Return X(n) = G(n − 1)/G(n) for n = 1 … N, choosing z anew where G would underflow."""
    rates = np.empty(population)
    while population:
        z, laws = _tilted(work, count, population)
        totals = _with_all(laws, _empty(population))
        first = min(int(np.argmax(totals > _SOUND)), population - 1)
        rates[first:population] = z * totals[first:-1] / totals[first + 1 :]
        population = first
    return rates


@dataclass(frozen=True)
class _Marginal:
    """The distribution of the number at one station of the open network.

    It is ``head`` up to the number of servers, and falls geometrically by ``ratio`` from there.
    """

    head: Floats
    ratio: float

    def chances(self, last: int) -> Floats:
        """Return P(0), …, P(last)."""
        tail = self.head[-1] * self.ratio ** np.arange(1.0, last + 2 - self.head.size)
        return np.append(self.head, tail)

    def added_to(self, totals: Floats) -> Floats:
        """Convolve this distribution with ``totals``."""
        size, last = totals.size, self.head.size - 1
        if not self.ratio:
            return np.convolve(totals, self.head)[:size]
        tail, step = self.head[-1] * totals[: size - last], 1
        while step < tail.size and (factor := self.ratio**step) > _NOTHING:
            tail[step:] += factor * tail[:-step]  # each pass doubles the terms of the series
            step *= 2
        sums = np.convolve(totals, self.head[:-1])[:size]
        sums[last:] += tail
        return sums


def _tilted(work: Floats, count: Floats, population: int) -> tuple[float, list[_Marginal]]:
    """Find the z at which the open network holds about ``population``, and its distributions."""
    loads = work / count
    low, high = 0.0, 1 / max(loads.max(), work.sum() / population)
    for _ in range(40):
        z = (low + high) / 2
        held = z * work.sum() + np.sum((z * loads) ** 2 / (1 - z * loads))
        low, high = (z, high) if held < population else (low, z)
    laws = []
    for offered, each in zip(z * work, count, strict=True):
        head = np.exp(log_poisson(np.arange(min(each, population) + 1.0), offered))
        if each < population and head[-1] > _NOTHING:
            ratio = offered / each
            laws.append(_Marginal(head / (head[:-1].sum() + head[-1] / (1 - ratio)), ratio))
        else:
            laws.append(_Marginal(head[: np.flatnonzero(head > _NOTHING)[-1] + 1], 0.0))
    return z, laws


def _empty(population: int) -> Floats:
    """The distribution of a count that is always 0, with which a convolution starts."""
    return floats(np.arange(population + 1) == 0)


def _with_all(laws: Sequence[_Marginal], totals: Floats) -> Floats:
    """Convolve ``totals`` with each of these distributions."""
    return reduce(lambda sums, law: law.added_to(sums), laws, totals)


def _all_but_each(laws: Sequence[_Marginal], totals: Floats) -> Iterator[Floats]:
    """For each station, yield the distribution of the number at all the others.

    Halving the list takes M log M convolutions for M stations.
    """
    if len(laws) == 1:
        yield totals
        return
    first, second = laws[: len(laws) // 2], laws[len(laws) // 2 :]
    yield from _all_but_each(first, _with_all(second, totals))
    yield from _all_but_each(second, _with_all(first, totals))


@dataclass(frozen=True)
class _ClosedStation(Listed):
    """A station's detailed measures, from the ``states``: the shares of time with 0, 1, 2, ….

    ``found`` is the distribution that an arrival sees: that of the network with one customer fewer.
    """

    states: Floats
    found: Floats
    servers: float
    mean_service: float
    again: float  # the chance of rejoining this station at once

    def wait_probability(self) -> float:
        return float(self._ahead().sum())

    def wait_sf(self, t: Floats) -> Floats:
        ahead = self._ahead()
        turns = np.flatnonzero(ahead > 1e-20 * ahead.max(initial=0))
        done = t * self.servers / self.mean_service if turns.size else t
        return floats([ahead[turns] @ special.gammaincc(turns + 1, each) for each in done])

    def variance_wait(self) -> float:
        turns = np.maximum(np.arange(self.found.size) + 1 - self.servers, 0)
        mean = self.found @ turns
        spread = mean + self.found @ (turns - mean) ** 2
        return float(spread * (self.mean_service / self.servers) ** 2)

    def mean_busy_period(self) -> float:
        """The share of time that it is busy, over the rate at which its last customer leaves."""
        ends = float(self.states[1]) * (1 - self.again) / self.mean_service
        return float(self.states[1:].sum()) / ends if ends > _NOTHING else math.inf

    def _ahead(self) -> Floats:
        """The chances that a newcomer must wait for 1, 2, … services to end."""
        return self.found[int(min(self.servers, self.found.size)) :]
