"""The keys of traces, on which programs and ``hide=`` links rely.

``trace_keys.json`` lists them for each view, a line a panel. Add to it; never rename a key.
``test_every_page.py`` checks that keys are unique, whatever the settings.
"""

import json
from pathlib import Path

import pytest

import qcore
from qcore.charts.canvas import SLIDE
from qcore.charts.chart import Chart, station_key
from qcore.charts.render import specification
from qcore.lessons.open_view import first_chart, show
from qcore.pages.catalogue import CATALOGUE

PINNED = json.loads(Path(__file__).with_name("trace_keys.json").read_text(encoding="utf-8"))
LESSONS = {entry.address: entry.lesson() for entry in CATALOGUE}
VIEWS = [(address, view.key) for address, lesson in LESSONS.items() for view in lesson.every_view]


def keys_of(address, view):
    panels = {}
    charts = (block for block in LESSONS[address].run(view=view) if isinstance(block, Chart))
    for index, chart in enumerate(charts):
        for trace in specification(chart, SLIDE)["data"]:
            panels.setdefault(f"{index} {trace.get('yaxis', 'y')}", []).append(trace["meta"])
    return {panel: ", ".join(sorted(keys)) for panel, keys in panels.items()}


def drawn(address, **settings):
    return {trace.meta: trace.name for trace in qcore.draw(address, **settings).data}


@pytest.mark.parametrize(("address", "view"), VIEWS)
def test_each_view_keeps_its_keys(address, view):
    assert keys_of(address, view) == PINNED.get(f"{address}?view={view}", {})


@pytest.mark.parametrize("rho", [0.8, 0.9, 0.97])
def test_a_hidden_curve_stays_the_same_curve_as_a_slider_moves(rho):
    every = drawn("mds_approximations", view="series", s=5, rho=rho)
    rest = drawn("mds_approximations", view="series", s=5, rho=rho, hide="rho=0.97")
    assert every["current"] == f"ρ = {rho} (your choice)"
    assert [every[key] for key in every.keys() - rest.keys()] == ["ρ = 0.97"] * (rho != 0.97)


def test_a_curve_is_hidden_with_its_parts():
    rest = drawn("heavy_traffic", view="delay", ks=("1", "2"), hide="beta=1")
    assert set(rest) == {"beta=2", "beta=2:limit"}


def test_an_older_link_hides_by_label_and_a_click_can_undo_it():
    lesson = LESSONS["economies_of_scale"]
    chart = first_chart(show(lesson, lesson.settle(view="slack", hide="idle-servers")))
    hidden = [trace for trace in specification(chart, SLIDE)["data"] if "visible" in trace]
    assert [(trace["meta"], trace["legendgroup"]) for trace in hidden] == [("idle", "idle-servers")]


def test_a_stations_key_holds_no_separator_and_no_markup():
    assert station_key("Röntgen 2: <b>,%") == "station=Röntgen 2%3A %3Cb%3E%2C%25"
