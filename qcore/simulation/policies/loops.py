"""The compiled loops for policies that rank the jobs, and for those that share the servers.

A loop only decides who is served. It writes a log of events and one of finished jobs, which
``tallies.py`` turns into measures. Its whole state lives in arrays, so it can stop and resume.
Events within ``TIE`` of each other are simultaneous, and ends of service go before arrivals.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled, helper

Ints = NDArray[np.int64]

# Entries of `counts`, then of `reals`.
SEEN, PRESENT, BUSY, DEPTH, FREE, USED, LOGGED, ENDED = range(8)
SERVERS, CAPACITY, RULE, PREEMPTS, SETTLED, CROWDINGS, COUNTS = range(8, 15)
NOW, ORIGIN, UNTIL, TIE, LAST_LOGGED = range(5)
# Rules: what ranks the jobs, or how they share.
BY_ARRIVAL, BY_LATEST, BY_CLASS, BY_SIZE, BY_REMAINING, EQUALLY, LEAST_ATTAINED = range(7)
# Columns of `jobs`, which has a row for each job present. `ended` has the first four.
NUMBER, CLASS, SIZE, WAIT, SINCE, REMAINING, RANK, MARK, JOB_COLUMNS = range(9)
# Columns of `links`: a job's two children in a skew heap, and the next free row.
LEFT, RIGHT, NEXT_FREE = range(3)
# The binary heaps.
LINE, ENDING = range(2)
# Columns of a binary heap, of `groups`, of `events` and of `rows`.
KEY, ORDER, SLOT = range(3)
LEVEL, MEMBERS, ROOT = range(3)
SPAN, KIND, WHOSE = range(3)
CAME, STARTED, WAITED, LOST = range(4)
# Kinds of event. One who leaves also frees a server.
ARRIVES, TURNED_AWAY, LEAVES, STARTS, STOPS, TIME_UP = range(6)
BUSY_AREA, BUSY_PERIODS, SUMS = range(3, 6)  # the columns of `sums` that follow the first kinds
NEEDS_CUSTOMERS, NEEDS_ROOM, LOG_FULL, FINISHED = range(4)
LEAST_WAIT = 1e-300  # of one who was held up for less time than the clock can tell


@helper
def _log(events: Floats, counts: Ints, reals: Floats, now: float, kind: int, whose: float) -> None:
    at = counts[LOGGED]
    events[at, SPAN], events[at, KIND], events[at, WHOSE] = now - reals[LAST_LOGGED], kind, whose
    counts[LOGGED], reals[LAST_LOGGED] = at + 1, now


@helper
def _admit(counts: Ints, jobs: Floats, links: Ints, now: float, size: float, whose: int) -> int:
    slot = counts[FREE]
    if slot >= 0:
        counts[FREE] = links[slot, NEXT_FREE]
    else:
        slot = counts[USED]
        counts[USED] += 1
    jobs[slot, NUMBER], jobs[slot, CLASS], jobs[slot, SIZE] = counts[SEEN], whose, size
    jobs[slot, WAIT], jobs[slot, SINCE], jobs[slot, REMAINING] = 0.0, now, size
    jobs[slot, MARK] = 0
    counts[PRESENT] += 1
    return int(slot)


@helper
def _release(
    counts: Ints, jobs: Floats, links: Ints, ended: Floats, slot: int, rounding: float, held: bool
) -> None:
    """Log a finished job, and free its row.

    A wait within ``rounding`` counts as 0, unless the job is known to have been ``held`` up.
    """
    at, wait = counts[ENDED], jobs[slot, WAIT]
    for column in range(WAIT):
        ended[at, column] = jobs[slot, column]
    ended[at, WAIT] = max(wait, LEAST_WAIT) if held | (wait > rounding) else 0.0
    links[slot, NEXT_FREE], counts[FREE] = counts[FREE], slot
    counts[ENDED] += 1
    counts[PRESENT] -= 1


@helper
def _before(key: float, order: float, other_key: float, other_order: float) -> bool:
    return (key < other_key) | ((key == other_key) & (order < other_order))


@helper
def _move(heap: Floats, source: int, target: int) -> None:
    for column in range(3):  # an unsigned index is spared the test for a negative one
        heap[np.uint64(target), column] = heap[np.uint64(source), column]


@helper
def _push(heap: Floats, at: int, key: float, order: float, slot: float) -> None:
    """Add an entry, which rises from the hole at ``at`` to its place."""
    while at > 0:
        above = np.uint64((at - 1) >> 1)
        if not _before(key, order, heap[above, KEY], heap[above, ORDER]):
            break
        _move(heap, (at - 1) >> 1, at)
        at = (at - 1) >> 1
    heap[at, KEY], heap[at, ORDER], heap[at, SLOT] = key, order, slot


@helper
def _remove(heap: Floats, size: int, at: int) -> None:
    """Remove a heap's entry by sinking the hole to a leaf, which saves comparisons."""
    last = size - 1
    while 2 * at + 1 < last:
        child = 2 * at + 1
        one, two = np.uint64(child), np.uint64(child + 1)
        child += (child + 1 < last) & _before(
            heap[two, KEY], heap[two, ORDER], heap[one, KEY], heap[one, ORDER]
        )
        _move(heap, child, at)
        at = child
    if at < last:
        _push(heap, at, heap[last, KEY], heap[last, ORDER], heap[last, SLOT])


@helper
def _lowest(ending: Floats, jobs: Floats, busy: int, by_end: bool) -> tuple[int, float, float]:
    """The place, rank and number of the job in service that is the first to be interrupted."""
    place, rank, order = 0, -inf, -inf
    for at in range(busy):
        own = ending[at, KEY] if by_end else jobs[np.uint32(ending[at, SLOT]), RANK]
        lower = _before(rank, order, own, ending[at, ORDER])
        place = at if lower else place
        rank, order = max(own, rank), ending[at, ORDER] if lower else order
    return place, rank, order


@compiled
def serve_by_rank(
    times: Floats,
    services: Floats,
    classes: Ints,
    last: bool,
    counts: Ints,
    reals: Floats,
    jobs: Floats,
    links: Ints,
    events: Floats,
    ended: Floats,
    rows: Floats,
    heaps: Floats,
    places: Ints,
) -> int:
    """Serve the jobs of least rank, one to a server, and the earlier arrival among equals.

    The heaps hold those who wait, by rank, and those in service, by their end. Servers are
    given out only once all simultaneous events are over, so the best of a batch starts first.
    ``places`` is the room left for each class.
    """
    line, ending = heaps[LINE], heaps[ENDING]
    rule, preempts, busy = counts[RULE], counts[PREEMPTS] > 0, counts[BUSY]
    now, origin, tie = reals[NOW], reals[ORIGIN], reals[TIE]
    until, index, status = reals[UNTIL] - origin, 0, FINISHED
    while True:
        if index == times.size and not last:
            status = NEEDS_CUSTOMERS
            break
        if counts[LOGGED] + 2 > len(events) or counts[PRESENT] + 2 > len(jobs):
            status = NEEDS_ROOM if counts[PRESENT] + 2 > len(jobs) else LOG_FULL
            break
        arrival = times[index] if index < times.size else inf
        finish = ending[0, KEY] if busy else inf
        t, waiting = min(arrival, finish), counts[PRESENT] - busy

        if waiting and t > now + tie:
            if busy < counts[SERVERS]:
                slot = int(line[0, SLOT])
                _remove(line, waiting, 0)
                jobs[slot, WAIT] += now - jobs[slot, SINCE]
                number = jobs[slot, NUMBER]
                _push(ending, busy, now + jobs[slot, REMAINING], number, float(slot))
                busy += 1
                _log(events, counts, reals, now, STARTS, jobs[slot, CLASS])
                if rows.size and np.isnan(rows[int(number), STARTED]):
                    rows[int(number), STARTED] = origin + now
                continue
            if preempts and line[0, ORDER] >= counts[SETTLED]:  # only a newcomer can interrupt
                at, rank, order = _lowest(ending, jobs, busy, rule == BY_REMAINING)
                rank -= now + tie if rule == BY_REMAINING else 0.0
                if _before(line[0, KEY], line[0, ORDER], rank, order):
                    slot, left = int(ending[at, SLOT]), ending[at, KEY] - now
                    _remove(ending, busy, at)
                    busy -= 1
                    jobs[slot, SINCE], jobs[slot, REMAINING] = now, left
                    jobs[slot, MARK] += jobs[int(line[0, SLOT]), SIZE]  # who interrupted it
                    rank = left if rule == BY_REMAINING else jobs[slot, RANK]
                    _push(line, waiting, rank, order, float(slot))
                    _log(events, counts, reals, now, STOPS, jobs[slot, CLASS])
                    continue
        counts[SETTLED] = counts[SEEN] if t > now + tie else counts[SETTLED]

        if t == inf or t > until + tie:
            now = max(until, now) if until < inf else now
            _log(events, counts, reals, now, TIME_UP, 0.0)
            break
        now = max(min(t, until), now)
        if finish <= t + tie:
            slot = int(ending[0, SLOT])
            _remove(ending, busy, 0)
            busy -= 1
            places[int(jobs[slot, CLASS])] += 1
            _log(events, counts, reals, now, LEAVES, jobs[slot, CLASS])
            _release(counts, jobs, links, ended, slot, tie, jobs[slot, MARK] > 0)
            continue

        size, whose, seen = services[index], classes[index] if classes.size else 0, counts[SEEN]
        fits = places[whose] > 0 and counts[PRESENT] < counts[CAPACITY]
        _log(events, counts, reals, now, ARRIVES if fits else TURNED_AWAY, float(whose))
        if rows.size:
            rows[seen, CAME], rows[seen, LOST] = origin + now, not fits
        if fits:
            places[whose] -= 1
            slot = _admit(counts, jobs, links, now, size, whose)
            rank = size
            if rule < BY_SIZE:
                rank = float(whose if rule == BY_CLASS else -seen if rule == BY_LATEST else 0)
            jobs[slot, RANK] = rank
            _push(line, waiting, rank, float(seen), float(slot))
        index += 1
        counts[SEEN] += 1

    counts[BUSY], reals[NOW] = busy, now
    return status


@helper
def _meld(jobs: Floats, links: Ints, one: int, other: int) -> int:
    """The root of the union of two skew heaps (Sleator and Tarjan, 1986). An empty one is −1."""
    if one < 0 or other < 0:
        return max(one, other)
    if jobs[other, RANK] < jobs[one, RANK]:
        one, other = other, one
    root = one
    while True:
        child = links[one, RIGHT]
        links[one, RIGHT] = links[one, LEFT]
        if child < 0:
            links[one, LEFT] = other
            return root
        if jobs[other, RANK] < jobs[child, RANK]:
            child, other = other, child
        links[one, LEFT] = child
        one = child


@compiled
def serve_shared(
    times: Floats,
    services: Floats,
    last: bool,
    counts: Ints,
    reals: Floats,
    jobs: Floats,
    links: Ints,
    events: Floats,
    ended: Floats,
    rows: Floats,
    groups: Floats,
) -> int:
    """Share the servers among groups of jobs, the newest group first, and at most one to a job.

    A group's level is the service that each member has had since it formed, and a job leaves when
    the level reaches its rank. So an event updates no job but its own. Under PS everybody is in one
    group. Under LAS each arrival starts a group, which joins the one before it on catching up.
    """
    servers, depth, equally = counts[SERVERS], counts[DEPTH], counts[RULE] == EQUALLY
    now, origin, tie = reals[NOW], reals[ORIGIN], reals[TIE]
    until, index, status = reals[UNTIL] - origin, 0, FINISHED
    while True:
        if index == times.size and not last:
            status = NEEDS_CUSTOMERS
            break
        if counts[LOGGED] + 2 > len(events) or counts[PRESENT] + 2 > len(jobs):
            status = NEEDS_ROOM if counts[PRESENT] + 2 > len(jobs) else LOG_FULL
            break

        # How soon a job ends or a group catches up, and in which group.
        soonest, where, joins, spare, faster = inf, -1, False, float(servers), 0.0
        for group in range(depth - 1, -1, -1):
            level, rate = groups[group, LEVEL], min(spare / groups[group, MEMBERS], 1.0)
            if faster > rate:
                span = (level - groups[group + 1, LEVEL]) / (faster - rate)
                if span + tie < soonest:
                    soonest, where, joins = span, group, True
            if rate == 0:
                break
            span = (jobs[int(groups[group, ROOT]), RANK] - level) / rate
            if span < soonest:
                soonest, where, joins = span, group, False
            spare, faster = max(spare - groups[group, MEMBERS], 0.0), rate

        arrival = times[index] if index < times.size else inf
        span = max(min(soonest, arrival - now), 0.0)
        if span == inf or now + span > until + tie:
            now = max(until, now) if until < inf else now
            _log(events, counts, reals, now, TIME_UP, 0.0)
            break
        arrives, spare = arrival - now + tie < soonest, float(servers)
        for group in range(depth - 1, -1, -1):
            groups[group, LEVEL] += span * min(spare / groups[group, MEMBERS], 1.0)
            spare -= groups[group, MEMBERS]
            if spare <= 0:
                break
        now = max(arrival, now) if arrives else now + span

        if arrives:
            fits = counts[PRESENT] < counts[CAPACITY]
            _log(events, counts, reals, now, ARRIVES if fits else TURNED_AWAY, 0.0)
            if rows.size:
                rows[counts[SEEN], CAME], rows[counts[SEEN], LOST] = origin + now, not fits
                rows[counts[SEEN], STARTED] = origin + now if fits else np.nan
            if fits:
                slot = _admit(counts, jobs, links, now, services[index], 0)
                if depth == 0 or not equally:
                    groups[depth, LEVEL], groups[depth, MEMBERS], groups[depth, ROOT] = 0, 0, -1
                    depth += 1
                newest = groups[depth - 1]
                jobs[slot, RANK] = newest[LEVEL] + services[index]
                links[slot, LEFT] = links[slot, RIGHT] = -1
                newest[ROOT] = _meld(jobs, links, int(newest[ROOT]), slot)
                newest[MEMBERS] += 1
                if counts[PRESENT] <= servers:
                    _log(events, counts, reals, now, STARTS, 0.0)
                # One job too many slows everybody under PS, and the others on one server under LAS.
                crowds = counts[PRESENT] > servers and services[index] > 0
                counts[CROWDINGS] += crowds and (equally or servers == 1)
                jobs[slot, MARK] = counts[CROWDINGS] - (crowds and equally)
            index += 1
            counts[SEEN] += 1
            continue

        slot = int(groups[where, ROOT])
        if joins:
            groups[where, ROOT] = _meld(jobs, links, slot, int(groups[where + 1, ROOT]))
            groups[where, MEMBERS] += groups[where + 1, MEMBERS]
            where += 1
        else:
            groups[where, ROOT] = _meld(jobs, links, links[slot, LEFT], links[slot, RIGHT])
            groups[where, MEMBERS] -= 1
            jobs[slot, WAIT] = now - jobs[slot, SINCE] - jobs[slot, SIZE]
            _log(events, counts, reals, now, LEAVES, 0.0)
            held = jobs[slot, MARK] < counts[CROWDINGS]
            _release(counts, jobs, links, ended, slot, tie + 1e-15 * abs(now), held)
            if counts[PRESENT] >= servers:
                _log(events, counts, reals, now, STARTS, 0.0)
        if joins or groups[where, MEMBERS] == 0:
            depth -= 1
            for group in range(where, depth):
                for column in range(3):
                    groups[group, column] = groups[group + 1, column]

    counts[DEPTH], reals[NOW] = depth, now
    return status


@compiled
def tally_events(
    events: Floats, whose: int, edges: Ints, state: Ints, sums: Floats, states: Floats
) -> int:
    """Follow one class through the log, or all if ``whose`` is −1. Gives the events handled.

    ``state`` is the cell, the arrivals of all classes, and this class's numbers present and in
    service. Each cell's row of ``sums`` counts those who came, were turned away and left, then
    holds the area under the number in service and the arrivals who found none present. It stops if
    ``states`` is full.
    """
    cell, seen, present, busy, at = state[0], state[1], state[2], state[3], 0
    while at < len(events) and present + 1 < states.shape[1]:
        times, edge, before = states[cell], edges[cell], present
        came, lost, begun, area = 0, 0, 0, 0.0
        while at < len(events) and present + 1 < times.size and seen < edge:
            event = events[np.uint64(at)]
            span, kind = event[SPAN], int(event[KIND])
            times[np.uint64(present)] += span
            area += span * busy
            mine = (whose < 0) | (event[WHOSE] == whose)
            comes, leaves = int(mine & (kind == ARRIVES)), int(mine & (kind == LEAVES))
            came += comes
            lost += mine & (kind == TURNED_AWAY)
            begun += comes & (present == 0)
            present += comes - leaves
            busy += int(mine & (kind == STARTS)) - int(mine & (kind == STOPS)) - leaves
            seen += kind <= TURNED_AWAY
            at += 1
        sums[cell, ARRIVES] += came
        sums[cell, TURNED_AWAY] += lost
        sums[cell, LEAVES] += came - (present - before)
        sums[cell, BUSY_AREA] += area
        sums[cell, BUSY_PERIODS] += begun
        cell += seen == edge
    state[0], state[1], state[2], state[3] = cell, seen, present, busy
    return at


@compiled
def pick_jobs(ended: Floats, whose: int, edges: Ints, times: Floats, homes: Ints) -> int:
    """Copy out one class's finished jobs, or all if ``whose`` is −1, and give their number.

    The rows of ``times`` get their waits, sizes and times in system, and ``homes`` the cells in
    which they arrived.
    """
    count, cell = 0, 0
    for job in range(len(ended)):
        while ended[job, NUMBER] >= edges[cell]:
            cell += 1
        while cell and ended[job, NUMBER] < edges[cell - 1]:
            cell -= 1
        wait, size, at = ended[job, WAIT], ended[job, SIZE], np.uint64(count)
        times[0, at], times[1, at], times[2, at], homes[at] = wait, size, wait + size, cell
        count += (whose < 0) | (ended[job, CLASS] == whose)
    return count
