"""Patience, from waits of which most ended in service before it ran out."""

from typing import NamedTuple

import numpy as np
from scipy import special

from qcore._util.arrays import Floats


class Patience(NamedTuple):
    """The mean of exponential patience, with its 95% interval."""

    mean: float
    low: float
    high: float
    gave_up: int


def fit_patience(waits: Floats, gave_up: np.ndarray) -> Patience | None:
    """All waiting ÷ the number who gave up: the most likely mean under right censoring.

    One who was served shows only that their patience was longer than their wait. The interval is
    Garwood's, for a Poisson count.
    """
    events, total = int(gave_up.sum()), float(waits.sum())
    if not events or total <= 0:
        return None
    most, fewest = special.gammaincinv([events + 1, events], [0.975, 0.025])
    return Patience(total / events, total / float(most), total / float(fewest), events)


def still_willing(waits: Floats, gave_up: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """Kaplan and Meier's estimate of P(patience > t): t, the estimate, and the number at risk."""
    times, events = np.unique(waits[gave_up], return_counts=True)
    at_risk = (waits.size - np.searchsorted(np.sort(waits), times)).astype(float)
    return times, np.cumprod(1 - events / at_risk), at_risk
