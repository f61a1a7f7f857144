"""Workbooks, limits, and files that are not logs at all."""

import io
import random
import tomllib
import zipfile
from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from qcore.errors import InvalidInputError, QueueError, TooLargeError
from qcore.logs.formats import size_limits
from qcore.logs.formats.table import read_table
from qcore.logs.read import read_log


def workbook(rows, far=None):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Log")
    for row in rows:
        sheet.append(row)
    if far:
        sheet[far] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


def test_a_workbook_with_a_cover_and_typed_cells():
    data = workbook(
        [
            [],
            [None, "Front desk"],
            [None, "Date", "Arrival", "Service"],
            [None, datetime(2024, 3, 1), time(9), timedelta(seconds=90)],
            [None, datetime(2024, 3, 1), None, timedelta(seconds=5)],
            [None, datetime(2024, 3, 2), time(9, 0, 30), timedelta(hours=25)],
            [None, "Total", None, timedelta(hours=26)],
        ]
    )
    log = read_log(data)
    assert (log.arrivals.tolist(), log.services.tolist()) == ([0, 86430], [90, 90000])
    assert log.sheets == ("Sheet", "Log") and log.rejected["line"].tolist() == [5]
    assert "2 (title), 7 (total or footer)." in read_table(data, sheet="log").notes[-1]
    with pytest.raises(InvalidInputError, match="the sheets are"):
        read_log(data, sheet="March")


def test_a_small_workbook_that_spreads_or_unpacks(monkeypatch):
    with pytest.raises(TooLargeError, match="limit"):
        read_log(workbook([["arrival"], [1]], far="ZZ900000"))
    row = '<table:table-row table:number-rows-repeated="900000"><table:table-cell '
    row += 'table:number-columns-repeated="400" office:value-type="float" office:value="1"/>'
    with pytest.raises(TooLargeError, match="limit"):
        read_log(zipped({"content.xml": row}))
    monkeypatch.setattr(size_limits, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(TooLargeError, match="unpacks"):
        read_log(zipped({"xl/sharedStrings.xml": " " * 2**21}))


def test_limits_of_text(monkeypatch):
    assert size_limits.MAX_ROWS >= 1_000_000
    with pytest.raises(TooLargeError, match="rows"):
        read_log(b"gap\n" + b"1\n" * (size_limits.MAX_ROWS + 200))
    with pytest.raises(TooLargeError, match="columns"):
        read_log(b"a," * 600 + b"\n" + b"1," * 600)
    monkeypatch.setattr(size_limits, "MAX_BYTES", 100)
    with pytest.raises(TooLargeError, match="MB"):
        read_log(io.BytesIO(b"gap\n" + b"1\n" * 100))


@pytest.mark.parametrize(
    "source",
    [b"", b"%PDF-1.7", b"PK\x03\x04x", b'[{"arrival": 1}]', bytes(range(256)), 3, "no file"],
)
def test_other_things_are_refused(source):
    with pytest.raises(InvalidInputError):
        read_log(source)


def test_a_stray_quote_does_not_swallow_rows():
    log = read_log(b'arrival,note\n1,"open\n2,x\n3,5" disk\n4,"a,b"\n')
    assert log.arrivals.tolist() == [1, 2, 3, 4]


NAMES = ["arrival", "start", "departure", "service", "wait (s)", "gap", "date", "outcome", "time"]
NAMES += ["series", "value", "", "stay (min)", "end date", "abandoned", "#"]
KINDS = [
    ["9:00", "23:59:59", "0:00:00", "1:05 PM", "99:10", "12:30"],
    ["1", "2.5", "1,250", "-3", "0", "1e29", "1e-320", "0905"],
    ["2024-03-01 09:00", "01/02/24 10:00", "2024-02-30", "1970-01-01", "20240301", "13/13/2024"],
    ["1700000000", "45000.25", "0.375", "2024-03-01T09:00+25:00", "5 min", "P"],
    ["served", "abandoned", "arrival", "service", "", "n/a", "Total", '"', "é\x00", "１"],
]


def random_file(rng):
    if rng.random() < 0.1:
        return rng.randbytes(rng.randrange(200))
    names = rng.sample(NAMES, rng.randint(1, 4))
    pools = [rng.sample(rng.choice(KINDS), rng.randint(1, 4)) for _ in names]
    rows = [
        [rng.choice(pool if rng.random() < 0.9 else rng.choice(KINDS)) for pool in pools]
        for _ in range(rng.randrange(9))
    ]
    data = bytearray("\n".join(map(rng.choice(",;\t").join, [names, *rows])).encode())
    if data and rng.random() < 0.2:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def check_random_file(seed):
    rng = random.Random(seed)
    options = rng.choice([{}, {}, {"unit": "min"}, {"unit": "mm:ss"}, {"hours": (9, 17)}])
    with suppress(QueueError):
        log = read_log(random_file(rng), **options)
        if log.arrivals is not None:
            assert np.isfinite(log.arrivals).all() and (np.diff(log.arrivals) >= 0).all()
        if log.services is not None:
            assert not (log.services < 0).any()
        if log.paired:
            assert log.arrivals.size + len(log.rejected) + log.filtered_out == log.rows
        return log
    return None


@pytest.mark.slow
def test_random_files_end_in_a_log_or_a_refusal():
    assert sum(check_random_file(seed) is not None for seed in range(300)) > 30


@pytest.mark.parametrize("far", ["A1048576", "XFD1048576"])
def test_an_empty_formatted_cell_does_not_enlarge_a_workbook(far):
    book = openpyxl.Workbook()
    for row in [["arrival", "service"], *([k * k, 2] for k in range(50))]:
        book.active.append(row)
    book.active[far].number_format = "0.00"
    book.active.row_dimensions[1_048_575].height = 30
    book.save(file := io.BytesIO())
    assert read_log(file.getvalue()).arrivals.size == 50


def test_a_cell_without_an_address_follows_on_from_an_empty_one():
    cells = '<row r="900000"><c r="ZZ900000" s="1"/><c><v>1</v></c></row>'
    with pytest.raises(TooLargeError, match="limit"):
        read_log(zipped({"xl/worksheets/sheet1.xml": cells}))


def test_the_library_counts_megabytes_as_the_upload_field_does(tmp_path):
    config = Path(__file__).parents[2] / ".streamlit" / "config.toml"
    megabytes = tomllib.loads(config.read_text("utf-8"))["server"]["maxUploadSize"]
    with (path := tmp_path / "log.csv").open("wb") as file:
        file.truncate(megabytes * 1000**2 + 1)
    with pytest.raises(TooLargeError, match=f"limit of {megabytes} MB"):
        read_log(path)
    assert megabytes * 1000**2 == size_limits.MAX_BYTES
