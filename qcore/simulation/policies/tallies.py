"""The tallies of one class, or of everybody, from the logs that the policy loops write."""

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore.simulation.policies import loops
from qcore.simulation.station import event_loop
from qcore.simulation.statistics.sizes import WaitsBySize
from qcore.simulation.statistics.waits import TimeSample

EVERYBODY = -1


class ClassTallies:
    """The tallies of class ``whose``, or of ``EVERYBODY``, in the form that an ``Engine`` has.

    Under these policies a customer's wait is known only on departure.
    """

    def __init__(
        self, whose: int, edges: loops.Ints, servers: int, scale: float, most_exact: int
    ) -> None:
        cells = edges.size
        self.whose, self.edges, self.staff = whose, edges, np.array([servers])
        self.waits, self.stays = (TimeSample(cells, scale, most_exact) for _ in range(2))
        self.sizes = WaitsBySize(cells, scale)
        self.tally, self.by_class = np.zeros((cells, event_loop.COLUMNS)), np.zeros((cells, 2))
        self.states = np.zeros((cells, 128))
        self._state, self._sums = np.zeros(4, np.int64), np.zeros((cells, loops.SUMS))
        self._left = np.zeros(cells)

    @property
    def seen(self) -> int:
        return int(self.tally[:, event_loop.ARRIVED].sum())

    @property
    def present(self) -> int:
        return int(self._state[2])

    def still_waiting(self) -> Floats:
        """How many of each cell's arrivals have not left."""
        return floats(self._sums[:, loops.ARRIVES] - self._left)

    def add(self, events: Floats, ended: Floats) -> None:
        """Tally the next part of the log of events and of the log of finished jobs."""
        where = self.whose, self.edges, self._state, self._sums
        while (done := loops.tally_events(events, *where, self.states)) < len(events):
            events = events[done:]
            self.states = np.pad(self.states, ((0, 0), (0, self.states.shape[1])))
        times, homes = np.empty((3, len(ended))), np.empty(len(ended), np.int64)
        count = loops.pick_jobs(ended, self.whose, self.edges, times, homes)
        (waits, sizes, stays), homes = times[:, :count], homes[:count]
        if 4 * count < len(ended):  # a rare class keeps its waits for long, so free the rest
            waits, stays, homes = waits.copy(), stays.copy(), homes.copy()
        self.waits.add(waits, homes)
        self.stays.add(stays, homes)
        self.sizes.add(sizes, waits, homes)

    def close(self) -> None:
        """Fill in the tally, once the run is over."""
        column, sums, jobs = self.tally.T, self._sums.T, self.sizes.sums.sum(axis=1).T
        self._left, column[event_loop.WORK], column[event_loop.WAIT] = jobs
        column[event_loop.DELAYED], column[event_loop.SQUARED_WAIT] = self.sizes.delays.T
        column[event_loop.ARRIVED] = sums[loops.ARRIVES] + sums[loops.TURNED_AWAY]
        column[event_loop.BLOCKED] = sums[loops.TURNED_AWAY]
        column[event_loop.COMPLETED] = sums[loops.LEAVES]
        column[event_loop.BUSY_AREA], column[event_loop.BUSY_PERIODS] = sums[loops.BUSY_AREA :]
        column[event_loop.TIME] = self.states.sum(axis=1)
        column[event_loop.AREA] = self.states @ np.arange(self.states.shape[1])
        column[event_loop.STAFF_AREA] = column[event_loop.TIME] * self.staff[0]
