"""The forward equations of a birth–death chain with constant rates, stepped through time."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.errors import TooLargeError, arg
from qcore.exact.markov import family
from qcore.exact.markov.birth_death import BirthDeath
from qcore.exact.time_dependent.steps import pade, uniformise
from qcore.model.queue import Queue

MOST_CUSTOMERS = 250_000
MOST_CELLS = 20_000_000
MOST_WORK = 30_000_000  # states, summed over steps

_STEP_COST = 500  # what a step costs besides its states
_STEP_ERROR = 1e-11
_LEAK = 1e-14
_TAIL = 1e-18
_JUMPS_A_BLOCK = 200
_JUMPS_BEFORE_PADE = 400


def last_state(queue: Queue | BirthDeath) -> float:
    if isinstance(queue, BirthDeath):
        return len(queue.birth_rates)
    return family.last_state(queue) or math.inf


class March:
    """The law at time ``now``, held from state ``first`` on, and the error so far.

    The equations are solved on a window of states that follows the probability: by
    uniformisation at first and where times crowd, and otherwise by Padé steps, which lengthen.
    Exact evolution never enlarges an error, so the errors of the steps simply add. Those of the
    window and of the Poisson series are counted. That of a Padé step is taken as the gap between
    one whole step and the two half steps that are kept, which overstates it many times.
    """

    def __init__(self, queue: Queue | BirthDeath, first: int, law: Floats, rows: int) -> None:
        self.queue, self.first, self.law, self.rows = queue, first, law, rows
        self.last = last_state(queue)
        self.now = self.error = self.jumps = self.span = 0.0
        self.work, self.margin, self.settled = 0, 24, False
        self.births = self.deaths = np.zeros(0)
        # A wide window saves failed steps, unless its far states are much faster than the near.
        near, far = (int(min(first + law.size - 1 + reach, self.last)) for reach in (24, 96))
        self._rates(far)
        total = self.births[: far + 1] + self.deaths[: far + 1]
        if isinstance(queue, Queue) and total[far] <= 1.2 * total[near]:
            self.margin = 96

    def foresee(self, end: float) -> None:
        """Refuse at once a queue whose drift alone carries it past the limits.

        Births fall and deaths rise with the count, so the fluid limit reaches state n at time
        Σ 1/(λₖ − μₖ). Without drift the count spreads like the root of the number of events.
        """
        self.end = end
        limit = min(MOST_CUSTOMERS, MOST_CELLS // self.rows)
        self._rates(min(self.first + 1, self.last))
        events = float(self.births[self.first]) * end
        if (
            not isinstance(self.queue, Queue)
            or min(self.first + 99 + 2 * events, self.last) < limit
        ):
            return
        if self.last > limit >= self.first:
            self._rates(limit)
            drift = (self.births - self.deaths)[self.first : limit + 1]
            carried = drift.min() > 0 and (drift.min() / drift).sum() < float(drift.min()) * end
            if carried or (not self.queue.is_stable and 12 * math.sqrt(events) > limit):
                self._require_room(limit + 1)

    def through(self, times: Floats, progress: Progress | None) -> list[tuple[int, Floats]]:
        """The first state and the law at each of the increasing ``times``."""
        laws: list[tuple[int, Floats]] = []
        while len(laws) < times.size:
            self._require_room(self.first + self.law.size - 1)
            if self.settled or times[len(laws)] <= self.now:
                laws.append((self.first, self.law))
            else:
                laws += self._step(times[len(laws) :])
            if progress:
                progress(len(laws) / times.size)
        return laws

    def birth_rates(self, states: int) -> Floats:
        """The rate of admissions in each of the first few states."""
        self._rates(states - 1)
        return self.births[:states]

    def _step(self, times: Floats) -> list[tuple[int, Floats]]:
        """Try one step, and return the laws at any of ``times`` that it passes."""
        low = max(self.first - self.margin, 0)
        high = int(min(self.first + self.law.size - 1 + self.margin, self.last))
        self._spend(high - low)
        self._rates(high)
        births, deaths = self.births[low : high + 1], self.deaths[low : high + 1]
        up, down = births[:-1], deaths[1:]
        exits = np.array([deaths[0] if low else 0, births[-1] if high < self.last else 0])
        p = np.zeros(high - low + 1)
        p[self.first - low :][: self.law.size] = self.law
        rate = float((births + deaths).max())
        if not (births + deaths) @ p:
            self.settled = True
            return []
        until = min(self.now + _JUMPS_A_BLOCK / rate, float(times[-1]))
        crowded = times.size > 5 and times[5] < until  # one block then serves many times
        if (crowded or self.jumps < _JUMPS_BEFORE_PADE) and p.size < 20_000:
            spans = np.append(times[times < until], until) - self.now
            laws, stays, error = uniformise(p, up, down, rate, spans)
            jumps, span = rate * float(spans[-1]), float(spans[-1])
        else:
            self.span = self.span or 1 / rate
            until = min(self.now + self.span, float(times[0]))
            span = until - self.now
            half = pade(p, up, down, span / 2)
            laws = pade(half, up, down, span / 2)[None]
            error = float(np.abs(laws[0] - pade(p, up, down, span)).sum())
            allowed = _STEP_ERROR + 1e-15 * p.size
            change = min(max(0.85 * (allowed / max(error, 1e-30)) ** (1 / 11), 0.3), 3)
            if not error <= allowed:
                self.span = span * (change if error > allowed else 0.3)
                return []
            stays, jumps = span * np.abs([half[[0, -1]], laws[0, [0, -1]]]).max(axis=0), 0
            span = max(span * change, self.span if change > 1 else 0)
        if (leak := float(stays @ exits)) > _LEAK:
            self.margin *= 2
            return []
        self.now, self.span, self.jumps = until, span, self.jumps + jumps
        self.error += 2 * (leak + _TAIL) + error + 1e-15 * (8 + jumps + math.sqrt(p.size))
        trimmed = _trimmed(low, laws)
        self.first, self.law = trimmed[-1]
        if not jumps:
            self._settle(laws[-1], up, down, exits)
        return trimmed[:-1]

    def _settle(self, p: Floats, up: Floats, down: Floats, exits: Floats) -> None:
        """Stop once the law is the steady state: from then on it can only come closer."""
        if not isinstance(self.queue, Queue) and exits.any():
            return  # a user's chain may have more mass far outside the window
        if not (up.size and up.all() and down.all()):
            return
        ratios = np.log(up) - np.log(down)
        peak = int(p.argmax())
        logs = np.concatenate([-ratios[:peak][::-1].cumsum()[::-1], [0], ratios[peak:].cumsum()])
        steady = np.exp(logs - logs.max())
        steady /= steady.sum()
        gap = float(np.abs(p - steady).sum())
        if gap < _STEP_ERROR and steady[[0, -1]] @ (exits > 0) < _TAIL:
            self.settled, self.error = True, self.error + 2 * gap

    def _rates(self, high: float) -> None:
        if high < self.births.size:
            return
        if isinstance(self.queue, BirthDeath):
            self.births = np.append(self.queue.birth_rates, 0.0)
            self.deaths = np.append(0.0, self.queue.death_rates)
        else:
            self.births, self.deaths = family.rates(self.queue, int(min(2 * high + 99, self.last)))

    def _spend(self, states: int) -> None:
        self.work += states + _STEP_COST
        if self.work > MOST_WORK:
            raise TooLargeError(
                f"{arg('times')} runs to {self.end:g}, but the limit of {MOST_WORK:,} state "
                f"updates was reached at {self.now:.3g}. Ask for fewer or earlier times."
            )

    def _require_room(self, highest: int) -> None:
        if highest > MOST_CUSTOMERS:
            raise TooLargeError(
                f"{arg('times')} runs to {self.end:g}, and by then the system may hold more than "
                f"{MOST_CUSTOMERS:,} customers, which is the limit. Ask for earlier times, or give "
                "the queue a smaller capacity."
            )
        require_cells(highest, self.rows)


def require_cells(highest: int, rows: int) -> None:
    if highest * rows > MOST_CELLS:
        raise TooLargeError(
            f"{arg('times')} has {rows:,} entries and the count reaches {highest:,}, which makes "
            f"more than {MOST_CELLS:,} probabilities. Ask for fewer times in one call."
        )


def _trimmed(first: int, laws: Floats) -> list[tuple[int, Floats]]:
    """Cut each law's negligible tails, and zero the negative values that rounding leaves."""
    laws = np.maximum(laws, 0)
    heads, tails = ((side.cumsum(axis=1) < _TAIL / 2).sum(axis=1) for side in (laws, laws[:, ::-1]))
    laws /= laws.sum(axis=1, keepdims=True)
    return [
        (first + head, law[head : law.size - tail])
        for law, head, tail in zip(laws, heads.tolist(), tails.tolist(), strict=True)
    ]
