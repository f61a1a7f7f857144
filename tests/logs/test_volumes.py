"""The day plan's choice of columns."""

# ruff: noqa: E501

from pathlib import Path

import pytest

from qcore import QueueError
from qcore.logs.volumes.read import read_volumes, volume_table

CALLS = [194, 121, 126, 125, 216, 162, 213, 130, 229, 109, 101, 105, 189, 89]
SPEED = [11, 23, 15, 18, 25, 12, 11, 20, 13, 22, 9, 9, 21, 20]
TALK = [155, 155, 162, 133, 167, 156, 189, 159, 178, 190, 147, 153, 139, 133]
MINUTES = range(480, 480 + 14 * 15, 15)
CELLS = {
    "calls": CALLS,
    "fewer": [n - 7 for n in CALLS],
    "index": range(1, 15),
    "date": ["2024-05-14"] * 14,
    "compact": ["20240514"] * 14,
    "printed": ["2024-05-20 17:03:11"] * 14,
    "start": [f"{m // 60:02}:{m % 60:02}" for m in MINUTES],
    "end": [f"{(m + 15) // 60:02}:{(m + 15) % 60:02}" for m in MINUTES],
    "hhmm": [f"{m // 60}{m % 60:02}" for m in MINUTES],
    "serial": [f"{45426 + m / 1440:.5f}" for m in MINUTES],
    "fraction": [f"{m / 1440:.6f}" for m in MINUTES],
    "exponent": [f"{n:.2E}" for n in CALLS],
    "length": ["00:15:00"] * 14,
    "speed": [f"0:00:{s:02}" for s in SPEED],
    "speed_short": [f"0:{s:02}" for s in SPEED],
    "talk": [f"0:{s // 60:02}:{s % 60:02}" for s in TALK],
    "talk_short": [f"{s // 60}:{s % 60:02}" for s in TALK],
    "seconds": TALK,
    "sums": [n * s for n, s in zip(CALLS, TALK, strict=True)],
}


def read(header, kinds, separator=";"):
    rows = zip(*(CELLS[kind] for kind in kinds.split()), strict=True)
    lines = [separator.join(map(str, row)) for row in [header.split(";"), *rows]]
    return read_volumes(volume_table("\n".join(lines).encode()), 1800)


@pytest.mark.parametrize("separator", [";", "   "])
@pytest.mark.parametrize(
    ("header", "kinds", "timed", "handling"),
    [
        ("Index;Incoming Calls;Answer Speed (AVG);Talk Duration (AVG)", "index calls speed talk", False, True),
        ("Date;ASA;Interval;Offered;AHT", "date speed start calls seconds", True, True),
        ("Date;ASA;Offered", "date speed calls", False, False),
        ("Anrufe;Wartezeit", "calls speed_short", False, False),
        ("Llamadas;TMO", "calls talk_short", False, False),
        ("Espera;Hora;Llamadas;Fecha", "speed_short start calls date", True, False),
        ("Time to answer;Calls;Time", "speed_short calls start", True, False),
        ("Interval length;End;Start;Calls", "length end start calls", True, False),
        ("Printed;Time;Calls", "printed start calls", True, False),
        ("Service date;Service interval;Calls", "compact start calls", True, False),
        ("Date;Calls", "serial exponent", True, False),
        ("Time;Calls", "fraction calls", True, False),
        ("Interval;Calls", "hhmm calls", True, False),
        ("Time;Calls offered;Calls handled;AHT", "start calls fewer talk", True, True),
        ("Time;Offered;Handled;Wait duration;Avg talk", "start calls fewer speed talk_short", True, True),
        ("Time;Calls;Total handle time;Avg handle time", "start calls sums seconds", True, True),
        ("Time;Calls;Total talk time", "start calls sums", True, False),
    ],
)  # fmt: skip
def test_durations_are_not_taken_for_the_times(header, kinds, timed, handling, separator):
    volumes = read(header, kinds, separator)
    assert (volumes.counts.tolist(), volumes.unusable) == (CALLS, ())
    assert (volumes.first, volumes.interval) == ((8 * 3600, 900) if timed else (None, 1800))
    assert (volumes.handling.tolist() == TALK) if handling else (volumes.handling is None)


@pytest.mark.parametrize("name", ["duration_as_time_a.csv", "duration_as_time_b.csv"])
def test_reports_with_mean_durations(name):
    volumes = read_volumes(volume_table(Path(__file__).parent / "volumes" / name), 1800)
    assert (volumes.counts.size, volumes.counts.sum(), volumes.interval) == (14, 2109, 1800)


@pytest.mark.parametrize(("data", "cause"), [(b"\n", "empty"), (b"time,calls\n", "no rows")])
def test_a_file_without_rows(data, cause):
    with pytest.raises(QueueError, match=f"{cause}.*each interval"):
        volume_table(data)


def test_the_notes_say_where_the_times_are_from():
    assert "Times are from 'Fecha' and 'Hora'." in read("Hora;n;Fecha", "start calls date").notes
    assert "its steps are unequal" in " ".join(read("n;Espera", "calls speed").doubts)


def test_two_columns_that_could_be_the_volumes_are_named():
    with pytest.raises(QueueError, match="'Forecast' or 'Offered'"):
        read("Time;Forecast;Offered", "start fewer calls")
