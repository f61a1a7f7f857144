"""Where to evaluate a question, and its values along a curve or over a map."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore._util.progress import Progress
from qcore.analysis.evaluate import exact_seconds
from qcore.analysis.sweeps.grid import tabulate
from qcore.errors import InvalidInputError, QueueError
from qcore.exact.markov.family import is_markov
from qcore.model.kendall import SIZES
from qcore.model.queue import Queue
from qcore.pages.explore.question import DEMANDS, Question
from qcore.pages.shared import curves
from qcore.pages.shared.answers import SWEEP_BUDGET
from qcore.pages.shared.queue_labels import loses_nobody

CUSTOMERS, MARKERS = 100_000, 7  # in each simulated run, and on each curve
# Shares of the load that overloads a queue, closer together where its curves are steep.
_STEEP = 1 - np.geomspace(0.2, 0.004, 16)


def _round_up(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(n * decade for n in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if n * decade >= value * 0.9999)


def usual_range(
    question: Question, key: str, points: Sequence[dict[str, float]]
) -> tuple[float, float]:
    """Choose the ends of an axis that suit every model at each of these values of the others."""
    queues = []
    for name in question.queues:
        for point in points:
            with suppress(QueueError):
                queues.append(question.at(name, **point))
    queues = queues or list(question.queues.values())
    finite = [queue for queue in queues if queue.servers < math.inf]
    spare = 1 if all(map(loses_nobody, queues)) else 2
    if key == "load":
        return 0, spare
    if key.endswith("_scv"):
        return 0, 4
    if key == "servers":
        load = (
            0
            if "arrival_rate" not in {*question.fixed, *points[0]}
            else max(q.offered_load for q in queues)
        )
        return (
            (1, 20)
            if load < 10
            else (math.floor(0.9 * load), min(math.ceil(load + 4 * math.sqrt(load)), 1e5))
        )
    if key in ("capacity", "population"):
        servers = max((queue.servers for queue in finite), default=5)
        least = min((queue.servers for queue in finite), default=1) if key == "capacity" else 1
        return least, min(max(servers + 20, 2 * servers if key == "capacity" else 5 * servers), 1e5)
    if key == "mean_patience":
        return 0, _round_up(5 * max(queue.service.mean for queue in queues))
    now = [queue.arrival_rate if key == "arrival_rate" else queue.service.mean for queue in queues]
    if len(finite) < len(queues) or (key == "mean_service" and "load" in question.fixed):
        return 0, _round_up(2 * max(now))
    return 0, _round_up(spare * max(x / queue.load for x, queue in zip(now, queues, strict=True)))


def grid(key: str, ends: tuple[float, float], count: int) -> list[float]:
    """Spread about ``count`` values over an axis. One that must be positive starts just above 0."""
    low, high = ends
    if not low < high or (key in SIZES and math.ceil(max(low, 1)) > high):
        raise InvalidInputError(
            f"An axis would start at {low:.6g} and end at {high:.6g}.",
            "Make its “to” larger than its “from”, or clear both",
        )
    if high > (most := 1e5 if key in SIZES else 1000 if key.endswith("_scv") else 1e12):
        raise InvalidInputError(f"An axis runs to {high:.6g}.", f"End it at {most:,.12g} or below")
    points = np.linspace(low, high, count)
    if key in SIZES:
        return sorted({int(x) for x in np.clip(points.round(), math.ceil(max(low, 1)), high)})
    if low == 0 and not key.endswith("_scv"):
        points[0] = high / 500
    return [float(f"{x:.12g}") for x in points]


def is_quick(queue: Queue, question: Question) -> bool:
    """Return whether a point costs next to nothing, so that a curve can have many."""
    if is_markov(queue) and queue.batch is None and not queue.population:
        return True
    with suppress(QueueError):
        simple = queue.interarrival.phases == 1 and (queue.servers == 1 or queue.service.scv == 0)
        return (
            simple
            and queue.is_plain
            and "(" not in question.asked.request
            and exact_seconds(queue) < 1e-3
        )
    return False


def curve_points(
    question: Question, queue: Queue, key: str, ends: tuple[float, float]
) -> list[float]:
    """Choose a curve's points: evenly spread, and more of them just short of overload."""
    quick = is_quick(queue, question) and not key.endswith("_scv")
    points = grid(key, ends, (41 if quick else 17) if key not in SIZES else (60 if quick else 20))
    scales_load = key in DEMANDS or (key == "mean_service" and "load" not in question.fixed)
    if scales_load and loses_nobody(queue):
        now = {"load": queue.load, "arrival_rate": queue.arrival_rate}.get(key, queue.service.mean)
        steep = now / queue.load * _STEEP[:: 1 if quick else 3]
        points += [
            float(f"{x:.3g}" if key == "load" else f"{x:.4g}")
            for x in steep
            if ends[0] < x < ends[1]
        ]
    return sorted(set(points))


def curve(
    question: Question,
    queue: Queue,
    key: str,
    points: Sequence[float],
    progress: Progress,
    method: Any = "best",
    **options: Any,
) -> pd.DataFrame:
    """Evaluate one curve, and add each point's load if it can overload the queue."""
    held = {name: x for name, x in question.fixed.items() if name != key}
    frame = curves.along(queue, key, points, question.asked, progress, method, held, **options)
    per_x = {
        "load": 1,
        "arrival_rate": queue.load / queue.arrival_rate,
        "mean_service": queue.load / queue.service.mean,
    }
    if not loses_nobody(queue) or key not in per_x or (key == "mean_service" and "load" in held):
        return frame.assign(load=0.0)
    return frame.assign(load=frame["x"] * per_x[key])


def simulated(
    question: Question, queue: Queue, key: str, drawn: pd.DataFrame, seed: int, progress: Progress
) -> pd.DataFrame:
    """Simulate a few points of a curve, short of the loads at which a run would not settle."""
    x = drawn["x"][(drawn["load"] <= 0.92) & ~drawn["gap"].isin(curves.NO_MODEL)].to_numpy()
    wanted = np.linspace(x.min(), x.max(), MARKERS + 1)[1:] if x.size else x
    points = sorted({x[np.abs(x - at).argmin()].item() for at in wanted})
    return (
        curve(question, queue, key, points, progress, "simulated", customers=CUSTOMERS, seed=seed)
        if points
        else drawn[:0]
    )


def over_map(
    question: Question, axes: dict[str, list[float]], progress: Progress
) -> tuple[Floats, list[str], set[str]]:
    """Return the values with a row for each of the second axis, the gaps' causes and the bases."""
    (x, xs), (y, ys) = axes.items()
    held = {name: [value] for name, value in question.fixed.items()}
    queue = next(iter(question.queues.values()))
    cells = tabulate(
        queue,
        {y: ys, x: xs, **held},
        [question.asked.request],
        budget=SWEEP_BUDGET / 3,
        progress=progress,
    )
    values = cells.value.reshape(len(ys), len(xs))
    values = curves.complement(values) if question.asked.key == "wait_tail" else values
    gaps = dict.fromkeys(filter(None, map(curves.cause, cells.refusal.flat)))
    return floats(values), list(gaps), set(cells.basis.flat) - {""}


def contour(
    x: Floats, y: Floats, z: Floats, level: float, scale: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Trace where ``z`` first crosses a level, along whichever axis finds more crossings.

    Between neighbours it interpolates ``scale(z)``. A line that has no crossing gives NaN.
    """

    def crossings(along: Floats, lines: Floats) -> Floats:
        with np.errstate(all="ignore"):
            gap = scale(lines) - scale(floats(level))
            before, after = gap[:, :-1], gap[:, 1:]
            crosses = (before * after <= 0) & (before != after) & np.isfinite(before + after)
            places = along[:-1] + np.diff(along) * before / (before - after)
        first = np.take_along_axis(places, crosses.argmax(axis=1)[:, None], 1)[:, 0]
        return np.where(crosses.any(axis=1), first, np.nan)

    if min(z.shape) < 2:
        return x[:0], y[:0]
    across, up = crossings(x, z), crossings(y, z.T)
    return (across, y) if np.isfinite(across).mean() >= np.isfinite(up).mean() else (x, up)
