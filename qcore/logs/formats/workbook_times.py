"""Give a workbook's times the format [h]:mm:ss, under which calamine hands them over whole.

Under h:mm:ss it takes a time for a moment of the calendar: −6 hours becomes 18:00, and 60 days
become 59, since Excel's 29 February 1900 does not exist.
"""

import io
import re
import struct
import zipfile
from datetime import datetime

_ELAPSED = 46  # the number of the built-in format [h]:mm:ss
_BUILT_IN = {20, 21, 45, 47}  # h:mm, h:mm:ss, mm:ss and mm:ss.0
_EPOCHS = (datetime(1899, 12, 30), datetime(1904, 1, 1))


def with_elapsed_times(data: bytes) -> tuple[bytes, datetime]:
    """The workbook, and the day from which it counts its dates."""
    data, from_1904 = _xlsx(data) if data.startswith(b"PK") else _xls(data)
    return data, _EPOCHS[from_1904]


def _is_time(code: str) -> bool:
    """Whether a format shows hours, minutes or seconds, with no date and no AM or PM."""
    letters = re.sub(r""""[^"]*"|&quot;.*?&quot;|\[[^\]]*\]|\\.""", "", code[:255].lower())
    return bool(re.search("[hs]", letters)) and not re.search("[^hms\\W\\d_]", letters)


def _xlsx(data: bytes) -> tuple[bytes, bool]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not {"xl/styles.xml", "xl/workbook.xml"} <= set(archive.namelist()):
            return data, False
        styles, book = archive.read("xl/styles.xml"), archive.read("xl/workbook.xml")
    times = set(_BUILT_IN)
    for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^<]*", styles):
        number, code = re.search(rb'numFmtId="(\d{1,9})"', tag), re.search(rb'Code="([^"]*)', tag)
        if number and code:
            timely = _is_time(code[1].decode(errors="replace"))
            (times.add if timely else times.discard)(int(number[1]))
    style = re.compile(rb'(<(?:\w+:)?xf\s[^<]*?numFmtId=")(\d{1,9})(?=")')
    changed = style.sub(lambda x: x[1] + b"%d" % _ELAPSED if int(x[2]) in times else x[0], styles)
    if changed != styles:  # appended in place of the old styles, so that no sheet is packed again
        with zipfile.ZipFile(file := io.BytesIO(data), "a") as archive:
            archive.filelist.remove(archive.NameToInfo.pop("xl/styles.xml"))
            archive.writestr("xl/styles.xml", changed)
        data = file.getvalue()
    return data, bool(re.search(rb"""date1904=["'](?:1|true)""", book))


def _xls(data: bytes) -> tuple[bytes, bool]:
    """Formats are FORMAT records. A run of XF records, 24 bytes each, gives them to the cells."""
    if not (styles := re.search(rb"(?:\xe0\x00\x14\x00.{20}){15,}", data, re.DOTALL)):
        return data, False
    head, times, changed = data[: styles.start()], set(_BUILT_IN), bytearray(data)
    for found in re.finditer(rb"\x1e\x04(?=(.{6}[\0\1]))", head, re.DOTALL):
        size, number, length, wide = struct.unpack("<HHHB", found[1])
        if size == 5 + (length << wide):
            code = head[found.end() + 7 : found.end() + 2 + size]
            timely = _is_time(code.decode("utf-16-le" if wide else "latin-1", "replace"))
            (times.add if timely else times.discard)(number)
    for at in range(styles.start() + 6, styles.end(), 24):
        if struct.unpack_from("<H", data, at)[0] in times:
            struct.pack_into("<H", changed, at, _ELAPSED)
    return bytes(changed), b"\x22\x00\x02\x00\x01\x00" in head
