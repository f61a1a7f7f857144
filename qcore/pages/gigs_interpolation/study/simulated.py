"""The GI/G/s study checked by simulation, which stands in where exact is out of reach."""

import math

import pandas as pd

from qcore._util.progress import Progress
from qcore.distributions import Exponential
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.gigs_interpolation.study.interpolations import EXACT, arrival_shapes, ranked
from qcore.pages.shared.simulated_waits import SimulatedWaits, queue_of, simulate_waits

SIMULATED = ["simulated", "simulated_low", "simulated_high"]


def simulate(frame: pd.DataFrame, seed: int, progress: Progress) -> SimulatedWaits:
    """Simulate each point at which ``frame`` has an exact row, solved or not."""
    places = frame.loc[frame["key"] == EXACT, list(Point._fields)]
    points = [Point(*row) for row in places.itertuples(index=False)]
    queues = [queue_of(*point.laws, point.servers, point.rho) for point in points]
    return simulate_waits(places, queues, seed, progress)


def checked(frame: pd.DataFrame, runs: SimulatedWaits) -> pd.DataFrame:
    """Add the simulated number waiting, by Little's law, as the ``SIMULATED`` columns.

    A method's error is against that number wherever there is no exact one.
    """
    lengths = runs.frame[list(Point._fields)].copy()
    for column, source in zip(SIMULATED, ("wait", "low", "high"), strict=True):
        lengths[column] = runs.frame[source] * lengths["servers"] * lengths["rho"]
    frame = frame.merge(lengths, how="left", on=list(Point._fields))
    ratio = (frame["queue_length"] / frame["simulated"]).clip(lower=1e-300)
    frame["log_ratio"] = frame["log_ratio"].fillna(ratio.map(math.log))
    frame["error"] = frame["error"].fillna(ratio - 1)
    return frame


def compare(here: pd.DataFrame, runs: SimulatedWaits) -> pd.DataFrame:
    """Add the simulated values to the rows for one point, and rank them again."""
    return pd.DataFrame(ranked(checked(here, runs).to_dict("records")))


def shapes(servers: int, rho: float, ca2: float, seed: int, progress: Progress) -> SimulatedWaits:
    """Simulate the queue for each arrival shape."""
    laws = arrival_shapes(ca2)
    queues = [queue_of(law, Exponential(mean=1), servers, rho) for law in laws.values()]
    return simulate_waits(pd.DataFrame({"shape": list(laws)}), queues, seed, progress)
