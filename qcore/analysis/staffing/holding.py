"""Follow a plan through the day exactly, and find the plan that holds in every interval."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.analysis.staffing import search
from qcore.analysis.staffing.day import Day
from qcore.analysis.staffing.targets import MEASURES
from qcore.exact.markov.family import is_markov
from qcore.exact.time_dependent.intervals import Interval
from qcore.exact.time_dependent.scheduled import solver_for
from qcore.exact.time_dependent.shifts import Goal, Law, Shift

_FREE_PASSES = 4  # later passes only add servers, so that the search must end
_SAME = 1e-10  # laws this close give the same verdicts


def can_follow(day: Day, work: float) -> bool:
    """Whether the day has an exact solution, and its plan should take less than this work."""
    queue, loads = day.model.queue, day.loads
    if not is_markov(queue) or queue.discipline != "FIFO":
        return False
    states = 40 * np.sqrt(loads) + 100
    events = day.rates + (loads + states / 4) / day.services
    events += states * solver_for(queue).impatience
    return 8 * float(events * day.interval @ states + 1e6 * loads.size) < work


class _Outcome(NamedTuple):
    shifts: tuple[Shift, ...]  # those that it rests on, from its own on
    end: Law
    measures: dict[str, float]


class Follower:
    """Follows plans for one day, and remembers each interval's outcomes for its latest start."""

    def __init__(self, day: Day, work: float, progress: Progress) -> None:
        self.day, self.progress, self.share = day, progress, 0.0
        queue = day.model.queue
        self.solver = replace(
            solver_for(queue),
            capacity=math.inf,
            places=queue.capacity - queue.servers if queue.capacity else math.inf,
            limit=work,
            tick=lambda: progress(self.share),
        )
        self.known: dict[int, tuple[Law, dict[int, _Outcome]]] = {}

    def measures(self, servers: list[int], wanted: Collection[str] = ()) -> pd.DataFrame:
        """Return each interval's measures, by default all, and the number waiting as it starts."""
        wanted = wanted or set(MEASURES.values()) - ({"service_level"} if self._untimed else set())
        law, rows, done = Law(0, 0, np.ones((1, 1))), [], self.share
        for at in range(len(servers)):
            self.share = done + (1 - done) * at / len(servers)
            outcome = self._outcome(law, at, servers, servers[at], wanted)
            rows.append(outcome.measures | {"carried": law.waiting})
            law = outcome.end
        return pd.DataFrame(rows)

    def plan(self) -> list[int]:
        """Give each interval in turn the fewest servers that meet its targets.

        Those who arrive late in an interval may wait into the next, whose servers are not yet
        chosen. The first pass supposes that its own stay on, and each later pass that the others
        are as last chosen. A pass that changes nothing has checked the whole plan.
        """
        day = self.day
        servers, passes, changed = [0] * day.rates.size, 0, True
        while changed:
            law, before, slack = Law(0, 0, np.ones((1, 1))), list(servers), 0.5
            for at, load in enumerate(day.loads.tolist()):
                self.share = 0.9 * (1 - 0.6**passes * (1 - 0.4 * at / len(servers)))
                outcome = partial(self._recalled, law, at, servers, passes > 0)
                if not day.rates[at]:
                    servers[at] = servers[at - 1] if at else 0
                else:
                    root = math.sqrt(load)
                    # A lean interval burdens the next, so no pass may take much off.
                    cut = 1 + int(root / 4) if passes <= _FREE_PASSES else 0
                    guess = search.for_occupancy(load, day.targets.max_occupancy)
                    guess = before[at] or guess or max(round(load + slack * root), 1)
                    enough = partial(self._meets, outcome)
                    servers[at] = search.first_enough(enough, max(before[at] - cut, 1), load, guess)
                    slack = (servers[at] - load) / max(root, 1)
                law = outcome(servers[at]).end
            passes, changed = passes + 1, servers != before
        self.known.clear()
        return servers

    @property
    def _untimed(self) -> bool:
        return self.day.targets.within is None

    def _meets(self, outcome: "partial[_Outcome]", number: int) -> bool:
        return min(self.day.targets.margins(outcome(number).measures).values()) >= 0

    def _recalled(
        self, start: Law, at: int, servers: list[int], planned: bool, number: int
    ) -> _Outcome:
        """Return an outcome with the targets' measures, from memory if nothing has changed."""
        later = servers if planned else []
        if at not in self.known or (
            self.known[at][0] is not start and start.distance(self.known[at][0]) > _SAME
        ):
            self.known[at] = start, {}
        outcomes = self.known[at][1]
        if (found := outcomes.get(number)) is None or any(
            shift != self._shift(at, later, number, ahead)
            for ahead, shift in enumerate(found.shifts)
        ):
            wanted = {MEASURES[name] for name in self.day.targets.given}
            found = self._outcome(start, at, later, number, wanted)
        if found.end.cells.size < 20_000:  # which bounds the memory
            outcomes[number] = found
        return found

    def _outcome(
        self, start: Law, at: int, later: list[int], number: int, wanted: Collection[str]
    ) -> _Outcome:
        targets, read = self.day.targets, list[Shift]()

        def shifts(ahead: int) -> Shift:
            read.extend(self._shift(at, later, number, k) for k in range(len(read), ahead + 1))
            return read[ahead]

        goal: Goal = "finish" if targets.to_finish else "start"
        interval = Interval(self.solver, self.day.interval, shifts, targets.within or 0.0, goal)
        end, measures = interval.follow(start, wanted)
        return _Outcome(tuple(read), end, measures)

    def _shift(self, at: int, later: list[int], number: int, ahead: int) -> Shift:
        """Return the shift ``ahead`` of the interval ``at``, which has this ``number`` of servers.

        They stay on past the end of ``later``, and for as long as nobody arrives.
        """
        day = self.day
        last = max(min(at + ahead, len(later) - 1), at)
        staffed = day.latest_open[last]
        return Shift(
            0.0 if ahead else float(day.rates[at]),
            1 / float(day.services[staffed]),
            later[staffed] if staffed > at else number,
        )
