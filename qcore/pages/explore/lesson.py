"""Explore: ``qcore.sweep`` with sliders."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from qcore._util.progress import Progress
from qcore.analysis.sweeps.series import for_each
from qcore.approx.formulas.formula import KEY, Formula
from qcore.approx.registry import REGISTRY
from qcore.charts.blocks import Block
from qcore.charts.chart import Chart
from qcore.charts.style import Style, series, style_of
from qcore.errors import QueueError
from qcore.lessons.controls import Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.queue import Queue
from qcore.pages.explore import figures, form, study, text
from qcore.pages.explore.program import program
from qcore.pages.explore.question import (
    PARAMETERS,
    Question,
    listed_values,
    parameter,
    question,
    stated_as,
)
from qcore.pages.shared.curves import Curve
from qcore.pages.shared.own_formula import with_formula

_IN_A_KEY = str.maketrans({"/": "-", "∞": "inf", "^": "", ",": "."})


class _Member(NamedTuple):
    """One curve before it is computed. Its ``question`` holds its own demand."""

    key: str
    name: str
    style: Style
    question: Question
    queue: Queue


def _second(values: Values) -> list[dict[str, float]]:
    by = values["by"]
    return [{by: x} for x in listed_values(values, by)] if by in PARAMETERS else [{}]


def _ends(
    asked: Question, values: Values, which: str, others: list[dict[str, float]]
) -> tuple[float, float]:
    low, high = study.usual_range(asked, values[which], others)
    typed = values[f"{which}_from"], values[f"{which}_to"]
    return low if typed[0] is None else typed[0], high if typed[1] is None else typed[1]


def _members(asked: Question, values: Values) -> Iterator[_Member]:
    cases = [(model, point) for model in asked.queues for point in _second(values)]
    for place, (model, point) in enumerate(cases):
        key, name = f"model={model.translate(_IN_A_KEY)}", model
        for by, x in point.items():
            key, name = f"{by}={x:.12g}", stated_as(by, x, asked.unit)
        try:
            queue = asked.at(model, **point)
        except QueueError as refusal:
            raise refusal.saying(refusal.message.after(f"With {name}: ")) from None
        own = asked.holding(point)
        if len(cases) == 1 and not point:
            yield _Member("exact", "Exact", style_of("exact"), own, queue)
        else:
            yield _Member(key, name, series(place, width=2.8), own, queue)


def _methods(values: Values) -> dict[str, tuple[str, Any]]:
    """Return what is laid over the curves, by key: its label, and the method for ``sweep``."""
    found: dict[str, tuple[str, Any]] = {}
    if values["measure"] in form.APPROXIMATED:
        found = {key: (REGISTRY[key].label, key) for key in values["methods"]}
        if values["formula"].strip():
            found[KEY] = "Your formula", Formula(values["formula"])
    return found | ({"simulated": ("Simulation", "simulated")} if values["simulate"] else {})


def family(values: Values, progress: Progress) -> list[Block]:
    values = {**values, "view": "curves"}
    asked, x, methods = question(values), values["x"], _methods(values)
    ends, members = _ends(asked, values, "x", _second(values)), list(_members(asked, values))

    def computed(member: _Member, part: Progress) -> list[Any]:
        given = member.question, member.queue, x
        points = study.curve_points(*given, ends)
        frames = [study.curve(*given, points, part)]
        for key, (_, method) in methods.items():
            if key == "simulated":
                frames.append(study.simulated(*given, frames[0], values["seed"], part))
            else:
                frames.append(study.curve(*given, points, lambda _: part(1), method))
        return frames

    best, *others = zip(*for_each(members, computed, progress), strict=True)
    drawn = [Curve(m.key, m.name, m.style, frame) for m, frame in zip(members, best, strict=True)]
    overlays = [
        figures.Overlay(key, methods[key][0], own) for key, own in zip(methods, others, strict=True)
    ]
    chart = figures.family(asked, drawn, overlays, parameter(x, asked.unit), ends, values)
    return with_formula(values["formula"] * (KEY in methods), chart)


def _map_axes(asked: Question, values: Values) -> dict[str, list[float]]:
    x, y = values["x"], values["y"]
    quick = study.is_quick(next(iter(asked.queues.values())), asked) and "_scv" not in x + y
    up = _ends(asked, values, "y", [{}])
    ys = study.grid(y, up, 40 if quick else 12)
    across = _ends(asked, values, "x", [{y: ys[0]}, {y: ys[-1]}])
    return {x: study.grid(x, across, 51 if quick else 13), y: ys}


def contour_map(values: Values, progress: Progress) -> Chart:
    values = {**values, "view": "map"}
    asked = question(values)
    axes = _map_axes(asked, values)
    named = {parameter(key, asked.unit): points for key, points in axes.items()}
    return figures.contour_map(asked, named, study.over_map(asked, axes, progress), values)


def _program(values: Values) -> str:
    asked = question(values)
    if values["view"] == "map":
        return program(asked, _map_axes(asked, values), ["'best'"])
    axes = {values["x"]: study.grid(values["x"], _ends(asked, values, "x", _second(values)), 21)}
    if values["by"] in PARAMETERS:
        axes[values["by"]] = listed_values(values, values["by"])
    written = {KEY: f"qcore.Formula({values['formula']!r})"}
    return program(
        asked, axes, ["'best'", *(written.get(key, repr(key)) for key in _methods(values))]
    )


_CALL_CENTRE = {"measure": "wait_cdf", "t": 20, "mean_service": 180, "unit": "s", "level": 80}

LESSON = Lesson(
    address="explore",
    question="What would you like to see?",
    controls=form.CONTROLS,
    views=(
        View("curves", "Curves", family, form.CURVES),
        View("map", "Map", contour_map, form.MAP),
    ),
    python=_program,
    presets=(
        Preset("The wait with 1, 2, 5 and 10 servers", "curves"),
        Preset("Where 80% wait under 20 s", "map", _CALL_CENTRE | {"y_to": 40}, "contour, 80/20"),
        Preset(
            "Three models: the 95th percentile",
            "curves",
            {"by": "models", "measure": "wait_quantile", "percentile": 95, "servers": 2},
        ),
        Preset(
            "Textbook formulas against exact",
            "curves",
            {"by": "none", "model": "G/G/c", "methods": "allen_cunneen,sakasegawa,kingman"},
        ),
        Preset(
            "Erlang B: lines against blocking",
            "curves",
            {
                "model": "M/M/c/c",
                "measure": "blocking_probability",
                "x": "servers",
                "by": "arrival_rate",
                "each": "2, 5, 10",
                "x_from": 1,
                "x_to": 25,
            },
        ),
        Preset(
            "Overload, when customers give up",
            "curves",
            {"model": "M/M/c+M", "measure": "abandon_probability", "each": "1, 10, 100"},
        ),
        Preset(
            "Variability, checked by simulation",
            "curves",
            {
                "model": "M/G/c",
                "x": "service_scv",
                "by": "none",
                "methods": "allen_cunneen",
                "simulate": True,
            },
        ),
    ),
    prompts=(
        Prompt(
            "At 80% utilisation, one server makes customers wait four service times. With ten "
            "servers just as busy, is the wait a tenth of that?",
            "curves",
            {"each": "1, 10"},
            "It is less still. The line moves ten times as fast, and fewer arrivals have to join "
            "it.",
        ),
        Prompt(
            "To answer 80% of calls within 20 seconds, how busy may 5 agents be, and how busy 40?",
            "map",
            _CALL_CENTRE | {"y_from": 5, "y_to": 40},
            "A large team needs a smaller share of spare time to cover the same random swings.",
        ),
    ),
    **text_of(text),
)
