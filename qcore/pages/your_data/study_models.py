"""The queue fitted to a log, beside what was observed and a replay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore._util.units import SECONDS
from qcore.analysis.evaluate import Evaluation, evaluate
from qcore.analysis.sweeps.grid import tabulate
from qcore.distributions import Exponential, two_moment
from qcore.errors import NotAvailableError, OverloadedError
from qcore.logs.statistics.arrivals import mean_and_scv
from qcore.logs.statistics.replay import Customers, customers_of
from qcore.model.queue import Queue
from qcore.pages.shared.answers import SWEEP_BUDGET
from qcore.pages.your_data.study import Case
from qcore.simulation import Simulation

ASSUMED_LOAD = 0.8
MOST_SERVERS = 100_000


@dataclass(frozen=True)
class Fitted:
    """A queue's parameters, in the log's unit. ``assumed`` says which did not come from the log."""

    case: Case
    gap: float
    service: float
    ca2: float
    cs2: float
    servers: int
    patience: float | None
    assumed: tuple[str, ...]

    def queue(self, servers: int | None = None, demand: float = 1.0, plain: bool = False) -> Queue:
        """Build the queue: two-moment laws, Erlang A if some gave up, or Erlang C if ``plain``."""
        markov = plain or self.patience is not None
        return Queue(
            two_moment(self.gap / demand, 1 if markov else self.ca2),
            two_moment(self.service, 1 if markov else self.cs2),
            servers or self.servers,
            patience=None if plain or self.patience is None else Exponential(mean=self.patience),
        )

    @cached_property
    def customers(self) -> Customers | None:
        if self.case.arrivals is None:
            return None
        return customers_of(self.case.log, self.case.arrivals, self.patience, self.service)

    def replay(self, servers: int | None = None, demand: float = 1.0) -> Simulation | None:
        return self.customers.replay(servers or self.servers, demand) if self.customers else None

    def settings(self, rate: float | None = None) -> dict[str, object]:
        """Return the parameters as other pages take them. A log's own unit becomes minutes."""
        unit, size = self.case.unit_for(self.service)
        unit, period = (unit, "h") if self.case.log.unit else ("min", "min")
        arrival = (rate or 1 / self.gap) * (SECONDS["h"] if self.case.log.unit else 1)
        stated: dict[str, object] = {
            "arrival": _handed(arrival),
            "arrival_unit": f"per_{period}",
            "service": _handed(self.service / size),
            "service_unit": unit,
            "ca2": self.ca2,
            "cs2": self.cs2,
        }
        if self.patience is not None:
            stated |= {"patience": _handed(self.patience / size), "patience_unit": unit}
        return stated


def _handed(value: float) -> float:
    return min(max(float(f"{value:.5g}"), 1e-9), 1e12)


def fitted(case: Case, servers: int | None, gap: float | None, service: float | None) -> Fitted:
    """Fit a queue to a log. ``gap`` and ``service`` stand in for means that it lacks.

    Arrivals count as Poisson unless the check says otherwise: a changing rate inflates the SCV
    of the gaps without making them bursty.
    """
    seen, assumed = case.seen, []
    if not seen.mean_interarrival:
        assumed.append("Poisson arrivals")
    if not seen.mean_service:
        assumed.append("exponential service")
    gap, service = seen.mean_interarrival or gap, seen.mean_service or service
    if not gap or not service:
        lacking = "service times" if gap else "times between arrivals"
        raise NotAvailableError(
            f"The log has no {lacking}, so it does not fix a queue. Type their mean on the left, "
            "or choose their column under “Columns”."
        )
    ca2 = 1.0
    if case.arrivals is not None and seen.poisson.passed is False:
        unrounded = mean_and_scv(case.arrivals.unrounded.gaps)[1]
        ca2 = min(seen.interarrival_scv or 0.0, unrounded or 0.0)
    if (servers := servers or seen.servers) is None:
        servers = math.ceil(min(service / gap / ASSUMED_LOAD, MOST_SERVERS))
        assumed.append("the number of servers")
    cs2 = 1.0 if seen.service_scv is None else seen.service_scv
    ca2, cs2 = (min(round(scv, 2), 1000.0) for scv in (ca2, cs2))
    servers = min(servers, MOST_SERVERS)
    return Fitted(case, gap, service, ca2, cs2, servers, seen.mean_patience, tuple(assumed))


def steady_state(queue: Queue) -> Evaluation | None:
    """Evaluate a queue, or return None if it is overloaded or too large to solve."""
    try:
        return evaluate(queue, budget=0.3)
    except (OverloadedError, NotAvailableError):
        return None


def models(model: Fitted) -> list[tuple[Queue, Evaluation | None]]:
    """Return the fitted queue, and Erlang C if that is another."""
    queues = dict.fromkeys([model.queue(), model.queue(plain=True)])
    return [(queue, steady_state(queue)) for queue in queues]


def tail(result: Evaluation | None, times: Floats) -> Floats | None:
    """P(wait > t), if the method gives it."""
    if result is None or not hasattr(result.result, "wait_cdf"):
        return None
    try:
        return 1 - floats(result.result.wait_cdf(times))
    except NotAvailableError:
        return None


def states(result: Evaluation | None, last: int) -> Floats | None:
    """Return p₀ to p_last, if the method gives them."""
    if result is None or not hasattr(result.result, "state_probabilities"):
        return None
    try:
        return np.asarray(result.result.state_probabilities(last))
    except NotAvailableError:
        return None


def what_if(model: Fitted, extra: int, demand: float, progress: Progress) -> pd.DataFrame:
    """Evaluate the model and the replay for a few numbers of servers, at two demands."""
    now = model.servers
    counts = sorted({max(now + step, 1) for step in (-1, 0, 1, 2, 3, extra)})
    factors = list(dict.fromkeys([1.0, demand]))
    names = "mean_wait", "wait_probability", "abandon_probability"
    axes: dict[str, Sequence[float]] = {"factor": factors, "servers": counts}
    cells = tabulate(
        lambda factor, servers: model.queue(servers, factor), axes, names, budget=SWEEP_BUDGET
    )
    rows = []
    for done, (factor, servers) in enumerate(product(factors, counts)):
        progress(done / len(cells.value))
        replay = model.replay(servers, factor)
        row = {"demand": factor, "servers": servers, "load": model.queue(servers, factor).load}
        row["exact"] = "approximate" not in cells.basis[done]
        for name, value in zip(names, cells.value[done].ravel(), strict=True):
            row[f"model_{name}"] = value
            row[f"replay_{name}"] = math.nan if replay is None else getattr(replay, name).value
        rows.append(row)
    return pd.DataFrame(rows)
