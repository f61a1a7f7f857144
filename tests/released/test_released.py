"""What a release promised: its calls, flags and links keep working.

The JSON files were recorded from commit f6577c3. Add to them at a release; never record them anew.
"""

import inspect
import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import qcore
from qcore.charts.chart import Chart
from qcore.cli import main
from qcore.lessons.open_view import show
from qcore.pages.catalogue import lesson_at
from qcore.pages.exercises.sheets import Sheets
from qcore.pages.exercises.topics.registry import KINDS

HERE = Path(__file__).parent


def recorded(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


SIGNATURES, LINKS, EXERCISES = map(recorded, ("signatures", "links", "exercises"))


@cache
def results():
    queue = qcore.Queue(qcore.Exponential(mean=2), qcore.Exponential(mean=1))
    log = qcore.read_log(HERE.parent / "reference" / "two_channel_log.csv")
    return {
        "solve()": qcore.solve(queue),
        "approximate()": qcore.approximate(queue, "allen_cunneen"),
        "simulate()": qcore.simulate(queue, customers=20_000, seed=1),
        "staff()": qcore.staff(queue, mean_wait=1),
        "achieved()": qcore.achieved(queue),
        "read_log()": log,
        "describe()": qcore.describe(log),
    }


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


def test_public_names_and_signatures():
    wrong = []
    for path, released in SIGNATURES.items():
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


@pytest.mark.parametrize("command", [name for name in SIGNATURES if name.startswith("queuescope")])
def test_flags(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    with pytest.raises(SystemExit):
        main([*command.split()[1:], "--help"])
    assert set(SIGNATURES[command]) <= set(re.findall(r"--[a-z][\w-]+", capsys.readouterr().out))


def test_a_link_with_one_parameter_takes_what_it_took_and_keeps_the_other_defaults():
    pages = {}
    for path, facts in recorded("parameters").items():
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
    if values["view"] == "sheets":
        made = Sheets(
            *(values[key] for key in ("topics", "problems", "variants", "sheet_seed", "edition"))
        )
        found = [[i.kind.key, i.seed, i.problem.key] for sheet in made.items for i in sheet]
    else:
        problem = KINDS[values["kind"]].problem(values["seed"])
        found = [re.findall(r"\d+(?:[.,]\d+)*", problem.story), problem.key]
    assert found == EXERCISES[query]
