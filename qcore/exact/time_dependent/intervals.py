"""What those who arrive in one interval of a day get, when all times are exponential.

Arrivals are Poisson, so they find the queue as it is on average over the interval. They are served
in order of arrival, so their waits depend on later servers, but never on later arrivals.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy import special

from qcore.exact.time_dependent.shifts import Goal, Law, Shift, Solver

WAITS = ("mean_wait", "mean_time_in_system", "abandon_probability")
_NOBODY = 1e-13  # so little probability is not followed further


@dataclass(frozen=True)
class Interval:
    """An interval of this ``length``. ``shifts(0)`` is its own shift, and ``shifts(1)`` the next.

    The service level counts those who reach ``goal`` ``within`` that time.
    """

    solver: Solver
    length: float
    shifts: Callable[[int], Shift]
    within: float = 0.0
    goal: Goal = "start"

    def follow(self, start: Law, wanted: Collection[str]) -> tuple[Law, dict[str, float]]:
        """Return the law at the end, and the measures: of the costly ones, only those wanted."""
        shift, length = self.shifts(0), self.length
        in_time = 0.0
        if "service_level" in wanted and shift.arrival_rate:
            end, spent, in_time = self._with_service_level(start)
        else:
            end, spent = self.solver.advance(start, shift, length)
        if not shift.arrival_rate:
            return end, {}
        entering = spent.times(self.solver.admitted(spent))
        admitted = max(entering.mass, 1e-300)
        busy = spent.present - np.maximum(spent.line, 0)
        found = {
            "wait_probability": entering.total(spent.line >= 0) / admitted,
            "blocking_probability": spent.total(1 - self.solver.admitted(spent)) / length,
            "utilization": spent.total(busy) / spent.total(np.maximum(busy, shift.servers)),
        }
        if "service_level" in wanted:
            found["service_level"] = min(in_time / length, 1.0)
        if not set(WAITS).isdisjoint(wanted):
            # All the waiting in the interval, with that left at its end, less that inherited.
            waited = spent.waiting + self._still_to_wait(end, 1) - self._still_to_wait(start, 0)
            wait = max(waited, 0.0) / (shift.arrival_rate * admitted)
            lost = min(wait * self.solver.impatience, 1.0)
            found["mean_wait"], found["abandon_probability"] = wait, lost * admitted / length
            found["mean_time_in_system"] = wait + (1 - lost) / shift.service_rate
        return end, found

    def _with_service_level(self, law: Law) -> tuple[Law, Law, float]:
        """Advance the law, and integrate the chance that an arrival is in time.

        If the deadline comes before anything changes, that chance depends only on the state found.
        Otherwise it depends on the moment too, and is integrated by Gauss's rule.
        """
        shift, solver = self.shifts(0), self.solver
        whole, rest = divmod(self.within, self.length)
        total, in_time, now = law.staffed(shift.servers).times(0.0), 0.0, 0.0
        for until, ahead in ((self.length - rest, int(whole)), (self.length, int(whole) + 1)):
            begin, span = now, until - now
            steady = ahead < 200 and all(self.shifts(k + 1)[1:] == shift[1:] for k in range(ahead))
            events = span * (shift.arrival_rate + shift.servers * shift.service_rate)
            size = 4 + int(min(math.sqrt(events) / 2, 20))
            nodes, weights = ((), ()) if steady or not span else special.roots_sh_legendre(size)
            for node, weight in zip(nodes, weights, strict=True):
                law, spent = solver.advance(law, shift, begin + span * node - now)
                total, now = total.plus(spent), begin + span * node
                in_time += span * weight * self._in_time(law, now)
            law, spent = solver.advance(law, shift, until - now)
            total, now = total.plus(spent), until
            if steady and span:
                in_time += span * self._in_time(spent.times(1 / span), begin)
        return law, total, in_time

    def _in_time(self, found: Law, moment: float) -> float:
        """The chance that one who arrives at ``moment``, and finds this law, is in time."""
        found = found.times(self.solver.admitted(found))
        law = Law(found.servers, found.first + 1, found.cells)  # the arrival joins
        serving = done = 0.0
        left = self.within
        for ahead in count():
            shift = self.shifts(ahead)._replace(arrival_rate=0.0)
            law = law.staffed(shift.servers) if left else law
            serving += law.total(law.line <= 0)
            law = law.times(law.line > 0).trimmed()
            if not left or law.mass + serving * (self.goal == "finish") < _NOBODY:
                break
            span = min(left, self.length - (0 if ahead else moment))
            in_service = Law(shift.servers, shift.servers, np.array([[serving]]))
            law = in_service.plus(law) if law.mass else in_service
            law = self.solver.advance(law, shift, span, self.goal)[0]
            serving, done = law.total(law.line == 0), done + law.total(law.line < 0)
            law, left = law.times(law.line > 0), left - span
        return done if self.goal == "finish" else serving

    def _still_to_wait(self, law: Law, ahead: int) -> float:
        """The mean of all the waiting that those in line have before them, as a shift begins."""
        total, left = 0.0, self.length
        while (law := law.times(law.line > 0).trimmed()).mass > _NOBODY:
            shift = self.shifts(ahead)._replace(arrival_rate=0.0)
            departures = float(law.line[-1]) + len(law.cells) + 20
            span = min(left, departures / (max(shift.servers, 1) * shift.service_rate))
            law, spent = self.solver.advance(law, shift, span)
            total += spent.waiting
            ahead, left = (ahead + 1, self.length) if span == left else (ahead, left - span)
        return total
