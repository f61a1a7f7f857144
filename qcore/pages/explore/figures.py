"""The visitor's figure: a family of curves with what is laid over them, or a map."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats, floats
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, listed, literal, num, percent
from qcore.charts.style import Style, style_of
from qcore.errors import NotAvailableError
from qcore.pages.explore import study
from qcore.pages.explore.question import Question
from qcore.pages.shared import curves
from qcore.pages.shared.curves import Asked, Curve, Parameter
from qcore.pages.shared.own_formula import ROUNDING
from qcore.pages.shared.simulated_markers import SIMULATED, mark


class Overlay(NamedTuple):
    """One method's values for each curve, in the curves' order."""

    key: str
    label: str
    frames: Sequence[pd.DataFrame]


def _titled(chart: Chart, values: Mapping[str, Any]) -> Chart:
    """Put in the title and the axis labels that the visitor has typed."""
    own = {key: literal(values[key].strip()) for key in ("title", "x_title", "y_title")}
    chart.title, first = own["title"] or chart.title, chart.panels[0]
    first.y = replace(first.y, title=own["y_title"] or first.y.title)
    for panel in chart.panels:
        panel.x = replace(panel.x, title=own["x_title"] or panel.x.title)
    return chart


def family(
    question: Question,
    drawn: Sequence[Curve],
    overlays: Sequence[Overlay],
    across: Parameter,
    ends: tuple[float, float],
    values: Mapping[str, Any],
) -> Chart:
    """Draw the curves. Overlays take a curve's colour and their method's dash or markers."""
    asked, single = question.asked, len(drawn) == 1
    exact = any((curve.frame["basis"] == "exact").any() for curve in drawn)
    basis = "The solid curve is exact." if single else "Solid curves are exact."
    chart = Chart(
        f"{asked.words} against the {across.name}", f"{question.subtitle} {basis * exact}".strip()
    )
    panel = chart.panel(
        across.axis(ends), _y_axis(asked, drawn, overlays, values["top"]), weight=2.2
    )
    chart.names_at_ends = panel.y.range is None  # curves that leave by the top have no ends
    runs = next((each for each in overlays if each.key == "simulated"), None)
    if runs and not any(curve.frame["value"].notna().any() for curve in drawn):
        shown = [replace(c, frame=frame) for c, frame in zip(drawn, runs.frames, strict=True)]
        curves.draw(chart, shown, across, asked)
        chart.point, panel.series = f"By simulation: {chart.point[0].lower()}{chart.point[1:]}", []
    else:
        curves.draw(chart, drawn, across, asked)
    for overlay in overlays:
        if not any(frame["value"].notna().any() for frame in overlay.frames):
            chart.notes.append(f"{overlay.label} gives no value for this model and measure.")
            continue
        for curve, frame in zip(drawn, overlay.frames, strict=True):
            _overlay(chart, overlay, curve, frame, single, exact)
        if overlay is runs:
            chart.notes.append(
                f"Markers are simulated, with 95% intervals: {study.CUSTOMERS:,} customers a run, "
                f"seed {values['seed']}."
            )
        elif not single:
            chart.notes.append(
                f"{_DASHES[style_of(overlay.key).dash]}: {overlay.label}, approximate."
            )
        if overlay is not runs:
            chart.point += _verdict(overlay, drawn)
    if len(chart.panels) > 1:
        errors = np.concatenate([series.y for series in chart.panels[1].series])
        if (np.abs(errors) > 1).any():
            chart.panels[1].y = replace(
                chart.panels[1].y, range=(min(np.nanmin(errors), 0) - 0.05, 1)
            )
    return _titled(chart, values)


_DASHES = {"dash": "Dashes", "dot": "Dots", "dashdot": "Dashes and dots", "longdash": "Long dashes"}
_DASHES["longdashdot"] = "Long dashes and dots"


def _y_axis(
    asked: Asked, drawn: Sequence[Curve], overlays: Sequence[Overlay], top: float | None
) -> Axis:
    """Make the y axis. Near overload a curve leaves it, so as not to flatten the rest."""
    frames = [*(curve.frame for curve in drawn), *(f for each in overlays for f in each.frames)]
    axis = asked.axis(frames)
    value, load = (
        np.concatenate([curve.frame[name] for curve in drawn]) for name in ("value", "load")
    )
    finite = np.isfinite(value)
    calm = value[finite & (load <= 0.9 + 1e-9)].max(initial=0)
    if top is None and calm > 0 and value[finite].max() > 2 * calm and asked.kind != "share":
        top = 1.12 * calm
    elif top is not None and asked.kind == "share":
        top /= 100
    if top is None:
        return axis
    return replace(
        axis, range=(0, top), switch=(top / 1e4, max(value[finite].max(initial=0), top) * 1.5)
    )


def _errors(curve: Curve, frame: pd.DataFrame, column: str = "value") -> Floats:
    """Return an overlay's relative error wherever its curve is exact and above 0."""
    truth = curve.frame.set_index("x").query("basis == 'exact' and value > 1e-300")["value"]
    return floats(
        np.minimum(frame[column].to_numpy() / truth.reindex(frame["x"]).to_numpy() - 1, 1e6)
    )


def _overlay(
    chart: Chart, overlay: Overlay, curve: Curve, frame: pd.DataFrame, single: bool, exact: bool
) -> None:
    own = style_of(overlay.key)
    look = (
        own
        if single
        else replace(own, colour=curve.style.colour, width=1.8, symbol=curve.style.symbol)
    )
    key = overlay.key if single else f"{curve.key}:{overlay.key}"
    name = overlay.label if single else f"{curve.name}, {overlay.label}"
    if exact and len(chart.panels) == 1:
        chart.panel(chart.panels[0].x, Axis("Error", format=".3~p")).zero_line()
    if overlay.key == "simulated":
        alone = not any(series.key == curve.key for series in chart.panels[0].series) and not single
        name, key = (
            (SIMULATED, key) if single else (curve.name, curve.key) if alone else (name, key)
        )
        mark(chart.panels[0], frame["x"], frame[["value", "low", "high"]], name, look, key=key)
        if exact:
            errors = [_errors(curve, frame, end) for end in ("value", "low", "high")]
            mark(chart.panels[1], frame["x"], errors, name, look, key=key)
        return
    chart.panels[0].line(frame["x"], frame["value"], name, look, key=key)
    if exact:
        chart.panels[1].line(frame["x"], _errors(curve, frame), name, look, key=key)


def _verdict(overlay: Overlay, drawn: Sequence[Curve]) -> str:
    """Say how often an approximation is near the exact value."""
    pairs = zip(drawn, overlay.frames, strict=True)
    errors = np.abs(np.concatenate([_errors(curve, frame) for curve, frame in pairs]))
    if not (errors := errors[np.isfinite(errors)]).size:
        return ""
    if errors.max() < ROUNDING:
        return f" {overlay.label} is exact wherever both are drawn."
    near = int((errors <= 0.1).sum())
    return f" {overlay.label} is within 10% of exact at {near} of {count(errors.size, 'point')}."


def contour_map(
    question: Question,
    axes: dict[Parameter, list[float]],
    found: tuple[Floats, list[str], set[str]],
    values: Mapping[str, Any],
) -> Chart:
    """Draw a measure in colour over two parameters, with contours. The chosen one is bold."""
    (across, xs), (up, ys) = axes.items()
    asked, (z, gaps, bases), x, y = question.asked, found, floats(xs), floats(ys)
    if not (known := z[np.isfinite(z)]).size:
        reasons = listed(gaps or ["it is infinite"], "or")
        raise NotAvailableError(
            f"The {asked.name} has no value on this map: {reasons}.",
            "Change the ranges, the measure or the model",
        )
    basis = (
        "Exact."
        if bases == {"exact"}
        else "Approximate."
        if "exact" not in bases
        else "Exact where that is quick, and otherwise approximate."
    )
    chart = Chart(
        f"{asked.words}, by the {across.name} and the {up.name}", f"{question.subtitle} {basis}"
    )
    panel = chart.panel(across.axis((x[0], x[-1])), up.axis((y[0], y[-1])))
    share, positive = asked.kind == "share", known[known > 0]
    low, high = np.quantile(positive, [0.1, 0.97]) if positive.size else (0, 0)
    log = not share and high > 30 * low > 0
    scale = np.log10 if log else floats
    if log:
        low = max(low, high / 1e4)
        levels = [
            10.0**e for e in range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        ]
    else:
        low, high = 0, min(known.max(), 1) if share else high
        high = high or 1
        step = next(
            n * 10.0**e
            for e in [math.floor(math.log10(high / 5))]
            for n in (1, 2, 5, 10)
            if 5 * n * 10.0**e >= high
        )
        levels = [step * n for n in range(1, 6) if step * n < 0.99 * high]
    ticks = {
        float(scale(level) - scale(low)): percent(level) if share else num(level)
        for level in levels
    }
    shades = np.clip(scale(np.maximum(z, low)), None, scale(high)) - scale(low)
    name = asked.axis([]).title
    panel.heatmap(
        x,
        y,
        shades.round(4),
        name,
        key="map",
        range=(0, float(scale(high) - scale(low)) * 1.2),
        ticks=ticks,
        hover=z * (100 if share else 1),
    )
    own = None if values["level"] is None else values["level"] / (100 if share else 1)
    for level in [
        *(level for level in levels if not (own and math.isclose(level, own))),
        *([own] if own else []),
    ]:
        xs_, ys_ = study.contour(x, y, z, level, scale)
        bold, said = level is own, asked.said(level)
        key, look = (
            ("contour", Style("orange", width=3.6))
            if bold
            else (f"level={level:g}", Style("grey", width=1.2))
        )
        if (on := np.flatnonzero(np.isfinite(xs_ + ys_))).size > 1:
            panel.line(xs_, ys_, said, look, key=key, legend=False)
            middle = on[on.size * (2 if bold else 1) // 3]
            panel.label(
                xs_[middle],
                ys_[middle],
                f"<b>{said}</b>" if bold else said,
                "centre",
                look if bold else Style("muted"),
                boxed=True,
            )
        if bold:
            chart.point = _on_the_line(asked, said, across, up, xs_[on], ys_[on])
    if not chart.point:
        least, most = asked.said(known.min()), asked.said(known.max())
        chart.point = f"On this map the {asked.name} " + (
            f"is {most} throughout." if least == most else f"ranges between {least} and {most}."
        )
    if gaps:
        chart.notes.append(f"The map is blank where {listed(gaps, 'or')}.")
    return _titled(chart, values)


def _on_the_line(
    asked: Asked, level: str, across: Parameter, up: Parameter, x: Floats, y: Floats
) -> str:
    if x.size < 2:
        return (
            f"The {asked.name} has no contour at {level} on this map. Try another level or range."
        )
    ends = [
        f"{across.said(float(f'{x[at]:.3g}'))} and {up.said(float(f'{y[at]:.3g}'))}"
        for at in (0, -1)
    ]
    return (
        f"Along the bold line the {asked.name} is {level}. The {across.name} and the {up.name} are "
        f"about {ends[0]} at one end of it, and {ends[1]} at the other."
    )
