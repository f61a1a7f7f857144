"""The accuracy that Kimura (1992) claims for his formula (1.1), measured against exact waits."""

import itertools
import math

import pandas as pd

from qcore._util.progress import Progress
from qcore.analysis.sweeps.series import for_each
from qcore.approx.registry import METHODS
from qcore.pages.gigs_interpolation.study.exact import Point, log_exact_wait
from qcore.pages.gigs_interpolation.study.interpolations import approximate_wait

# His section 1: errors "in the order of" 5% where the formula's wait is under ten mean service
# times, and 1% where it is over. The loads start at the least that he allows for these servers.
LONG_WAIT, CLAIMS = 10, {False: 0.05, True: 0.01}
LOADS = {2: (0.3, 0.5, 0.7, 0.9, 0.95, 0.98, 0.99), 20: (0.7, 0.8, 0.9, 0.95, 0.99)}
CA2, CS2 = (0.25, 0.5, 1, 1.5, 2, 4), (0.5, 1.5, 4)
FORMULAS = {
    "recommended": "(1.1)",
    "new_i": "New-I",
    "linear": "(2.8)",
    "new_ii": "New-II",
    "harmonic": "(2.9)",
}


def unsimplified(point: Point, single: tuple[float, float, float]) -> tuple[float, float]:
    """Return the mean wait by Kimura's (2.8) and by his (2.9); NaN where negative or past a pole.

    ``single`` holds the waits in GI/G/1, GI/M/1 and GI/D/1 at the same utilisation.
    """
    general, exponential, constant = single
    ratio_m = _exact(point._replace(cs2=1)) / exponential
    ratio_d = _exact(point._replace(cs2=0)) / constant
    weight = (point.ca2 + 1) * point.cs2 / (point.ca2 + point.cs2)
    linear = weight * ratio_m + (1 - weight) * ratio_d
    reciprocal = point.cs2 / ratio_m + (1 - point.cs2) / ratio_d
    return (
        general * linear if linear > 0 else math.nan,
        general / reciprocal if reciprocal > 0 else math.nan,
    )


def single_server_waits(point: Point) -> tuple[float, float, float]:
    """Return the exact waits that ``unsimplified`` takes."""
    one = point._replace(servers=1)
    return _exact(one), _exact(one._replace(cs2=1)), _exact(one._replace(cs2=0))


def _exact(point: Point) -> float:
    return math.exp(log_exact_wait(point))


def measured(progress: Progress) -> pd.DataFrame:
    """Tabulate each queue's ``wait`` by (1.1), whether it is ``long``, and each formula's error.

    An error is NaN where the formula is invalid.
    """
    points = [
        Point(servers, *rest)
        for servers, loads in LOADS.items()
        for rest in itertools.product(loads, CA2, CS2)
    ]

    def row_at(point: Point, _: Progress) -> dict[str, float]:
        keys = "recommended", "new_i", "new_ii"
        waits = {key: math.exp(approximate_wait(point, METHODS[key])[0]) for key in keys}
        waits["linear"], waits["harmonic"] = unsimplified(point, single_server_waits(point))
        errors = {key: wait / _exact(point) - 1 for key, wait in waits.items()}
        return point._asdict() | errors | {"wait": waits["recommended"]}

    frame = pd.DataFrame(for_each(points, row_at, progress))
    return frame.assign(long=frame["wait"] > LONG_WAIT)


def summary(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the sizes of each formula's errors, for short and for long waits."""
    return pd.DataFrame(
        {
            "key": key,
            "long": long,
            "queues": len(sizes := frame.loc[frame["long"] == long, key].abs()),
            "median": sizes.median(),
            "worst": sizes.max(),
            "within": int((sizes <= claim).sum()),
            "invalid": int(sizes.isna().sum()),
        }
        for long, claim in CLAIMS.items()
        for key in FORMULAS
    )
