"""Every page, driven without a browser through presets, prompts, extremes and random values.

For one page alone, pass ``-k ADDRESS``.
"""

import itertools
import math
import re
import time

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import Phase, given, settings as search, strategies as st

from qcore import QueueError
from qcore.charts.blocks import Remark, Table, Tiles
from qcore.charts.canvas import SCREENS
from qcore.charts.chart import Chart
from qcore.charts.hiding import with_hidden
from qcore.charts.pinning import can_pin
from qcore.charts.render import specification
from qcore.lessons.controls import Choice, Number, Numeric, Several, Text, Toggle
from qcore.lessons.open_view import first_chart, show
from qcore.pages.catalogue import CATALOGUE

LESSONS = [entry.lesson() for entry in CATALOGUE]
VIEWS = [
    pytest.param(lesson, view, id=f"{lesson.address}-{view.key}")
    for lesson in LESSONS
    for view in lesson.every_view
]
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.address)
TRIED, STOPPED = [], []  # the calls of `draws`, and those of them that ran out of time


_NUMBER = r"(?<![\d.,])(\d[\d,]*(?:\.\d+)?(?:%| min| s| h)?)"
_WHOLE = r"(?![\d×⁻]|[.,]\d)"
# Kinds of untrue or absurd wording, each with an example that its pattern must catch.
ABSURD = {
    r"\b(?:nan|inf|None)\b(?! of)": "The mean wait is nan min.",
    r"⁻[⁰¹²³⁴-⁹]+%": "3.02×10⁻¹¹⁵% must wait",
    r"(?:probability|chance of waiting)(?: is)? [\d.×]*10⁻": "waits with probability 9×10⁻²¹",
    r"(?<![\d.,])1 (?:servers|customers|days|hours|minutes|erlangs|times|service times|cells"
    r"|stages|waiting places)\b": "With 1 servers",
    r"waits? over 0" + _WHOLE: "1 in 10 waits over 0 min",
    _NUMBER + r",? against \1" + _WHOLE: "shorter: 2.27 min against 2.27 min.",
    r"(?:interval|from|give) " + _NUMBER + r" to \1" + _WHOLE: "(95% interval 0 to 0)",
    r"practically zero(?: to|,? against) practically": "from practically zero to practically zero",
    r"more than 0" + _WHOLE: "never off by more than 0 servers",
}
NOT_FOR_A_PAGE = {
    r"\b[a-z]+_[a-z]{2,}\b": "Give mean_service.",
    r"qcore\.|\b[a-z]+=\S": "Use method='exact'.",
    r"give a horizon": "To watch it grow, give a horizon.",
    r"(?:^|\. |, and )(?:servers|capacity|population|threshold|notation) is": "servers is 4.",
}


def faults(text, patterns, typed=""):
    """What matches the patterns, other than words that the visitor typed."""
    found = (match[0] for pattern in patterns for match in re.finditer(pattern, text))
    return [words for words in found if repr(words) not in str(typed)]


def sentences(block):
    texts = [getattr(block, name, "") for name in ("title", "subtitle", "point")]
    if isinstance(block, Remark):
        texts.append(re.sub(r"\$\$.*?\$\$", "", block.text, flags=re.DOTALL))
    if isinstance(block, Tiles):
        texts += block.figures.values()
    return [*texts, *getattr(block, "notes", ())]


def check_keys(chart, settings):
    """Each trace has a key of its own in its panel, and each legend entry is one curve."""
    data = specification(chart, SCREENS["phone"])["data"]
    keys = [(trace.get("yaxis"), trace["meta"]) for trace in data]
    assert len(set(keys)) == len(keys), (settings, keys)
    assert all(re.fullmatch(r"[a-z][\w =.:%~+-]*", key) for _, key in keys), (settings, keys)
    listed = {(s.curve, s.name) for p in chart.panels for s in p.series if s.legend and s.name}
    assert len(listed) == len(dict(listed)), (settings, listed)
    for curve, _ in listed:  # no older link's word for a label stands for another curve
        hidden = (s for p in with_hidden(chart, {curve}).panels for s in p.series)
        assert {s.curve for s in hidden if s.hidden_by} == {curve}, (settings, curve)


def check(blocks, settings):
    assert blocks, settings
    for block in blocks:
        if isinstance(block, Chart):
            assert block.title and block.subtitle and block.point, settings
            drawn = [s.z if s.z is not None else s.y for p in block.panels for s in p.series]
            assert any(v.dtype.kind != "f" or np.isfinite(v).any() for v in drawn), settings
            check_keys(block, settings)
        if isinstance(block, Table):
            assert not block.frame.empty, settings
        for text in sentences(block):
            assert not faults(text, ABSURD, settings), (settings, text)


def too_many(stopped, tried):
    """Whether more tries were stopped than 2 in 100. A few are allowed in a short run too."""
    return stopped > max(3, 0.02 * tried)


@pytest.fixture(scope="module", autouse=True)
def few_tries_are_stopped():
    TRIED.clear()
    STOPPED.clear()
    yield
    assert not too_many(len(STOPPED), len(TRIED)), f"of {len(TRIED)} tries, too slow: {STOPPED}"


def draws(lesson, settings):
    """Whether the page draws a sound result. If not, it must refuse in its own words.

    As on a page, work that runs long is stopped. That gives None, and is noted in ``STOPPED``.
    The limit is in CPU time, which a busy machine does not use up.
    """
    TRIED.append(settings)
    deadline = time.process_time() + 3

    def progress(share):
        if time.process_time() > deadline:
            raise TimeoutError

    try:
        check(show(lesson, lesson.settle(**settings), progress), settings)
    except TimeoutError:
        STOPPED.append((lesson.address, settings))
        return None
    except QueueError as error:
        message = str(error)
        assert len(message) > 30, settings
        unquoted = re.sub(r"(?<!\w)'.*?'(?!\w)", "", message)
        patterns = [r"\bnan\b", *list(ABSURD)[1:], *NOT_FOR_A_PAGE]
        assert not faults(unquoted, patterns, settings), (settings, message)
        return False
    return True


def extremes(control):
    match control:
        case Numeric():
            return [control.low, control.high]
        case Choice():
            return list(control.options)
        case Several():
            return [tuple(control.options)[:1], tuple(control.options)]
        case Toggle():
            return [False, True]
    return [control.default]


def corners(controls, most):
    """Every corner if they are few. Otherwise the controls take turns to go to both ends."""
    ends = {control.key: extremes(control) for control in controls if extremes(control)[1:]}
    if math.prod(map(len, ends.values())) <= most:
        return [dict(zip(ends, c, strict=True)) for c in itertools.product(*ends.values())]
    turns = min(most // 2, len(ends))
    return [
        {key: ends[key][-((place + side) % 2)] for place, key in enumerate(list(ends)[turn::turns])}
        for turn in range(turns)
        for side in (0, 1)
    ]


@pytest.mark.parametrize(("pattern", "example"), (ABSURD | NOT_FOR_A_PAGE).items())
def test_each_pattern_catches_its_example(pattern, example):
    assert faults(example, [pattern])


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_each_view_draws_a_valid_figure(lesson, view):
    blocks = lesson.run(view=view.key)
    check(blocks, view.key)
    for chart in (block for block in blocks if isinstance(block, Chart)):
        assert go.Figure(specification(chart, SCREENS["laptop"])).data


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_each_view_draws_over_its_pin(lesson, view):
    values = lesson.settle(view=view.key)
    blocks = show(lesson, values | {"pin": lesson.pin_text(values)})
    check(blocks, view.key)
    if (chart := first_chart(blocks)) and can_pin(chart):
        assert "Faint: pinned" in chart.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize(("lesson", "view"), VIEWS)
def test_a_fair_share_of_the_corners_is_drawn(lesson, view):
    controls = lesson.shown(lesson.settle(view=view.key))
    tried = corners(controls, 6 if "progress" in view.parameters else 12)
    outcomes = [draws(lesson, {"view": view.key} | corner) for corner in tried]
    drawn, refused = outcomes.count(True), outcomes.count(False)
    assert drawn and refused <= 2 * drawn, list(zip(tried, outcomes, strict=True))


@each_lesson
def test_presets_and_prompts_draw(lesson):
    assert 2 <= len(lesson.prompts) <= 3 or lesson.address == "exercises"  # all prompts already
    for case in (*lesson.presets, *lesson.prompts):
        check(lesson.run(view=case.view, **case.settings), case)


@each_lesson
def test_an_address_spells_every_value_and_reads_back(lesson):
    values = lesson.settle()
    address = lesson.spell(values)
    assert set(address) >= {"view"} | {
        c.key for c in lesson.controls if not c.private and not c.secret
    }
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


def any_value(control):
    """Values between the ends of a control, and the ends themselves."""
    match control:
        case Number():
            middle = control.default or min(control.high, 1)
            near = st.floats(-3, 3).map(lambda decades: middle * 10**decades)
            inside = near.map(lambda value: min(max(value, control.low), control.high))
        case Numeric():
            inside = st.floats(control.low, control.high).map(lambda value: float(f"{value:.4g}"))
        case Several():
            return st.sets(st.sampled_from(list(control.options))).map(sorted).map(tuple)
        case Text():
            texts = [*control.suggestions, *MODELS] if control.suggestions else JUNK[:-1]
            return st.sampled_from(texts)
        case _:
            return st.sampled_from(extremes(control))
    return (inside.map(round) if control.whole else inside) | st.sampled_from(extremes(control))


@pytest.mark.parametrize(("lesson", "view"), VIEWS)
@search(max_examples=search().max_examples // 6, phases=[Phase.generate])  # too slow to shrink
@given(data=st.data())
def test_random_values_give_a_result_or_a_message(lesson, view, data):
    used = {c.key: any_value(c) for c in lesson.controls if c.key in view.parameters}
    draws(lesson, {"view": view.key} | data.draw(st.fixed_dictionaries({}, optional=used)))


@each_lesson
@search(phases=[Phase.generate])
@given(data=st.data())
def test_a_malformed_address_gives_notices_and_a_result_or_a_message(lesson, data):
    keys = st.sampled_from([*lesson.parameters, *JUNK])
    address = data.draw(st.dictionaries(keys, st.sampled_from(JUNK), min_size=3, max_size=6))
    values, notices = lesson.read(address)
    assert all(len(notice) < 1000 for notice in notices)
    for key, text in address.items():
        taken = key in values and values[key] != lesson.parameters[key].default
        assert notices or taken or lesson.parameters[key].parse(text) == values[key]
    draws(lesson, values)
