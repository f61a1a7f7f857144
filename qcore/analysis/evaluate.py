"""The choice of method for any queue: exact if that is quick, else a named approximation.

Where neither applies, ``answer`` refuses and ``answer_if_any`` gives None: the caller then
simulates, for as long as its own question needs. A budget is in seconds of work, estimated from
the size of the problem and never from a clock, so the choice is the same on any machine.
"""

import math
from dataclasses import dataclass
from typing import Literal

from qcore.analysis.solve import solve
from qcore.approx import Approximation, approximate
from qcore.errors import NotAvailableError, TooLargeError
from qcore.exact.limited import solver as limited
from qcore.exact.limited.states import Listed
from qcore.exact.markov.mms import is_exponential
from qcore.exact.phph import solver as phph
from qcore.model.queue import Queue
from qcore.results.solution import Solution

Basis = Literal["exact", "approximate", "simulated"]
BUDGET = 0.6


@dataclass(frozen=True)
class Answer:
    """``why_not_exact`` is empty for an exact answer."""

    result: Solution | Approximation
    why_not_exact: str = ""

    @property
    def basis(self) -> str:
        return "approximate" if self.why_not_exact else "exact"

    @property
    def method(self) -> str:
        return self.result.method.removesuffix(" (approximate)")

    def get(self, measure: str) -> float:
        """A measure, or NaN where this method does not give it."""
        try:
            return float(getattr(self.result, measure, math.nan))
        except NotAvailableError:
            return math.nan

    def with_distributions(self, budget: float = BUDGET) -> Solution | None:
        """The exact solution, unless its distributions would take too long, as in M/E₁₀₀₀/1."""
        if not isinstance(self.result, Solution):
            return None
        seconds = _matrix_seconds(self.result.queue)
        if isinstance(details := self.result._details, Listed):
            seconds = details.distribution_seconds()
        return self.result if seconds <= budget else None


def answer(queue: Queue, budget: float = BUDGET) -> Answer:
    """The best answer within ``budget``."""
    queue.require_stable()
    try:
        _require_quick(queue, budget)
        return Answer(solve(queue))
    except NotAvailableError as refusal:
        if isinstance(refusal, TooLargeError) and limited.estimated_seconds(queue):
            # Simulation can still answer, which it cannot for a Markov queue that is too large.
            raise NotAvailableError(str(refusal)) from refusal
        if not queue.is_plain:
            raise
        size = "is too large to solve exactly at the speed of a page"
        cause = size if isinstance(refusal, TooLargeError) else "has no exact method here"
    reason = f"{queue.kendall} {cause}."
    if (estimate := valid_estimate(queue, "recommended")) is None:
        estimate = approximate(queue, "allen_cunneen")
    return Answer(estimate, reason)


def answer_if_any(queue: Queue, budget: float = BUDGET) -> Answer | None:
    """None where only simulation can answer."""
    try:
        return answer(queue, budget)
    except NotAvailableError:
        return None


def valid_estimate(queue: Queue, key: str) -> Approximation | None:
    """The approximation with this key, or None where it does not apply or breaks down."""
    try:
        estimate = approximate(queue, key)
    except NotAvailableError:
        return None
    return estimate if estimate.valid else None


def _require_quick(queue: Queue, budget: float) -> None:
    if limited.estimated_seconds(queue) > budget:
        raise TooLargeError(
            f"{queue} is too large to solve exactly in the time allowed. Use fewer servers or "
            "places, or simulate the queue."
        )
    has_formula = is_exponential(queue.interarrival) and queue.servers == 1
    if not has_formula and _matrix_seconds(queue) > budget:
        raise TooLargeError("The phase-type chain is too large for the time allowed.")


def _matrix_seconds(queue: Queue) -> float:
    """What the phase-type solution would take, or 0 if the queue has no use for it."""
    laws = queue.interarrival, queue.service
    needed = queue.is_plain and not is_exponential(laws[1]) and all(map(phph.is_phase_type, laws))
    return phph.estimated_seconds(*laws, int(queue.servers)) if needed else 0
