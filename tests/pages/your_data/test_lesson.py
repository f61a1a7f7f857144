"""The page for a visitor's own log, without a browser."""

import re

import pytest

from qcore import QueueError
from qcore.charts.blocks import Button, Form, Link, Menu, Remark, Table
from qcore.charts.canvas import SCREENS
from qcore.charts.chart import Chart
from qcore.charts.render import specification
from qcore.lessons import lesson as frame
from qcore.lessons.uploads import File, Pick
from qcore.pages.catalogue import lesson_at
from qcore.pages.your_data.examples import EXAMPLES
from qcore.pages.your_data.form import case_of
from qcore.pages.your_data.lesson import LESSON
from tests.logs.troubles import TROUBLES, troubled

LOGS = {
    "arrivals": "arrival\n" + "\n".join(f"9:{m:02}:{m * m % 60:02}" for m in range(50)),
    "gaps": "interarrival\n1\n4\n2\n0\n7\n3",
    "services": "service time (s)\n10\n40\n25\n5\n70",
    "durations": "arrival,service time\n0,3\n1,2\n5,4\n6,1\n9,2",
    "one row": "arrival,start,departure\n9:00,9:01,9:05",
    "one moment": "arrival,start,departure\n" + "9:00,9:00,9:05\n" * 40,
    "no stay": "arrival,departure\n9:00,9:00\n9:01,9:01\n9:03,9:03\n9:04,9:04",
    "clockwork": "arrival,start,departure\n"
    + "\n".join(f"{t},{t},{t + 4}" for t in range(0, 500, 5)),
    "dates only": "arrival\n" + "\n".join(f"2024-03-{d:02}" for d in [*range(1, 29)] * 2),
    "all gave up": "arrival,departure,outcome\n"
    + "\n".join(f"9:0{m},9:1{m},abandoned" for m in range(5)),
    "bad rows": "arrival,departure\n9:00,9:05\n9:03,9:01\n9:04,\n9:06,9:09\n9:07,9:12",
    "not a log": "a,b\nx,y\nz,w",
    "empty": "",
}


def upload(text):
    return File("log.csv", text.encode())


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize("given", [{}, {"mean_gap": 30, "mean_service": 50}], ids=["bare", "given"])
def test_any_log_gives_a_result_or_a_message(name, given):
    file = upload(LOGS[name])
    tabs = [{"view": view.key} for view in LESSON.views]
    for tab in [*tabs, *({"view": "laws", "times": t} for t in ("interarrival", "patience"))]:
        values = LESSON.settle(log=file, **tab, **given)
        for control in LESSON.shown(values):
            assert not isinstance(control, Pick) or "" in control.options(values)
        try:
            blocks = LESSON.view(values).run(values)
        except QueueError as error:
            assert len(str(error)) > 30
            continue
        for block in blocks:
            words = " ".join(getattr(block, part, "") for part in ("subtitle", "point", "text"))
            assert not re.search(r"\b(nan|inf|None)\b", words)
            if isinstance(block, Chart):
                assert specification(block, SCREENS["laptop"])["data"]
            if isinstance(block, Link):
                lesson_at(block.page).settle(**block.settings)


@pytest.mark.parametrize("example", EXAMPLES)
def test_links_hand_over_the_fitted_queue(example):
    blocks = LESSON.run(view="waits", example=example)
    links = [block for block in blocks if isinstance(block, Link)]
    assert [link.page for link in links[:2]] == ["calculator", "staffing"]
    for link in links:
        assert lesson_at(link.page).run(**link.settings)
    seen = case_of(LESSON.settle(example=example)).seen
    assert links[0].settings["arrival"] == pytest.approx(3600 / seen.mean_interarrival, rel=1e-4)
    assert links[0].settings["service"] == pytest.approx(seen.mean_service / 60, rel=1e-4)


def test_an_upload_stays_out_of_links_and_shared_caches():
    values = LESSON.settle(log=upload(LOGS["durations"]), arrival_column="arrival")
    before = set(frame._results)
    for view in LESSON.views:
        view.run(values)
    assert set(frame._results) == before
    assert not {"log", "arrival_column", "where_value", "dates"} & set(LESSON.spell(values))
    assert LESSON.link_for_data(values).settings["service"] == 2.4


def test_an_unreadable_file_offers_its_columns():
    values = LESSON.settle(log=upload("p,q,r\n1,2,9\n4,4,7\n6,9,12"))
    with pytest.raises(QueueError):
        LESSON.view(values).run(values)
    shown = {control.key: control for control in LESSON.shown(values)}
    assert {"p", "q", "r"} <= set(shown["arrival_column"].options(values))
    chosen = values | {"arrival_column": "p", "start_column": "q", "departure_column": "r"}
    assert case_of(chosen).seen.mean_wait == pytest.approx(4 / 3)


def test_filters_and_unusable_rows():
    file = File("calls.csv", EXAMPLES["calls"].path)
    values = LESSON.settle(log=file, dates="2025-03-04 to 2025-03-05", hours="10:00-11:00")
    seen = case_of(values).seen
    assert seen.closures == 1 and 3600 / seen.mean_interarrival == pytest.approx(110, rel=0.2)
    served = case_of(values | {"where_column": "outcome", "where_value": "served"}).seen
    assert served.customers == round(seen.customers * (1 - seen.abandon_probability))
    blocks = LESSON.run(view="columns", log=upload(LOGS["bad rows"]))
    listed = next(b for b in blocks if isinstance(b, Table) and "Line" in b.frame)
    assert list(listed.frame["Line"]) == ["3", "4"]


@pytest.mark.parametrize("view", ["arrivals", "states", "laws", "waits", "what_if"])
def test_many_unusable_rows_are_said_first(view):
    first = LESSON.run(view=view, log=upload(LOGS["bad rows"]))[0]
    assert first.text.startswith("2 of the 5 rows cannot be used")


def test_a_refusal_names_the_controls_and_counts_go_to_the_day_plan():
    with pytest.raises(QueueError, match="Give “Order in dates” the value “day first” or"):
        LESSON.run(log=upload("arrival\n01/02/2024 9:00\n01/03/2024 9:00"))
    counts = "hour,calls\n" + "\n".join(f"{hour}:00,{hour * 7 % 11}" for hour in range(8, 18))
    link = LESSON.run(log=upload(counts))[-1]
    assert (link.page, link.settings) == ("staffing", {"view": "day"})


def test_events_can_be_chosen_as_columns():
    rows = [f"{k},{x},9:{5 * k + j:02}" for k in range(9) for j, x in enumerate("pqrs")]
    values = LESSON.settle(log=upload("\n".join(["case,event,time", *rows])))
    shown = {control.key: control for control in LESSON.shown(values)}
    assert set("pqrs") <= set(shown["arrival_column"].options(values))
    seen = case_of(values | {"arrival_column": "p", "departure_column": "s"}).seen
    assert (seen.customers, seen.mean_service) == (9, 180)


def test_a_vanishing_wait_is_said_in_words():
    chart = LESSON.run(view="waits", example="two_channel", servers=40)[0]
    assert "**practically zero** in the steady-state model" in chart.point


def answered(values, depth=0):
    """Press each button of a question, and return the values that end in an answer."""
    if not (blocks := LESSON.instead(values)):
        return [values]
    assert depth < 4 and blocks[0].kind == "warning"
    buttons = [b for b in blocks if isinstance(b, Button) and not b.label.startswith("Undo")]
    assert len({button.label for button in buttons}) == len(buttons)
    ends = [answered(LESSON.settle(**values | button.settings), depth + 1) for button in buttons]
    assert all(ends)
    return [end for own in ends for end in own]


@pytest.mark.parametrize("name", [name for name in TROUBLES if troubled(name)[1]])
def test_the_buttons_of_a_question_lead_to_the_right_measures(name):
    data, truth, _ = troubled(name)
    found = []
    for values in answered(LESSON.settle(log=File("log.csv", data), view="columns")):
        seen = case_of(values).seen
        found.append({key: getattr(seen, key) for key in truth})
        assert any(isinstance(block, Form) for block in LESSON.view(values).run(values))
    assert pytest.approx(truth) in found


def menus(values):
    forms = [block for block in LESSON.view(values).run(values) if isinstance(block, Form)]
    return {x.label: x for form in forms for row in form.rows for x in row if isinstance(x, Menu)}


def test_the_reading_is_a_table_to_correct_beside_three_customers():
    rows = [
        f"9:{3 * k + k % 2:02},{k + 2},{'xyz'[k % 3]},{'left' if k == 2 else 'done'}"
        for k in range(5)
    ]
    log = upload("\n".join(["Arrival,Talk (s),Desk,Result", *rows]))
    values = LESSON.settle(log=log, view="columns")
    blocks = LESSON.view(values).run(values)
    customers = next(block for block in blocks if isinstance(block, Table)).cells
    assert [row[:3] for row in customers] == [
        ["2", "09:00:00", "2"],
        ["4", "09:06:00", "4"],
        ["6", "09:12:00", "6"],
    ]
    assert Remark("**Columns not used:** “Desk”.") in blocks

    unit = menus(values)["Unit of the service time column"]
    assert unit.options[""] == "seconds (as read)"
    values |= unit.settings("min")
    values |= menus(values)["Meaning of left"].settings("ignore")
    assert case_of(values).log.services.tolist() == [120, 180, 300, 360]
    values |= menus(values)["Meaning of left"].settings("")
    assert case_of(values).seen.customers == 5
    [undo] = (block for block in LESSON.view(values).run(values) if isinstance(block, Button))
    assert case_of(values | undo.settings).seen.mean_service == 4
