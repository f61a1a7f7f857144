"""Every page, driven without a browser through its presets, prompts and extremes."""

import itertools
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from qcore import QueueError
from qcore.figures.blocks import Table
from qcore.figures.canvas import SCREENS
from qcore.figures.chart import Chart
from qcore.figures.render import specification
from qcore.lessons.catalogue import CATALOGUE
from qcore.lessons.controls import Choice, Numeric, Several, Toggle

LESSONS = [entry.lesson() for entry in CATALOGUE]
VIEWS = [
    pytest.param(lesson, view, id=f"{lesson.address}-{view.key}")
    for lesson in LESSONS
    for view in lesson.views
]
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.address)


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
        assert not re.search(r"\b(nan|inf|None)\b", " ".join(words)), (settings, words)


def result_or_message(lesson, settings):
    try:
        check(lesson.run(**settings), settings)
    except QueueError as error:
        assert len(str(error)) > 30 and not re.search(r"\bnan\b", str(error)), settings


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
def test_extremes_give_a_result_or_a_message(lesson, view):
    controls = [control for control in lesson.controls if control.key in view.parameters]
    corners = itertools.product(*map(extremes, controls))
    budget = 3 if "progress" in view.parameters else 32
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
