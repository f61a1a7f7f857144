"""Where customers come from: the queue's laws, a schedule of rates, or a trace."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.distributions import Deterministic, Distribution
from qcore.errors import InvalidInputError, arg
from qcore.model.queue import Queue, batch_sizes
from qcore.model.schedule import Schedule, require_outside_arrivals
from qcore.simulation.inputs import Trace

CHUNK = 2**15
NO_TIMES, NO_CLASSES = np.empty(0), np.empty(0, np.int64)
Seed = int | np.random.Generator | None


class Chunk(NamedTuple):
    """Successive customers. If ``relative``, times count from the previous chunk's last arrival."""

    times: Floats
    services: Floats
    patiences: Floats
    classes: NDArray[np.int64]
    relative: bool = False

    def part(self, start: int, stop: int | None = None) -> "Chunk":
        cut = slice(start, stop)
        times, services, patiences, classes, relative = self
        return Chunk(times[cut], services[cut], patiences[cut], classes[cut], relative)


NOBODY = Chunk(NO_TIMES, NO_TIMES, NO_TIMES, NO_CLASSES)


class Streams(dict[str, np.random.Generator]):
    """A generator for each kind of draw, so that using one kind never disturbs another."""

    KINDS = ("arrival", "service", "patience", "class", "order", "start", "batch")

    def __init__(self, seed: Seed) -> None:
        if not isinstance(seed, np.random.Generator):
            whole = isinstance(seed, int | np.integer) and not isinstance(seed, bool)
            if seed is not None and not (whole and seed >= 0):
                raise InvalidInputError(
                    f"{arg('seed')} is {checks.shown(seed)}. Give a whole number, 0 or more, or a "
                    "numpy.random.Generator."
                )
            seed = np.random.default_rng(seed)
        self._entropy = seed.bit_generator.random_raw(2).view(np.uint32)

    def __missing__(self, kind: str) -> np.random.Generator:
        entropy = np.append(self._entropy, np.uint32(self.KINDS.index(kind)))
        self[kind] = np.random.default_rng(entropy)
        return self[kind]


class Clock:
    """Maps time to the expected number of arrivals and back, to make a rate follow a schedule."""

    def __init__(self, queue: Queue, schedule: Schedule | None) -> None:
        self.varies = schedule is not None and schedule.arrival_rates is not None
        self.rates, self.interval = np.array([queue.arrival_rate]), 1.0
        if schedule is not None and schedule.arrival_rates is not None:
            require_outside_arrivals(queue)
            self.rates, self.interval = floats(schedule.arrival_rates), schedule.interval
        self.totals = np.append(0, np.cumsum(self.rates * self.interval))

    def expected(self, t: float) -> float:
        at = int(min(t / self.interval, self.rates.size - 1))
        return float(self.totals[at]) + float(self.rates[at]) * (t - at * self.interval)

    def times(self, expected: Floats) -> Floats:
        """Return when the expected count reaches each sorted value: infinity if it never does."""
        ends = expected.searchsorted(self._limits, side="right")
        sizes = ends[1:] - ends[:-1]
        starts, totals, gaps = self._lines.repeat(sizes, axis=1)
        times: Floats = starts + (expected - totals) * gaps
        return times

    @cached_property
    def _limits(self) -> Floats:
        """The expected counts at the ends of the intervals, and of the time after the last."""
        inner = self.totals[1:-1] * (1 + 1e-14)
        last = math.inf if self.rates[-1] else self.totals[-1] * (1 + 1e-14)
        return np.concatenate([[-1], inner, [last, math.inf]])

    @cached_property
    def _lines(self) -> Floats:
        """For each interval: its start, the expected count by then, and its mean gap."""
        starts = np.append(self.interval * np.arange(self.rates.size), math.inf)
        return np.array([starts, self.totals, np.append(1 / np.maximum(self.rates, 1e-200), 0)])


def drawn(
    queue: Queue,
    streams: Streams,
    shares: Floats,
    clock: Clock | None = None,
    first: int = 512,
    head_start: float = 0.0,
    laws: Sequence[Distribution] = (),
) -> Iterator[Chunk]:
    """Yield chunks of random customers for ever.

    The chunks' sizes are fixed, so a longer run begins with the customers of a shorter one.

    Evenly spaced arrivals come early by the share ``head_start`` of their spacing. ``laws``, if
    given, are the service times of each class.
    """
    from qcore.simulation.station.running_total import accumulate

    law, count, reached = queue.interarrival, 0, 0.0
    batch, clock = batch_sizes(queue), clock if clock and clock.varies else None
    for customers in chain((first, 2048, 8192), repeat(CHUNK)):
        size = math.ceil(customers / batch.mean)
        if queue.population:
            times = law.sample(streams["arrival"], size)
        elif isinstance(law, Deterministic):
            times = law.mean * (np.arange(1.0, size + 1) - (0 if count else head_start))
        else:
            times = np.empty(size)
            accumulate(floats(law.sample(streams["arrival"], size)), times)
        count += size
        if clock is not None:
            expected = reached + times / law.mean
            if isinstance(law, Deterministic):
                expected = np.arange(count - size + 1.0, count + 1) - head_start
            times, reached = clock.times(expected * batch.mean), expected[-1]
        if queue.batch is not None:
            times = times.repeat(streams["batch"].choice(batch.sizes, size, p=batch.chances))
            size = times.size
        classes = _classes(shares, streams, size)
        if len(laws) > 1:
            services = np.empty(size)
            for rank, each in enumerate(laws):
                members = np.flatnonzero(classes == rank)
                services[members] = each.sample(streams["service"], members.size)
        else:
            services = (laws[0] if laws else queue.service).sample(streams["service"], size)
        yield Chunk(times, services, _patiences(queue, streams, size), classes, clock is None)


def replayed(queue: Queue, streams: Streams, shares: Floats, trace: Trace) -> Iterator[Chunk]:
    """Yield a trace in chunks, in order of arrival, drawing any patiences that it lacks."""
    order = np.argsort(trace.arrivals, kind="stable")
    for start in range(0, order.size, CHUNK):
        who, given = order[start : start + CHUNK], trace.patiences
        patiences = _patiences(queue, streams, who.size) if given is None else given[who]
        classes = _classes(shares, streams, who.size)
        yield Chunk(trace.arrivals[who], trace.services[who], patiences, classes)


def _patiences(queue: Queue, streams: Streams, size: int) -> Floats:
    return NO_TIMES if queue.patience is None else queue.patience.sample(streams["patience"], size)


def _classes(shares: Floats, streams: Streams, size: int) -> NDArray[np.int64]:
    if shares.size == 1:
        return NO_CLASSES
    draws, classes = streams["class"].random(size), np.zeros(size, np.int64)
    for edge in np.cumsum(shares[:-1]):
        classes += draws >= edge
    return classes
