"""Exponential stations in a line, some with limited room. A full one blocks the one before it."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError, OverloadedError, TooLargeError
from qcore.model.network import Network, limited_stations, quoted, require_stable, routing_matrix
from qcore.networks.jackson import alone_at
from qcore.networks.line_balance import GeometricTail, steady_state, steady_state_with_tail
from qcore.networks.line_chain import LineChain, Stage, count_states, line_chain
from qcore.results.network import NetworkSolution, OnlyMeans, StationMeans, network_solution
from qcore.results.solution import MAX_LISTED_STATES, NEGLIGIBLE_TAIL, require_listable

LINE = "Line with blocking: Markov chain"
MOST_STATES = 100_000
_MOST_PHASES = 800  # for each length of an unlimited line, where the matrices are dense
_CUT = 1e-11  # the share of time beyond the point at which an unlimited line is cut off


def solve_line(network: Network) -> NetworkSolution:
    """Solve a line of exponential stations with capacities, or say why the network is not one."""
    if obstacle := _obstacle(network):
        require_stable(network)
        raise NotAvailableError(obstacle)
    names, stages, rate = _followed(network), _stages(network), _arrival_rate(network)
    loads, start = _stable_loads(names, stages, rate), _first_in_chain(stages)
    in_chain = _station_means(stages[start:], rate, loads[start:])
    found = dict(zip(names[start:], in_chain, strict=True))
    means = [
        found.get(name) or alone_at(network, name, rate * (name in names))
        for name in network.stations
    ]
    return network_solution(network, LINE, means)


def line_order(network: Network) -> list[str] | None:
    """The stations from entry to exit, if every customer visits the same ones once each."""
    names = _followed(network)
    alone = len(network.arrivals or {}) == 1
    return names if alone and not any(network.routing.get(names[-1], {}).values()) else None


def saturated_throughput(network: Network) -> float:
    """The throughput of an exponential line whose first station never lacks a customer."""
    if obstacle := _obstacle(network):
        raise NotAvailableError(obstacle)
    stages = _stages(network)
    return min(_saturated(stages[part]) for part in _sections(stages))


def estimated_seconds(network: Network) -> float:
    """About how long the Markov chain of a line takes to solve, or 0 if there is no such chain."""
    free = [network.stations[name].capacity is None for name in line_order(network) or ()]
    if all(free):
        return 0.0
    # The chain starts one station before the first that has a capacity. Each station of unlimited
    # room in it makes it much dearer.
    unlimited = sum(free[max(free.index(False) - 1, 0) :])
    return 1.5e-5 * line_states(network) * {0: 1, 1: 8, 2: 800}.get(unlimited, math.inf)


def line_states(network: Network) -> int:
    """The size of a line's chain, with an unlimited station counted until someone waits there."""
    stages = _stages(network)
    return count_states(stages[_first_in_chain(stages) :])


def require_stable_line(network: Network) -> None:
    """Refuse an exponential line that is overloaded, if it is small enough to tell."""
    if limited_stations(network) and not _obstacle(network):
        with contextlib.suppress(NotAvailableError):
            _stable_loads(_followed(network), _stages(network), _arrival_rate(network))


def _followed(network: Network) -> list[str]:
    """The stations from the first entry on, for as long as each sends everybody to the next."""
    names, matrix = list(network.stations), routing_matrix(network)
    places = [names.index(next(iter(network.arrivals)))] if network.arrivals else []
    while places and matrix[places[-1]].max() == np.count_nonzero(matrix[places[-1]]) == 1:
        places.append(int(matrix[places[-1]].argmax()))
    return [names[place] for place in places]


def _obstacle(network: Network) -> str | None:
    """Say why the network is not an open line of exponential stations; None if it is one."""
    limited = limited_stations(network)
    start = f"The station {quoted(limited[0])} has a capacity, so the" if limited else "The"
    start += " exact method needs"
    remedy = "Leave the capacities out, or simulate the network."
    entries, names = list((network.arrivals or {}).items()), _followed(network)
    if not entries:
        return f"{start} an open line of stations, but the network is closed. {remedy}"
    if len(entries) > 1:
        return (
            f"{start} a line with one entry, but customers arrive at both {quoted(entries[0][0])} "
            f"and {quoted(entries[1][0])}. {remedy}"
        )
    if line_order(network) is None:
        return (
            f"{start} a line, but customers go different ways after {quoted(names[-1])}. {remedy}"
        )
    laws = [("time between arrivals", *entries[0])]
    laws += [("service time", name, network.stations[name].service) for name in names]
    for what, name, law in laws:
        if not is_exponential(law):
            return (
                f"{start} exponential times, but the {what} at {quoted(name)} is {law!r}. Make it "
                "exponential, or simulate the network."
            )
    return None


def _arrival_rate(network: Network) -> float:
    return sum(1 / law.mean for law in (network.arrivals or {}).values())


def _stages(network: Network) -> list[Stage]:
    stages = []
    for station in (network.stations[name] for name in line_order(network) or ()):
        room = station.capacity or (int(station.servers) + 1 if station.servers < math.inf else 1)
        stages.append(Stage(1 / station.service.mean, station.servers, room, not station.capacity))
    return stages


def _sections(stages: Sequence[Stage]) -> list[slice]:
    """Cut the line before each station with unlimited room. No section blocks another."""
    starts = [place for place, stage in enumerate(stages) if stage.unlimited or not place]
    return [slice(*ends) for ends in pairwise([*starts, len(stages)])]


def _first_in_chain(stages: Sequence[Stage]) -> int:
    """Return the first station that the Markov chain must include.

    Those before it are M/M/s queues, whose departures are Poisson again (Burke 1956).
    """
    return max(next((i for i, stage in enumerate(stages) if not stage.unlimited), 0) - 1, 0)


def _saturated(section: Sequence[Stage]) -> float:
    """Return the throughput of a section whose first station never lacks a customer."""
    first, *rest = section
    if not rest:
        return first.rate * first.servers
    if first.servers == math.inf:  # it keeps the next station full
        return _saturated(rest)
    return _throughput([replace(first, room=int(first.servers)), *rest], math.inf)


def _throughput(stages: Sequence[Stage], rate: float) -> float:
    chain = _chain(stages, rate)
    return float(chain.leaving[-1] @ steady_state(chain))


def _stable_loads(names: Sequence[str], stages: Sequence[Stage], rate: float) -> list[float]:
    """Return the load of each station with unlimited room, and refuse one that is overloaded.

    The load is the station's arrival rate over the most that it can pass on, given blocking.
    """
    loads, parts = [0.0] * len(stages), _sections(stages)
    if not stages[0].unlimited and len(parts) > 1:
        rate = _throughput(stages[parts[0]], rate)
    limits = [(_saturated(stages[part]), part) for part in parts if stages[part.start].unlimited]
    for most, part in sorted(limits, key=lambda limit: limit[0]):
        loads[part.start] = rate / most
        if rate >= most * (1 - 1e-10):
            after = names[part][1:]
            cause = f", since it is blocked whenever {quoted(after[0])} is full" if after else ""
            remedy = "add room or speed further down the line" if after else "speed that station up"
            raise OverloadedError(
                f"The station {quoted(names[part.start])} is overloaded: it gets {rate:.4g} "
                f"customers a unit of time, and can take less than {most:.4g}{cause}. Lower the "
                f"arrivals, or {remedy}."
            )
    return loads


def _chain(stages: Sequence[Stage], rate: float) -> LineChain:
    """Build the line's chain, unless it has too many states."""
    if (size := count_states(stages, rate == math.inf)) > MOST_STATES:
        about = f"{size:,}" if size < 10**12 else "over a trillion"
        cause = ", with its unlimited lines followed as far as they reach"
        cause *= any(stage.unlimited for stage in stages) and rate < math.inf
        raise TooLargeError(
            f"The line has {about} states{cause}, and the limit is {MOST_STATES:,}. Use fewer "
            "stations or smaller capacities, or simulate the network."
        )
    return line_chain(stages, rate)


def _station_means(
    stages: Sequence[Stage], rate: float, loads: Sequence[float]
) -> list[StationMeans]:
    """Solve the chain of these stations, and return the means of each."""
    unlimited = [place for place, stage in enumerate(stages) if stage.unlimited]
    tails: dict[int, GeometricTail] = {}
    if len(unlimited) == 1 and _repeats(stages, unlimited[0]):
        chain = _chain(stages, rate)
        shares, tails[unlimited[0]] = steady_state_with_tail(chain, unlimited[0])
    else:
        chain, shares = _cut_off(stages, rate, loads)
    throughput = float(chain.leaving[0] @ shares)
    means = []
    for place, stage in enumerate(stages):
        present, leaving = chain.present[place], chain.leaving[place] * shares
        refilled = chain.blocked[place - 1] > 0 if place else False
        details = _LineStation(
            floats(np.bincount(present, shares)),
            tails.get(place),
            blocked=float(chain.blocked[place] @ shares),
            delayed=float(leaving[present > stage.servers].sum()) / throughput,
            emptied=float(leaving[(present == 1) & np.logical_not(refilled)].sum()),
        )
        waiting = np.maximum(present - stage.servers, 0) @ shares + details.beyond[0]
        lost = 0.0 if place or stage.unlimited else float(details.chances[-1])
        means.append(StationMeans(throughput, waiting, details, details.blocked, lost))
    return means


def _repeats(stages: Sequence[Stage], place: int) -> bool:
    """Whether the chain repeats itself along this unlimited line, in blocks small enough."""
    stage = stages[place]
    if stage.servers == math.inf:
        return False
    shorter = [*stages[:place], replace(stage, room=stage.room - 1), *stages[place + 1 :]]
    return count_states(stages) - count_states(shorter) <= _MOST_PHASES


def _cut_off(
    stages: Sequence[Stage], rate: float, loads: Sequence[float]
) -> tuple[LineChain, Floats]:
    """Truncate each unlimited line where it almost never reaches, and solve that finite chain."""
    stages, most = list(stages), min([rate] + [s.rate * s.servers for s in stages])
    for place, (stage, load) in enumerate(zip(stages, loads, strict=True)):
        if stage.unlimited:
            busy = most / stage.rate
            line = math.log(_CUT * (1 - load)) / math.log(load) if load else 0
            room = min(stage.servers, busy + 7 * math.sqrt(busy) + 7) + line
            stages[place] = replace(stage, room=math.ceil(room))
    while True:
        chain = _chain(stages, rate)
        shares, enough = steady_state(chain), True
        for place, (stage, load) in enumerate(zip(stages, loads, strict=True)):
            at_top = shares[chain.present[place] == stage.room].sum()
            if stage.unlimited and at_top > _CUT * (1 - load):
                stages[place], enough = replace(stage, room=math.ceil(1.3 * stage.room)), False
        if enough:
            return chain, shares


@dataclass(eq=False)
class _LineStation(OnlyMeans):
    """A station's detailed measures, from the ``chances`` of 0, 1, 2, … present.

    The last of them includes the ``tail``. Busy periods end at the rate ``emptied``.
    """

    chances: Floats
    tail: GeometricTail | None
    blocked: float
    delayed: float
    emptied: float

    def __post_init__(self) -> None:
        super().__init__(LINE)
        self.beyond = self.tail.moments() if self.tail else (0.0, 0.0)

    def wait_probability(self) -> float:
        return self.delayed

    def wait_sf(self, t: Floats) -> Floats:
        return super().wait_sf(t) if self.delayed else np.zeros_like(t)

    def state_probabilities(self, up_to: int | None) -> Floats:
        if self.tail is None:
            return self.chances.copy()
        if up_to is not None:
            return np.append(self.chances[:-1], self.tail.chances(up_to + 1, 1e-300))
        rest = self.tail.chances(MAX_LISTED_STATES + 2, NEGLIGIBLE_TAIL)
        require_listable(rest.size - 1)
        return np.append(self.chances[:-1], rest)

    def mean_time_given(self, sizes: Floats) -> Floats | None:
        if self.blocked:  # a long service gives the next station time to make room
            raise self._refusal("time in system by size")
        return None

    def variance(self) -> float:
        counts, (extra, square) = np.arange(self.chances.size), self.beyond
        gaps = counts - (self.chances @ counts + extra)
        return float(self.chances @ gaps**2 + 2 * gaps[-1] * extra + square)

    def mean_busy_period(self) -> float:
        return float(self.chances[1:].sum()) / self.emptied if self.emptied > 1e-300 else math.inf
