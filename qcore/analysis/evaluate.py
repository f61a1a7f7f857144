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
from qcore.errors import SIMULATE, NotAvailableError, TooLargeError
from qcore.exact import methods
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
        seconds = methods.choose(self.result.queue).distribution_seconds(self.result)
        return self.result if seconds <= budget else None


def answer(queue: Queue, budget: float = BUDGET) -> Answer:
    """The best answer within ``budget``."""
    queue.require_stable()
    seconds = 0.0
    try:
        if (seconds := methods.choose(queue).seconds(queue)) > budget:
            raise TooLargeError(
                f"{queue} is too large to solve exactly in the time allowed.",
                "Use fewer servers or places",
                SIMULATE,
            )
        return Answer(solve(queue))
    except NotAvailableError as refusal:
        if isinstance(refusal, TooLargeError) and seconds and not queue.is_plain:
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
