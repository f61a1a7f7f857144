"""Workbooks. Those in the folder beside this file hold invented data, saved by LibreOffice 7."""

import io
import struct
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from qcore import read_log
from qcore.logs.formats.table import read_table
from qcore.logs.values.durations import durations


def saved(rows, form, epoch=CALENDAR_WINDOWS_1900):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch
    for row in rows:
        book.active.append(row)
        book.active.cell(book.active.max_row, len(row)).number_format = form
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("name", ["repairs.xls", "repairs.ods"])
def test_files_saved_by_libreoffice(name):
    path = Path(__file__).parent / "workbooks" / name
    table = read_table(path)
    assert table.sheets == ("About", "Jobs")
    assert table.header == ("Arrival", "Wait", "Service", "Køtid (min)")
    assert table.lines.tolist() == [4, 5, 6, 7, 8, 9]
    assert table.columns[3].texts() == ["10", "0", "1560", "0.75", "30", "120"]
    log = read_log(path, wait="Wait")
    assert log.arrivals.tolist() == [20_000 * k for k in range(6)]
    assert (log.starts - log.arrivals).tolist() == [600, 0, 93_600, 45, 1800, 7200]
    assert log.services.tolist() == [9000, 86_400, 108_005, 86_399, 262_800, 6_048_000]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("form", ["h:mm:ss", "hh:mm", "mm:ss", "[h]:mm:ss"])
@pytest.mark.parametrize("hours", [[2, -6, 24, 30.5, 1417, 1440, 1452, 9000], [25, 30, -47]])
def test_durations_past_a_day(epoch, form, hours):
    table = read_table(saved([["Service"], *([h / 24] for h in hours)], form, epoch))
    assert durations(table.columns[0]).values / 3600 == pytest.approx(hours)


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_formats_that_hide_the_date_or_show_the_days(epoch):
    rows = [["End"], [datetime(2024, 5, 14, 9, 5, 1)]]
    assert read_table(saved(rows, "h:mm", epoch)).columns[0].texts() == ["2024-05-14 09:05:01"]
    column = read_table(saved([["Stay"], [0.5], [1.25]], "d hh:mm", epoch)).columns[0]
    assert durations(column).values.tolist() == [43_200, 108_000]


@pytest.mark.parametrize("days", [-0.25, 60.5])
def test_negative_and_sixty_day_durations_in_the_old_format(days):
    data = (Path(__file__).parent / "workbooks" / "repairs.xls").read_bytes()
    old = struct.pack("<d", 108_005 / 86_400)[1:]
    assert data.count(old) == 1
    at = data.index(old) - 1
    table = read_table(data[:at] + struct.pack("<d", days) + data[at + 8 :])
    assert durations(table.column("Service")).values[2] == days * 86_400


def test_a_placeholder_among_real_dates_stays_a_date():
    rows = [["End"], [datetime(2024, 5, 14, 9)], [datetime(1900, 1, 1)]]
    assert read_table(saved(rows, "yyyy-mm-dd hh:mm")).columns[0].texts()[1] == "1900-01-01"


def test_full_width_digits():
    table = read_table(saved([["窓口１"], ["１２．５"], ["３"]], "@"))
    assert (table.header, table.columns[0].texts()) == (("窓口１",), ["12.5", "3"])
