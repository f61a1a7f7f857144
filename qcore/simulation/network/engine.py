"""Supply a network's loop with random numbers and memory, and keep its tallies cell by cell."""

import math
from collections.abc import Callable

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import TooLargeError
from qcore.model.network import Network, leaving_chances, mean_services, quoted, routing_matrix
from qcore.simulation.network import loop
from qcore.simulation.network.deadlock import require_moving
from qcore.simulation.network.loop import NOBODY, Ints
from qcore.simulation.station.customers import Streams
from qcore.simulation.station.engine import TIE
from qcore.simulation.statistics.waits import TimeSample

NEVER = 2**62
MOST_WITH_TAILS = 100  # stations; each one's histograms take up to 5 MB


class NetworkEngine:
    """The state of one run of a network. A closed one has ``start`` customers at each station.

    ``tallies`` gets an entry for each cell, and ``states`` one for each station and cell. ``waits``
    and ``stays`` are by station, and the last of ``stays`` is for the whole network.
    """

    def __init__(
        self,
        network: Network,
        streams: Streams,
        start: Ints,
        *,
        cells: int,
        horizon: float,
        services: float,
        most_present: int,
    ) -> None:
        self.network, self._most_present = network, most_present
        size, means = len(network.stations), mean_services(network)
        self._laws = [each.service for each in network.stations.values()]
        self._gaps = [(network.arrivals or {}).get(name) for name in network.stations]
        # A stream for each station and purpose: a change to one leaves the others' draws alone.
        self._rngs = [streams[kind].spawn(size) for kind in ("service", "order", "arrival")]
        self._room = int(min(max(services / size, 64), 2**15, 2**20 / size))
        self._draws = np.zeros((size, 3, self._room))
        self._logs = np.empty((size + 1, 2, self._room))
        self._states = np.zeros((size, 64))
        self._tally = np.zeros(size + 1, loop.TALLY)
        self.tallies: list[loop.Records] = []
        self.states: list[list[Floats]] = [[] for _ in range(size)]
        followed = list(enumerate(means)) if size <= MOST_WITH_TAILS else []
        self.waits = {at: TimeSample(cells, mean) for at, mean in followed}
        self.stays = {at: TimeSample(cells, mean) for at, mean in [*followed, (size, means.max())]}
        self._cell: int | None = 0

        self.stations = stations = np.zeros(size + 1, loop.STATION)
        stations["servers"][:-1] = [min(s.servers, NEVER) for s in network.stations.values()]
        capacities = [min(s.capacity or NEVER, NEVER) for s in network.stations.values()]
        stations["capacity"] = [*capacities, NEVER]
        stations["first_held"] = NOBODY
        stations["drawn"][:-1] = self._room
        self._chances = np.hstack([routing_matrix(network), leaving_chances(network)[:, None]])
        self._branching = np.count_nonzero(self._chances, axis=1) > 1
        self._draws[:, 1] = self._chances.argmax(axis=1)[:, None]

        self._runs = np.zeros(1, loop.RUN)
        self.run = run = self._runs[0]
        run["closed"], run["unused"], run["freed"] = network.is_closed, NOBODY, NOBODY
        run["tie"], run["far"] = TIE * means.min(), 2**12 * means.min()
        run["until"] = horizon * (1 + 2**-50) + 2 * run["tie"]
        self._horizon = horizon
        self._place(start)

    @property
    def now(self) -> float:
        return float(self.run["origin"] + self.run["now"])

    def run_cell(self, cell: int | None, target: int, report: Callable[[], object]) -> None:
        """Go on until the count is ``target``, or until the horizon.

        Waits and stays are kept under the number ``cell``, unless it is None.
        """
        self.run["target"], self._cell, outcome = target, cell, loop.PAUSED
        while outcome == loop.PAUSED:
            self._supply()
            outcome = loop.advance(
                *(self._runs, self.stations, self._tally, self._customers, self._times),
                *(self._owners, self._states, self._draws, self._logs),
            )
            if self.stations["blocked"].any():
                require_moving(self.network, self.stations, self._customers, self.run["origin"])
            report()
        if self.run["count"] < target and self._horizon < math.inf:
            self.run["now"] = max(self.run["now"], self._horizon - self.run["origin"])
        self._close_cell()

    def drain(self, cell: int | None, report: Callable[[], object]) -> None:
        """Admit nobody more, and go on until everybody has left."""
        self.run["draining"] = True
        self.run_cell(cell, NEVER, report)

    def _place(self, start: Ints) -> None:
        """Schedule the entry of a closed network's population, or the first outside arrivals."""
        if self.network.is_closed:
            places = np.repeat(np.arange(start.size), start)
            times = np.zeros(places.size)
        else:
            firsts = sorted(
                (law.sample(self._rngs[2][at], 1)[0], at)
                for at, law in enumerate(self._gaps)
                if law is not None
            )
            times, places = (np.array(column) for column in zip(*firsts, strict=True))
            self.stations["gaps_drawn"][places] = self._room
        self.run["events"] = self.run["used"] = count = places.size
        self._customers = np.zeros(count + 64, loop.CUSTOMER)
        self._customers["at"] = start.size
        self._customers["to"][:count], self._customers["since"][:count] = places, times
        self._times, self._owners = np.zeros(count + 65), np.arange(count + 65)
        if self.network.is_closed:
            self._customers["total"] = -math.inf
            self._times[:count] = np.arange(-count, 0)  # in order, and before any service ends
        else:
            self._times[:count] = times + self.run["tie"]

    def _supply(self) -> None:
        """Refill the random numbers, empty the full logs and enlarge the full arrays."""
        stations, room = self.stations, self._room
        for at in (stations["drawn"] == room).nonzero()[0]:
            self._draws[at, 0] = self._laws[at].sample(self._rngs[0][at], room)
            if self._branching[at]:
                self._rngs[1][at].random(out=self._draws[at, 1])
                loop.choose_routes(self._draws[at, 1], self._chances[at])
            stations["drawn"][at] = 0
        for at in (stations["gaps_drawn"] == room).nonzero()[0]:
            self._draws[at, 2] = self._gaps[at].sample(self._rngs[2][at], room)
            stations["gaps_drawn"][at] = 0
        for at in (stations["logged"] == room).nonzero()[0]:
            self._empty_log(at)
        if self.run["present"] > self._most_present:
            fullest = list(self.network.stations)[stations["present"].argmax()]
            raise TooLargeError(
                f"The network came to hold more than {self._most_present:,} customers at once, "
                f"which is the limit. Most are at {quoted(fullest)}, which may be overloaded.",
                "Lower the arrivals, add servers or room, or shorten the run",
                kind="overloaded",
            )
        if (more := self._customers.size) == self.run["used"]:
            self._customers = np.concatenate([self._customers, self._customers[:1].repeat(more)])
            self._customers["at"][more:] = len(self._laws)
            self._times = np.pad(self._times, (0, more))
            self._owners = np.pad(self._owners, (0, more))
        if stations["most"].max() + 1 >= (width := self._states.shape[1]):
            wider = np.zeros((len(self._laws), 2 * width))  # untouched parts take no memory
            for at, most in enumerate(stations["most"][:-1]):
                wider[at, : most + 1] = self._states[at, : most + 1]
            self._states = wider

    def _empty_log(self, at: int) -> None:
        """Move a station's logged waits and stays to its samples."""
        if self._cell is not None and (count := self.stations["logged"][at]):
            homes = np.full(count, self._cell)
            for row, times in enumerate((self.waits, self.stays)):
                if at in times:
                    times[at].add(self._logs[at, row, :count].copy(), homes)
        self.stations["logged"][at] = 0

    def _close_cell(self) -> None:
        loop.close_cell(self._runs, self.stations, self._tally, self._states)
        self.tallies.append(self._tally.copy())
        self._tally[:] = 0
        for at, most in enumerate(self.stations["most"][:-1].tolist()):
            self.states[at].append(self._states[at, : most + 1].copy())
            self._states[at, : most + 1] = 0
        for at in range(self.stations.size):
            self._empty_log(at)
