"""Figures of the overshoot: its law, a path that crosses, its moments and its stages."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, fraction, from_log, num, percent
from qcore.charts.style import Style, style_of
from qcore.pages.overshoot.study import LARGEST_THRESHOLD, Comparison
from qcore.pages.overshoot.study_path import Path
from qcore.pages.overshoot.study_simulated import Check
from qcore.pages.shared import simulated_markers
from qcore.workload_overshoot import METHODS
from qcore.workload_overshoot.approximations import Constants

NAMES = METHODS | {"best_fit": "Best fit of a and b"}
OVERSHOOT = Axis("Overshoot y (mean service times)")
THRESHOLD = Axis("Threshold K (mean service times)")
CDF = Axis("P(overshoot ≤ y)")
MEMORYLESS = "With one stage the service is memoryless, so every method is exact."


def subtitle(stages: int, load: float | None = None, threshold: float | None = None) -> str:
    given = (("ρ", load), ("K", threshold))
    values = "".join(f", {name} = {value:g}" for name, value in given if value is not None)
    return f"M/E<sub>{stages}</sub>/1{values}, mean service time 1"


def gap_text(gap: float) -> str:
    return num(gap, 2) if gap > 1e-10 else "0"


def ranking(gaps: Mapping[str, float]) -> str:
    """The methods with their gaps, nearest first."""
    ordered = sorted(gaps, key=gaps.__getitem__)
    *first, last = (f"{gap_text(gaps[k])} for {NAMES[k].replace('Our', 'our')}" for k in ordered)
    return f"{', '.join(first)} and {last}"


def add_simulation(chart: Chart, check: Check) -> None:
    """Markers on each panel, and a note on the runs behind them."""
    for panel, table in zip(chart.panels, check.tables, strict=True):
        panel.y = replace(panel.y, title=panel.y.title.replace("Approximate −", "Difference from"))
        simulated_markers.mark(panel, table.index, table)
    first, *others = check.runs
    size = min(run.effective_sample_size for run in check.runs)
    tilted = [run.method == "importance sampling" for run in check.runs]
    crossings = f"{size:,} {'effective ' * any(tilted)}crossings{' a marker' * bool(others)}"
    if any(tilted):
        crossings += ", by importance sampling" + ("" if all(tilted) else " where they are rare")
    chart.notes.append(f"Simulated: {crossings}, seed {check.seed}.")
    if not others:
        mean = first.mean
        chart.point += (
            f" The simulated mean is {simulated_markers.interval(mean.value, mean.low, mean.high)}."
        )
        chart.point = " ".join([chart.point, *first.warnings])


def law(study: Comparison, fitted: Constants, load: float, density: bool) -> Chart:
    exact, curves = study.exact, study.pdf if density else study.cdf
    chart = Chart(
        f"The {'density' if density else 'distribution'} of the overshoot, exact and approximate",
        subtitle(fitted.stages, load, exact.threshold),
    )
    top = chart.panel(OVERSHOOT, Axis("Density", zero=True) if density else CDF, weight=1.5)
    floor = (-0.01, 0.01) if max(study.gaps.values()) < 1e-10 else None
    errors = chart.panel(OVERSHOOT, Axis("Approximate − exact", range=floor))
    errors.zero_line()
    y = curves.index
    top.line(y, curves["exact"], "Exact")
    for key, gap in study.gaps.items():
        if gap > 1:
            continue
        error = (curves[key] - curves["exact"]).to_numpy()
        top.line(y, curves[key], NAMES[key], key)
        errors.line(y, error, NAMES[key], key)
        if not density and gap > 1e-10:
            worst = int(np.abs(error).argmax())
            style = replace(style_of(key), symbol="diamond-open")
            errors.markers(y[worst], error[worst], "Largest gap", style, legend=False)
    if (log_weight := float(fitted.log_weight("lee_bae", exact.threshold))) > 0:
        fate = "is off the scale" if study.gaps["lee_bae"] > 1 else "is not a mixture"
        weight = from_log(log_weight, 4) if log_weight > 1 else fraction(math.exp(log_weight), 4)
        chart.notes.append(f"Lee and Bae (2015) {fate}: its weight is {weight}, above 1.")
    if fitted.linear.min() < -1e-12:
        chart.notes.append("Lee and Bae (2015) gives a stage a negative probability here.")
    chart.point = f"The exact mean is {num(exact.mean)}. " + (
        MEMORYLESS
        if fitted.stages == 1
        else f"The largest gap from the exact cdf is {ranking(study.gaps)}."
    )
    return chart


def path(sample: Path, stages: int, load: float, threshold: float, mean: float) -> Chart:
    chart = Chart(
        "The workload, and its first jump past the threshold",
        subtitle(stages, load, threshold) + "; simulated, from the busy periods that cross",
        side_by_side=True,
    )
    work, excess = Style("blue", width=2), Style("orange", width=6)
    corners, peak = sample.corners, threshold + sample.overshoot
    panel = chart.panel(
        Axis("Time (mean service times)"),
        Axis("Workload (mean service times)", range=(0, 1.12 * corners["workload"].max())),
        title="The path",
        weight=2.2,
    )
    panel.line(corners["time"], corners["workload"], "Workload, simulated", work)
    panel.line([0, corners["time"].iloc[-1]], [threshold] * 2, "Threshold K", "reference")
    panel.line([sample.time] * 2, [threshold, peak], "Overshoot", excess)
    text = f"Overshoot {num(sample.overshoot, 2)}"
    panel.label(sample.time, peak, text, "above left", Style("orange"), boxed=True)
    levels = np.r_[corners.loc[corners["time"] == sample.time, "workload"].min(), sample.levels]
    jump = chart.panel(
        Axis("Stages added", whole=True, range=(-0.04 * stages, 1.08 * stages)),
        Axis("Workload (mean service times)"),
        title="The jump, by stage",
    )
    jump.line(np.arange(stages + 1), levels, "Workload, simulated", work, dots=True)
    jump.line([0, stages], [threshold] * 2, "Threshold K", "reference")
    jump.line([stages] * 2, [threshold, peak], "Overshoot", excess)
    left = stages - sample.stage
    chart.point = (
        f"The workload passes K during stage {sample.stage} of {stages}, so the overshoot is the "
        f"rest of that stage{' and ' + count(left, 'whole stage') if left else ''}: "
        f"{num(sample.overshoot, 2)} on this path. Over all paths its exact mean is {num(mean)}."
    )
    return chart


def highest_threshold(stages: int) -> float:
    """How far the figure of the moments runs. With two stages the formulas part ways late."""
    return LARGEST_THRESHOLD if stages == 2 else 4


def moments(means: pd.DataFrame, cvs: pd.DataFrame, fitted: Constants, load: float) -> Chart:
    stages = fitted.stages
    chart = Chart(
        "Mean and variability of the overshoot as the threshold rises",
        subtitle(stages, load),
        side_by_side=True,
    )
    across = Axis(THRESHOLD.title, range=(0, highest_threshold(stages)))
    titles = ("Mean overshoot (mean service times)", "Coefficient of variation")
    for frame, title in zip((means, cvs), titles, strict=True):
        panel = chart.panel(across, Axis(title, range=(0, 1.2) if stages == 1 else None))
        for key in map(str, frame.columns):
            panel.line(frame.index, frame[key], NAMES[key], key)
    if fitted.b < 0:
        chart.notes.append(
            f"Lee and Bae (2015) stops at K = {num(-fitted.a / fitted.b)}, where its weight "
            "passes 1."
        )
    chart.point = (
        MEMORYLESS + " The mean and the coefficient of variation are 1 at every threshold."
        if stages == 1
        else f"The exact mean goes from 1 at K = 0 towards c = {num(fitted.c)}. The "
        f"coefficient of variation reaches {num(cvs['exact'].iloc[-1])} by K = {cvs.index[-1]:g}; "
        "the exponential limit of Bae et al. would make it 1."
    )
    return chart


def stage_bars(frame: pd.DataFrame, load: float, threshold: float) -> Chart:
    stages = len(frame)
    chart = Chart(
        "Which stage of the job takes the workload past K?", subtitle(stages, load, threshold)
    )
    ticks = {float(stage): str(stage) for stage in frame.index}
    panel = chart.panel(
        Axis("Stage that crosses", ticks=ticks, range=(0.4, stages + 0.6)), Axis("Probability")
    )
    panel.zero_line()
    panel.bars(frame.index, frame["exact"], "Exact at this K", Style("grey"), width=0.6)
    panel.line(frame.index, frame["limit"], "Exact as K → ∞", dots=True)
    assumed = "Linear, as Lee and Bae (2015) assume for K → ∞"
    panel.line(frame.index, frame["lee_bae"], assumed, "lee_bae", dots=True)
    lowest, miss = frame["lee_bae"].min(), (frame["lee_bae"] - frame["limit"]).abs().max()
    verdict = (
        "With fewer than three stages a straight line fits the limit exactly."
        if stages < 3
        else f"The straight line misses the limit by up to {num(miss, 2)}"
        + (f", and gives stage 1 the impossible probability {num(lowest, 2)}" * int(lowest < 0))
        + "."
    )
    last = frame["exact"].iloc[-1]
    chart.point = f"At this K the last stage makes {percent(last)} of crossings. {verdict}"
    return chart


def other_service(study: Comparison, name: str, scv: float, load: float) -> Chart:
    exact, cdf = study.exact, study.cdf
    chart = Chart(
        f"The overshoot with {name} service",
        f"M/G/1, cₛ² = {num(scv)}, ρ = {load:g}, K = {exact.threshold:g}, mean service time 1",
    )
    truth = "Exact"
    if exact.kind == "numerical" and exact.accuracy:
        bound = 10.0 ** math.ceil(math.log10(exact.accuracy) - 1e-9)
        truth = f"Numerical, to about {num(bound)}"
    top = chart.panel(OVERSHOOT, CDF, weight=1.5)
    top.line(cdf.index, cdf["exact"], truth)
    top.line(cdf.index, cdf["lee_ahn"], NAMES["lee_ahn"], "lee_ahn")
    top.line(cdf.index, cdf["service"], "Service time (K = 0)", "reference")
    gap = study.gaps["lee_ahn"]
    floor = (-0.01, 0.01) if gap < 1e-6 else None
    errors = chart.panel(OVERSHOOT, Axis(f"Approximate − {exact.kind}", range=floor))
    errors.zero_line()
    errors.line(cdf.index, cdf["lee_ahn"] - cdf["exact"], NAMES["lee_ahn"], "lee_ahn")
    mean, limit = num(exact.mean), num((1 + scv) / 2)
    fit = f"is off by up to {gap_text(gap)}" if gap >= 1e-6 else "is practically the same"
    chart.point = (
        f"The mean overshoot is {mean}, {'as' if mean == limit else f'against {limit}'} by Lee and "
        f"Ahn’s equilibrium law, whose cdf {fit}. The other approximations are for Erlang service "
        "only."
    )
    return chart
