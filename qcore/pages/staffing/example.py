"""The day that is planned until a visitor gives their own."""

import numpy as np

from qcore.logs.volumes.read import Volumes


def example_day() -> Volumes:
    """A made-up day from 08:00 to 20:00, with a morning peak and a lower one after lunch."""
    hours = 8.25 + np.arange(24) / 2
    peaks = 130 * np.exp(-(((hours - 10.5) / 1.6) ** 2)) + 95 * np.exp(-(((hours - 15) / 2.4) ** 2))
    return Volumes(np.round(25 + peaks), 1800.0, 8 * 3600.0)
