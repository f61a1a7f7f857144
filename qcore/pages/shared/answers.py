"""Any queue's measures: exact where that is quick, and otherwise by a named approximation."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcore.approx import Approximation, approximate
from qcore.errors import (
    NotAvailableError,
    TooLargeError,
)
from qcore.exact import phph
from qcore.exact.mms import is_exponential
from qcore.exact.solve import solve
from qcore.queue import Queue
from qcore.simulation import Simulation
from qcore.solution import Solution

# Seconds of estimated work that one answer, and one point of a sweep, may take.
ANSWER_BUDGET, SWEEP_BUDGET = 0.6, 0.06
MOST_BARS = 400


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
    if (estimate := valid_estimate(queue, "recommended")) is None:
        estimate = approximate(queue, "allen_cunneen")
    return Answer(estimate, reason)


def answer_if_any(queue: Queue, budget: float = ANSWER_BUDGET) -> Answer | None:
    """None where only simulation can answer."""
    try:
        return answer(queue, budget)
    except NotAvailableError:
        return None


def _require_quick(queue: Queue, budget: float) -> None:
    has_formula = is_exponential(queue.interarrival) and queue.servers == 1
    if not has_formula and _matrix_seconds(queue) > budget:
        raise TooLargeError("The phase-type chain is too large for a page.")


def _matrix_seconds(queue: Queue) -> float:
    """What the phase-type solution would take, or 0 if the queue has no use for it."""
    laws = queue.interarrival, queue.service
    needed = queue.is_plain and not is_exponential(laws[1]) and all(map(phph.is_phase_type, laws))
    return phph.estimated_seconds(*laws, int(queue.servers)) if needed else 0


def _with_distributions(best: Answer | None) -> Solution | None:
    """The exact solution, unless its distributions would take too long, as in M/E₁₀₀₀/1."""
    if best is None or not isinstance(best.result, Solution):
        return None
    return best.result if _matrix_seconds(best.result.queue) <= ANSWER_BUDGET else None


def valid_estimate(queue: Queue, key: str) -> Approximation | None:
    try:
        estimate = approximate(queue, key)
    except NotAvailableError:
        return None
    return estimate if estimate.valid else None


def exact_states(best: Answer | None) -> pd.DataFrame | None:
    """The states that hold nearly all of the probability, thinned if they are very many."""
    if (solution := _with_distributions(best)) is None:
        return None
    try:
        p = solution.state_probabilities()
    except NotAvailableError:
        return None
    n = _likely(p, 0.999, MOST_BARS)
    return pd.DataFrame({"n": n, "probability": p[n], "queueing": n > solution.queue.servers})


def _likely(p: np.ndarray, share: float, most: int) -> np.ndarray:
    cumulative = np.cumsum(p)
    first, last = np.searchsorted(cumulative, [1e-5, share * cumulative[-1]])
    last = len(p) - 1 if len(p) <= 16 else max(last, 6)
    first = 0 if first < 0.3 * last else first
    return np.arange(first, last + 1, math.ceil((last + 1 - first) / most))


def exact_waits(best: Answer | None, until: float | None = None) -> pd.DataFrame | None:
    """The cdf of the wait, by default until 99.5% of those who wait are through."""
    if (solution := _with_distributions(best)) is None:
        return None
    try:
        delayed = 1 - solution.wait_cdf(0)
        until = until or (solution.wait_quantile(1 - 0.005 * delayed) if delayed > 1e-9 else 0)
        t = np.linspace(0, until or solution.queue.service.mean, 120)
        return pd.DataFrame({"t": t, "cdf": solution.wait_cdf(t)})
    except NotAvailableError:
        return None


def state_estimates(simulation: Simulation, exact: pd.DataFrame | None) -> pd.DataFrame:
    """At most 40 states, within those of ``exact`` if it is known."""
    shares = simulation.state_probability_intervals()
    value, low, high = (np.asarray(part) for part in (shares.value, shares.low, shares.high))
    n = _likely(value, 0.998, 40)
    n = n if exact is None else n[n <= exact["n"].max()]
    return pd.DataFrame({"n": n, "value": value[n], "low": low[n], "high": high[n]})


def wait_estimates(simulation: Simulation, exact: pd.DataFrame | None) -> pd.DataFrame:
    """The cdf of the wait at 16 times, over the range of ``exact`` if it is known."""
    until = simulation.wait_quantile(0.998).value if exact is None else exact["t"].max()
    t = np.linspace(0, until or simulation.mean_time_in_system.value, 16)
    cdf = simulation.wait_cdf(t)
    return pd.DataFrame({"t": t, "value": cdf.value, "low": cdf.low, "high": cdf.high})
