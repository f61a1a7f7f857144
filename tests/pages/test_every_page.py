"""Every page, driven without a browser through presets, prompts, extremes and random values."""

import itertools
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from qcore import QueueError
from qcore.charts.blocks import Table
from qcore.charts.canvas import SCREENS
from qcore.charts.chart import Chart
from qcore.charts.pinning import can_pin
from qcore.charts.render import specification
from qcore.lessons.controls import Choice, Number, Numeric, Several, Text, Toggle
from qcore.lessons.open_view import first_chart, pin_text, show
from qcore.pages.catalogue import CATALOGUE

LESSONS = [entry.lesson() for entry in CATALOGUE]
VIEWS = [
    pytest.param(lesson, view, id=f"{lesson.address}-{view.key}")
    for lesson in LESSONS
    for view in lesson.views
]
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.address)


def strays(text, settings):
    """Signs of a failed computation, other than words that the visitor typed."""
    return [
        word
        for word in re.findall(r"\b(?:nan|inf|None)\b", text)
        if repr(word) not in str(settings)
    ]


def check(blocks, settings):
    assert blocks, settings
    for block in blocks:
        words = [getattr(block, name, "") for name in ("title", "subtitle", "point", "text")]
        if isinstance(block, Chart):
            words += block.notes
            assert block.title and block.subtitle and block.point, settings
            drawn = [s.z if s.z is not None else s.y for p in block.panels for s in p.series]
            assert any(v.dtype.kind != "f" or np.isfinite(v).any() for v in drawn), settings
            specification(block, SCREENS["phone"])
        if isinstance(block, Table):
            assert not block.frame.empty, settings
        assert not strays(" ".join(words), settings), (settings, words)


def result_or_message(lesson, settings):
    try:
        check(show(lesson, lesson.settle(**settings)), settings)
    except QueueError as error:
        assert len(str(error)) > 30 and "nan" not in strays(str(error), settings), settings


def extremes(control):
    match control:
        case Numeric():
            return [control.low, control.high]
        case Choice():
            return list(control.options)
        case Several():
            return [(), tuple(control.options)]
        case Toggle():
            return [False, True]
    return [control.default]


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_each_view_draws_a_valid_figure(lesson, view):
    blocks = lesson.run(view=view.key)
    check(blocks, view.key)
    for chart in (block for block in blocks if isinstance(block, Chart)):
        assert go.Figure(specification(chart, SCREENS["laptop"])).data


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_each_view_draws_over_its_pin(lesson, view):
    values = lesson.settle(view=view.key)
    blocks = show(lesson, values | {"pin": pin_text(lesson, values)})
    check(blocks, view.key)
    if (chart := first_chart(blocks)) and can_pin(chart):
        assert "Faint: pinned" in chart.notes[-1]


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_extremes_give_a_result_or_a_message(lesson, view):
    controls = [control for control in lesson.controls if control.key in view.parameters]
    corners = itertools.product(*map(extremes, controls))
    budget = 4 if "progress" in view.parameters else 16
    if np.prod([float(len(extremes(control))) for control in controls]) > budget:
        rng = np.random.default_rng(1)
        corners = (
            [ends[rng.integers(len(ends))] for ends in map(extremes, controls)]
            for _ in range(budget)
        )
    for corner in corners:
        settings = {control.key: value for control, value in zip(controls, corner, strict=True)}
        result_or_message(lesson, {"view": view.key} | settings)


@each_lesson
def test_presets_and_prompts_draw(lesson):
    assert 2 <= len(lesson.prompts) <= 3 or lesson.address == "exercises"  # all prompts already
    for case in (*lesson.presets, *lesson.prompts):
        check(lesson.run(view=case.view, **case.settings), case)


@each_lesson
def test_an_address_spells_every_value_and_reads_back(lesson):
    values = lesson.settle()
    address = lesson.spell(values)
    assert set(address) >= {"view"} | {c.key for c in lesson.controls if not c.private}
    assert lesson.read(address) == (values, [])


MODELS = ["E2/H2/c", "LN/Weibull/c/K", "M/G/c/c", "U/D/c", "D/M/c", "Gamma/M/c", "M/Ek/c/K/N+D"]
JUNK = [
    "",
    " ",
    "nan",
    "inf",
    "-1",
    "1e400",
    "1,5",
    "0x10",
    "٣",
    "\x00",
    "<b>x",
    "**x**",
    "9" * 5000,
]


def random_value(control, rng):
    match control:
        case Number():
            near = (control.default or min(control.high, 1)) * rng.lognormal(
                0, rng.choice([0.3, 3])
            )
            value = float(np.clip(near, control.low, control.high))
            return round(value) if control.whole else value
        case Numeric():
            value = control.low + (control.high - control.low) * rng.random() ** rng.choice([1, 3])
            return round(value) if control.whole else value
        case Choice():
            return str(rng.choice(list(control.options)))
        case Several():
            return tuple(key for key in control.options if rng.random() < 0.6)
        case Toggle():
            return bool(rng.random() < 0.3)
        case Text():
            return str(
                rng.choice([*control.suggestions, *MODELS] if control.suggestions else JUNK[:-1])
            )
    return control.default


def random_settings(lesson, view, rng):
    used = (c for c in lesson.controls if c.key in view.parameters and rng.random() < 0.6)
    return {"view": view.key} | {control.key: random_value(control, rng) for control in used}


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_random_values_give_a_result_or_a_message(lesson, view):
    rng = np.random.default_rng(2)
    for _ in range(4):
        result_or_message(lesson, random_settings(lesson, view, rng))


@each_lesson
def test_a_malformed_address_gives_notices_and_a_result_or_a_message(lesson):
    rng = np.random.default_rng(3)
    for _ in range(60):
        keys = rng.choice([*lesson.parameters, *JUNK], size=3)
        address = {str(key): JUNK[rng.integers(len(JUNK))] for key in keys}
        values, notices = lesson.read(address)
        assert all(len(notice) < 1000 for notice in notices)
        for key, text in address.items():
            taken = key in values and values[key] != lesson.parameters[key].default
            assert notices or taken or lesson.parameters[key].parse(text) == values[key]
        result_or_message(lesson, values)
