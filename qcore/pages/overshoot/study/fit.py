"""The published, the best and a visitor's own a and b, each against the exact law."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from qcore.pages.overshoot.study.laws import methods
from qcore.workload_overshoot.fitting import THRESHOLDS, least_squares, weights

A_RANGE, B_RANGE = (0, 5), (-2.5, 6)


@dataclass(frozen=True)
class Fit:
    """Each method's weight and largest gap in the cdf against K.

    ``pairs`` holds the (a, b) of "lee_bae", "best_fit" and "yours", and ``excess`` each one's
    root-mean-square error as a multiple of the best fit's.
    """

    pairs: dict[str, tuple[float, float]]
    excess: dict[str, float]
    weights: pd.DataFrame
    gaps: pd.DataFrame


def compare(stages: int, load: float, a: float, b: float) -> Fit:
    """Set the weight of this a and b beside the published ones and the best fit."""
    squares = least_squares(stages, load)
    mixtures = squares.mixtures
    published = mixtures.constants.a, mixtures.constants.b
    pairs = {"lee_bae": published, "best_fit": squares.best, "yours": (a, b)}
    curves = {name: mixtures.weight(name) for name in methods(stages)[1:]}
    curves |= {name: weights(np.array(pairs[name])) for name in ("best_fit", "yours")}
    gaps = {name: mixtures.gap(name, weight) for name, weight in curves.items()}
    errors = squares.error(np.array(list(pairs.values())))
    index = pd.Index(THRESHOLDS, name="K")
    return Fit(
        pairs,
        dict(zip(pairs, (errors / errors[1]).tolist(), strict=True)),
        pd.DataFrame({"exact": squares.ideal, **curves}, index),
        pd.DataFrame(gaps, index),
    )


@lru_cache(maxsize=16)
def error_map(stages: int, load: float) -> pd.DataFrame:
    """Return the error as a multiple of the best fit's, with b down and a across."""
    squares = least_squares(stages, load)
    a, b = np.linspace(*A_RANGE, 51), np.linspace(*B_RANGE, 69)
    errors = squares.error(np.stack(np.meshgrid(a, b), axis=-1))
    return pd.DataFrame(errors / squares.error(np.array(squares.best)), b, a)
