"""Forecasts as planners keep them."""

from pathlib import Path

import numpy as np
import pytest

from qcore.charts.blocks import Remark, Tiles
from qcore.logs.volumes.columns import ALL_COLUMNS
from qcore.logs.volumes.read import AS_DAYS, read_volumes, volume_table
from qcore.pages.staffing.lesson import LESSON

FOLDER = Path(__file__).parents[2] / "logs" / "day_plans"


def read(content, **options):
    return read_volumes(volume_table(content), 1800, **options)


def planned(name, **settings):
    """The tiles, and the warnings that stand above them."""
    blocks = LESSON.run(view="day", volumes=FOLDER / name, service=4, **settings)
    place = next(at for at, block in enumerate(blocks) if isinstance(block, Tiles))
    return blocks[place].figures, " ".join(b.text for b in blocks[:place] if isinstance(b, Remark))


def test_minutes_are_not_taken_for_seconds():
    tiles, doubts = planned("aht_in_minutes.csv")
    assert tiles["Servers at the peak"] == "36" and "read as minutes" in doubts
    assert planned("aht_in_minutes.csv", handling_unit="always_s")[0]["Servers at the peak"] == "1"


def test_wrap_time_is_added_to_talk_time_but_not_to_handling_time():
    tiles, doubts = planned("talk_and_wrap.csv")
    assert (tiles["Servers at the peak"], tiles["Hours at work"]) == ("36", "175.5")
    assert "Wrap" in doubts
    assert read(b"Time,Calls,AHT,ACW\n8:00,5,200,40\n8:30,6,200,40").handling.tolist() == [200, 200]


@pytest.mark.parametrize("name", ["two_days.csv", "a_column_a_day.csv", "a_sheet_a_day.xlsx"])
def test_every_day_is_planned(name):
    week = read(FOLDER / name)
    assert len(week.days) >= 2 and not week.unusable and not week.doubts
    assert np.isfinite(week.counts).sum() == 20 * len(week.days)
    assert week.labels[48].endswith(" 08:00") and week.labels[48] != week.labels[0]
    assert planned(name, plan="holding")[0]["Intervals missed"] == "0"


def test_queues_are_added_up_with_a_word_or_chosen():
    both, sales = (read(FOLDER / "two_queues.csv", queue=name) for name in ("", "Sales"))
    assert sales.counts[:2].tolist() == [12, 35] and both.counts.sum() > sales.counts.sum()
    assert (
        "added up" in planned("two_queues.csv")[1]
        and not planned("two_queues.csv", queue="Sales")[1]
    )
    assert len(read(FOLDER / "two_queues.csv", queue=AS_DAYS).days) == 2


def test_queues_within_days_weigh_their_handling_times():
    rows = [
        f"{d},{t},{q},{n},{h}"
        for d in ("Mo", "Di")
        for t in ("9:00", "9:30")
        for q, n, h in (("A", 10, 100), ("B", 30, 200))
    ]
    week = read("\n".join(["Tag,Time,Skill,Calls,AHT", *rows]).encode())
    assert week.counts[[0, 1, 48, 49]].tolist() == [40] * 4 and week.handling[48] == 175


def test_a_row_for_each_day_and_a_column_for_each_queue():
    week = read(b"Day,08:00,08:30,09:00,Total\nMon,1,2,3,6\nTue,4,5,6,15\nWed,7,8,9,24")
    assert week.counts[np.isfinite(week.counts)].tolist() == list(range(1, 10))
    queues = b"Time,Sales,Support,Total\n8:00,1,2,3\n8:30,3,5,8\n9:00,4,4,8"
    assert read(queues, volume=ALL_COLUMNS).counts.tolist() == [3, 8, 8]


def test_dotted_slots_give_their_interval():
    day = read(FOLDER / "dotted_slots_a.csv")
    assert (day.counts.size, day.counts.sum(), day.interval) == (18, 195, 300)


def test_the_page_opens_on_the_plan_that_holds_and_an_old_link_on_the_textbook():
    assert LESSON.read({})[0]["plan"] == "holding"
    assert LESSON.read({"view": "day"})[0]["plan"] == "each_interval"
    tiles = LESSON.run(view="day", plan="holding", service=20)[0].figures
    assert tiles["Intervals missed"] == "0" and int(tiles["Textbook: missed"]) > 5
