"""Simulated mean waits to set beside the M/D/s and GI/G/s curves. Mean service time is 1."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from qcore._util.progress import Progress
from qcore.distributions import Distribution
from qcore.model.queue import Queue
from qcore.simulation import run

# Customers for one figure, shared among its markers.
BUDGET = 6_000_000
# A run is an answer only with this many waits, and an interval within this share of its value.
FEWEST_WAITS, WIDEST = 1_000, 0.25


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
    """An equal share of the budget, as a round number."""
    return BUDGET // max(runs, 1) // 100_000 * 100_000


def simulate_waits(
    places: pd.DataFrame, queues: Sequence[Queue | None], seed: int, progress: Progress
) -> SimulatedWaits:
    """Simulate the queue for each row of ``places``. None stands for one not worth trying."""
    customers, rows = run_length(sum(queue is not None for queue in queues)), []
    for done, queue in enumerate(queues, 1):
        rows.append((math.nan,) * 3 if queue is None else _wait(queue, customers, seed))
        progress(done / len(queues))
    waits = pd.DataFrame(rows, columns=["wait", "low", "high"])
    return SimulatedWaits(places.reset_index(drop=True).join(waits), seed, customers)


@lru_cache(maxsize=1024)
def _wait(queue: Queue, customers: int, seed: int) -> tuple[float, float, float]:
    """Each queue has its own stream, or neighbouring markers would all miss the same way."""
    result = run(queue, customers, seed=zlib.crc32(f"{seed} {queue!r}".encode()))
    wait = result.mean_wait
    rare = result.wait_probability.value * customers < FEWEST_WAITS
    if rare or result.warnings or wait.high - wait.value > WIDEST * wait.value:
        return math.nan, math.nan, math.nan
    return wait.value, wait.low, wait.high
