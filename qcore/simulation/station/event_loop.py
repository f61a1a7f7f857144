"""The compiled event loop. Its whole state lives in arrays, so it can stop and resume."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled, helper

Ints = NDArray[np.int64]

# Columns of the tally, which has a row for each cell (a stretch of the run). A customer counts in
# the cell of its arrival, which is called its home.
ARRIVED, BLOCKED, ABANDONED, DELAYED, PROMPT, WAIT, WORK, COMPLETED = range(8)
TIME, AREA, BUSY_AREA, STAFF_AREA, SQUARED_WAIT, BUSY_PERIODS, COLUMNS = range(8, 15)
# Entries of `counts`, then of `reals`.
SEEN, BUSY, WAITING, CELL, SHIFT, FREE, USED, IDLE, ENDED, PICKED = range(10)
ORDER, CAPACITY, CLASSES, CLOSED, IMPATIENT, COUNTS = range(10, 16)
NOW, ORIGIN, UNTIL, TIE, INTERVAL, WITHIN, CLOSING = range(7)
# Columns of `line` and of `links`, which have a row for each waiting customer.
SINCE, NEED, AWAY = range(3)
NEXT, PREVIOUS, NUMBER, HOME, CLASS, PLACE = range(6)
# Columns of `rows`, which has one for each customer if they are recorded.
CAME, WAITED, LEFT_LINE, FATE = range(4)
STILL_WAITING, STARTED, TURNED_AWAY, GAVE_UP = range(4)
FIFO, LIFO, SIRO = range(3)
NEEDS_CUSTOMERS, NEEDS_ROOM, FINISHED = range(3)


@helper
def _push(heap: Floats, size: int, key: float) -> None:
    while size > 0 and heap[(size - 1) >> 1] > key:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = key


@helper
def _pop(heap: Floats, size: int) -> None:
    """Remove the least key. Unused entries hold infinity."""
    size -= 1
    key, at, child = heap[size], 0, 1
    heap[size] = inf
    while child < size:
        child += int(heap[child + 1] < heap[child])
        if heap[child] >= key:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    if size:
        heap[at] = key


@helper
def _settle(keys: Floats, slots: Ints, links: Ints, size: int, at: int, source: int) -> None:
    """Move entry ``source`` of the heap of deadlines to its place, from a hole at ``at``."""
    key, slot = keys[source], slots[source]
    while True:
        other = (at - 1) >> 1
        if at == 0 or keys[other] <= key:
            other = 2 * at + 1
            if other + 1 < size and keys[other + 1] < keys[other]:
                other += 1
            if other >= size or keys[other] >= key:
                break
        keys[at], slots[at] = keys[other], slots[other]
        links[slots[at], PLACE] = at
        at = other
    keys[at], slots[at] = key, slot
    links[slot, PLACE] = at


@compiled
def advance(
    times: Floats,
    services: Floats,
    patiences: Floats,
    classes: Ints,
    picks: Floats,
    last: bool,
    counts: Ints,
    reals: Floats,
    edges: Ints,
    staff: Ints,
    finishes: Floats,
    returns: Floats,
    deadlines: Floats,
    slots: Ints,
    line: Floats,
    links: Ints,
    tally: Floats,
    by_class: Floats,
    states: Floats,
    waits: Floats,
    stays: Floats,
    homes: Ints,
    rows: Floats,
) -> int:
    """Handle events in order of time until the given customers or the room run out.

    ``times`` are arrival times or, in a closed population, each customer's time away after
    leaving. Ends of service, returns and deadlines are binary heaps, and each class's line is a
    doubly linked ring whose head is the row of that class. Events within ``TIE`` of each other
    are simultaneous, and go in the order: shift, end of service, abandonment, arrival. The clock
    never goes back, so no wait is negative. Cells end at the arrivals numbered in ``edges`` or,
    if there are none, with the shifts.
    """
    seen, busy, waiting, cell = counts[SEEN], counts[BUSY], counts[WAITING], counts[CELL]
    shift, free, idle, picked = counts[SHIFT], counts[FREE], counts[IDLE], counts[PICKED]
    order, capacity, ranks = counts[ORDER], counts[CAPACITY], counts[CLASSES]
    closed, impatient, recording = counts[CLOSED] > 0, counts[IMPATIENT] > 0, rows.size > 0
    now, origin, tie, within = reals[NOW], reals[ORIGIN], reals[TIE], reals[WITHIN]
    until, servers = reals[UNTIL] - origin, staff[shift]
    change = (shift + 1) * reals[INTERVAL] - origin if shift + 1 < staff.size else inf
    index, ended, status = 0, 0, FINISHED
    while True:
        slot, starts = -1, True
        if waiting > 0 and busy < servers:
            if order == SIRO:
                slot = slots[int(picks[picked] * waiting)]
                picked += 1
            else:
                head = 0
                while links[head, NEXT] == head:
                    head += 1
                slot = links[head, NEXT if order == FIFO else PREVIOUS]
        else:
            if index < times.size:
                arrival = returns[0] if closed else times[index]
            elif last:
                arrival = inf
            else:
                status = NEEDS_CUSTOMERS
                break
            if busy + waiting + 2 >= finishes.size:
                status = NEEDS_ROOM
                break
            finish = finishes[0]
            deadline = deadlines[0] if impatient and waiting > 0 else inf
            t = min(min(arrival, finish), min(deadline, change))
            if until == inf and (t == inf or (arrival == inf and busy + waiting == 0)):
                break
            over = t > until + tie
            t = max(min(t, until), now)
            span, now = t - now, t
            states[cell if edges.size else 0, busy + waiting] += span
            tally[cell, TIME] += span
            tally[cell, AREA] += span * (busy + waiting)
            tally[cell, BUSY_AREA] += span * busy
            tally[cell, STAFF_AREA] += span * max(busy, servers)
            if over:
                break
            if change <= t + tie:
                shift += 1
                servers, cell = staff[shift], cell if edges.size else shift
                change = (shift + 1) * reals[INTERVAL] - origin if shift + 1 < staff.size else inf
                continue
            if finish <= t + tie:
                _pop(finishes, busy)
                busy -= 1
                tally[cell, COMPLETED] += 1
                continue
            if deadline <= t + tie:
                slot, starts = slots[0], False

        if slot >= 0:  # somebody leaves the line
            since, need, away = line[slot, SINCE], line[slot, NEED], line[slot, AWAY]
            number, home, rank = links[slot, NUMBER], links[slot, HOME], links[slot, CLASS]
            links[links[slot, PREVIOUS], NEXT] = links[slot, NEXT]
            links[links[slot, NEXT], PREVIOUS] = links[slot, PREVIOUS]
            links[slot, NEXT], links[slot, PREVIOUS], free = free, -1, slot
            waiting -= 1
            if (impatient or order == SIRO) and links[slot, PLACE] < waiting:
                _settle(deadlines, slots, links, waiting, links[slot, PLACE], waiting)
        else:  # somebody arrives
            since, need, away = now, services[index], times[index]
            number, home, rank = seen, cell, classes[index] if ranks > 1 else 0
            index += 1
            seen += 1
            tally[home, ARRIVED] += 1
            if edges.size and seen == edges[cell]:
                cell += 1
            if closed:
                _pop(returns, idle)
                idle -= 1
            if recording:
                rows[number, CAME] = origin + now
            if busy + waiting >= capacity:
                tally[home, BLOCKED] += 1
                if recording:
                    rows[number, FATE] = TURNED_AWAY
                if closed:
                    _push(returns, idle, now + away)
                    idle += 1
                continue
            tally[home, BUSY_PERIODS] += busy + waiting == 0
            if busy >= servers:
                if free >= 0:
                    slot, free = free, links[free, NEXT]
                else:
                    slot = counts[USED]
                    counts[USED] += 1
                line[slot, SINCE], line[slot, NEED], line[slot, AWAY] = now, need, away
                links[slot, NUMBER], links[slot, HOME], links[slot, CLASS] = number, home, rank
                tail = links[rank, PREVIOUS]
                links[slot, NEXT], links[slot, PREVIOUS] = rank, tail
                links[tail, NEXT] = links[rank, PREVIOUS] = slot
                if impatient or order == SIRO:
                    limit = now + patiences[index - 1] if patiences.size else inf
                    deadlines[waiting], slots[waiting] = min(limit, reals[CLOSING] - origin), slot
                    _settle(deadlines, slots, links, waiting + 1, waiting, waiting)
                waiting += 1
                continue

        wait = now - since
        waits[ended], stays[ended], homes[ended] = wait, wait + need * starts, home
        ended += 1
        tally[home, WAIT] += wait
        tally[home, SQUARED_WAIT] += wait * wait
        tally[home, DELAYED] += wait > 0
        if ranks > 1:
            by_class[home, rank] += wait
            by_class[home, ranks + rank] += 1
        if starts:
            _push(finishes, busy, now + need)
            busy += 1
            tally[home, WORK] += need
            tally[home, PROMPT] += wait <= within
        else:
            need = 0.0
            tally[home, ABANDONED] += 1
        if closed:
            _push(returns, idle, now + need + away)
            idle += 1
        if recording:
            rows[number, WAITED], rows[number, LEFT_LINE] = wait, origin + now
            rows[number, FATE] = STARTED if starts else GAVE_UP

    counts[SEEN], counts[BUSY], counts[WAITING], counts[CELL] = seen, busy, waiting, cell
    counts[SHIFT], counts[FREE], counts[IDLE], counts[PICKED] = shift, free, idle, picked
    counts[ENDED], reals[NOW] = ended, now
    return status


@compiled
def number_servers(starts: Ints, ends: Ints, by_end: Ints, vacant: Floats, servers: Floats) -> None:
    """Give each service, in order of start, the free server with the lowest number."""
    released, size, opened = 0, 0, 0
    for i in range(starts.size):
        while by_end[released] < i and ends[by_end[released]] <= starts[i]:
            _push(vacant, size, servers[by_end[released]])
            size += 1
            released += 1
        if size:
            servers[i] = vacant[0]
            _pop(vacant, size)
            size -= 1
        else:
            opened += 1
            servers[i] = opened
