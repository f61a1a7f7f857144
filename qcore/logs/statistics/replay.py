"""A log's own customers, served again by any number of servers."""

from dataclasses import dataclass

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore.distributions import Exponential
from qcore.errors import NotAvailableError
from qcore.logs.log import Log
from qcore.logs.statistics.arrivals import Arrivals
from qcore.logs.statistics.describe import known, quitters, waits_of
from qcore.model.queue import Queue
from qcore.simulation import Simulation, Trace, run

MOST_REPLAYED = 200_000
Mean = float | None


@dataclass(frozen=True, eq=False)
class Customers:
    """The first ``MOST_REPLAYED`` of a log. ``drawn`` names what had to be drawn at random."""

    gaps: Floats
    closed: np.ndarray
    services: Floats
    patiences: Floats | None
    drawn: tuple[str, ...]

    def replay(self, servers: int, demand: float = 1.0) -> Simulation:
        """Serve them in order of arrival, from empty.

        More ``demand`` shortens every gap but the closures. That keeps the shape of the arrivals,
        as a model does, but it also makes a rush shorter.
        """
        gaps = np.where(self.closed, self.gaps, self.gaps / checks.positive("demand", demand))
        arrivals = np.append(0.0, np.cumsum(gaps))
        trace = Trace(arrivals=arrivals, services=self.services, patiences=self.patiences)
        unused = Exponential(mean=1.0)
        return run(Queue(unused, unused, servers), trace=trace, seed=0)


def customers_of(
    log: Log, arrivals: Arrivals | None, mean_patience: Mean = None, mean_service: Mean = None
) -> Customers:
    """What the log lacks is drawn with a fixed seed.

    A missing service time comes from the log's others, or failing those is exponential with
    ``mean_service``. One who was served had a patience of their wait plus an exponential time,
    which is its law given that it outlasted the wait.
    """
    pool = known(log.services)
    if mean_service is not None and pool is not None and not pool.any():
        pool = None  # the model has been given a mean in place of these zeros
    if arrivals is None or (pool is None and mean_service is None):
        lacking = "arrival" if arrivals is None else "service"
        raise NotAvailableError(f"The log has no {lacking} times to replay. Choose their column.")
    size = min(arrivals.times.size, MOST_REPLAYED)
    rng, drawn = np.random.default_rng(0), []
    services = np.full(size, np.nan)
    if log.paired and log.services is not None and pool is not None:
        services = log.services[:size].copy()
    if (missing := np.isnan(services)).any():
        drawn.append("service times" if missing.all() else "missing service times")
        if pool is None:
            services[missing] = rng.exponential(mean_service or 0, size)[missing]
        else:
            services[missing] = rng.choice(pool, int(missing.sum()))
    patiences = None
    if mean_patience is not None and (waits := waits_of(log)) is not None:
        spare = np.where(quitters(log)[:size], 0.0, rng.exponential(mean_patience, size))
        patiences = np.nan_to_num(waits[:size]) + spare
        drawn.append("unspent patience")
    gaps, closed = arrivals.all_gaps[: size - 1], arrivals.closed[: size - 1]
    return Customers(gaps, closed, services, patiences, tuple(drawn))
