"""The common figure frame: a ``Chart`` laid out for Plotly for one size and theme."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any

from qcore.charts import naming
from qcore.charts.axes import (
    Layout,
    axis_layout,
    axis_range,
    label_layout,
    rule_layout,
    text_width,
    wrap,
)
from qcore.charts.canvas import PAPER_TEXT, Canvas
from qcore.charts.chart import Chart, Panel
from qcore.charts.flow_drawing import flow_figure
from qcore.charts.traces import Trace, traces


@dataclass(frozen=True)
class _Domain:
    """A panel's place, in shares of the plotting area, and whether it shares the next x axis."""

    x: tuple[float, float]
    y: tuple[float, float]
    shares_x: bool = False


def specification(chart: Chart, canvas: Canvas) -> dict[str, Any]:
    """Lay out a chart for one canvas, and return it as Plotly's JSON structure."""
    figure = _laid_out(chart, canvas)
    if canvas.paper:
        del figure["layout"]["title"]
        figure["layout"]["width"] = canvas.width
        _set_text_size(figure)
    return figure


def _set_text_size(part: Any) -> None:
    """Give all text the size for print. The layout has left room for a little more."""
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        if key in ("font", "tickfont") and "size" in value:
            part[key] = value | {"size": PAPER_TEXT}
        elif isinstance(value, dict) or key in ("data", "annotations"):
            _set_text_size(value)


def _laid_out(chart: Chart, canvas: Canvas) -> dict[str, Any]:
    font = canvas.font
    heading, top = ({}, font) if canvas.paper else _heading(chart.heading, canvas)
    if flow := chart.as_flow:
        data, own_layout = flow_figure(*flow, canvas, top)
        layout = _base_layout(heading, own_layout["height"], canvas) | own_layout
        return {"data": data, "layout": layout}
    data = _data(chart, canvas)
    top += round(1.6 * font) if chart.panels[0].title else 0
    least = (canvas.width - 6 * font, max(canvas.height - top - 7 * font, 6 * font))
    heights = [least[1] * (domain.y[1] - domain.y[0]) for domain in _domains(chart, canvas, least)]
    ends = naming.named_ends(chart, canvas, heights)
    for trace in data:
        trace["showlegend"] &= all(trace["name"] != end.series.name for end in ends)
    names = [trace["name"] for trace in data if trace["showlegend"]]
    legend_height = _legend_rows(names, canvas) * font * 1.55
    # Plotly widens a margin that is too small, at the price of drawing everything again.
    bottom = round((1 if chart.panels[-1].x.hidden else 4.3) * font + legend_height + 6)
    right = naming.margin(ends, canvas) or round(2.1 * font)
    height = canvas.height
    if canvas.paper and not canvas.narrow:
        height += round(legend_height) + 60 * (len(chart.panels) > 1 and not chart.side_by_side)
    elif canvas.narrow:
        wanted = round(height * ((0.15 if canvas.paper else 0.25) + 0.4 * len(chart.panels)))
        room = canvas.tallest - top - bottom if canvas.tallest else wanted
        height = top + bottom + min(wanted, max(room, 8 * font * len(chart.panels) + 5 * font))
    area = (canvas.width - 3.9 * font - right, max(height - top - bottom, 6 * font))
    bare = chart.panels[0].y.hidden and (len(chart.panels) == 1 or not canvas.narrow)
    left = round((1.2 if bare else 4.4 if canvas.narrow else 4.9) * font)
    layout = _base_layout(heading, height, canvas) | {
        "margin": {"l": left, "r": right, "t": top, "b": bottom},
        "showlegend": bool(names),
        "legend": {
            "orientation": "h",
            "xref": "container",
            "yref": "container",
            "x": 0.5,
            "xanchor": "center",
            "y": 0.004,
            "yanchor": "bottom",
            "maxheight": 0.6,
            "itemwidth": max(round(2.6 * font), 30),
            "font": {"size": font - 1},
            "tracegroupgap": 0,
            "bgcolor": "rgba(0,0,0,0)",
        },
        "bargap": 0.15,
    }
    for index, domain in enumerate(_domains(chart, canvas, area)):
        _add_panel(layout, chart, index, domain, area, canvas)
        if own := [end for end in ends if end.panel == index]:
            _name_curves(layout, chart, own, area[1] * (domain.y[1] - domain.y[0]), canvas)
    return {"data": data, "layout": layout}


def _base_layout(heading: Layout, height: int, canvas: Canvas) -> Layout:
    """Return the layout that all figures share: title, font, colours and hover labels."""
    return {
        "template": {},
        "height": height,
        "title": heading | {"y": 1 - 1.6 * canvas.font / height},
        "font": {"family": canvas.typeface, "size": canvas.font, "color": canvas.colour("ink")},
        "paper_bgcolor": canvas.colour("paper"),
        "plot_bgcolor": canvas.colour("paper"),
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1, "font": {"family": canvas.typeface}},
        "modebar": {"bgcolor": canvas.colour("paper"), "color": canvas.colour("grey")},
        "shapes": [],
        "annotations": [],
    }


def _suffix(index: int) -> str:
    return str(index + 1) if index else ""


def _data(chart: Chart, canvas: Canvas) -> list[Trace]:
    data: list[Trace] = []
    listed = set()
    for index, panel in enumerate(chart.panels):
        for series in panel.series:
            for trace in traces(series, panel, canvas):
                name = trace["name"]
                trace["showlegend"] = bool(trace["showlegend"] and name and name not in listed)
                if trace["showlegend"]:
                    listed.add(name)
                if "colorbar" in trace:  # panels share the first colour bar
                    trace["showscale"] = not any("colorbar" in other for other in data)
                trace |= {"xaxis": "x" + _suffix(index), "yaxis": "y" + _suffix(index)}
                trace["visible"] = "legendonly" if series.hidden_by else None
                data.append({key: value for key, value in trace.items() if value is not None})
    return data


def _heading(words: tuple[str, ...], canvas: Canvas) -> tuple[Layout, int]:
    """Return the layout of the title and subtitle, and the top margin that they need."""
    size, room = round(canvas.font * 1.3), canvas.width - canvas.font
    title = wrap(words[0], size * 1.08, room - canvas.buttons)
    lines = [line for text in words[1:] for line in wrap(text, canvas.font, room)]
    # Plotly's own subtitle drifts when a redraw changes the number of lines, so it is a span.
    big = f'<span style="font-size:{size}px"><b>'
    small = f'<span style="font-size:{canvas.font}px;color:{canvas.colour("muted")}">'
    spans = [f"{big}{line}</b></span>" for line in title] + [f"{small}{x}</span>" for x in lines]
    leading = round(1.12 * canvas.font)
    heading = {
        "text": "<br>".join(spans),
        "font": {"size": leading},
        "xref": "container",
        "yref": "container",
        "x": 0,
        "xanchor": "left",
        "yanchor": "bottom",  # the baseline of the first line, however many follow
        "pad": {"l": canvas.font // 2},
    }
    return heading, round(1.3 * leading * len(spans) + 1.6 * canvas.font)


def _legend_rows(names: list[str], canvas: Canvas) -> int:
    """Estimate the legend's rows. Past one row, Plotly uses columns as wide as the widest entry."""
    widths = [0.92 * text_width(name, canvas.font - 1) + 3.4 * canvas.font for name in names]
    room = canvas.width - (0.5 if canvas.paper else 6) * canvas.font
    if sum(widths) <= room:
        return min(len(names), 1)
    return -(-len(names) // max(int(room // max(widths)), 1))


def _domains(chart: Chart, canvas: Canvas, area: tuple[float, float]) -> list[_Domain]:
    """Divide the plotting area among the panels by their weights, with gaps for the axes."""
    panels, font = chart.panels, canvas.font
    pairs = list(pairwise(panels))
    across = chart.side_by_side and not canvas.narrow
    shared = [upper.x == lower.x and not across for upper, lower in pairs]
    if across:
        gaps = [font * (1.4 if left.y == right.y else 5.6) / area[0] for left, right in pairs]
    else:
        gaps = [
            font
            * ((1.3 if same else 5 if canvas.narrow else 4.2) + (1.5 if lower.title else 0))
            / area[1]
            for same, (_, lower) in zip(shared, pairs, strict=True)
        ]
    unit = (1 - sum(gaps)) / sum(panel.weight for panel in panels)
    sizes = [panel.weight * unit for panel in panels]
    starts = accumulate((size + gap for size, gap in zip(sizes, gaps, strict=False)), initial=0.0)
    spans = [(start, min(start + size, 1)) for start, size in zip(starts, sizes, strict=True)]
    if across:
        return [_Domain(span, (0, 1)) for span in spans]
    flags = [*shared, False]
    return [
        _Domain((0, 1), (1 - b, 1 - a), flag) for (a, b), flag in zip(spans, flags, strict=True)
    ]


def _add_panel(
    layout: Layout,
    chart: Chart,
    index: int,
    domain: _Domain,
    area: tuple[float, float],
    canvas: Canvas,
) -> None:
    panel, suffix = chart.panels[index], _suffix(index)
    width, height = area[0] * (domain.x[1] - domain.x[0]), area[1] * (domain.y[1] - domain.y[0])
    x = axis_layout(panel, "x", width, canvas) | {"domain": domain.x, "anchor": "y" + suffix}
    y = axis_layout(panel, "y", height, canvas) | {"domain": domain.y, "anchor": "x" + suffix}
    if domain.shares_x:
        x |= {"matches": "x" + _suffix(index + 1), "showticklabels": False, "title": {"text": ""}}
    if domain.x[0] > 0 and panel.y == chart.panels[index - 1].y:
        y |= {"title": {"text": ""}, "showticklabels": False, "matches": "y" + _suffix(index - 1)}
    layout["xaxis" + suffix], layout["yaxis" + suffix] = x, y
    _annotate(layout, panel, suffix, canvas)


def _name_curves(
    layout: Layout, chart: Chart, ends: list[naming.End], pixels: float, canvas: Canvas
) -> None:
    """Label one panel's curves at their ends, and fix the y range that the labels assume."""
    index = ends[0].panel
    panel = chart.panels[index]
    twins = [other for other in chart.panels if chart.side_by_side and other.y == panel.y]
    span = axis_range(replace(panel, series=[s for p in twins or [panel] for s in p.series]), "y")
    assert span is not None
    for other, each in enumerate(chart.panels):
        if other == index or any(each is twin for twin in twins):
            layout["yaxis" + _suffix(other)]["range"] = list(span)
    for end, leader, text in naming.name_layouts(ends, span, pixels, _suffix(index), canvas):
        key = {"name": end.series.curve}
        layout["shapes"].append(leader | key | {"yanchor": 10**end.at if panel.y.log else end.at})
        layout["annotations"].append(text | key)


def _annotate(layout: Layout, panel: Panel, suffix: str, canvas: Canvas) -> None:
    for rule in panel.rules:
        line, text = rule_layout(rule, panel, suffix, canvas)
        layout["shapes"].append(line)
        layout["annotations"] += [text] if rule.text else []
    layout["annotations"] += [label_layout(label, panel, suffix, canvas) for label in panel.labels]
    if panel.title:
        place = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0, "y": 1}
        look = {"xanchor": "left", "yanchor": "bottom", "showarrow": False, "align": "left"}
        font = {"size": canvas.font, "weight": 600}
        layout["annotations"].append(place | look | {"text": panel.title, "font": font})
