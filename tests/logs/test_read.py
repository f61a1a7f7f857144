"""A log saved in any usual way reads as the clean one does, and a doubtful one is refused."""

import io
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qcore.errors import InvalidInputError
from qcore.logs.read import AmbiguousLogError, read_log

ORIGIN = datetime(2024, 3, 13, 23, 40)
SECONDS = np.array([[0, 0, 200], [310, 320, 1290], [1150, 1290, 1500], [1900, 1900, 2405]])
NAMES = ["arrival", "start", "departure"]
DATA = Path(__file__).parents[3] / "shared" / "data"


def read(text, **options):
    return read_log(io.StringIO(text), **options)


def saved(write=str, mark=",", rows=SECONDS):
    cells = [[write(ORIGIN + timedelta(seconds=int(x))) for x in row] for row in rows]
    return "".join(mark.join(row) + "\n" for row in [NAMES, *cells])


def assert_clean(log):
    assert_allclose(np.transpose([log.arrivals, log.starts, log.departures]), SECONDS, atol=1e-3)
    assert (log.unit, log.rows, len(log.rejected), log.paired) == ("s", 4, 0, True)


def rejected(log):
    return dict(log.rejected.to_numpy().tolist())


def utc(moment):
    return moment.replace(tzinfo=UTC)


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M:%S"),
        *("%Y%m%d%H%M%S", "%Y%m%dT%H%M%SZ", "%Y%m%d %H:%M:%S", "%d-%b-%Y %H:%M:%S", "%H:%M:%S"),
        *("%a, %d %b %Y %H:%M:%S GMT", "%B %d, %Y %I:%M:%S %p", "%I:%M:%S\u202f%p", "%H%M%S"),
        *("%d/%b/%Y:%H:%M:%S +0100", "%Y-%m-%d %H:%M:%S,000", "%d. März %Y %H:%M:%S"),
        *("%d%m%Y %H:%M:%S", "%Y/%m/%d %H:%M:%S", "%d%b%Y:%H:%M:%S", "%Y-%m-%d %H.%M.%S"),
    ],
)
def test_written_times(form):
    log = read(saved(lambda t: t.strftime(form), ";"))
    assert_clean(log)
    assert log.origin == (ORIGIN if "%d" in form else None)
    assert_allclose(log.time_of_day, [85200, 85510, 86350, 700])


@pytest.mark.parametrize(
    "write",
    [
        lambda t: f"{utc(t).timestamp():.0f}",
        lambda t: f"{utc(t).timestamp() * 1e3:.0f}",
        lambda t: f"{utc(t).timestamp() * 1e9:.0f}",
        lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f}",
        lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.5f}".replace(".", ","),
        lambda t: utc(t).astimezone(timezone(timedelta(hours=t.second % 3))).isoformat(),
    ],
)
def test_counted_times_and_zones(write):
    log = read(saved(write, ";"))
    assert_clean(log)
    assert log.origin == ORIGIN


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x.upper().replace(",", " , "),
        lambda x: x.replace(",", "\t").replace("\n", "\r"),
        lambda x: "sep=|\n" + x.replace(",", "|").replace("\n", "\r\n"),
        lambda x: "Front desk\nExported,2024-03-15\n\n# by hand\n" + x + "\n,,\nTotal,4,\n",
        lambda x: "# " + x,
        lambda x: x.partition("\n")[2],
        lambda x: '"' + x.strip().replace(",", '","').replace("\n", '"\n"') + '"',
        lambda x: x.replace("\n", ',"a ""note"",\nin two lines"\n'),
        lambda x: x.replace("arrival,start,departure", "Ankunft,Beginn,Ende"),
        lambda x: saved(rows=SECONDS[[2, 0, 3, 1]]),
        lambda x: saved(lambda t: f"{t:%H:%M:%S}", rows=SECONDS[[2, 0, 3, 1]]),
        lambda x: saved(lambda t: f"{t:%H:%M:%S}", rows=SECONDS[::-1]),
        lambda x: saved(rows=SECONDS[:2]) + saved(rows=SECONDS[2:]),
    ],
)
def test_layouts(change):
    assert_clean(read(change(saved())))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((name, "Café") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("cp1251", "Номер окна обслуживания клиента"),
        ("cp1250", "Číslo přepážky zákazníka"),
    ],
)
def test_encodings(encoding, name):
    text = saved().replace("\n", ",1\n").replace("departure,1", f"departure,{name}")
    log = read_log(text.encode(encoding))
    assert_clean(log)
    assert log.columns[-1] == name


@pytest.mark.parametrize("zone", [None, "Europe/Prague"])
def test_a_data_frame(zone):
    frame = pd.read_csv(io.StringIO(saved()), parse_dates=NAMES)
    frame = frame.apply(lambda times: times.dt.tz_localize(zone))
    assert_clean(read_log(frame))
    frame["service"] = frame.pop("departure") - frame["start"]
    assert_clean(log := read_log(frame.set_index("arrival")))
    assert log.origin == ORIGIN


def test_a_long_file_keeps_its_line_numbers():
    rows = [f"{k},{ORIGIN + timedelta(seconds=7 * k)},{k % 9 + 1}" for k in range(3000)]
    for fault, reason in (
        ("1,,2", "arrival is missing"),
        ("1,soon,2", "arrival cannot be read"),
        (f"1,{ORIGIN},2,5", "more cells than the 3 in the header"),
    ):
        lines = ["Title", "id,arrival,service_s", *rows[:1500], "", fault, *rows[1500:], "9,,"]
        log = read("\n".join([*lines, "Total,,5"]))
        assert rejected(log) == {1504: reason, 3005: "arrival is missing"}
        assert_array_equal(log.arrivals, 7 * np.arange(3000))
        assert_array_equal(log.services, np.arange(3000) % 9 + 1)


def test_a_date_apart_from_the_time_and_a_stay_past_midnight():
    log = read("Date;In;Out\n13.03.2024;23:50;0:05\n14.03.2024;9:00;9:10\n")
    assert_array_equal([log.arrivals, log.services], [[0, 33000], [900, 600]])
    assert log.roles == {"date": "Date", "arrival": "In", "departure": "Out"}
    assert any("whole stay" in note for note in log.notes)


def test_a_twelve_hour_clock_without_am_or_pm():
    log = read("arrival,departure\n11:50,11:55\n12:40,1:05\n1:10,1:30\n2:00,2:10\n")
    assert_array_equal(log.arrivals / 60, [0, 50, 80, 130])
    assert_array_equal(log.services / 60, [5, 25, 20, 10])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("service", ["01:30", "75:00"]),
        ("Handle time", ["0:01:30", "1:15:00"]),
        ("service (min)", ["1,5", "75"]),
        ("serviceMs", ["90.000,0", "4.500.000,0"]),
        ("duration_s", ["90", "4 500"]),
        ("duration", ["1m 30s", "1.25 h"]),
        ("duration", ["PT1M30S", "0 days 01:15:00"]),
    ],
)
def test_durations(name, cells):
    log = read(f"arrival;{name}\n9:00;{cells[0]}\n9:05;{cells[1]}\n")
    assert_array_equal(log.services, [90, 4500])


def test_every_unusable_row_is_listed():
    log = read(
        "arrival,start,departure\n9:00,9:00,9:05\n\n,9:06,9:07\n9:10,9:10,9:02\n9:11,9:12,0:00:00\n"
        "0:00:00,9:13,9:14\n9:15,9:14,9:20\n9:16,9:18,9:17\n9:61,9:20,9:21\n9:20,9:20,9:30\n"
    )
    assert rejected(log) == {
        4: "arrival is missing",
        5: "departure is before arrival",
        6: "departure is a placeholder (0:00:00)",
        7: "arrival is a placeholder (0:00:00)",
        8: "start is before arrival",
        9: "departure is before start",
        10: "arrival cannot be read",
    }
    assert log.rows == 9 and log.arrivals.tolist() == [0, 1200]
    assert "9:" not in repr(log)


@pytest.mark.parametrize(
    ("name", "served", "left"),
    [("outcome", "AGENT", "Hang up"), ("abandoned", "0", "1"), ("Answered", "Y", "N")],
)
def test_those_who_gave_up(name, served, left):
    log = read(f"arrival,wait_s,service_s,{name}\n9:00,5,60,{served}\n9:01,40,0:00:00,{left}\n")
    assert log.gave_up.tolist() == [False, True] and not len(log.rejected)
    assert_array_equal(
        [log.starts, log.departures, log.services], [[5, np.nan], [65, 100], [60, np.nan]]
    )


def test_series_without_pairs():
    assert read("gap\n2\n3\n7\n").arrivals.tolist() == [0, 2, 5, 12]
    assert read("service\n2\n3,5\n").services.tolist() == [2, 3.5]
    assert read("service\n2\n3\n4\n5\n6\n20\nTotal\n").services.size == 6
    log = read("series,minutes\ninterarrival,2\nservice,1\ninterarrival,3\n")
    assert (log.arrivals.tolist(), log.services.tolist()) == ([0, 120, 300], [60])
    log = read("arrival,service\n1,4\n2,5\n3,\n4,\n5,\n")
    assert (log.arrivals.size, log.services.size, log.paired, log.unit) == (5, 2, False, None)


def test_a_totals_row_without_a_label():
    log = read("id,service\n1,2\n2,3.5\n3,4\n,9.5\n")
    assert log.services.tolist() == [2, 3.5, 4]


TWO_DAYS = "arrival\n" + "".join(f"{hour}:15\n" for hour in range(9, 18)) * 2


@pytest.mark.parametrize(
    ("text", "option", "answer", "span"),
    [
        ("arrival\n01/02/2024 9:00\n01/03/2024 9:00\n", "date_order", "mdy", 86400),
        ("arrival;id\n1,250;a\n2,500;b\n", "decimal", ".", 1250),
        ("arrival,service\n9:00,5\n9:10,4\n", "unit", "min", 600),
        ("arrival,service\n9:00,0:05\n9:10,0:14\n", "unit", "hh:mm", 600),
        ("arrival\n" + "\n".join(map(str, [*range(941, 960), 1001])), "unit", "hh:mm", 1200),
        (TWO_DAYS, "days", "several", 32 * 3600),
    ],
)
def test_a_doubt_names_its_column_line_and_remedy(text, option, answer, span):
    with pytest.raises(AmbiguousLogError, match=rf"Column '\w+', line \d+: '.+{option}=") as caught:
        read(text)
    assert caught.value.option == option and "arrival" in caught.value.columns
    assert answer in caught.value.choices
    assert np.ptp(read(text, **{option: answer}).arrivals) == span


def test_guesses_can_be_corrected():
    text = "x,y,z\n5,2,A\n1,3,B\n"
    with pytest.raises(AmbiguousLogError) as caught:
        read(text)
    assert caught.value.columns == ("x", "y", "z")
    log = read(
        text, arrival="X", service="y", unit="min", duration_unit="s", outcome="z", gave_up="b"
    )
    assert_array_equal([log.arrivals, log.services], [[60, 300], [np.nan, 2]])
    assert read(saved(), start="none").starts is None
    with pytest.raises(AmbiguousLogError, match="no column has that name"):
        read(text, arrival="w")


def test_filters():
    text = "arrival,desk\n" + "".join(
        f"2024-03-{day} {hour}:00,{desk}\n"
        for day in (13, 14)
        for hour in (8, 9, 17)
        for desk in "AB"
    )
    for options, kept in (
        ({"dates": (date(2024, 3, 14), None)}, 6),
        ({"hours": ("09:00", "17:00")}, 4),
        ({"hours": ("17:00", "09:00")}, 8),
        ({"where": {"Desk": "a"}, "dates": ("2024-03-13", "2024-03-13")}, 3),
    ):
        log = read(text, **options)
        assert (log.arrivals.size, log.filtered_out) == (kept, 12 - kept)
    with pytest.raises(InvalidInputError, match="leave no rows"):
        read(text, hours=("1:00", "2:00"))


@pytest.mark.skipif(not DATA.is_dir(), reason="the real logs are not part of the project")
def test_real_logs():
    cars = read_log(DATA / "epfl_ev_charging_sessions.csv")
    assert cars.services.mean() == pytest.approx(1914.95, abs=0.005) and cars.resolution == 60
    longer = read_log(DATA / "epfl_ev_charging_sessions.csv", service="Stay (min)")
    assert longer.services.mean() == pytest.approx(cars.services.mean() + 60)
    requests = read_log(DATA / "azure_llm_code_2023.csv")
    assert np.diff(requests.arrivals).mean() == pytest.approx(0.38965, abs=5e-6)
    grill = read_log(DATA / "tylers_grill_2005.csv")
    assert (grill.arrivals.size, grill.services.size, grill.paired) == (1434, 110, False)
    assert grill.services.mean() == pytest.approx(59.709, abs=5e-4)
