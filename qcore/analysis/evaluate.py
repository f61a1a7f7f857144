"""The best answer for any model: exact if that is quick, else approximate, else simulated.

A budget is in seconds of work, estimated from the size of the problem and never from a clock, so
the choice is the same on any machine.
"""

import math
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from qcore._util.progress import Progress
from qcore.analysis.solve import solve
from qcore.approx.evaluate import Approximation, approximate
from qcore.approx.registry import REGISTRY
from qcore.errors import (
    SIMULATE,
    InvalidInputError,
    Message,
    NotAvailableError,
    OverloadedError,
    TooLargeError,
)
from qcore.exact import methods
from qcore.model.multiclass_network import MulticlassNetwork, Workload
from qcore.model.network import Network, flows, limited_stations
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate
from qcore.results.solution import Solution

Basis = Literal["exact", "approximate", "simulated"]
BUDGET = 0.6


@dataclass(frozen=True)
class Evaluation:
    """A model with the ``result`` that ``solve``, ``approximate`` or ``simulate`` gave for it.

    ``why_not_exact`` is a sentence where ``evaluate`` fell back on an approximation.
    """

    model: Any
    basis: Basis
    result: Any
    why_not_exact: str = ""

    @property
    def method(self) -> str:
        """The name of the method."""
        found = self.result
        published = isinstance(found, Approximation) and found.key in REGISTRY
        return REGISTRY[found.key].label if published else str(found.method)

    def get(self, measure: str) -> float:
        """The value of a measure, or NaN where this method does not give it."""
        try:
            return float(getattr(self.result, measure, math.nan))
        except NotAvailableError:
            return math.nan

    def estimate(self, measure: str, station: str | None = None) -> Estimate:
        """A measure of the model or of one station. Only a simulated interval has any width."""
        value = getattr(self.result if station is None else self.result.stations[station], measure)
        return value if isinstance(value, Estimate) else Estimate(value, value, value)

    def with_distributions(self, budget: float = BUDGET) -> Solution | None:
        """The exact solution, unless its distributions would take too long, as in M/E₁₀₀₀/1."""
        if not isinstance(self.result, Solution):
            return None
        seconds = methods.choose(self.model).distribution_seconds(self.result)
        return self.result if seconds <= budget else None


def evaluate(
    model: Any, budget: float = BUDGET, simulate: Callable[[Any], Evaluation] | None = None
) -> Evaluation:
    """The best answer within ``budget``. ``simulate``, if given, is the last resort."""
    try:
        return exactly(model, budget)
    except NotAvailableError as refusal:
        size = "is too large to solve exactly at the speed of a page"
        cause = size if isinstance(refusal, TooLargeError) else "has no exact method here"
        reason = f"{getattr(model, 'kendall', 'The model')} {cause}."
        for method in ("recommended", "allen_cunneen"):  # the second never breaks down
            with suppress(NotAvailableError, InvalidInputError):
                return replace(approximately(model, method), why_not_exact=reason)
        if simulate is None:
            raise
    return simulate(model)


def evaluate_if_possible(model: Any, budget: float = BUDGET) -> Evaluation | None:
    """As ``evaluate``, but None where only simulation can answer."""
    try:
        return evaluate(model, budget)
    except NotAvailableError:
        return None


def exactly(model: Any, budget: float = math.inf) -> Evaluation:
    """Solve the model, unless that would take more than ``budget``."""
    if budget < math.inf and exact_seconds(model) > budget:
        raise TooLargeError(
            f"{getattr(model, 'kendall', 'The model')} is too large to solve exactly in the time "
            "allowed.",
            "Use fewer servers or places",
            SIMULATE,
        )
    return Evaluation(model, "exact", solve(model))


def approximately(model: Any, method: Any = "recommended") -> Evaluation:
    """Approximate the model, and refuse a formula that breaks down for it."""
    result = approximate(model, method)
    if isinstance(result, Approximation) and not result.valid:
        raise NotAvailableError(result.note)
    return Evaluation(model, "approximate", result)


def simulated(
    model: Any, customers: int | None, seed: int, progress: Progress | None = None
) -> Evaluation:
    """Simulate the model's steady state, and refuse a run that shows an overload."""
    from qcore.simulation import run  # slow to load

    # Only the run can show an overload that comes of blocking.
    try:
        result = run(model, customers, seed=own_seed(model, seed), progress=progress)
    except TooLargeError as refusal:
        if refusal.kind != "overloaded":
            raise
        raise OverloadedError(refusal.message) from refusal
    for warning in result.warnings:
        if Message(warning).kind == "overloaded":
            raise OverloadedError(warning)
    return Evaluation(model, "simulated", result)


def own_seed(model: object, seed: int) -> int:
    """A seed for this model alone. With one for all, neighbouring runs would err the same way."""
    return zlib.crc32(f"{seed} {model!r}".encode())


def exact_seconds(model: object) -> float:
    """About how long ``solve`` takes: 0 where it is quick up to its own limit of size."""
    if isinstance(model, MulticlassNetwork):
        from qcore.networks.classes.exact import estimated_seconds  # slow to load

        return estimated_seconds(Workload.of(model))
    if isinstance(model, Network):
        if not limited_stations(model) and np.count_nonzero(flows(model)) > 1:
            return 0.0
        from qcore.networks import lines, solve  # slow to load

        if (queue := solve.lone_queue(model)) is None:
            return lines.estimated_seconds(model)
        model = queue
    return methods.choose(model).seconds(model) if isinstance(model, Queue) else 0.0
