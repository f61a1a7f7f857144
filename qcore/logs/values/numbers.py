"""Columns of numbers, with decimal commas, marks between thousands and digits of any script."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore.logs.values.cells import Cells, Column, Floats, flags, looks_like_data

_SPACES = " '’\xa0\u202f\u2009"
_EITHER = r"[-+−]?[1-9]\d{0,2}[.,]\d{3}"
_OTHER_DIGITS = r"[^\P{Nd}0-9]|[0-9][：．，／－]"
_NARROW = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_NARROW |= {0x3000: " ", 0x066B: ".", 0x066C: ","}  # a wide space, and the Arabic marks


def plain_digits(cells: Cells) -> Cells:
    """Numbers and times in ASCII, from full-width or other digits. Names stay as they are."""
    if pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        return cells
    if not (other := flags(pc.match_substring_regex(cells, _OTHER_DIGITS))).any():
        return cells
    coded = cells.filter(other).dictionary_encode()
    texts = coded.dictionary.to_pylist()
    digits = {ord(x): str(unicodedata.decimal(x)) for x in set("".join(texts)) if x.isdecimal()}
    table = _NARROW | digits
    texts = [narrow if looks_like_data(narrow := x.translate(table)) else x for x in texts]
    return pc.replace_with_mask(cells, other, pa.array(texts, pa.string()).take(coded.indices))


def _pattern(decimal: str) -> str:
    group = f"[{',' if decimal == '.' else '.'}{_SPACES}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
    return rf"'?[-+−]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


def decimal_mark(columns: Iterable[Column]) -> str | None:
    """The decimal mark that the top of these columns shows beyond doubt, if they agree."""
    seen = set()
    for column in columns:
        top = column.top(2000)
        point, comma = top.matches(_pattern(".")), top.matches(_pattern(","))
        if (point | comma).sum() > len(top) / 2:
            seen |= {mark for mark, x in ((".", point & ~comma), (",", comma & ~point)) if x.any()}
    return seen.pop() if len(seen) == 1 else None


def numbers(column: Column, decimal: str | None = None) -> Floats:
    """The number in each cell, and NaN where there is none.

    The column decides its own decimal mark where it can. If every mark could as well set off
    thousands, as in 1,234, then the other columns decide, and failing that the file is refused.
    """
    if decimal == "." or (decimal is None and column.separator in (None, ",")):
        with suppress(pa.ArrowInvalid):
            _finite(column.cells[:100])
            return _finite(column.cells)
    decimal = decimal or _decide(column)
    cells = pc.if_else(column.matches(_pattern(decimal)), column.cells, "nan")
    if decimal == ",":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", ".")
    try:
        return _finite(cells)
    except pa.ArrowInvalid:
        cells = pc.replace_substring_regex(cells, f"[,+{_SPACES}]", "")
        cells = pc.replace_substring(cells, "−", "-")
        sound = pc.match_substring_regex(cells, r"^-?\d*\.?\d*([eE]-?\d+)?$")
        return _finite(pc.if_else(sound, cells, "nan"))


def _finite(cells: pa.Array) -> Floats:
    values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.abs(values) < 1e30, values, np.nan)


def _decide(column: Column) -> str:
    point, comma = column.matches(_pattern(".")), column.matches(_pattern(","))
    points, commas = int((point & ~comma).sum()), int((comma & ~point).sum())
    if min(points, commas) > max(1, 0.1 * (points + commas)) or points == commas > 0:
        row = int(np.argmax(comma & ~point))
        doubt = "has a decimal comma, but other lines have a decimal point"
        raise column.ask(row, doubt, "decimal", ".", ",")
    if points or commas:
        return "." if points > commas else ","
    if not (either := column.matches(_EITHER)).any() or column.likely_decimal:
        return column.likely_decimal or "."
    if not column.matches(r".*,.*")[either].any() and column.separator != ";":
        hundreds = column.matches(r"\d{3}").any() and not column.matches(r"\d{3}\.\d+").any()
        if column.separator in (None, ",") or not hundreds:
            return "."
    doubt = "may have a decimal mark or a mark between thousands"
    raise column.ask(int(np.argmax(either)), doubt, "decimal", ".", ",")
