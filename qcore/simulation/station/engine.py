"""The arrays of one run, and the calls that feed its customers to the compiled loop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.errors import Remedy
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule
from qcore.simulation import inputs
from qcore.simulation.station import event_loop
from qcore.simulation.station.customers import NO_TIMES, NOBODY, Chunk, Streams
from qcore.simulation.statistics.waits import TimeSample

UNLIMITED = 2**62
TIE = 1e-9  # events closer than this many mean service times are simultaneous
_ORDERS = {"LIFO": event_loop.LIFO, "SIRO": event_loop.SIRO}


class BaseEngine(ABC):
    """What the engines of one station share: taking in customers, their record, and the clock.

    Every loop keeps SEEN, NOW and ORIGIN where ``event_loop`` does. New rows hold ``blank``.
    """

    counts: event_loop.Ints
    reals: Floats

    def __init__(self, record: bool, blank: float) -> None:
        self.record, self._blank, self._origin = record, blank, Fraction(0)
        self.rows = np.zeros((0, 4))
        self.recorded: list[Chunk] = []

    @property
    def seen(self) -> int:
        return int(self.counts[event_loop.SEEN])

    @property
    def now(self) -> float:
        return float(self.reals[event_loop.ORIGIN] + self.reals[event_loop.NOW])

    def feed(self, chunk: Chunk) -> bool:
        """Let these customers arrive. False if the run reached its horizon first."""
        if chunk.relative and self.seen:
            # Count time from the present, so that the billionth wait is as precise as the first.
            now = float(self.reals[event_loop.NOW])
            self._shift_times(now)
            self._origin += Fraction(now)
            self.reals[event_loop.NOW], self.reals[event_loop.ORIGIN] = 0.0, float(self._origin)
        if self.record:
            limit, remedies = 2 * inputs.MAX_RECORDED, inputs.RECORD_REMEDIES
            checks.at_most("record has reached", self.seen, "rows", limit, *remedies)
            self.recorded.append(chunk)
            if (needed := self.seen + chunk.times.size) > len(self.rows):
                self.rows = grown(self.rows, 2 * needed, self._blank)
        return self._advance(chunk, last=False)

    @abstractmethod
    def _advance(self, chunk: Chunk, last: bool) -> bool:
        """Run the loop through a chunk, enlarging the arrays whenever they fill."""

    @abstractmethod
    def _shift_times(self, now: float) -> None:
        """Subtract ``now`` from every time that the engine holds."""


class Engine(BaseEngine):
    """The state of one run of the event loop, for a queue that is empty at time ``start``.

    Cells end at the arrivals numbered in ``edges``, and one more takes the rest of the run. With
    ``edges`` None they are the intervals of the schedule, and one more for the time after it.
    """

    accepts = inputs.EVENT_LOOP_ACCEPTS

    def __init__(
        self,
        queue: Queue,
        streams: Streams,
        *,
        edges: Sequence[int] | None,
        tie: float,
        schedule: Schedule | None = None,
        classes: int = 1,
        impatient: bool = False,
        start: float = 0.0,
        until: float = math.inf,
        within: float = 0.0,
        closing: float = math.inf,
        waits: TimeSample | None = None,
        stays: TimeSample | None = None,
        record: bool = False,
    ) -> None:
        self.accepts.require(queue)
        super().__init__(record, blank=0.0)
        self.streams, self.classes, self.picks = streams, classes, NO_TIMES
        self.waits, self.stays = waits, stays  # stays are times in system
        self.edges = np.array([] if edges is None else [*edges, UNLIMITED], np.int64)
        given = queue.servers if schedule is None or schedule.servers is None else schedule.servers
        shifts = 1 if schedule is None else len(schedule)
        self.staff = np.empty(shifts + (edges is None), np.int64)
        self.staff[:shifts] = np.minimum(floats(given), UNLIMITED)
        self.staff[-1] = self.staff[shifts - 1]

        self.counts = counts = np.zeros(event_loop.COUNTS, np.int64)
        counts[event_loop.FREE] = -1
        counts[event_loop.USED] = counts[event_loop.CLASSES] = classes
        counts[event_loop.ORDER] = _ORDERS.get(queue.discipline, event_loop.FIFO)
        counts[event_loop.CAPACITY] = min(queue.capacity or UNLIMITED, UNLIMITED)
        counts[event_loop.IMPATIENT] = impatient or queue.patience is not None or closing < math.inf
        counts[event_loop.CLOSED] = counts[event_loop.IDLE] = queue.population or 0
        interval = math.inf if schedule is None else schedule.interval
        self.reals = np.array([start, 0.0, until, tie, interval, within + tie, closing])
        self.returns = NO_TIMES
        if queue.population:
            self.returns = np.sort(queue.interarrival.sample(streams["start"], queue.population))

        room, cells = 128, self.edges.size or self.staff.size
        self.finishes, self.deadlines = np.full(room, math.inf), np.zeros(room)
        self.slots, self.line = np.zeros(room, np.int64), np.zeros((room + classes, 3))
        self.links = np.zeros((room + classes, 6), np.int64)
        self.links[:classes, :2] = np.arange(classes)[:, None]
        self.tally = np.zeros((cells, event_loop.COLUMNS))
        self.by_class = np.zeros((cells, 2 * classes))
        self.states = np.zeros((self.edges.size or 1, room))

    @property
    def waiting(self) -> int:
        return int(self.counts[event_loop.WAITING])

    @property
    def present(self) -> int:
        return self.waiting + int(self.counts[event_loop.BUSY])

    def feed(self, chunk: Chunk) -> bool:
        if self.counts[event_loop.ORDER] == event_loop.SIRO:  # at most one pick for each customer
            unused = self.picks[self.counts[event_loop.PICKED] :][: self.waiting]
            self.picks = np.append(unused, self.streams["order"].random(chunk.times.size))
            self.counts[event_loop.PICKED] = 0
        return super().feed(chunk)

    def finish(self, *, drain: bool = False) -> None:
        """Run on without arrivals, to the horizon; with none, or with ``drain``, until empty."""
        if drain:
            self.reals[event_loop.UNTIL] = math.inf
        self._advance(NOBODY, last=True)

    def still_waiting(self) -> Floats:
        """How many of each cell's arrivals are in the line."""
        if not self.waiting:
            return np.zeros(len(self.tally))
        used = self.links[self.classes : self.counts[event_loop.USED]]
        homes = used[used[:, event_loop.PREVIOUS] >= 0, event_loop.HOME]
        return floats(np.bincount(homes, minlength=len(self.tally)))

    def _advance(self, chunk: Chunk, last: bool) -> bool:
        while True:
            before, most = self.seen, chunk.times.size + self.waiting
            waits, stays, homes = np.empty(most), np.empty(most), np.empty(most, np.int64)
            customers = chunk.times, chunk.services, chunk.patiences, chunk.classes, self.picks
            run = self.counts, self.reals, self.edges, self.staff
            held = self.finishes, self.returns, self.deadlines, self.slots, self.line, self.links
            found = self.tally, self.by_class, self.states, waits, stays, homes, self.rows
            arguments = *customers, last, *run, *held, *found
            status = event_loop.advance(*arguments)
            if self.waits is not None and self.stays is not None:
                ended = self.counts[event_loop.ENDED]
                self.waits.add(waits[:ended], homes[:ended])
                self.stays.add(stays[:ended], homes[:ended])
            if status != event_loop.NEEDS_ROOM:
                return status == event_loop.NEEDS_CUSTOMERS
            self._make_room()
            chunk = chunk.part(self.seen - before)

    def _make_room(self) -> None:
        cells, remedy = len(self.states), "Add servers or a capacity"
        room = more_room(self.finishes.size, self.present, cells, remedy)
        self.finishes = grown(self.finishes, room, math.inf)
        self.deadlines, self.slots = grown(self.deadlines, room), grown(self.slots, room)
        self.line = grown(self.line, room + self.classes)
        self.links = grown(self.links, room + self.classes)
        self.states = grown(self.states, room, axis=1)

    def _shift_times(self, now: float) -> None:
        self.finishes[: self.counts[event_loop.BUSY]] -= now
        self.deadlines[: self.waiting] -= now
        self.line[: self.counts[event_loop.USED], event_loop.SINCE] -= now
        self.returns[: self.counts[event_loop.IDLE]] -= now


def more_room(room: int, present: int, cells: int, remedy: str) -> int:
    """Return the next length for arrays that are full, unless too many customers are present."""
    limit = inputs.MAX_PRESENT if cells <= 2 else inputs.MAX_PRESENT_STEADY
    shorter = Remedy("give a shorter horizon")
    checks.at_most("The queue has grown to", present, "customers", limit, remedy, shorter)
    return min(4 * room, limit + 3)


def grown(array: NDArray[Any], length: int, fill: float = 0, axis: int = 0) -> NDArray[Any]:
    """Copy an array, and pad it with ``fill`` to this length along ``axis``."""
    shape = [length if at == axis else size for at, size in enumerate(array.shape)]
    longer = np.full(shape, fill, array.dtype) if fill else np.zeros(shape, array.dtype)
    longer[tuple(map(slice, array.shape))] = array
    return longer
