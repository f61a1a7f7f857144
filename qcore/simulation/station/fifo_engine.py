"""A faster engine for long runs of GI/G/s in order of arrival."""

import math
from functools import cached_property

import numpy as np

from qcore._util.arrays import Floats
from qcore.model.features import Accepts
from qcore.model.queue import Queue
from qcore.simulation.station import event_loop
from qcore.simulation.station.customers import NO_TIMES, Chunk
from qcore.simulation.station.engine import Engine
from qcore.simulation.station.fifo_loops import occupy, serve

ACCEPTS = Accepts("the fast simulator", frozenset({"batch"}))
MOST_SERVERS = 64  # its cost grows with their number, and that of a heap with the logarithm
FEWEST_CUSTOMERS = 20_000


def suits(queue: Queue, customers: float) -> bool:
    """Whether ``FifoEngine`` covers this queue, and the run is long enough to gain by it."""
    return ACCEPTS.covers(queue) and queue.servers <= MOST_SERVERS and customers >= FEWEST_CUSTOMERS


class FifoEngine(Engine):
    """An engine that keeps no line: in order of arrival, each wait is known on arrival.

    It fills the same tallies as the event loop, for a run that has no horizon.
    """

    accepts = ACCEPTS
    _due = NO_TIMES  # future departures whose servers will go to customers who are now waiting
    _gone = 0  # past departures whose servers are still idle

    @cached_property
    def _free(self) -> Floats:
        self._gone = int(self.staff[0])
        return np.append(np.full(self._gone, -math.inf), math.inf)

    def _advance(self, chunk: Chunk, last: bool) -> bool:
        free, tie, size = self._free, float(self.reals[event_loop.TIE]), chunk.times.size
        seen, held = self.seen, self._due.size
        departures = np.empty(held + size + free.size)
        departures[:held] = self._due
        waits, homes = np.empty(size), np.empty(size, np.int64)
        pieces, start = [], 0
        while start < size:
            cell = int(self.counts[event_loop.CELL])
            cut = slice(start, min(size, int(self.edges[cell]) - seen))
            freed = departures[held + start :]
            sums = serve(chunk.times[cut], chunk.services[cut], tie, free, freed, waits[cut])
            row, homes[cut] = self.tally[cell], cell
            row[event_loop.WAIT] += sums[0]
            row[event_loop.WORK] += sums[1]
            row[event_loop.DELAYED] += sums[2]
            row[event_loop.SQUARED_WAIT] += sums[3]
            row[event_loop.ARRIVED] += cut.stop - start
            pieces.append((cell, chunk.times[cut]))
            start = cut.stop
            self.counts[event_loop.CELL] += seen + start == self.edges[cell]
        departures[held + size :] = free

        at = self._gone
        for cell, times in pieces:
            at += self._merge(cell, times, departures[at:])
        self._due, self._gone = departures[at : held + size], max(at - held - size, 0)
        self.counts[event_loop.SEEN] += size
        if self.waits is not None and self.stays is not None:
            self.waits.add(waits, homes)
            self.stays.add(waits + chunk.services, homes)
        if self.record:
            rows, origin = self.rows[seen : seen + size], self.reals[event_loop.ORIGIN]
            starts = np.where(waits > 0, departures[held : held + size], chunk.times)
            rows[:, event_loop.CAME], rows[:, event_loop.WAITED] = origin + chunk.times, waits
            rows[:, event_loop.LEFT_LINE] = origin + starts
            rows[:, event_loop.FATE] = event_loop.STARTED
        if last:
            self._empty(departures[at:-1])
        return not last

    def _merge(self, cell: int, times: Floats, departures: Floats) -> int:
        """Add these arrivals to the cell's states, and give the number who left meanwhile."""
        gone, tie = 0, float(self.reals[event_loop.TIE])
        while True:
            now = float(self.reals[event_loop.NOW])
            came, left, begun, self.reals[event_loop.NOW] = occupy(
                times, times + tie, departures[gone:], now, self.present, self.states[cell]
            )
            self.counts[event_loop.BUSY] += came - left
            self.tally[cell, event_loop.BUSY_PERIODS] += begun
            times, gone = times[came:], gone + left
            if not times.size:
                self.tally[cell, event_loop.COMPLETED] += gone
                return gone
            self._make_room()

    def _empty(self, departures: Floats) -> None:
        """Let the last customers go, and work out every cell's areas from its states."""
        now = self.reals[event_loop.NOW]
        times = np.maximum(np.append(now, departures), now)
        self.states[-1, departures.size : 0 : -1] += np.diff(times)
        self.tally[-1, event_loop.COMPLETED] += departures.size
        self.reals[event_loop.NOW], self.counts[event_loop.BUSY] = times[-1], 0
        n, servers = np.arange(self.states.shape[1]), self.staff[0]
        states, column = self.states, self.tally.T
        column[event_loop.TIME] = states.sum(axis=1)
        column[event_loop.AREA] = (states * n).sum(axis=1)
        column[event_loop.BUSY_AREA] = (states * np.minimum(n, servers)).sum(axis=1)
        column[event_loop.STAFF_AREA] = (states * servers).sum(axis=1)

    def _shift_times(self, now: float) -> None:
        self._free[:] -= now
        self._due = self._due - now
        super()._shift_times(now)
