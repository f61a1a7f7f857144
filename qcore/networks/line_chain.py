"""The Markov chain of exponential stations in a line, with blocking after service.

A state gives, for each station, the number present and how many of them are blocked.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qcore._util.arrays import Floats, floats


@dataclass(frozen=True)
class Stage:
    """A station of the line. If ``unlimited``, it blocks nobody, and the chain ends at ``room``."""

    rate: float
    servers: float
    room: int
    unlimited: bool = False


@dataclass(frozen=True)
class LineChain:
    """A line's Markov chain. The arrays have a row for each station and a column for each state.

    States are in such an order that only a customer's entry to the line leads to a later one.
    """

    present: np.ndarray
    blocked: np.ndarray
    leaving: Floats  # the rate at which customers leave the station
    rates: sparse.csr_array  # from each state (row) to each other state


def count_states(stages: Sequence[Stage], saturated: bool = False) -> int:
    """The size of ``line_chain``, without building it."""
    total, full = 1, 0  # states of the stations further on, and those in which the next is full
    for place, stage in reversed(list(enumerate(stages))):
        most = int(min(stage.servers, stage.room))
        at_top = total + most * full
        if saturated and not place:
            return at_top
        ways_to_block = most * (most + 1) // 2 + most * (stage.room - most)
        total = (stage.room + 1) * total + ways_to_block * full
        full = 0 if stage.unlimited else at_top
    return total


def line_chain(stages: Sequence[Stage], arrival_rate: float) -> LineChain:
    """Build the chain. With an infinite ``arrival_rate`` the first station is always full."""
    saturated = arrival_rate == math.inf
    present, blocked = _states(stages, saturated)
    # A state's code has two digits for each station, so that a move adds a constant to it.
    digits = [size for s in stages for size in (s.room + 1, int(min(s.servers, s.room)) + 1)]
    worth = np.append(np.cumprod(digits[:0:-1])[::-1], 1)
    one_more, one_blocked = worth[::2], -worth[1::2]
    codes = one_more @ present + one_blocked @ blocked
    order = np.argsort(codes)
    codes, present, blocked = codes[order], present[:, order], blocked[:, order]
    if saturated:
        one_more[0] = 0

    admits = np.flatnonzero(present[0] < stages[0].room)
    moves = [(admits, codes[admits] + one_more[0], np.full(admits.size, arrival_rate))]
    leaving = np.zeros(present.shape)
    for i, stage in enumerate(stages):
        rate = stage.rate * floats(np.minimum(present[i], stage.servers) - blocked[i])
        change, moving = np.full(codes.size, -one_more[i]), rate > 0
        if i + 1 < len(stages):
            full = present[i + 1] == stages[i + 1].room
            change[~full] += one_more[i + 1]
            if not stages[i + 1].unlimited:
                change[full], moving = one_blocked[i], moving & ~full
        leaving[i] += rate * moving
        for j in reversed(range(i)):  # the place set free unblocks one station after another
            moving = moving & (blocked[j] > 0)
            change[moving] += one_more[j + 1] - one_more[j] - one_blocked[j]
            leaving[j] += rate * moving
        active = np.flatnonzero((rate > 0) & (change != 0))
        moves.append((active, (codes + change)[active], rate[active]))
    origins, targets, rates = (np.concatenate(part) for part in zip(*moves, strict=True))
    entries = (rates, (origins, np.searchsorted(codes, targets)))
    return LineChain(present, blocked, leaving, sparse.csr_array(entries, shape=(codes.size,) * 2))


def _states(stages: Sequence[Stage], saturated: bool) -> tuple[np.ndarray, np.ndarray]:
    """List the states, as the numbers present and blocked at each station."""
    present = blocked = np.zeros((0, 1), dtype=np.int64)
    next_is_full = np.zeros(1, dtype=bool)
    for place, stage in reversed(list(enumerate(stages))):
        counts = np.arange(stage.room if saturated and not place else 0, stage.room + 1)
        own, rest = np.repeat(counts, next_is_full.size), np.arange(next_is_full.size)
        rest = np.tile(rest, counts.size)
        ways = 1 + np.minimum(own, int(min(stage.servers, stage.room))) * next_is_full[rest]
        own, rest = np.repeat(own, ways), np.repeat(rest, ways)
        held = np.arange(own.size) - np.repeat(np.cumsum(ways) - ways, ways)
        present, blocked = np.vstack([own, present[:, rest]]), np.vstack([held, blocked[:, rest]])
        next_is_full = (own == stage.room) & (not stage.unlimited)
    return present, blocked
