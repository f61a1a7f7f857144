"""The overshoot study checked by simulation. Tables hold ``value``, ``low`` and ``high``."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcore._util.progress import Progress
from qcore.model.queue import Queue
from qcore.pages.overshoot.study.laws import Comparison
from qcore.simulation.overshoot.driver import simulate_overshoot
from qcore.simulation.overshoot.result import SimulatedOvershoot


@dataclass(frozen=True)
class Check:
    """The runs behind a figure, and a table of estimates for each of its panels."""

    runs: Sequence[SimulatedOvershoot]
    seed: int
    tables: Sequence[pd.DataFrame]


def cdf(queue: Queue, study: Comparison, seed: int, progress: Progress) -> Check:
    """The cdf at a dozen overshoots across the figure, and its distance from the exact cdf."""
    run = simulate_overshoot(
        queue, study.exact.threshold, crossings=50_000, seed=seed, progress=progress
    )
    y = study.cdf.index[-1] * (np.arange(1, 13) / 12.5) ** 1.5
    values = pd.DataFrame(vars(run.cdf(y)), y)
    return Check([run], seed, [values, values.sub(study.exact.cdf(y), axis=0)])


def moments(queue: Queue, highest: float, seed: int, progress: Progress) -> Check:
    """Return the mean and the CV at thresholds below ``highest``, each from a stream of its own."""
    thresholds = [highest * share for share in (0.05, 0.125, 0.2, 0.3, 0.45, 0.6, 0.75, 0.95)]
    runs = []
    for index, threshold in enumerate(thresholds):
        runs.append(simulate_overshoot(queue, threshold, seed=seed * len(thresholds) + index))
        progress(len(runs) / len(thresholds))
    means, cvs = [vars(run.mean) for run in runs], [vars(run.cv) for run in runs]
    return Check(runs, seed, [pd.DataFrame(means, thresholds), pd.DataFrame(cvs, thresholds)])
