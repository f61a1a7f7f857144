"""Any queue's measures: exact where that is quick, and otherwise by a named approximation."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from qcore import checks
from qcore.approx import Approximation, approximate
from qcore.approx.registry import applicable
from qcore.arrays import Floats
from qcore.errors import (
    InvalidInputError,
    NotAvailableError,
    OverloadedError,
    QueueError,
    TooLargeError,
)
from qcore.exact import phph
from qcore.exact.mms import is_exponential
from qcore.exact.solve import solve
from qcore.measures import MEASURES
from qcore.queue import Queue
from qcore.results import Solution
from qcore.studies.problem import Problem
from qcore.units import Quantity

# Seconds of estimated work that one answer, and one point of a sweep, may take.
ANSWER_BUDGET, SWEEP_BUDGET = 0.6, 0.06
MOST_BARS = 400
WHOLE_PARAMETERS = ("servers", "capacity", "population")
_GAPS: dict[type, str] = {OverloadedError: "overloaded", InvalidInputError: "not possible"}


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

    def exact(self) -> Solution:
        """The exact solution, for what no approximation gives."""
        if not isinstance(self.result, Solution):
            raise NotAvailableError(f"{self.why_not_exact} Only the means can be approximated.")
        return self.result


def answer(queue: Queue, budget: float = ANSWER_BUDGET) -> Answer:
    """The best answer within ``budget``."""
    queue.require_stable()
    try:
        _require_quick(queue, budget)
        return Answer(solve(queue))
    except NotAvailableError as refusal:
        if not queue.is_plain:
            raise
        size = "is too large to solve exactly at the speed of a page"
        cause = size if isinstance(refusal, TooLargeError) else "has no exact method here"
    reason = f"{queue.kendall} {cause}."
    if (estimate := _estimate(queue, "recommended")) is None:
        estimate = approximate(queue, "allen_cunneen")
    return Answer(estimate, reason)


def _require_quick(queue: Queue, budget: float) -> None:
    laws = queue.interarrival, queue.service
    closed = is_exponential(laws[1]) or (is_exponential(laws[0]) and queue.servers == 1)
    needs_matrices = queue.is_plain and not closed and all(map(phph.is_phase_type, laws))
    if needs_matrices and phph.estimated_seconds(*laws, int(queue.servers)) > budget:
        raise TooLargeError("The phase-type chain is too large for a page.")


def _estimate(queue: Queue, key: str) -> Approximation | None:
    try:
        estimate = approximate(queue, key)
    except NotAvailableError:
        return None
    return estimate if estimate.valid else None


def approximations(queue: Queue, best: Answer) -> pd.DataFrame:
    """Every formula that applies, with its error where the exact wait is known."""
    rows = []
    for method in applicable(queue.interarrival, queue.service) if queue.is_plain else ():
        estimate = _estimate(queue, method.key)
        log_wait = math.nan if estimate is None else estimate.log_mean_wait
        log_exact = math.nan if best.why_not_exact else best.result.log_mean_wait
        assert log_wait is not None and log_exact is not None
        error = math.expm1(min(log_wait - log_exact, 700)) if log_exact > -math.inf else math.nan
        rows.append({"method": method.label, "mean_wait": math.exp(log_wait), "error": error})
    return pd.DataFrame(rows)


def state_distribution(solution: Solution) -> pd.DataFrame:
    """The states that hold nearly all of the probability, thinned if they are very many."""
    p = solution.state_probabilities()
    cumulative = np.cumsum(p)
    first, last = np.searchsorted(cumulative, [1e-5, 0.999 * cumulative[-1]])
    first = 0 if first < 0.3 * last else first
    last = min(max(last, 6), len(p) - 1) if len(p) > 41 else len(p) - 1
    n = np.unique(np.round(np.linspace(first, last, MOST_BARS)).astype(int))
    return pd.DataFrame({"n": n, "probability": p[n], "queueing": n > solution.queue.servers})


def wait_distribution(solution: Solution, until: float | None = None) -> pd.DataFrame:
    """The cdf of the wait, by default until 99.5% of those who wait are through."""
    t = np.linspace(0, until or wait_horizon(solution), 120)
    return pd.DataFrame({"t": t, "cdf": solution.wait_cdf(t)})


def wait_horizon(solution: Solution) -> float:
    delayed = 1 - solution.wait_cdf(0)
    reach = solution.wait_quantile(1 - 0.005 * delayed) if delayed > 1e-9 else 0
    return float(reach or solution.queue.service.mean)


def sweep(
    problem: Problem, parameter: str, measure: str, low: float | None, high: float | None
) -> pd.DataFrame:
    """One measure along one field of the problem, in that field's own unit.

    ``basis`` is "exact" or "approximate", or says why there is no value.
    """
    rows = []
    for x in _sweep_points(problem, parameter, low, high):
        value, method = math.nan, ""
        try:
            found = answer(_varied(problem, parameter, x).queue, SWEEP_BUDGET)
            value, method = found.get(measure), found.method
            basis = found.basis if math.isfinite(value) else "out of reach"
        except QueueError as refusal:
            basis = _GAPS.get(type(refusal), "out of reach")
        rows.append({"x": x, "value": value, "basis": basis, "method": method})
    frame = pd.DataFrame(rows)
    if not np.isfinite(frame["value"]).any():
        raise NotAvailableError(
            f"{MEASURES[measure].words} has no value in this range: the queue is "
            f"{' or '.join(frame['basis'].unique())}. Change the range or the measure."
        )
    return frame


def current(problem: Problem, parameter: str) -> float:
    """Where the problem stands on the axis of a sweep."""
    value = getattr(problem, parameter)
    if parameter == "arrival":
        return float(value.value * problem.demand ** (1 if value.is_rate else -1))
    if parameter in WHOLE_PARAMETERS:
        return float(getattr(problem.queue, parameter))
    return float(value.value if isinstance(value, Quantity) else value)


def _varied(problem: Problem, parameter: str, x: float) -> Problem:
    old = getattr(problem, parameter)
    changes: dict[str, Any] = {parameter: Quantity(x, old.unit) if isinstance(old, Quantity) else x}
    if parameter == "arrival":
        changes["demand"] = 1.0
    return replace(problem, **changes)


def _sweep_points(
    problem: Problem, parameter: str, low: float | None, high: float | None
) -> Floats:
    now, queue = current(problem, parameter), problem.queue
    start, end = now / 4, 2 * now
    if parameter in ("ca2", "cs2"):
        start, end = 0.25, max(4.0, now)
    elif parameter == "servers":
        start = math.floor(queue.offered_load) + 1 if queue.is_plain else 1
        end = max(now, start) + math.ceil(4 + 3 * math.sqrt(now))
    elif parameter in WHOLE_PARAMETERS:
        start, end = queue.servers if parameter == "capacity" else 1, 2 * now + 4
    elif queue.is_plain:  # up to 97% load, which one direction of the parameter reaches
        rising = getattr(problem, parameter).is_rate == (parameter == "arrival")
        factors = 0.1 / queue.load, max(0.97 / queue.load, queue.is_stable)
        start, end = (
            (now * f for f in factors) if rising else (now / factors[1], now * 2 / factors[1])
        )
    start, end = start if low is None else low, end if high is None else high
    if not start < end:
        raise InvalidInputError(
            f"The sweep runs from {checks.shown(start)} to {checks.shown(end)}. "
            "Make “To” larger than “From”, or clear both."
        )
    points = np.linspace(start, end, 46 if is_exponential(queue.service) else 16)
    return np.unique(np.round(points)) if parameter in WHOLE_PARAMETERS else points
