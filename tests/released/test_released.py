"""What a release promised: its calls, flags and links keep working.

Each folder holds what ``scripts/release.py`` recorded at one commit. Never record one anew.
"""

import inspect
import json
import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import qcore
from qcore.charts.chart import Chart
from qcore.lessons.open_view import show
from qcore.pages.catalogue import lesson_at
from scripts.release import exercise, flags, results

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/signatures.json"))
each_release = pytest.mark.parametrize("release", RELEASES)


def recorded(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text(encoding="utf-8"))


def of_all_releases(name):
    return {key: value for release in RELEASES for key, value in recorded(release, name).items()}


LINKS, EXERCISES = of_all_releases("links"), of_all_releases("exercises")


def broken_promises(function, released):
    """New parameters must be optional, and come after those that can be given by position."""
    now = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = {p.name: p for p in now}
    for place, (name, kind, default) in enumerate(released):
        if (p := named.pop(name, None)) is None:
            yield f"{name} is gone"
        elif kind.startswith("POSITIONAL") and (now[place] is not p or p.kind.name != kind):
            yield f"{name} has moved"
        elif default != "required" and p.default is p.empty:
            yield f"{name} is now required"
        elif default not in ("required", "optional") and repr(p.default) != default:
            yield f"{name} has another default"
    yield from (f"{name} is new and required" for name, p in named.items() if p.default is p.empty)


@each_release
def test_public_names_and_signatures(release):
    wrong = []
    for path, released in recorded(release, "signatures").items():
        if path.startswith("queuescope"):
            continue
        head, _, member = path.partition(".")
        owner = results()[head] if head.endswith("()") else getattr(qcore, head)
        if member and member not in {*dir(owner), *getattr(owner, "__dataclass_fields__", ())}:
            wrong.append(f"{path} is gone")
        elif released is not None:
            function = getattr(owner, member) if member else owner
            wrong += [f"{path}: {fault}" for fault in broken_promises(function, released)]
    assert wrong == []


@each_release
def test_flags(release, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    commands = {k: v for k, v in recorded(release, "signatures").items() if "queuescope" in k}
    gone = {command: set(released) - set(flags(command)) for command, released in commands.items()}
    assert gone and not any(gone.values()), gone


@each_release
def test_a_link_with_one_parameter_takes_what_it_took_and_keeps_the_other_defaults(release):
    pages = {}
    for path, facts in recorded(release, "parameters").items():
        page, key = path.split(".")
        pages.setdefault(page, {})[key] = facts
    for page, parameters in pages.items():
        lesson = lesson_at(page)
        spelled = {key: facts["default"] for key, facts in parameters.items()}
        assert lesson.read({"present": "0"}) == lesson.read(spelled), page
        for key, facts in parameters.items():
            for text in facts["takes"]:
                assert lesson.read({key: text})[1] == [], (page, key, text)


def passes_through(series, x, y, precision):
    if series.x.dtype.kind not in "fi" or series.y.dtype.kind not in "fi" or series.z is not None:
        return False
    if (np.isclose(series.x, x, rtol=1e-7) & np.isclose(series.y, y, rtol=precision, atol=0)).any():
        return True
    # The same curve on another grid: the point lies between two neighbours.
    left, right = series.x[:-1], series.x[1:]
    low, high = np.sort([series.y[:-1], series.y[1:]], axis=0)
    return series.kind == "line" and ((left < x) & (x < right) & (low <= y) & (y <= high)).any()


@pytest.mark.parametrize(
    "address", LINKS, ids=lambda a: "-".join(re.findall(r"(?:^/|view=|frame=)(\w+)", a))
)
def test_a_link_shows_the_curves_that_it_showed(address):
    page, _, query = address[1:].partition("?")
    lesson = lesson_at(page)
    values, notices = lesson.read(dict(parse_qsl(query, keep_blank_values=True)))
    blocks = show(lesson, values)
    assert blocks and notices == []
    charts = [block for block in blocks if isinstance(block, Chart)]
    drawn = [series for chart in charts[:1] for panel in chart.panels for series in panel.series]
    precision = 1e-4 if "view=laws" in query else 1e-6  # a fit's search stops at 1e-4
    on_a_curve = {
        (x, y) for x, y in LINKS[address] for s in drawn if passes_through(s, x, y, precision)
    }
    assert on_a_curve == set(map(tuple, LINKS[address]))


@pytest.mark.parametrize("query", EXERCISES, ids=lambda query: query[:60])
def test_an_exercise_link_gives_the_same_problems_and_key(query):
    values, notices = lesson_at("exercises").read(dict(parse_qsl(query, keep_blank_values=True)))
    assert notices == []
    assert exercise(values) == EXERCISES[query]
