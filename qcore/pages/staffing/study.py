"""Staffing as the page asks it: times in seconds, and curves around each answer."""

import math

import numpy as np

from qcore.analysis.evaluate import Basis
from qcore.analysis.staffing import square_root
from qcore.analysis.staffing.performance import MAX_LOAD, Model
from qcore.analysis.staffing.questions import loaded
from qcore.analysis.staffing.result import LoadLimit, Performance, Staffing, least_certain
from qcore.analysis.staffing.targets import Targets

BUDGET = 0.03  # estimated seconds for one exact solution, of the dozens that a curve takes
CUSTOMERS = 40_000  # likewise for one simulation
LONGEST = 4_000_000  # customers in the longest simulation that settles a close call


def _points(found: Performance) -> int:
    """Fewer where each takes a simulation or a large matrix."""
    laws = found.queue.interarrival, found.queue.service
    return 25 if all(law.phases == 1 for law in laws) else 11


def servers_curve(model: Model, plan: Staffing, *others: int) -> list[Performance]:
    """Evaluate numbers of servers on either side of the plan's, and of these ``others``."""
    reach = max(round(1.5 * math.sqrt(model.load)), 4)
    first = max(min((plan.servers, *others)) - reach, model.fewest)
    spread = np.linspace(first, max((plan.servers, *others)) + reach, _points(plan)).round()
    servers = {*map(int, spread), plan.servers, max(plan.servers - 1, first), *others}
    return [model.at(s) for s in sorted(servers)]


def by_square_root(model: Model, servers: np.ndarray, measure: str) -> np.ndarray:
    """Return a measure by square-root staffing, with NaN where the servers are too few for it."""
    covered = np.maximum(servers, square_root.fewest(model))
    return np.where(covered == servers, square_root.measures(model, covered)[measure], math.nan)


def neighbours(model: Model, servers: int, targets: Targets) -> list[Performance]:
    """Evaluate these servers, one more, and one fewer if that is stable."""
    return [model.settled(s, targets) for s in range(max(servers - 1, model.fewest), servers + 2)]


def load_curve(model: Model, most: LoadLimit) -> list[Performance]:
    """Evaluate arrival rates on either side of the limit."""
    a, s = most.offered_load, most.servers
    reach = min(2.5 * math.sqrt(a), 0.6 * a)
    top = min(a + reach, a + 0.7 * (s - a)) if model.queue.is_plain else a + reach
    loads = sorted({*np.linspace(a - reach, top, _points(most)).tolist(), a})
    return [loaded(model, min(load, MAX_LOAD)).at(s) for load in loads]


def cost_basis(found: Performance) -> Basis:
    costly = "mean_queue_length", "blocking_probability", "abandon_probability"
    return least_certain(found.bases[name] for name in costly)
