"""Split delimited text into columns, keeping the line on which each row begins."""

import csv
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore.errors import InvalidInputError
from qcore.logs import limits
from qcore.logs.cells import Cells, Grid, flags, looks_like_data, trimmed

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
_HELD = "\x1f"  # stands for a separator inside quotes while lines are split
_LONGEST_RECORD = 50


def split(data: bytes) -> Grid:
    """The cells of UTF-8 text. Only lines with awkward quotes are looked at one by one."""
    limits.check_shape(data.count(b"\n") - 100, 1)
    lines = pc.split_pattern(pa.array([data], pa.binary()).cast(pa.string()), "\n").flatten()
    bare = trimmed(lines)
    comment = flags(pc.starts_with(bare, "#")) | flags(pc.starts_with(bare, "//"))
    filled = np.flatnonzero(flags(pc.not_equal(bare, "")))
    del bare
    head = [line[:20_000] for line in lines.take(filled[~comment[filled]][:200]).to_pylist()]
    if not head:
        head = [line[:20_000] for line in lines.take(filled[:200]).to_pylist()]
    if head and re.match(r'\s*(<[?!a-zA-Z]|\{\s*("|$)|\[\s*(\{|$))', head[0]):
        raise InvalidInputError(
            "The file is JSON, XML or a web page. Save the log as CSV, TSV or a workbook."
        )
    declared = re.fullmatch(r'"?sep=([,;|\t])"?\s*', head[0], re.IGNORECASE) if head else None
    separator = declared[1] if declared else _separator(head)
    if declared:
        filled = filled[1:]
    if separator == " ":
        lines = pc.replace_substring_regex(trimmed(lines), " +", " ")
    mark = separator or "\x1e"
    held = False
    if b'"' in data:
        lines, continued, held = _unquote(lines, mark, comment)
        filled = filled[~continued[filled]]
    if filled.size < len(lines):
        lines = lines.take(filled)
    if not filled.size:
        return Grid([], filled)
    width = int(pc.max(pc.count_substring(lines, mark)).as_py()) + 1
    limits.check_shape(filled.size - 100, width)
    parts = pc.split_pattern(lines, mark)
    del lines
    offsets = parts.offsets.to_numpy()
    counts = np.diff(offsets)
    columns = []
    for j in range(width):
        cells = pc.fill_null(parts.values.take(pa.array(offsets[:-1] + j, mask=counts <= j)), "")
        columns.append(trimmed(pc.replace_substring(cells, _HELD, mark) if held else cells))
    notes = [f"Columns are separated by {_NAMES[separator]}."] if separator else []
    return Grid(columns, filled + 1, separator, notes, counts)


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _separator(head: list[str]) -> str:
    """The mark that splits most lines alike; commas come last, as numbers hold them too."""
    best, best_score = "", 0.0
    for mark in "\t;|,":
        rows = [_fields(line, mark) for line in head]
        wide = [row for row in rows if len(row) > 1]
        if not wide:
            continue
        width, count = Counter(map(len, wide)).most_common(1)[0]
        named = any(not any(map(looks_like_data, row)) for row in wide)
        lone = [line for line, row in zip(head, rows, strict=True) if len(row) == 1]
        if mark == "," and lone:
            dated = [line for line in head if "," in line and re.search(r"\d", line)]
            titled = (
                not named or len(_fields(head[head.index(dated[0]) - 1], mark)) == 1
                if dated
                else True
            )
            if titled and all(map(looks_like_data, dated)):
                continue
        score = (count + len(wide)) / 2 / len(rows) + 0.3 * named
        if len(wide) >= min(0.3 * len(rows), 20) and score > best_score + 0.15:
            best, best_score = mark, score
    if not best and len(head) > 1:
        words = [line.split() for line in head]
        plain = all(re.fullmatch(r"[\d.:]+", word) for row in words[1:] for word in row)
        grouped = all(re.fullmatch(r"\d{1,3}( \d{3})+(\.\d+)?|\d{8} .*", x) for x in head[1:])
        if plain and not grouped and len({len(row) for row in words}) == 1 and len(words[0]) > 1:
            return " "
    return best


def _unquote(lines: Cells, mark: str, comment: np.ndarray) -> tuple[Cells, np.ndarray, bool]:
    """Lines without their quotes, which of them only continue a row, and whether any was hard."""
    code = f"\\x{ord(mark):02x}"
    cell = f'(?: *"[^"{code}]*" *|[^"{code}]*)'
    hard = ~flags(pc.match_substring_regex(lines, f"^{cell}(?:{code}{cell})*$")) & ~comment
    continued = np.zeros(len(lines), bool)
    plain = pc.replace_substring(lines, '"', "")
    if not hard.any():
        return plain, continued, False
    opened = re.compile(f'(?:(?: *"(?:[^"]|"")*+" *|(?! *")[^{code}]*+){code})*+ *"(?:[^"]|"")*+')
    closed = re.compile(f'(?:[^"]|"")*+" *(?:{code}.*)?')
    numbers = np.flatnonzero(hard).tolist()
    texts = dict(zip(numbers, lines.filter(hard).to_pylist(), strict=True))
    rewritten = []
    for number, text in texts.items():
        last = number
        while not continued[number] and text.count('"') % 2 and opened.fullmatch(text):
            # A quoted cell may run over lines, but a stray quote must not swallow the rows below.
            ahead = range(last + 1, min(last + _LONGEST_RECORD, len(lines)))
            end = next((k for k in ahead if k in texts or '"' in lines[k].as_py()), None)
            if end is None or not closed.fullmatch(lines[end].as_py()):
                text = text.replace('"', "")
                break
            text = " ".join([text, *lines[last + 1 : end + 1].to_pylist()])
            continued[last + 1 : end + 1] = True
            last = end
        rewritten.append(mark.join([x.replace(mark, _HELD) for x in _fields(text, mark)]))
    return pc.replace_with_mask(plain, hard, pa.array(rewritten, pa.string())), continued, True
