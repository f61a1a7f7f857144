"""Figures of the overshoot: its law, a path that crosses, its moments and its stages."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import fraction, from_log, listed, num, percent, with_unit
from qcore.charts.style import Style, style_of
from qcore.pages.overshoot.study.laws import Comparison
from qcore.pages.overshoot.study.path import Path
from qcore.pages.overshoot.study.simulated import Check
from qcore.pages.shared import simulated_markers
from qcore.workload_overshoot import METHODS
from qcore.workload_overshoot.approximations import Constants, erlang_mean_near_zero
from qcore.workload_overshoot.fitting import LARGEST_THRESHOLD

NAMES = METHODS | {"best_fit": "Best fit of a and b", "yours": "Your a and b"}
_IN_SENTENCE = NAMES | {"repaired": "our repair"}
OVERSHOOT = Axis("Overshoot y (mean service times)")
THRESHOLD = Axis("Threshold K (mean service times)")
WORKLOAD = "Workload (service times)"
DENSITY = Axis("Density", zero=True, switch=(1e-3, 10))
CDF = Axis("P(overshoot ≤ y)")
MEMORYLESS = "With one stage a job is exponential and has no memory, so every formula is exact."


def subtitle(stages: int, load: float | None = None, threshold: float | None = None) -> str:
    given = (("ρ", load), ("K", threshold))
    values = "".join(f", {name} = {value:g}" for name, value in given if value is not None)
    return f"M/E<sub>{stages}</sub>/1{values}, mean service time 1"


def _work(amount: float, digits: int = 3) -> str:
    return with_unit(amount, "service times", digits)


def gap_text(gap: float) -> str:
    return num(gap, 2) if gap > 1e-10 else "0"


def add_simulation(chart: Chart, check: Check, against: str = "") -> None:
    """Add simulated markers to each panel, and a note on the runs behind them.

    If the last panel shows errors, ``against`` says from what: "exact" or "numerical".
    """
    if against:
        chart.panels[-1].y = replace(chart.panels[-1].y, title=f"Difference from {against}")
    for panel, table in zip(chart.panels, check.tables, strict=True):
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
    top = chart.panel(OVERSHOOT, DENSITY if density else CDF, weight=1.5)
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
            errors.markers(y[worst], error[worst], "Largest gap", style, key=f"{key}:largest_gap")
    if (log_weight := float(fitted.log_weight("lee_bae", exact.threshold))) > 0:
        fate = "is off the scale" if study.gaps["lee_bae"] > 1 else "has broken down"
        weight = from_log(log_weight, 4) if log_weight > 1 else fraction(math.exp(log_weight), 4)
        chart.notes.append(f"Lee and Bae (2015) {fate}: its weight is {weight}, above 1.")
    if fitted.linear.min() < -1e-12:
        chart.notes.append("Lee and Bae (2015) gives a stage a negative probability here.")
    ordered = sorted(study.gaps, key=study.gaps.__getitem__)
    ranking = listed([f"{gap_text(study.gaps[key])} for {_IN_SENTENCE[key]}" for key in ordered])
    verdict = f"The largest error in P(overshoot ≤ y) is {ranking}."
    chart.point = f"The exact mean overshoot is {_work(exact.mean)}. "
    chart.point += MEMORYLESS if fitted.stages == 1 else verdict
    return chart


def path(sample: Path, stages: int, load: float, threshold: float, mean: float) -> Chart:
    chart = Chart(
        "The first jump past the threshold",
        subtitle(stages, load, threshold) + "; simulated",
        side_by_side=True,
        names_at_ends=False,
    )
    work, excess = Style("blue", width=2), Style("orange", width=6)
    corners, peak = sample.corners, threshold + sample.overshoot
    panel = chart.panel(
        Axis("Time (mean service times)"),
        Axis(WORKLOAD, range=(0, 1.2 * corners["workload"].max())),
        title="Unfinished work over time",
        weight=2.2,
    )
    panel.line(corners["time"], corners["workload"], "Workload", work, key="workload")
    panel.line(
        [0, corners["time"].iloc[-1]], [threshold] * 2, "Threshold K", "reference", key="threshold"
    )
    panel.line([sample.time] * 2, [threshold, peak], "Overshoot", excess, key="overshoot")
    text = f"Overshoot {num(sample.overshoot, 2)}"
    panel.label(sample.time, peak, text, "above left", Style("orange"), boxed=True)
    levels = np.r_[corners.loc[corners["time"] == sample.time, "workload"].min(), sample.levels]
    jump = chart.panel(
        Axis("Stages added", whole=True, range=(-0.04 * stages, 1.08 * stages)),
        Axis(WORKLOAD),
        title="The crossing job, by stage",
    )
    jump.line(np.arange(stages + 1), levels, "Workload", work, key="workload", dots=True)
    jump.line([0, stages], [threshold] * 2, "Threshold K", "reference", key="threshold")
    jump.line([stages] * 2, [threshold, peak], "Overshoot", excess, key="overshoot")
    chart.point = (
        f"A job lifts the workload from {num(levels[0])} to {num(peak)}, past K = {threshold:g}: "
        f"an overshoot of {_work(sample.overshoot, 2)}. Over all runs the exact mean overshoot is "
        f"{num(mean)}. This job crosses K in stage {sample.stage} of {stages}."
    )
    return chart


def highest_threshold(stages: int) -> float:
    """Return the end of the threshold axis. With two stages the formulas diverge at large K."""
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
        else f"As K rises, the exact mean overshoot goes from a whole service time towards "
        f"c = {num(fitted.c)} of one. Its coefficient of variation settles near "
        f"{num(cvs['exact'].iloc[-1])}; that of an exponential overshoot would be 1."
    )
    return chart


def add_theorems(chart: Chart, start: pd.Series, fitted: Constants) -> None:
    """Add the proved behaviour of the mean: its expansion at K = 0, and its limit."""
    panel = chart.panels[0]
    panel.line(
        start.index, start, "Theorems, near K = 0", Style("gold", "longdash", 2.4), key="near_zero"
    )
    across = [0, highest_threshold(fitted.stages)]
    panel.line(across, [fitted.c] * 2, "Limit c", "reference", key="limit")
    slope, curvature = erlang_mean_near_zero(fitted.stages)
    chart.point += (
        f" At K = 0 the mean has slope {num(slope)} and second derivative {num(curvature)}, at any "
        "utilisation (Theorems 3.2 and 3.3 of Lee and Bae)."
    )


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
    panel.bars(
        frame.index, frame["exact"], "Exact at this K", Style("grey"), key="exact", width=0.6
    )
    panel.line(frame.index, frame["limit"], "Exact as K → ∞", key="limit", dots=True)
    assumed = "Lee and Bae (2015), K → ∞"
    panel.line(frame.index, frame["lee_bae"], assumed, "lee_bae", dots=True)
    lowest, miss = frame["lee_bae"].min(), (frame["lee_bae"] - frame["limit"]).abs().max()
    verdict = (
        "With fewer than three stages, Lee and Bae’s straight line is exact for large K."
        if stages < 3
        else f"For large K, Lee and Bae’s straight line is off by up to {num(miss, 2)}"
        + (f", and gives stage 1 the impossible probability {num(lowest, 2)}" * int(lowest < 0))
        + "."
    )
    last = frame["exact"].iloc[-1]
    chart.point = (
        f"At K = {threshold:g}, {percent(last)} of crossings come in the last stage. {verdict}"
    )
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
        truth = "Numerical"
        chart.subtitle += f"; numerical, to about {num(bound)}"
    top = chart.panel(OVERSHOOT, CDF, weight=1.5)
    top.line(cdf.index, cdf["exact"], truth)
    top.line(cdf.index, cdf["lee_ahn"], NAMES["lee_ahn"], "lee_ahn")
    top.line(cdf.index, cdf["service"], "A whole job", "reference", key="service")
    gap = study.gaps["lee_ahn"]
    floor = (-0.01, 0.01) if gap < 1e-6 else None
    errors = chart.panel(OVERSHOOT, Axis(f"Approximate − {exact.kind}", range=floor))
    errors.zero_line()
    errors.line(cdf.index, cdf["lee_ahn"] - cdf["exact"], NAMES["lee_ahn"], "lee_ahn")
    mean, limit = num(exact.mean), num((1 + scv) / 2)
    fit = f"is off by up to {gap_text(gap)}" if gap >= 1e-6 else "is practically the same"
    chart.point = (
        f"The mean overshoot is {_work(exact.mean)}. Lee and Ahn (1998) give "
        f"{'the same' if mean == limit else limit}, and their curve {fit}. The other "
        "approximations are for Erlang service only."
    )
    return chart
