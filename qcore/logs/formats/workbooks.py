"""Read a sheet of a workbook with calamine, once its size is known to be safe.

Calamine lays a sheet out as a full rectangle, so two cells far apart, or one repeated a billion
times, would exhaust memory. The extent is therefore measured first, from the file itself.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, QueueError, TooLargeError, arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats import size_limits
from qcore.logs.formats.workbook_times import with_elapsed_times
from qcore.logs.values.cells import Cells, Grid, Whole, flags, looks_like_data, plain, trimmed
from qcore.logs.values.numbers import plain_digits

BEGINNINGS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of a zip file, and of the old format
_TAG = rb"<(?:\w+:)?"
_EMPTY = rb"""["'](?: \w+="\w*")* ?(?:/>|></(?:\w+:)?c>)"""
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)(%s)?""" % _EMPTY)
_LOOSE = re.compile(_TAG + rb"c(?:\s(?![^>]*\br\s*=)[^>]*)?>|<(?:\w+:)?(row)[\s/>]")
_OPEN_CELL = re.compile(_TAG + rb"(table-row|table-cell|covered-table-cell|table)(?=[\s/>])([^>]*)")
_OPEN_DURATION = r"^(-?)PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S$"
_DATE = r"^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d+)?)?$"


def read_sheet(data: bytes, sheet: str | int | None) -> tuple[Grid, tuple[str, ...]]:
    """The cells of one sheet, by default the first with a table, and the names of all."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _measure_zip(data) if data.startswith(b"PK") else _measure_compound(data)
        is_open = b"opendocument" in data[:200]
        data, epoch = with_elapsed_times(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        about = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = tuple(s.name for s in about)
        if sheet is None:
            visible = [s.name for s in about if s.visible == SheetVisibleEnum.Visible] or names
            promise = {x: _promise(book.get_sheet_by_name(x)) for x in visible[:20] if visible[1:]}
            sheet = max(promise, key=promise.__getitem__, default=visible[0])
        name = _named(sheet, names)
        grid = _grid(book.get_sheet_by_name(name), is_open, epoch)
    except (QueueError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic inside calamine is not an Exception
        cause = "The file looks like a workbook, but is damaged, locked or of another kind."
        raise InvalidInputError(cause, "Save it as .xlsx, .xls, .ods or CSV") from None
    if len(names) > 1:
        grid.notes.append(f"The sheet {shown(name)} was read, of {len(names)} in the workbook.")
    return grid, names


def _named(sheet: str | int, names: tuple[str, ...]) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if plain(name) == plain(str(sheet)):
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    cause = f"{arg('sheet')} is {shown(sheet)}, but the sheets are {shown([*names])}."
    error = AmbiguousLogError(f"{cause} Give one of those.", "sheet", choices=names)
    error.sheets = names
    raise error


def _promise(sheet: Any) -> int:
    """How much the top of a sheet looks like a table of numbers, as against a cover page."""
    rows = sheet.to_python(nrows=60) if sheet.height else []
    return min(10, sum(any(looks_like_data(text(cell)) for cell in row) for row in rows))


def _grid(sheet: Any, is_open: bool, epoch: datetime) -> Grid:
    if not sheet.height:
        return Grid([], np.empty(0, np.int64))
    size_limits.check_shape(sheet.height - 1, sheet.width, size_limits.MAX_WORKBOOK_CELLS)
    rows, blocks, size = sheet.iter_rows(), [], 0
    while block := list(islice(rows, 64)):
        texts = [[text(cell, epoch) for cell in column] for column in zip(*block, strict=True)]
        size += sum(sum(map(len, column)) for column in texts)
        _require(size <= size_limits.MAX_BYTES)
        blocks.append([pa.array(column, pa.string()) for column in texts])
    columns = [trimmed(pa.concat_arrays(parts)) for parts in zip(*blocks, strict=True)]
    columns = [plain_digits(_long_durations(cells, is_open)) for cells in columns]
    last = sheet.end[0] + 1
    return Grid(columns, np.arange(last - len(columns[0]), last) + 1)


def _long_durations(cells: Cells, is_open: bool) -> Cells:
    """Times of 24 hours or more as h:mm:ss, where calamine gave them as something else.

    A spreadsheet keeps 30:00:00 as 1.25 days, and under a format such as d hh:mm that arrives as
    a date just after the start of its calendar. From an .ods file it arrives as PT30H00M00S.
    """
    if is_open:
        cells = pc.replace_substring_regex(cells, _OPEN_DURATION, r"\1\2:\3:\4")
    early = flags(pc.match_substring_regex(cells, "^(190|1899-12-3)"))
    dated = flags(pc.match_substring_regex(cells, _DATE)) if early.any() else early
    if (dated & ~early).any() or not dated.any():  # among real dates, 1900-01-01 means "none"
        return cells
    try:
        moments = [datetime.fromisoformat(x) for x in cells.filter(dated).to_pylist()]
    except ValueError:
        return cells
    zero = datetime(1904, 1, 1) if min(moments).year >= 1904 else datetime(1899, 12, 30)
    # Excel counts a 29 February 1900.
    short = [not is_open and x.year == 1900 and x.month < 3 for x in moments]
    texts = [text(x - zero - timedelta(day)) for x, day in zip(moments, short, strict=True)]
    return pc.replace_with_mask(cells, dated, pa.array(texts, pa.string()))


def text(cell: object, epoch: datetime | None = None) -> str:
    """A typed cell as text that reads back as the same value.

    In a workbook, a time of decades is a date since ``epoch`` whose format shows only the clock.
    """
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, timedelta):
        if epoch and 20_000 < cell.days < 100_000:
            return text(epoch + cell)
        minutes, micro = divmod(abs(cell) // timedelta(microseconds=1), 60_000_000)
        sign = "-" if cell < timedelta(0) else ""
        seconds = f"{micro / 1e6:09.6f}".removesuffix(".000000")
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds}"
    return str(cell)


def _require(small: bool) -> None:
    if not small:
        limit = size_limits.MAX_UNPACKED_BYTES // size_limits.MB
        fault = f"The workbook unpacks to more than the limit of {limit} MB."
        raise TooLargeError(fault, "Save the sheet that is needed as CSV")


def _measure_zip(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        _require(sum(member.file_size for member in members) <= size_limits.MAX_UNPACKED_BYTES)
        if any(member.filename.lower().endswith("workbook.bin") for member in members):
            raise InvalidInputError("Binary workbooks (.xlsb) are not read. Save it as .xlsx.")
        strings = np.zeros(1, np.int64)
        # Each is read to its end, so that a false size fails its checksum.
        for member in sorted(members, key=lambda m: "sharedstrings" not in m.filename.lower()):
            blocks = _blocks(archive, member)
            if member.filename == "content.xml":
                _measure_open(blocks)
            elif member.filename.lower().endswith("sharedstrings.xml"):
                strings = _string_lengths(blocks)
            else:
                _measure_office(blocks, strings)


def _string_lengths(blocks: Iterator[bytes]) -> Whole:
    """The size of each shared text, which every cell that uses it will copy."""
    starts, done = [], 0
    for block in blocks:
        starts += [done + match.start() for match in re.finditer(_TAG + rb"si[\s/>]", block)]
        done += len(block)
        _require(len(starts) <= size_limits.MAX_WORKBOOK_CELLS)
    return np.diff([*(starts or [0]), done])


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member in pieces that never cut a tag."""
    rest = b""
    with archive.open(member) as file:
        while block := file.read(2**22):
            whole, mark, tail = (rest + block).rpartition(b"<")
            rest = mark + tail
            _require(len(rest) <= 2**23 or not member.filename.endswith(".xml"))
            rest = rest[: 2**23 + 1]
            yield whole
    yield rest


def _measure_office(blocks: Iterator[bytes], strings: Whole) -> None:
    """Empty cells and rows take no room, unless cells without addresses follow on from them."""
    rows = columns = last_row = last_column = tags = loose = cells = size = 0
    for block in blocks:
        if strings.max() > 100:
            used = re.findall(rb"""t=["']s["'][^>]*>\s*<[\w:]+>(\d{1,9})""", block)
            size += int(strings.take(np.array(list(map(int, used)), int), mode="clip").sum())
        runs = b"".join(b"\n" if row else b"c" for row in _LOOSE.findall(block)).split(b"\n")
        loose, tags = max(loose, *map(len, runs)), tags + len(runs) - 1
        places = _PLACE.findall(block)
        last_row, last_column = _farthest(places, last_row, last_column)
        full = [place for place in places if place[0] and not place[2]]
        rows, columns = _farthest(full, rows, columns)
        cells += len(full) + sum(map(len, runs))
        if loose:
            rows, columns = max(last_row, tags), max(last_column, loose)
        if columns:
            size_limits.check_shape(rows - 1, columns, size_limits.MAX_WORKBOOK_CELLS)
        _require(cells <= size_limits.MAX_WORKBOOK_CELLS and size <= size_limits.MAX_UNPACKED_BYTES)


def _farthest(places: list[tuple[bytes, ...]], row: int, column: int) -> tuple[int, int]:
    for letters in {place[0][:8].upper() for place in places}:
        column = max(column, sum((x - 64) * 26**k for k, x in enumerate(reversed(letters))))
    return max([row, *(int(digits[:12]) for digits in {place[1] for place in places})]), column


def _measure_open(blocks: Iterator[bytes]) -> None:
    row = column = rows = columns = earlier = size = copies = 0
    height = 1
    for block in blocks:
        done = 0
        for match in _OPEN_CELL.finditer(block):
            size += copies * (match.start() - done)  # the content of the cell before
            _require(size <= size_limits.MAX_UNPACKED_BYTES)
            (tag, attributes), done, copies = match.groups(), match.end(), 0
            repeat = re.search(rb"""-repeated\s*=\s*["']\+?(\d+)""", attributes)
            count = int(repeat[1][:15]) if repeat else 1
            if tag == b"table":  # all sheets are loaded at once
                earlier += rows * columns
                row = rows = columns = 0
            elif tag == b"table-row":
                row, column, height = row + count, 0, count
            else:
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    rows, columns, copies = row, max(columns, column), count * height
                    size_limits.check_shape(rows - 1, columns, size_limits.MAX_WORKBOOK_CELLS)
                    _require(earlier + rows * columns <= size_limits.MAX_WORKBOOK_CELLS)
        size += copies * (len(block) - done)
        _require(size <= size_limits.MAX_UNPACKED_BYTES)


def _measure_compound(data: bytes) -> None:
    """The old format states the extent of each sheet in a record of 14 bytes."""
    total = 0
    for record in re.findall(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", data, re.DOTALL):
        _, rows, _, columns = struct.unpack("<IIHH", record)
        total += rows * columns
    _require(total <= size_limits.MAX_WORKBOOK_CELLS)
