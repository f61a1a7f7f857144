"""What is shared, pinned or projected says what the page says."""

import numpy as np
import pytest

import qcore
from qcore.charts import exports
from qcore.charts.blocks import Download, Link, Table
from qcore.charts.canvas import canvas_named
from qcore.charts.chart import Chart
from qcore.charts.formatting import num
from qcore.charts.render import specification
from qcore.export.offline.fixed import fixed_values
from qcore.lessons.open_view import file_name, first_chart, link, show
from qcore.pages.catalogue import CATALOGUE, lesson_at
from qcore.ui.state import PageState

NETWORKS, EXERCISES = lesson_at("networks"), lesson_at("exercises")


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.address)
def test_every_view_fits_a_small_projector(entry):
    lesson, canvas = entry.lesson(), canvas_named("tablet-light-750")
    for view in lesson.views:
        if chart := first_chart(lesson.run(view=view.key)):
            assert specification(chart, canvas)["layout"]["height"] <= 710, view.key


@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ({"example": "factory", "view": "buffers"}, 0),
        ({"example": "factory", "view": "buffers", "buffer": 0, "load": 2, "speed": 1.5}, 0),
        ({"example": "terminals", "view": "diagram"}, 1),
        ({"example": "terminals", "view": "population", "population": 35}, 1),
        ({"example": "clinic", "view": "diagram", "load": 1.1}, 1),
        ({"example": "clinic", "view": "whatif", "speed": 2}, 1),
    ],
)
def test_the_networks_program_prints_the_pages_number(settings, place, capsys):
    values = NETWORKS.settle(**settings)
    exec(NETWORKS.python(values), {})
    printed = float(capsys.readouterr().out.split()[place])
    assert f" {num(printed)} " in first_chart(NETWORKS.blocks(values)).point.replace("\xa0", " ")


def test_staffing_takes_the_what_ifs_demand():
    def arrivals(demand):
        blocks = lesson_at("your_data").run(view="what_if", demand=demand)
        return [block.settings["arrival"] for block in blocks if isinstance(block, Link)]

    assert arrivals(20) == pytest.approx(1.2 * np.array(arrivals(0)), rel=1e-4)


@pytest.mark.parametrize("view", ["diagram", "time", "whatif", "variability"])
def test_names_stay_text(view):
    stations = "R&D,1,1,1,,0.5;<sub>x</sub>,1,1.2"
    values = {"stations": stations, "routing": "R&D,<sub>x</sub>", "speed": 1.5}
    blocks = NETWORKS.run(view=view, **values)
    chart = first_chart(blocks)
    text = exports.csv(exports.chart_data(chart)).decode()
    assert "R&D" in text and "&amp;" not in text and "&lt;" not in text
    assert "<sub>x" not in chart.subtitle
    for table in (block for block in blocks if isinstance(block, Table)):
        assert "<sub>x" not in qcore.lessons.markup.text_html(table.subtitle)
        assert "&amp;lt;" not in qcore.lessons.markup.text_html(table.subtitle)


def test_a_pinned_bar_stands_under_its_own_label():
    lesson = lesson_at("gigs_interpolation")
    for before, after in ((2.0, 0.5), (0.5, 2.0), (0.5, 0.25)):
        pinned = lesson.settle(view="shapes", ca2=before)
        now = lesson.settle(view="shapes", ca2=after, pin=lesson.pin_text(pinned))
        then, panel = (first_chart(show(lesson, each)).panels[0] for each in (pinned, now))
        names = {s.key: then.x.ticks[s.x[0]] for s in then.series if s.kind == "bars"}
        for ghost in (s for s in panel.series if s.key.removesuffix(":pinned") in names):
            if ghost.key.endswith(":pinned") and np.isfinite(ghost.x[0]):
                label = names[ghost.key.removesuffix(":pinned")].partition("<br>")[0]
                assert panel.x.ticks[ghost.x[0]].startswith(f"{label}<br>")


def test_a_change_of_demand_is_said():
    chart = first_chart(lesson_at("calculator").run(demand=40))
    assert isinstance(chart, Chart) and "40% more demand than typed" in chart.subtitle


def test_a_prompt_stays_while_one_looks_and_reveals_its_own_answer():
    state = PageState(lesson_at("calculator"))
    state.ask(prompt := state.lesson.prompts[0])
    state.update({"demand": 10, "present": True})
    assert state.prompt is prompt
    state.reveal()
    assert (state.values["demand"], state.values["present"], state.revealed) == (40, True, True)
    state.set("demand", 0)
    assert state.prompt is None


def test_the_gantt_table_gives_no_service_time_to_those_who_left():
    lesson = lesson_at("simulation")
    table = lesson.run(view="gantt", patience=1)[1].frame
    left = table["Outcome"] != "served"
    assert left.any() and table["Service"].isna().equals(left)


def test_nothing_for_students_carries_the_sheet_seed():
    values = EXERCISES.settle(view="sheets", sheet_seed=918273645)
    sheets, key, moodle = (b for b in EXERCISES.blocks(values) if isinstance(b, Download))
    mark = sheets.name.removesuffix(".html").rpartition("-")[2]
    assert f"Set {mark}" in sheets.make("") and f"Set {mark}" in key.make("")
    others = [values | {"view": view} for view in ("practice", "choose")]
    shared = [sheets.name, sheets.make(""), moodle.name, moodle.make("")]
    shared += [file_name(EXERCISES, values), fixed_values(EXERCISES, values, ())]
    shared += [(link("", EXERCISES, each), EXERCISES.spell(each)) for each in others]
    assert "918273645" not in str(shared) and "918273645" in link("", EXERCISES, values)
