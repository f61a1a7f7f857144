"""What follows from a visitor's chain: its measures, and its course over time."""

import math

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.exact.chains.chain import follow_chain
from qcore.exact.chains.results import MarkovSolution
from qcore.pages.markov_chains.form import Stated


def measures(stated: Stated, solved: MarkovSolution) -> dict[str, float]:
    """Return those of L, the throughput, W, L_q and W_q that the tables allow, by their keys."""
    if (customers := stated.customers) is None:
        return {}
    found = {"mean_in_system": solved.mean_in_system, "throughput": solved.throughput}
    if (busy := stated.busy) is not None:
        found["mean_queue_length"] = solved.mean(lambda state: customers[state] - busy[state])
    for count, time in (
        ("mean_in_system", "mean_time_in_system"),
        ("mean_queue_length", "mean_wait"),
    ):
        if count in found and solved.throughput:
            found[time] = found[count] / solved.throughput
    return found


def settling_time(stated: Stated) -> float:
    """Return a round time by which the slowest change has nearly died away."""
    names = list(stated.rates)
    generator = np.array([[row.get(name, 0.0) for name in names] for row in stated.rates.values()])
    generator -= np.diag(generator.sum(axis=1))
    decays = -np.linalg.eigvals(generator).real
    decays = decays[decays > 1e-12 * np.abs(generator).max()]
    time = 5 / decays.min() if decays.size else 1.0
    decade = 10.0 ** math.floor(math.log10(time))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= time)


def over_time(stated: Stated, start: str, until: float, progress: Progress) -> pd.DataFrame:
    """Tabulate each state's probability, with a row for each time."""
    times = until * np.linspace(0, 1, 81) ** 2
    return follow_chain(stated.chain, times, start, progress, seconds=2).to_frame()
