"""The compiled event loop for a network.

Each step moves one customer: out of one station, or in from outside, and on to the next. The
outside counts as one more station, the last, whose tallies and log are those of the whole network.
The next arrival at each entry waits there as a customer like any other.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled, helper

Records: TypeAlias = Any  # an array of one of the record types below, or one record of it
Ints: TypeAlias = NDArray[np.int64]
NOBODY = -1


def _record(whole: str, real: str) -> np.dtype[np.void]:
    return np.dtype([(n, np.int64) for n in whole.split()] + [(n, float) for n in real.split()])


# "behind" links the station's line, those blocked by one station, or the unused records. "since"
# is the start of the present wait or blocking, or the time of a coming arrival. "total" and
# "total_wait" count from entry, or from the start of the cycle.
CUSTOMER = _record("at to behind", "since wait service total total_wait")
# "first" and "last" are the ends of its line, and "first_held" and "last_held" of the line of
# those whom it blocks. "drawn", "gaps_drawn" and "logged" are places in the buffers.
STATION = _record(
    "servers capacity present most blocked first last first_held last_held drawn gaps_drawn logged",
    "changed entered left",
)
# Visits are tallied as they end. "gaps_in" and "gaps_out" are times between entries and exits.
TALLY = _record(
    "",
    "offered lost entered busy_periods left delayed wait squared_wait stay blocked_area "
    "gaps_in squared_gaps_in gaps_out squared_gaps_out",
)
# "count" is what ``customers`` counts, and the loop pauses when it reaches "target". "freed" is a
# station that has just made room for somebody whom it blocks. Times count from "origin".
RUN = _record(
    "closed draining count target events unused used present freed steps",
    "now origin until tie far",
)
PAUSED, REACHED = 0, 1


@helper
def _replace_first(times: Floats, owners: Ints, size: int, time: float, owner: int) -> None:
    """Put an event in the place of the earliest, in a binary heap."""
    at, child = 0, 1
    while child < size:
        child += (child + 1 < size) & (times[np.uint64(child + 1)] < times[np.uint64(child)])
        if times[np.uint64(child)] >= time:
            break
        times[np.uint64(at)] = times[np.uint64(child)]
        owners[np.uint64(at)] = owners[np.uint64(child)]
        at, child = child, 2 * child + 1
    times[np.uint64(at)], owners[np.uint64(at)] = time, owner


@helper
def _schedule(
    times: Floats, owners: Ints, run: Records, spent: bool, time: float, owner: int
) -> None:
    """Add an event. If the earliest is ``spent``, the new one takes its place."""
    if spent:
        _replace_first(times, owners, run.events, time, owner)
        return
    at = run.events
    run.events += 1
    while at > 0:
        parent = np.uint64((at - 1) >> 1)
        if times[parent] <= time:
            break
        times[np.uint64(at)], owners[np.uint64(at)] = times[parent], owners[parent]
        at = (at - 1) >> 1
    times[np.uint64(at)], owners[np.uint64(at)] = time, owner


@helper
def _pass_time(station: Records, tally: Records, states: Floats, at: int, now: float) -> None:
    elapsed = now - station.changed
    states[np.uint64(at), np.uint64(station.present)] += elapsed
    tally.blocked_area += elapsed * station.blocked
    station.changed = now


@helper
def _serve(
    customer: Records,
    station: Records,
    at: int,
    draws: Floats,
) -> None:
    """Give a customer a service time and a next station."""
    row, place = np.uint64(at), np.uint64(station.drawn)
    customer.service = draws[row, 0, place]
    customer.to = int(draws[row, 1, place])
    station.drawn += 1


@helper
def _log(station: Records, tally: Records, logs: Floats, at: int, wait: float, stay: float) -> None:
    tally.left += 1
    tally.delayed += wait > 0
    tally.wait += wait
    tally.squared_wait += wait * wait
    tally.stay += stay
    logs[np.uint64(at), 0, np.uint64(station.logged)] = wait
    logs[np.uint64(at), 1, np.uint64(station.logged)] = stay
    station.logged += 1


@helper
def _restart_clock(run: Records, stations: Records, customers: Records, times: Floats) -> None:
    """Count time from now, so that a long run keeps the digits of its short times."""
    now = run.now
    for event in range(run.events):
        times[event] -= now
    for who in range(run.used):
        customers[who].since -= now
    for at in range(stations.size):
        stations[at].changed -= now
        stations[at].entered -= now
        stations[at].left -= now
    run.origin += now
    run.until -= now
    run.now, run.steps = 0.0, 0


@compiled
def advance(
    runs: Records,
    stations: Records,
    tallies: Records,
    customers: Records,
    times: Floats,
    owners: Ints,
    states: Floats,
    draws: Floats,
    logs: Floats,
) -> int:
    """Go on until the target, the horizon or the last event, or pause when an array is used up.

    For each station, ``draws`` has service times, next stations, and times between
    outside arrivals. ``logs`` takes waits and stays, and ``states`` the time spent with
    each number present.
    """
    run, outside, room = runs[0], stations.size - 1, draws.shape[2]
    whole, whole_tally, tie = stations[outside], tallies[outside], run.tie
    pause = False
    while not pause:
        spent, held = run.freed == NOBODY, 0.0
        if spent:  # the next event
            if run.count >= run.target or not run.events or times[0] > run.until:
                return REACHED
            who = owners[0]
            customer = customers[np.uint64(who)]
            run.now = max(run.now, customer.since if customer.at == outside else times[0])
            run.steps += 1
            if run.now > run.far and (run.steps > run.used + outside or not run.present):
                _restart_clock(run, stations, customers, times)
        else:  # whoever has been blocked longest takes the room
            who = stations[run.freed].first_held
            customer = customers[np.uint64(who)]
            stations[run.freed].first_held = customer.behind
            run.freed = NOBODY
            held = run.now - customer.since
            held *= held > tie
        now, at, to = run.now, customer.at, customer.to
        here, there = stations[np.uint64(at)], stations[np.uint64(to)]
        tally, next_tally = tallies[np.uint64(at)], tallies[np.uint64(to)]
        moves, unblocked = (there.present < there.capacity) | (to == at), not spent

        if at != outside:
            _pass_time(here, tally, states, at, now)
            run.count += run.closed & spent & (at == 0)
            if not moves:
                here.blocked += 1
                customer.since, customer.behind = now, NOBODY
                if there.first_held == NOBODY:
                    there.first_held = who
                else:
                    customers[there.last_held].behind = who
                there.last_held = who
            else:
                stay, gap = customer.wait + customer.service + held, now - here.left
                _log(here, tally, logs, at, customer.wait, stay)
                customer.total += stay
                customer.total_wait += customer.wait
                tally.gaps_out += gap
                tally.squared_gaps_out += gap * gap
                here.left = now
                here.blocked -= not spent
                here.present -= 1
                if here.present >= here.servers:
                    first = here.first
                    follower = customers[np.uint64(first)]
                    here.first = follower.behind
                    wait = now - follower.since
                    follower.wait = wait * (wait > tie)
                    _serve(follower, here, at, draws)
                    _schedule(times, owners, run, spent, now + follower.service, first)
                    spent = False
                if here.first_held != NOBODY and to != at:
                    run.freed = at
                pause = (here.logged == room) | (here.drawn == room)
        elif run.closed:  # taking a place at the start
            run.present += 1
        elif run.draining:
            moves = False
        else:
            follower_at = run.unused
            if follower_at == NOBODY:
                follower_at = run.used
                run.used += 1
            else:
                run.unused = customers[np.uint64(follower_at)].behind
            follower = customers[np.uint64(follower_at)]
            follower.at, follower.to, follower.total, follower.total_wait = outside, to, 0.0, 0.0
            follower.since = customer.since + draws[np.uint64(to), 2, np.uint64(there.gaps_drawn)]
            there.gaps_drawn += 1
            # An arrival goes after any service that ends at the same time.
            _schedule(times, owners, run, True, follower.since + tie, follower_at)
            spent = False
            run.count += 1
            run.present += moves
            next_tally.offered += 1
            if not moves:
                next_tally.lost += 1
                customer.behind, run.unused = run.unused, who
            pause = (there.gaps_drawn == room) | (run.used == customers.size)

        if moves and (to == outside or (run.closed and to == 0)):
            if customer.total >= 0 and at != outside:  # not a cycle that began before the run
                _log(whole, whole_tally, logs, outside, customer.total_wait, customer.total)
                pause |= whole.logged == room
            customer.total, customer.total_wait = 0.0, 0.0
        if to == outside:
            run.present -= 1
            customer.at = outside
            customer.behind, run.unused = run.unused, who
        elif moves:
            # One who was blocked enters as the last leaves, so the busy period goes on.
            refills = to == at or (at != outside and unblocked)
            _pass_time(there, next_tally, states, to, now)
            gap = now - there.entered
            next_tally.entered += 1
            next_tally.gaps_in += gap
            next_tally.squared_gaps_in += gap * gap
            next_tally.busy_periods += there.present == 0 and not refills
            there.entered = now
            customer.at = to
            if there.present < there.servers:
                customer.wait = 0.0
                _serve(customer, there, to, draws)
                _schedule(times, owners, run, spent, now + customer.service, who)
                spent = False
            else:
                customer.since = now
                if there.present == there.servers:
                    there.first = who
                else:
                    customers[np.uint64(there.last)].behind = who
                there.last = who
            there.present += 1
            there.most = max(there.most, there.present)
            pause |= (there.drawn == room) | (there.present + 1 == states.shape[1])
        if spent:
            run.events -= 1
            _replace_first(times, owners, run.events, times[run.events], owners[run.events])
    return PAUSED


@compiled
def choose_routes(uniforms: Floats, chances: Floats) -> None:
    """Turn uniform numbers into stations, drawn with these chances, in place."""
    last = chances.size - 1
    while not chances[last]:
        last -= 1
    # A number is in [0, 1) until its station is chosen, and then is -1 less that station.
    total = 0.0
    for to in range(last + 1):
        if chances[to]:
            total = 1.0 if to == last else total + chances[to]
            for i in range(uniforms.size):
                u = uniforms[i]
                uniforms[i] = -1.0 - to if (u >= 0) & (u < total) else u
    for i in range(uniforms.size):
        uniforms[i] = -1 - uniforms[i]


@compiled
def close_cell(runs: Records, stations: Records, tallies: Records, states: Floats) -> None:
    """Bring every station's time averages up to the present."""
    for at in range(stations.size - 1):
        _pass_time(stations[at], tallies[at], states, at, runs[0].now)
