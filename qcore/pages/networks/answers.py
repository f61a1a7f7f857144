"""The best answer for a network: exact if that is quick, else approximate, else simulated."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qcore._util.progress import Progress
from qcore.analysis import evaluate
from qcore.analysis.solve import solve
from qcore.errors import (
    DeadlockError,
    NotAvailableError,
    OverloadedError,
    QueueError,
    TooLargeError,
)
from qcore.model.network import Network, flows, limited_stations, outside_rates
from qcore.model.queue import Queue
from qcore.networks.lines import line_order, line_states
from qcore.networks.solve import approximate_network
from qcore.simulation import Estimate, run

Basis = Literal["exact", "approximate", "simulated"]

# The services to simulate for one network, and the states of Markov chains for one figure.
SERVICES, STATES = 1_000_000, 40_000
FEWEST_CUSTOMERS = 500
# About how much dearer a line's chain is with so many stations of unlimited room in it.
_UNLIMITED = {0: 1, 1: 8, 2: 800}


@dataclass(frozen=True)
class Answer:
    """``result`` is a ``NetworkSolution`` or a ``NetworkSimulation``, whose measures match."""

    network: Network
    basis: Basis
    result: Any

    def whole(self, measure: str) -> Estimate:
        """A measure of the network. Only a simulated one has an interval of any width."""
        return _estimate(getattr(self.result, measure))

    def at(self, name: str, measure: str) -> Estimate:
        """A measure of one station."""
        return _estimate(getattr(self.result.stations[name], measure))

    def time_at(self, name: str) -> float:
        """The mean time at a station over all of a customer's visits, by Little's law."""
        return float(self.at(name, "mean_in_system")) / float(self.whole("throughput"))

    @property
    def response(self) -> Estimate:
        """The time from entry to exit, or the cycle less any think time."""
        time, think = self.whole("mean_time_in_system"), think_time(self.network)
        return Estimate(*(max(each - think, 0.0) for each in (time.value, time.low, time.high)))


def think_time(network: Network) -> float:
    """The mean stay at a closed network's first station, if nobody waits there; otherwise 0."""
    first, *others = network.stations.values()
    thinks = network.is_closed and first.servers == np.inf and flows(network)[1:].any()
    return first.service.mean if thinks and others else 0.0


def answer(network: Network, seed: int, progress: Progress) -> Answer:
    """For one network. An overloaded one is refused."""
    return calculated(network) or simulated(network, seed, progress)


def answers(networks: Sequence[Network], seed: int, progress: Progress) -> list[Answer | None]:
    """For networks that are to be compared, so all by one method. None stands for overloaded."""
    return calculated_all(networks, progress) or simulated_all(
        networks, seed, progress, (OverloadedError,)
    )


def calculated(network: Network) -> Answer | None:
    """The exact or else the approximate answer, or None if only simulation gives one."""
    for method in (_exact, _approximate):
        try:
            return method(network, 1)
        except NotAvailableError:
            continue
    return None


def calculated_all(networks: Sequence[Network], progress: Progress) -> list[Answer | None]:
    """As ``answers``, but empty if only simulation gives them."""
    for method in (_exact, _approximate):
        found = []
        try:
            for network in networks:
                found.append(_unless_overloaded(method, network, len(networks)))
                progress(len(found) / (len(networks) + 1))
        except NotAvailableError:
            continue
        return found
    return []


def simulated(network: Network, seed: int, progress: Progress, share: float = 1) -> Answer:
    """With this ``share`` of the usual number of services.

    Each network has its own stream, or neighbouring markers would all miss the same way.
    """
    visits = flows(network).sum() / (outside_rates(network).sum() or 1)
    if visits * FEWEST_CUSTOMERS > SERVICES:
        raise TooLargeError(
            f"A customer makes {visits:,.0f} visits on average, which is too many to simulate "
            "here. Lower the chances of going round again."
        )
    customers = max(int(float(f"{SERVICES * share / visits:.1g}")), FEWEST_CUSTOMERS)
    stream = zlib.crc32(f"{seed} {network!r}".encode())
    # Only the run can show an overload that comes of blocking.
    try:
        result = run(network, customers, seed=stream, progress=progress)
    except TooLargeError as refusal:
        if "overloaded" not in str(refusal):
            raise
        raise OverloadedError(str(refusal)) from refusal
    if growing := [warning for warning in result.warnings if "to be overloaded" in warning]:
        raise OverloadedError(growing[0])
    return Answer(network, "simulated", result)


def simulated_all(
    networks: Sequence[Network],
    seed: int,
    progress: Progress,
    skipped: tuple[type[QueueError], ...] = (OverloadedError, DeadlockError),
) -> list[Answer | None]:
    """None for each network that is refused with one of the ``skipped`` errors."""
    found: list[Answer | None] = []

    def part(share: float) -> None:
        progress((len(found) + share) / len(networks))

    for network in networks:
        try:
            found.append(simulated(network, seed, part, 2 / len(networks)))
        except skipped:
            found.append(None)
    return found


def is_quick_line(network: Network, among: int) -> bool:
    """Whether a line's Markov chain is small enough for a figure that needs ``among`` of them."""
    free = [network.stations[name].capacity is None for name in line_order(network) or ()]
    # The chain starts one station before the first that has a capacity.
    unlimited = sum(free[max(free.index(False) - 1, 0) :]) if False in free else 0
    return bool(line_states(network) * _UNLIMITED.get(unlimited, np.inf) * among <= STATES)


def _exact(network: Network, among: int) -> Answer:
    if len(network.stations) == 1 and network.arrivals and flows(network) == outside_rates(network):
        ((name, station),) = network.stations.items()
        queue = Queue(network.arrivals[name], station.service, station.servers, station.capacity)
        if evaluate.answer(queue, evaluate.BUDGET / among).why_not_exact:
            raise TooLargeError("There is no quick exact answer for this queue.")
    elif limited_stations(network) and not (line_order(network) and is_quick_line(network, among)):
        raise TooLargeError("There is no quick exact answer with these capacities.")
    return Answer(network, "exact", solve(network))


def _approximate(network: Network, among: int) -> Answer:
    return Answer(network, "approximate", approximate_network(network, "recommended"))


def _unless_overloaded(
    method: Callable[[Network, int], Answer], network: Network, among: int
) -> Answer | None:
    try:
        return method(network, among)
    except OverloadedError:
        return None


def _estimate(value: float | Estimate) -> Estimate:
    return value if isinstance(value, Estimate) else Estimate(value, value, value)
