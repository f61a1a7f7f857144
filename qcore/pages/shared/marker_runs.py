"""The runs behind simulated markers. Each model has its own random numbers."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.sweeps.grid import tabulate
from qcore.analysis.sweeps.series import for_each

WIDEST = 0.25  # a run whose interval reaches further from its value has not settled


def estimates(
    models: Sequence[object], measures: Sequence[str], customers: int, seed: int, progress: Progress
) -> Floats:
    """Simulate each model. Each measure gets the rows value, low and high, with a column a model.

    The column is NaN if the run gave a warning, or if the model is None.
    """
    found = for_each(models, lambda each, _: _run(each, (*measures,), customers, seed), progress)
    return np.array(found, dtype=float).reshape(len(models), 3, len(measures)).T


@lru_cache(maxsize=2048)
def _run(model: object, measures: tuple[str, ...], customers: int, seed: int) -> Floats:
    if model is None:
        return np.full((3, 1, len(measures), 1), np.nan)
    cells = tabulate(model, {}, measures, ["simulated"], customers=customers, seed=seed)
    return np.where(cells.note == "", [cells.value, cells.low, cells.high], np.nan)
