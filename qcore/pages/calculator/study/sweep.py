"""A stated queue against one of its inputs, for the sweep that released links open."""

import math

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore._util.units import Quantity
from qcore.distributions.kinds import is_exponential
from qcore.errors import InvalidInputError
from qcore.model.kendall import SIZES
from qcore.model.queue import fewest_stable_servers
from qcore.model.stated import StatedQueue
from qcore.pages.shared.curves import along
from qcore.pages.shared.queue_labels import loses_nobody


def sweep(
    problem: StatedQueue,
    parameter: str,
    measure: str,
    low: float | None,
    high: float | None,
    progress: Progress,
) -> pd.DataFrame:
    """Evaluate one measure over a range of one input, in that input's own unit."""
    points = _sweep_points(problem, parameter, low, high).tolist()
    return along(lambda x: problem.changed(parameter, x).queue, "x", points, measure, progress)


def current(problem: StatedQueue, parameter: str) -> float:
    """Return the present value of the swept input."""
    value = problem.value(parameter)
    if parameter in SIZES:
        return float(getattr(problem.queue, parameter))
    return float(value.value if isinstance(value, Quantity) else value)


def full_load(problem: StatedQueue, parameter: str) -> float:
    """Return the swept input's value at 100% utilisation, or NaN if there is none."""
    if parameter not in ("arrival", "service") or not loses_nobody(problem.queue):
        return math.nan
    now, load = current(problem, parameter), problem.queue.load
    return now / load if _raises_load(problem, parameter) else now * load


def _raises_load(problem: StatedQueue, parameter: str) -> bool:
    return bool(problem.value(parameter).is_rate == (parameter == "arrival"))


def _sweep_points(
    problem: StatedQueue, parameter: str, low: float | None, high: float | None
) -> Floats:
    now, queue = current(problem, parameter), problem.queue
    start, end = now / 4, 2 * now
    if parameter in ("ca2", "cs2"):
        start, end = 0.25, max(4.0, now)
    elif parameter == "servers":
        start = fewest_stable_servers(queue)
        end = max(now, start) + math.ceil(4 + 3 * math.sqrt(now))
    elif parameter in SIZES:
        start, end = queue.servers if parameter == "capacity" else 1, 2 * now + 4
    elif loses_nobody(queue):  # up to 97% load, which one direction of the parameter reaches
        rising = _raises_load(problem, parameter)
        factors = 0.1 / queue.load, max(0.97 / queue.load, queue.is_stable)
        start, end = (
            (now * f for f in factors) if rising else (now / factors[1], now * 2 / factors[1])
        )
    start, end = start if low is None else low, end if high is None else high
    if not start < end:
        raise InvalidInputError(
            f"The sweep runs from {start:.6g} to {end:.6g}. "
            "Make “To” larger than “From”, or clear both."
        )
    points = np.linspace(start, end, 46 if is_exponential(queue.service) else 16)
    return np.unique(np.round(points)) if parameter in SIZES else points
