"""A simulated workload path in M/Eₖ/1 that crosses a threshold, however rare that is."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.workload_overshoot.approximations import constants

LEAD_IN = 1.0  # idle time drawn before the busy period


@dataclass(frozen=True)
class Path:
    """The corners of a path, and its crossing jump: when, and the level after each stage."""

    corners: pd.DataFrame
    time: float
    levels: Floats
    stage: int
    overshoot: float


def crossing_path(stages: int, load: float, threshold: float, rng: np.random.Generator) -> Path:
    """Sample a busy period that passes the threshold, and a little of what follows.

    The ends of the page's sliders bound the work.
    """
    climb, levels = _climb(stages, load, threshold, rng)
    corners = [(0.0, 0.0), *climb]
    crossing, work = corners[-1]
    now, end = crossing, crossing + max(0.5 * crossing, min(work + 1, 6))
    while now < end:
        pause = min(rng.exponential(1 / load), end - now)
        if pause > work:
            corners.append((now + work, 0.0))
        now, work = now + pause, max(work - pause, 0)
        corners.append((now, work))
        if now > end - 1e-9:
            break
        work += rng.gamma(stages, 1 / stages)
        corners.append((now, work))
    frame = pd.DataFrame(corners, columns=["time", "workload"])
    stage = int(np.argmax(levels > threshold)) + 1
    return Path(frame, crossing, levels, stage, float(levels[-1] - threshold))


def _climb(
    stages: int, load: float, threshold: float, rng: np.random.Generator
) -> tuple[list[tuple[float, float]], Floats]:
    """Sample a busy period up to its crossing, by Siegmund's change of measure and rejection.

    Tilted by δ, arrivals have rate ρ + δ and stages rate n − δ, and the workload drifts up. The
    likelihood ratio of a path that crosses is proportional to exp(−δ·overshoot), so accepting
    with that probability gives exactly the law of the real queue's crossing busy periods.
    """
    delta = constants(stages, load).delta
    while True:
        now, work, corners = LEAD_IN, 0.0, []
        while work >= 0:
            levels = work + np.cumsum(rng.exponential(1 / (stages - delta), stages))
            corners += [(now, work), (now, float(levels[-1]))]
            if levels[-1] > threshold:
                if rng.random() < math.exp(-delta * (levels[-1] - threshold)):
                    return corners, levels
                break
            pause = rng.exponential(1 / (load + delta))
            now, work = now + pause, float(levels[-1]) - pause
