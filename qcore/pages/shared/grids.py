"""Points at which curves are computed."""

import numpy as np

from qcore._util.arrays import Floats


def whole_numbers(low: int, high: int, points: int = 120) -> Floats:
    """Choose whole numbers, with both ends, dense enough for a linear and for a log axis."""
    both = np.r_[np.linspace(low, high, points // 2), np.geomspace(low, high, points // 2)]
    return np.unique(np.round(both))
