"""The exact means of a network with classes (Baskett, Chandy, Muntz and Palacios 1975).

The open classes are summed out first, which leaves the closed ones stations that work more slowly.
Single servers then take mean value analysis. With several servers that loses its digits, so they
take convolution, in logarithms and without subtraction.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.exact.markov.erlang import log_poisson
from qcore.model.multiclass_network import Workload

_MOST_NUMBERS = 40_000_000  # held at one time


def by_convolution(work: Workload) -> bool:
    """Whether a closed class meets a station that has several servers, but not enough for all."""
    visited = work.population @ work.demands > 0
    return bool((work.servers[work.queueing & visited] > 1).any())


def estimated_seconds(work: Workload) -> float:
    """About how long ``exact_means`` takes: infinity if it would need too much memory."""
    sizes = work.population[work.population > 0] + 1
    if np.log(sizes).sum() > 100:
        return math.inf
    lattice, servers = float(sizes.prod()), work.servers[work.queueing]
    if by_convolution(work):
        depth = math.log2(servers.size) + 1
        passes = np.minimum(servers, sizes.sum()).sum() * depth + 4 * servers.size
        held, seconds = lattice * (depth + 8), passes * (1e-5 + 1e-8 * lattice * (sizes.size + 1))
    else:
        held = lattice / sizes.max(initial=1) * servers.size
        seconds = 2e-9 * lattice * sizes.size * (servers.size + 4)
    return float(seconds) if held <= _MOST_NUMBERS else math.inf


def exact_means(work: Workload) -> tuple[Floats, Floats]:
    """Each class's throughput, and its mean number waiting at each station."""
    closed = np.flatnonzero(work.population)
    closed = closed[np.argsort(work.population[closed], kind="stable")]  # keeps the window small
    rates, waiting = work.rates.copy(), np.zeros_like(work.demands)
    shared = work.queueing & (work.population @ work.demands > 0)
    # At each station, the time that an open class loses for each unit of its demand.
    lost = np.zeros(shared.size)
    for k in np.flatnonzero(work.queueing & ~shared):
        lost[k] = _delays(work.servers[k], work.offered[k], 1)[0]
    if closed.size:
        lattice, demands = _Lattice(work.population[closed]), work.demands[closed]
        delays = work.think[closed] + demands[:, ~shared].sum(axis=1)
        method = _convolution if by_convolution(work) else _mean_values
        rates[closed], waiting[np.ix_(closed, shared)], lost[shared] = method(
            lattice, demands[:, shared], delays, work.servers[shared], work.offered[shared]
        )
    return rates, waiting + work.rates[:, None] * work.demands * lost


class _Lattice:
    """All populations up to the network's own, in one flat array."""

    def __init__(self, population: Floats) -> None:
        self.population = population.astype(np.int64)
        self.strides = np.append(1, np.cumprod(self.population + 1)[:-1])

    def start(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The arguments with which a compiled loop counts through the lattice."""
        return self.population, self.strides, np.zeros_like(self.population)

    def total(self, terms: Sequence[Floats]) -> Floats:
        """Σ terms[c][n_c] at each population n."""
        return reduce(lambda sums, own: np.add.outer(own, sums).ravel(), terms)

    def powers(self, amounts: Floats) -> Floats:
        """log Π amounts[c]^n_c / n_c! at each population n."""
        pairs = zip(self.counts(), amounts, strict=True)
        return self.total([special.xlogy(n, x) - special.gammaln(n + 1) for n, x in pairs])

    def counts(self) -> list[Floats]:
        return [np.arange(n + 1.0) for n in self.population]


def _mean_values(
    lattice: _Lattice, demands: Floats, delays: Floats, servers: Floats, offered: Floats
) -> tuple[Floats, Floats, Floats]:
    from qcore.networks.classes import loops  # slow to load

    free = 1 - offered
    slowed = np.ascontiguousarray(demands / free)
    rates, found = np.zeros(len(demands)), np.zeros(demands.shape)
    window = np.zeros((lattice.strides[-1] + 1, servers.size))
    loops.mean_values(slowed, delays, *lattice.start(), window, rates, found)
    present = (rates[:, None] * slowed * (1 + found)).sum(axis=0)
    return rates, rates[:, None] * slowed * (found + offered), (present + offered) / free


@dataclass(frozen=True)
class _Station:
    """A station as the closed classes see it: with n of them there, it works at 1/``paces[n − 1]``.

    The last pace holds for every greater n too.
    """

    lattice: _Lattice
    demands: Floats
    paces: Floats

    def added_to(self, totals: Floats) -> Floats:
        """Convolve the logarithms ``totals`` with this station's factor, by Horner's rule."""
        from qcore.networks.classes import loops  # slow to load

        with np.errstate(divide="ignore"):
            weights = np.log(np.outer(self.paces[::-1], self.demands))
        source = out = np.empty_like(totals)  # the first pass reads its own output: a whole series
        for row in weights:
            loops.add_customer(totals, source, out, row, *self.lattice.start())
            source, out = out, np.empty_like(totals)
        return source


def _convolution(
    lattice: _Lattice, demands: Floats, delays: Floats, servers: Floats, offered: Floats
) -> tuple[Floats, Floats, Floats]:
    everybody, counts = int(lattice.population.sum()), lattice.counts()
    n, sizes = np.arange(1.0, everybody + 2), lattice.total(counts).astype(np.intp)
    # With n − 1 closed customers present, one more loses this much time for each unit of demand.
    losses = [_delays(s, a, everybody + 1) for s, a in zip(servers, offered, strict=True)]
    stations = [
        _Station(lattice, own, ((1 + loss) / n)[: int(min(s, everybody))])
        for own, loss, s in zip(demands.T, losses, servers, strict=True)
    ]
    waiting, lost = np.zeros(demands.shape), np.zeros(servers.size)
    for k, rest in enumerate(_all_but_each(stations, lattice.powers(delays))):
        if not k:
            whole = stations[0].added_to(rest)
        factor = np.append(0, np.log1p(losses[k][:-1]).cumsum())
        logs = lattice.powers(demands[:, k]) + factor[sizes] + rest[::-1]
        law = np.exp(logs - logs.max())
        law /= law.sum()
        lost[k] = law @ losses[k][sizes]
        slowed = law * (losses[k] / (1 + losses[k]))[sizes - 1]
        for c, (own, stride) in enumerate(zip(counts, lattice.strides, strict=True)):
            waiting[c, k] = slowed.reshape(-1, own.size, stride).sum(axis=(0, 2)) @ own
    return np.exp(whole[-1 - lattice.strides] - whole[-1]), waiting, lost


def _all_but_each(stations: Sequence[_Station], totals: Floats) -> Iterator[Floats]:
    """For each station, yield ``totals`` convolved with all the others, by halving the list."""
    if len(stations) == 1:
        yield totals
        return
    halves = stations[: len(stations) // 2], stations[len(stations) // 2 :]
    for own, others in (halves, halves[::-1]):
        yield from _all_but_each(own, reduce(lambda sums, x: x.added_to(sums), others, totals))


def _delays(servers: float, offered: float, count: int) -> Floats:
    """The time lost for each unit of demand, with 0, 1, … closed customers present beside one.

    With n of them, the open customers number m with a weight of aᵐ/m!, times k/s for each k from
    s + 1 to n + m. The loss is the mean of (n + m + 1 − s)⁺/s. Its part from s on is a tail of a
    negative binomial law.
    """
    n, s, rho = np.arange(float(count)), servers, offered / servers
    losses = np.maximum((n + 1) / (s * (1 - rho)) - 1, 0)
    if not offered:
        return np.maximum(n + 1 - s, 0) / s
    few = n[: int(s) - 1]
    short = s - few  # the open customers that it takes to fill the servers
    with np.errstate(divide="ignore"):
        edge = log_poisson(short, offered)
        below = np.log(special.gammaincc(short, offered))
        tail = np.log(special.betainc(short, few + 1, rho))
    # The weight of m ≥ short, over that of m = short.
    term = special.gammaln(s + 1) - special.gammaln(few + 1) - special.gammaln(short + 1)
    term += short * math.log(rho) + (few + 1) * math.log1p(-rho)
    beyond = np.where(tail > -600, tail - term, 0.0)
    full = special.expit(edge + beyond - below)
    mean = ((few + 1) * rho + short * np.exp(-beyond)) / (1 - rho)  # of m, given that it fills them
    losses[: few.size] = full * np.maximum(mean + 1 - short, 1) / s
    return floats(losses)
