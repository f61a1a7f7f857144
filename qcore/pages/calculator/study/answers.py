"""What the calculator adds to the best answer: p₀, approximations, and priority classes."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation, approximately
from qcore.analysis.solve import solve
from qcore.approx.registry import applicable
from qcore.errors import NotAvailableError, OverloadedError
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue, has_constant_times
from qcore.pages.shared.queue_labels import loses_nobody
from qcore.results.multiclass import MulticlassSolution
from qcore.simulation import Simulation

CHECK_CUSTOMERS = 500_000


def share_empty(
    queue: Queue, best: Evaluation | None, simulation: Simulation | None
) -> tuple[float, bool]:
    """Return p₀, or NaN if no method gives it, and whether it is exact."""
    if loses_nobody(queue) and queue.servers == 1:
        return 1 - queue.load, True
    if best and (solution := best.with_distributions()):
        with suppress(NotAvailableError):
            empty = float(solution.state_probabilities(0)[0])
            # With random times, only underflow gives 0.
            return empty or (0.0 if has_constant_times(queue) else math.ulp(0)), True
    if simulation:
        return float(np.asarray(simulation.state_probability_intervals().value)[0]), False
    return math.nan, False


def approximations(queue: Queue, best: Evaluation) -> pd.DataFrame:
    """Tabulate every formula that applies, with its error if the exact wait is known.

    The closest three come first, or without an exact wait Kimura's choice. The textbooks' formulas
    follow, and all these are marked as ``main``.
    """
    rows, log_exact = [], math.nan if best.why_not_exact else best.get("log_mean_wait")
    for method in applicable(queue.interarrival, queue.service) if queue.is_plain else ():
        log_wait = math.nan
        with suppress(NotAvailableError):
            log_wait = approximately(queue, method.key).get("log_mean_wait")
        error = math.expm1(min(log_wait - log_exact, 700)) if log_exact > -math.inf else math.nan
        found = {"method": method.label, "mean_wait": math.exp(log_wait), "error": error}
        rows.append((round(abs(log_wait - log_exact), 8), method.key, found))
    # Formula (1.1) is always New-I or New-II, and would take two of the three places.
    ranked = sorted((row for row in rows if row[0] < math.inf), key=lambda row: row[0])
    closest = [key for _, key, _ in ranked if key != "recommended"][:3]
    main = [*(closest or ["recommended"]), "allen_cunneen", "sakasegawa"]
    order = [*main, *(key for _, key, _ in (*ranked, *rows))]
    rows.sort(key=lambda row: order.index(row[1]))
    return pd.DataFrame([found | {"main": key in main} for _, key, found in rows])


def solve_classes(queue: MulticlassQueue) -> MulticlassSolution | None:
    """Solve a queue with classes exactly, or return None if only simulation can."""
    try:
        return solve(queue)
    except NotAvailableError:
        return None


def wait_without_priorities(queue: MulticlassQueue) -> float | None:
    """Return the mean wait if all classes are served FIFO, or None if that is overloaded."""
    try:
        return solve(replace(queue, discipline="FIFO")).mean_wait
    except OverloadedError:
        return None
