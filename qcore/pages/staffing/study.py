"""Staffing as the page asks it: times in seconds, and curves around each answer."""

import math
from collections.abc import Iterable

import numpy as np

from qcore._util.units import SECONDS
from qcore.analysis.evaluate import Basis
from qcore.analysis.staffing import square_root
from qcore.analysis.staffing.performance import MAX_LOAD, Model
from qcore.analysis.staffing.questions import loaded
from qcore.analysis.staffing.result import LoadLimit, Performance, Staffing, least_certain
from qcore.analysis.staffing.targets import MEASURES, Costs, Targets

BUDGET = 0.03  # estimated seconds for one exact solution, of the dozens that a curve takes
CUSTOMERS = 40_000  # likewise for one simulation
LONGEST = 4_000_000  # customers in the longest simulation that settles a close call

Columns = dict[str, np.ndarray]  # a data frame would take longer than the mathematics


def leading_target(targets: Targets, binding: tuple[str, ...]) -> str:
    """Choose the target to draw: the binding one, or else the first."""
    return next(name for name in (*binding, *targets.given) if name in MEASURES)


def _rows(found: Iterable[Performance]) -> Columns:
    rows = []
    for one in found:
        row = {name: getattr(one, name) for name in ("servers", "arrival_rate")}
        row |= {f"{name}_basis": basis for name, basis in one.bases.items()}
        for name in (*MEASURES.values(), "mean_queue_length"):
            row[name] = math.nan if (value := getattr(one, name)) is None else value
            if name in one.intervals:
                estimate = one.intervals[name]
                row |= {f"{name}_low": estimate.low, f"{name}_high": estimate.high}
        rows.append(row)
    names = {name for row in rows for name in row}
    return {name: np.array([row.get(name, math.nan) for row in rows]) for name in names}


def _points(found: Performance) -> int:
    """Fewer where each takes a simulation or a large matrix."""
    laws = found.queue.interarrival, found.queue.service
    return 25 if all(law.phases == 1 for law in laws) else 11


def _around(model: Model, plan: Staffing, *others: int) -> list[int]:
    reach = max(round(1.5 * math.sqrt(model.load)), 4)
    first = max(min((plan.servers, *others)) - reach, model.fewest)
    spread = np.linspace(first, max((plan.servers, *others)) + reach, _points(plan)).round()
    return sorted({*map(int, spread), plan.servers, max(plan.servers - 1, first), *others})


def trade_off(model: Model, plan: Staffing) -> Columns:
    """Tabulate each measure by servers, with square-root staffing's values as ``root_…``."""
    servers = _around(model, plan)
    covered = np.maximum(servers, square_root.fewest(model))
    limits = {
        f"root_{name}": np.where(covered == servers, values, math.nan)
        for name, values in square_root.measures(model, covered).items()
    }
    return _rows(map(model.at, servers)) | limits


def neighbours(model: Model, servers: int, targets: Targets) -> list[Performance]:
    """Evaluate these servers, one more, and one fewer if that is stable."""
    return [model.settled(s, targets) for s in range(max(servers - 1, model.fewest), servers + 2)]


def load_curve(model: Model, most: LoadLimit) -> Columns:
    """Return each measure by arrival rate, on either side of the limit."""
    a, s = most.offered_load, most.servers
    reach = min(2.5 * math.sqrt(a), 0.6 * a)
    top = min(a + reach, a + 0.7 * (s - a)) if model.queue.is_plain else a + reach
    loads = sorted({*np.linspace(a - reach, top, _points(most)).tolist(), a})
    return _rows(loaded(model, min(load, MAX_LOAD)).at(s) for load in loads)


def cost_basis(found: Performance) -> Basis:
    costly = "mean_queue_length", "blocking_probability", "abandon_probability"
    return least_certain(found.bases[name] for name in costly)


def cost_curve(model: Model, costs: Costs, free: Staffing, bound: Staffing) -> Columns:
    """Return the costs for an hour, by servers."""
    found = [model.at(s) for s in _around(model, free, bound.servers)]
    frame, hour = _rows(found), SECONDS["h"]
    frame["total_basis"] = np.array([cost_basis(one) for one in found])
    frame["staff"] = hour * costs.server_cost * frame["servers"]
    frame["customers"] = hour * np.array([costs.of_customers(one) for one in found])
    frame["total"] = frame["staff"] + frame["customers"]
    return frame
