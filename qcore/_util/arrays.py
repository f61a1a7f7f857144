"""Array conventions shared by the numerical code."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]


def floats(values: ArrayLike) -> Floats:
    """``values`` as an array of doubles, copied only if it must be."""
    return np.asarray(values, dtype=np.float64)


def plain(values: ArrayLike) -> Any:
    """A Python float for a scalar and an array otherwise, as public functions return them."""
    array = floats(values)
    return float(array) if array.ndim == 0 else array
