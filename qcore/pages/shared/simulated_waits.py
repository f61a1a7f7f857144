"""Simulated mean waits to set beside the M/D/s and GI/G/s curves. Mean service time is 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.distributions import Distribution
from qcore.model.queue import Queue
from qcore.pages.shared.marker_runs import WIDEST, estimates

# Customers for one figure, shared among its markers.
BUDGET = 6_000_000
FEWEST_WAITS = 1_000  # for a run to be an answer


@dataclass(frozen=True)
class SimulatedWaits:
    """``frame`` has a row a run: ``wait``, and its 95% interval from ``low`` to ``high``.

    All three are NaN where waits were too rare, or the run too short, to give an answer.
    """

    frame: pd.DataFrame
    seed: int
    customers: int

    @property
    def found(self) -> pd.DataFrame:
        """The runs that gave an answer."""
        return self.frame.dropna(subset="wait")


def queue_of(arrival: Distribution, service: Distribution, servers: int, rho: float) -> Queue:
    return Queue(arrival.with_mean(1 / (servers * rho)), service, servers=servers)


def run_length(runs: int) -> int:
    """Return an equal share of the budget, as a round number."""
    return BUDGET // max(runs, 1) // 100_000 * 100_000


def simulate_waits(
    places: pd.DataFrame, queues: Sequence[Queue | None], seed: int, progress: Progress
) -> SimulatedWaits:
    """Simulate the queue for each row of ``places``. None stands for one not worth trying."""
    customers = run_length(sum(queue is not None for queue in queues))
    waits, shares = estimates(queues, ["mean_wait", "wait_probability"], customers, seed, progress)
    trusted = (shares[0] * customers >= FEWEST_WAITS) & (waits[2] <= (1 + WIDEST) * waits[0])
    found = pd.DataFrame(np.where(trusted, waits, np.nan).T, columns=["wait", "low", "high"])
    return SimulatedWaits(places.reset_index(drop=True).join(found), seed, customers)
