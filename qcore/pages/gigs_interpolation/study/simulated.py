"""The GI/G/s study checked by simulation, which stands in where exact is out of reach."""

import math

import pandas as pd

from qcore._util.progress import Progress
from qcore.distributions import Exponential
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.gigs_interpolation.study.interpolations import EXACT, Row, arrival_shapes
from qcore.pages.shared.simulated_waits import SimulatedWaits, queue_of, simulate_waits

NOT_RUN = (math.nan,) * 3


def simulate(rows: list[Row], seed: int, progress: Progress) -> SimulatedWaits:
    """Simulate each point that has an exact row, solved or not."""
    points: list[Point] = [row["point"] for row in rows if row["key"] == EXACT]
    queues = [queue_of(*point.laws, point.servers, point.rho) for point in points]
    return simulate_waits(pd.DataFrame({"point": points}), queues, seed, progress)


def checked(rows: list[Row], runs: SimulatedWaits | None) -> list[Row]:
    """Add ``simulated``: the number waiting by Little's law, and the ends of its interval.

    A method's error is against that number wherever there is no exact one.
    """
    if runs is None:
        return rows
    waits = {point: rest for point, *rest in runs.frame.itertuples(index=False)}

    def check(row: Row) -> Row:
        point = row["point"]
        lengths = [wait * point.servers * point.rho for wait in waits.get(point, NOT_RUN)]
        ratio = max(row["queue_length"] / lengths[0], 1e-300)
        errors = {"log_ratio": math.log(ratio), "error": ratio - 1}
        return row | {"simulated": lengths} | (errors if math.isnan(row["error"]) else {})

    return list(map(check, rows))


def shapes(servers: int, rho: float, ca2: float, seed: int, progress: Progress) -> SimulatedWaits:
    """Simulate the queue for each arrival shape."""
    laws = arrival_shapes(ca2)
    queues = [queue_of(law, Exponential(mean=1), servers, rho) for law in laws.values()]
    return simulate_waits(pd.DataFrame({"key": list(laws)}), queues, seed, progress)
