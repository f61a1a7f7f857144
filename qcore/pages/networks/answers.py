"""A network's response time, and how long the page simulates a network."""

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.analysis import evaluate
from qcore.analysis.evaluate import Evaluation
from qcore.errors import TooLargeError
from qcore.model.network import Network, flows, outside_rates
from qcore.simulation import Estimate

SERVICES = 1_000_000  # to simulate for one network
FEWEST_CUSTOMERS = 500


def time_at(found: Evaluation, name: str) -> float:
    """Return the mean time at a station over all of a customer's visits, by Little's law."""
    return float(found.estimate("mean_in_system", name)) / found.get("throughput")


def by_station(found: Evaluation, measures: dict[str, str]) -> pd.DataFrame:
    """Tabulate the stations, with a column for each of ``measures``: headers and their keys."""
    names = list(found.model.stations)
    columns = {h: [found.estimate(key, n).value for n in names] for h, key in measures.items()}
    return pd.DataFrame({"Station": names} | columns)


def response(found: Evaluation) -> Estimate:
    """Return the time from entry to exit, or the cycle less any think time."""
    time, think = found.estimate("mean_time_in_system"), think_time(found.model)
    return Estimate(*(max(each - think, 0.0) for each in (time.value, time.low, time.high)))


def think_time(network: Network) -> float:
    """The mean stay at a closed network's first station, if nobody waits there; otherwise 0."""
    first = next(iter(network.stations.values()))
    thinks = network.is_closed and first.servers == np.inf and flows(network)[1:].any()
    return first.service.mean if thinks else 0.0


def answer(network: Network, seed: int, progress: Progress) -> Evaluation:
    """Return the best answer, by simulation if nothing else gives one."""
    return evaluate.evaluate(network, simulate=lambda _: simulated(network, seed, progress))


def simulated(network: Network, seed: int, progress: Progress, share: float = 1) -> Evaluation:
    """Simulate this ``share`` of the usual number of services."""
    visits = flows(network).sum() / (outside_rates(network).sum() or 1)
    if visits * FEWEST_CUSTOMERS > SERVICES:
        raise TooLargeError(
            f"A customer makes {visits:,.0f} visits on average, which is too many to simulate "
            "here. Lower the chances of going round again."
        )
    customers = max(int(float(f"{SERVICES * share / visits:.1g}")), FEWEST_CUSTOMERS)
    run = evaluate.simulated(network, customers, seed, progress)
    if not run.get("throughput") > 0:
        raise TooLargeError(
            f"No customer got through in a simulation of {customers:,}, so the network is far "
            "from its steady state.",
            "Shorten the longest service time, or lower the arrival rate",
        )
    return run
