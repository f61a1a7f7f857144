"""Array conventions shared by the numerical code."""

from collections.abc import Callable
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


def on_times(
    function: Callable[[Floats], Floats],
    times: Floats,
    below: float,
    beyond: float,
    end: float = np.inf,
) -> Floats:
    """Apply a function of flat arrays from 0 to ``end``, and give constants below and beyond."""
    values = np.where(times < 0, below, beyond)
    if (inside := (times >= 0) & (times < end)).any():
        values[inside] = function(times[inside])
    return values


def reachable(links: NDArray[Any], start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the nodes to which the positive ``links`` lead from those marked in ``start``."""
    reached, newest = start.copy(), start
    while newest.any():
        newest = (links[newest] > 0).any(axis=0) & ~reached
        reached |= newest
    return reached
