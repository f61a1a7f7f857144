"""Figures of queues in time."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from qcore._util.progress import Progress
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, fraction, num, percent, size
from qcore.charts.style import Style, series
from qcore.model.queue import Queue
from qcore.pages.transient import study

TIME = "Time t (mean service times)"
MEAN = "Mean number in system L(t)"
_NOW = Style("blue")
_STEADY = Style("orange", "dash")


def distribution(
    values: Mapping[str, Any], horizon: int, elapsed: float, progress: Progress
) -> Chart:
    """Draw the state distribution at one time, on axes that fit the whole run and so hold still."""
    queue, start = _queue_and_start(values)
    run, now = study.evolution(queue, start, horizon, progress), horizon * elapsed / 100
    law, present, distance = run.at(now)
    times, means, steady_mean = run.times, run.means, study.steady_mean(queue)
    states = np.arange(run.groups) * run.width + (run.width - 1) / 2
    steady = None if run.steady is None else run.grouped(run.steady)
    later = run.grouped(run.laws[times.size // 3 :])
    tallest = max(later.max(), 0 if steady is None else steady.max())
    ceiling = min(1.35 * tallest, 1.05)
    edges = (-0.5, states[-1] + run.width / 2)
    grouping = f"; n in groups of {run.width}" if run.width > 1 else ""
    across = Axis("Number in system n", range=edges, whole=True)
    up = Axis("Probability p<sub>n</sub>(t)", range=(0, ceiling), switch=(1e-5, 1))
    level = steady_mean if steady_mean < 3 * means.max() else 0
    clock = Axis(TIME, range=(0, times[-1]))
    height = Axis(MEAN, range=(0, 1.12 * max(means.max(), level)))
    title = "The queue forgets its start" if queue.is_stable else "The queue never settles"
    subtitle = f"{_describe(queue, start)}; exact, at t = {num(now)}{grouping}"
    chart = Chart(title, subtitle, side_by_side=True, names_at_ends=False)
    left = chart.panel(across, up, weight=1.7)
    left.bars(states, law, "At time t", _NOW, key="current")
    if steady is not None:
        left.line(
            states, steady, "Steady state", _STEADY, key="steady_state", dots=states.size < 25
        )
    if law.max() > ceiling:
        peak = states[law.argmax()]
        side, shift = ("left", -0.5) if peak > 0.6 * edges[1] else ("right", 0.5)
        text = f"Peak {num(law.max(), 2)}, off the scale"
        left.label(peak + shift * run.width, ceiling, text, f"below {side}", boxed=True)
    right = chart.panel(clock, height)
    place = times.searchsorted(now)
    name = "Mean L(t)"
    right.line(np.insert(times, place, now), np.insert(means, place, present), name, key="mean")
    right.markers(now, present, "At time t", _NOW, key="current", size=12, legend=False)
    if level:
        right.hline(level, style=_STEADY)
    if queue.is_stable:
        gap = "less than 0.01%" if distance < 1e-4 else percent(distance, 2)
        limit = size(steady_mean)
        against = "as" if limit == size(present) else f"against {limit}"
        fate = (
            f"{against} in the steady state. The parts of the bars above the dashed line add up "
            f"to {gap}; in the steady state they would add up to nothing."
        )
    else:
        fate = "and with ρ ≥ 1 there is no steady state to reach."
    chart.point = (
        f"After {count(now, 'service time')} the mean number in the system is "
        f"{size(present) if present else 0}, {fate}"
    )
    return chart


def mean(values: Mapping[str, Any], horizon: int, progress: Progress) -> Chart:
    queue, start = _queue_and_start(values)
    parts = 2 if start else 1
    path = study.mean_path(queue, start, horizon, lambda share: progress(share / parts))
    empty = study.mean_path(queue, 0, horizon, lambda share: progress((1 + share) / 2))
    chart = Chart("The mean number in system against time", f"{_describe(queue, start)}; exact")
    last = path.iloc[-1]
    panel = chart.panel(
        Axis(TIME, range=(0, last["t"])), Axis("Number in system (customers)", zero=True)
    )
    panel.band(path["t"], path["low"], path["high"], "10th to 90th percentile", _NOW, key="band")
    panel.line(path["t"], path["mean"], "Mean L(t)", key="mean")
    if start:
        panel.line(empty["t"], empty["mean"], "From empty", series(2, "dashdot"), key="from_empty")
    now, fresh = size(last["mean"]), size(empty["mean"].iloc[-1])
    other = f" ({'the same' if fresh == now else fresh} from an empty start)" if start else ""
    fate = "There is no steady state: in the long run the mean grows without bound."
    if math.isfinite(level := study.steady_mean(queue)):
        panel.line([0, last["t"]], [level, level], "Steady state L", _STEADY, key="steady_state")
        fate = f"From any start it tends to L = {num(level)}."
    chart.point = (
        f"After {count(last['t'], 'service time')} the mean number in the system is "
        f"{now}{other}. {fate}"
    )
    return chart


def settling(within: int) -> Chart:
    frame, share = study.settling(within / 100), percent(within / 100)
    chart = Chart(
        "Settling takes ever longer as ρ nears 1",
        f"M/M/1 from empty; time until L(t) is within {share} of its steady value",
    )
    ticks = {1 / (1 - rho): f"{rho:g}" for rho in (0.1, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99)}
    panel = chart.panel(
        Axis("Utilisation ρ (stretched towards 1)", log=True, ticks=ticks),
        Axis("Time (mean service times)", log=True, switch=True),
    )
    stretch = 1 / (1 - frame["rho"])
    panel.line(stretch, frame["time"], "Settling time, exact", dots=True)
    panel.line(stretch, frame["relaxation"], "Relaxation time", "limit", key="relaxation")
    time = {rho: float(f"{time:.3g}") for rho, time, _ in frame.to_numpy()}
    chart.point = (
        f"Settling takes {num(time[0.5])} service times at ρ = 0.5, {num(time[0.9])} at 0.9 and "
        f"{num(time[0.99])} at 0.99. Near 1, halving 1 − ρ about quadruples it."
    )
    return chart


def overload(margin: float, until: int) -> Chart:
    below, at, above = (study.growth(1 + side * margin, until) for side in (-1, 0, 1))
    chart = Chart("Below, at and above full load", "M/M/1 from empty; exact, with long-run limits")
    top = 2 * max(above["mean"].max(), below["limit"].max())
    panel = chart.panel(
        Axis(TIME, log=True, switch=True),
        Axis(MEAN, log=True, range=(0.08, top), switch=(0, 0.55 * top)),
    )
    looks = (
        (above, "overloaded", series(1), Style("orange", "dash", 1.6), "Drift (ρ − 1)t"),
        (at, "critical", Style("ink", width=2.6), Style("ink", "dot", 1.6), "√(4t/π)"),
        (below, "stable", series(0), Style("blue", "dashdot", 1.6), "Steady state"),
    )
    for frame, key, solid, broken, limit in looks:
        panel.line(frame["t"], frame["mean"], f"ρ = {frame['rho'].iloc[0]:g}", solid, key=key)
        panel.line(frame["t"], frame["limit"], limit, broken, key=f"{key}_limit")
    low, even, high = (frame.iloc[-1] for frame in (below, at, above))
    chart.point = (
        f"After {count(low['t'], 'service time')} the mean number in the system is "
        f"{num(low['mean'])} at ρ = {low['rho']:g} (steady state {num(low['limit'])}). At ρ = 1 it "
        f"is {num(even['mean'])}, and grows like √t. At ρ = {high['rho']:g} it is "
        f"{num(high['mean'])}, and in the long run gains {num(high['rho'] - 1)} of a customer in "
        "each service time."
    )
    return chart


def _queue_and_start(values: Mapping[str, Any]) -> tuple[Queue, int]:
    """Return the queue, and the number present at the start, cut to its capacity."""
    places = values["places"] if values["line"] == "limited" else None
    patience = values["patience"] if values["line"] == "impatient" else None
    queue = study.system(values["rho"], values["servers"], places, patience)
    return queue, min(values["start"], queue.capacity or values["start"])


def _describe(queue: Queue, start: int) -> str:
    name = f"M/M/{queue.servers}" + (f"/{queue.capacity}" if queue.capacity else "")
    if queue.patience:
        name += f"+M, mean patience {num(queue.patience.mean)}"
    origin = f"starting with {num(start)} in the system" if start else "starting empty"
    return f"{name}, ρ = {fraction(queue.load)}, {origin}"
