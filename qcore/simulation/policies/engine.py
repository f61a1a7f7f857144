"""The arrays of one run under a scheduling policy or with classes, and the calls to its loop."""

import math
from collections.abc import Sequence

import numpy as np

from qcore.model.queue import Queue
from qcore.simulation.policies import loops
from qcore.simulation.policies.tallies import EVERYBODY, ClassTallies
from qcore.simulation.station.customers import CHUNK, NOBODY, Chunk
from qcore.simulation.station.engine import UNLIMITED, BaseEngine, grown, more_room

# Each discipline's rule, and whether a job can lose its server.
RULES = {
    "FIFO": (loops.BY_ARRIVAL, False),
    "PRI": (loops.BY_CLASS, False),
    "PR": (loops.BY_CLASS, True),
    "PLCFS": (loops.BY_LATEST, True),
    "SJF": (loops.BY_SIZE, False),
    "PSJF": (loops.BY_SIZE, True),
    "SRPT": (loops.BY_REMAINING, True),
    "PS": (loops.EQUALLY, True),
    "LAS": (loops.LEAST_ATTAINED, True),
}


class PolicyEngine(BaseEngine):
    """The state of one run under ``discipline``, empty at ``start``.

    ``places`` gives the most customers of each class who may be present, and is empty without
    classes. ``tallies`` has one for everybody, then one for each class.
    """

    def __init__(
        self,
        queue: Queue,
        discipline: str,
        *,
        edges: Sequence[int],
        tie: float,
        scale: float,
        most_exact: int,
        places: Sequence[float] = (),
        start: float = 0.0,
        until: float = math.inf,
        record: bool = False,
    ) -> None:
        super().__init__(record, blank=np.nan)
        servers = int(min(queue.servers, UNLIMITED))
        self.rule, self.preempts = RULES["FIFO" if servers == UNLIMITED else discipline]
        self.shares = self.rule >= loops.EQUALLY  # jobs share the servers, as under PS and LAS
        self.edges = np.array([*edges, UNLIMITED], np.int64)
        self.tallies = [
            ClassTallies(whose, self.edges, servers, scale, most_exact)
            for whose in range(EVERYBODY, len(places))
        ]
        self.places = np.array([min(most, UNLIMITED) for most in places or [math.inf]], np.int64)
        self.drops = min(places, default=math.inf) < math.inf
        self.counts = counts = np.zeros(loops.COUNTS, np.int64)
        counts[loops.FREE], counts[loops.SERVERS] = -1, servers
        counts[loops.CAPACITY] = min(queue.capacity or UNLIMITED, UNLIMITED)
        counts[loops.RULE], counts[loops.PREEMPTS] = self.rule, self.preempts
        self.reals = np.array([start, 0.0, until, tie, start])

        room = 128
        self.jobs, self.links = np.zeros((room, loops.JOB_COLUMNS)), np.zeros((room, 3), np.int64)
        self.heaps = np.zeros((1 if self.shares else 2, room, 3))  # if it shares, the groups
        self._events, self._ended = np.empty((CHUNK, 3)), np.empty((CHUNK, 4))

    def finish(self) -> None:
        """Run on without arrivals, to the horizon or, with none, until the system is empty."""
        self._advance(NOBODY, last=True)
        for each in self.tallies:
            each.close()

    def _advance(self, chunk: Chunk, last: bool) -> bool:
        while True:
            before, arrays = self.seen, (self.counts, self.reals, self.jobs, self.links)
            state = last, *arrays, self._events, self._ended, self.rows
            if self.shares:
                status = loops.serve_shared(chunk.times, chunk.services, *state, self.heaps[0])
            else:
                status = loops.serve_by_rank(
                    chunk.times, chunk.services, chunk.classes, *state, self.heaps, self.places
                )
            self._read_logs()
            if status in (loops.NEEDS_CUSTOMERS, loops.FINISHED):
                return status == loops.NEEDS_CUSTOMERS
            if status == loops.NEEDS_ROOM:
                self._make_room()
            chunk = chunk.part(self.seen - before)

    def _read_logs(self) -> None:
        """Pass the loop's logs to the tallies, and clear them."""
        events = self._events[: self.counts[loops.LOGGED]]
        ended = self._ended[: self.counts[loops.ENDED]]
        for each in self.tallies:
            each.add(events, ended)
        if self.record:
            self.rows[ended[:, loops.NUMBER].astype(np.int64), loops.WAITED] = ended[:, loops.WAIT]
        self.counts[loops.LOGGED] = self.counts[loops.ENDED] = 0

    def _make_room(self) -> None:
        present = int(self.counts[loops.PRESENT])
        room = more_room(len(self.jobs), present, self.edges.size, "Add servers")
        self.jobs, self.links = grown(self.jobs, room), grown(self.links, room)
        self.heaps = grown(self.heaps, room, axis=1)

    def _shift_times(self, now: float) -> None:
        jobs = self.jobs[: self.counts[loops.USED]]
        jobs[:, loops.SINCE] -= now
        if self.rule == loops.EQUALLY:
            jobs[:, loops.RANK] -= self.heaps[0, 0, loops.LEVEL]
            self.heaps[0, 0, loops.LEVEL] = 0
        elif not self.shares:
            self.heaps[loops.ENDING, : self.counts[loops.BUSY], loops.KEY] -= now
        self.reals[loops.LAST_LOGGED] -= now
