"""Split delimited text into columns, keeping the line on which each row begins."""

import csv
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from qcore.errors import InvalidInputError
from qcore.logs.formats import aligned, size_limits
from qcore.logs.formats.aligned import Layout
from qcore.logs.values import cells as values
from qcore.logs.values.cells import Cells, Flags, Grid, Whole, flags, looks_like_data, trimmed

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
_HELD = "\x1f"  # stands for a separator inside quotes while lines are split
_LONGEST_RECORD = 50
_END_LINES = 300


def split(data: bytes) -> Grid:
    """The cells of UTF-8 text.

    Titles and totals are at the ends of a file, so the middle of a long one is first offered to
    Arrow's parser, which is fast but takes only a regular table.
    """
    raw = np.frombuffer(data, np.uint8)
    total = sum(np.count_nonzero(raw[k : k + 2**18] == 10) for k in range(0, raw.size, 2**18))
    size_limits.check_shape(int(total) - 100, 1)
    if total > 4 * _END_LINES:
        begin, end = 0, len(data)
        for _ in range(_END_LINES):
            begin, end = data.index(b"\n", begin) + 1, data.rindex(b"\n", 0, end)
        head, tail = data[:begin], data[end + 1 :]
        if head.count(b'"') % 2 == tail.count(b'"') % 2 == 0:
            ends = _split_lines(head + tail)
            middle = memoryview(data)[begin : end + 1]
            if grid := _with_middle(ends, middle, int(total) - 2 * _END_LINES + 1):
                return grid
    return _split_lines(data)


def _with_middle(ends: Grid, middle: memoryview, size: int) -> Grid | None:
    """The ends of a file joined by its ``size`` other lines, if each is one full row."""
    k = int(np.searchsorted(ends.lines, _END_LINES, "right"))
    if not k or ends.counts is None or ends.separator == " ":
        return None
    size_limits.check_shape(size, len(ends.columns))
    names = list(map(str, range(int(np.median(ends.counts)))))
    pool = pa.system_memory_pool()  # the default one reserves far more pages than are used
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(middle),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=ends.separator or "\x1e", ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
            memory_pool=pool,
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != size:
        return None
    parts = [column.chunks for column in table.columns]
    parts += [[pa.repeat("", size)]] * (len(ends.columns) - len(names))
    del table
    columns = []
    for cells in ends.columns:
        inner = parts.pop(0)
        if any(re.match(r' +"', x) for x in inner[0][:20].to_pylist()):
            return None
        columns.append(trimmed(values.joined([cells[:k], *inner, cells[k:]])))
    between = np.arange(_END_LINES + 1, _END_LINES + 1 + size)
    lines = np.concatenate([ends.lines[:k], between, ends.lines[k:] + size])
    return Grid(columns, lines, ends.separator, ends.notes, ends.counts[:k])


def _split_lines(data: bytes) -> Grid:
    """Any text. Only lines with awkward quotes are looked at one by one."""
    lines = pc.split_pattern(pa.array([data], pa.binary()).cast(pa.string()), "\n").flatten()
    bare = trimmed(lines := _with_usual_comments(lines))
    comment, rows = values.matching(bare, "^(#|//|```)"), np.flatnonzero(values.filled(bare))
    del bare
    separator, layout, rows = _how_divided(lines, rows, comment)
    if layout or separator == "|":
        rows = rows[~values.matching(lines, aligned.RULE)[rows]]
    mark, held = aligned.MARK if layout or not separator else separator, False
    if b'"' in data and not layout:
        lines, continued, held = _unquote(lines, mark, comment)
        rows = rows[~continued[rows]]
    if not rows.size:
        return Grid([], rows)
    lines = lines.take(rows) if rows.size < len(lines) else lines
    lines = aligned.cut(lines, layout, comment[rows]) if layout else lines
    width = int(pc.max(pc.count_substring(lines, mark)).as_py()) + 1
    size_limits.check_shape(rows.size - 100, width)
    lines = pc.split_pattern(lines, mark)
    counts, columns = np.diff(offsets := lines.offsets.to_numpy()), []
    for j in range(width):
        cells = pc.fill_null(lines.values.take(pa.array(offsets[:-1] + j, mask=counts <= j)), "")
        columns.append(trimmed(pc.replace_substring(cells, _HELD, mark) if held else cells))
    notes = [f"Columns are separated by {_NAMES[separator]}."] if separator else []
    return Grid(columns, rows + 1, separator, notes, counts)


def _how_divided(lines: Cells, rows: Whole, comment: Flags) -> tuple[str, Layout | None, Whole]:
    """The separator, the layout if that is spaces, and the rows without one that declares it."""
    own = rows[~comment[rows]]
    head = [line[:20_000] for line in lines.take((own if own.size else rows)[:200]).to_pylist()]
    if head and re.match(r'\s*(<[?!a-zA-Z]|\{\s*("|$)|\[\s*(\{|$))', head[0]):
        raise InvalidInputError("The file is JSON, XML or a web page. Save the log as CSV.")
    if head and (declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', head[0], re.IGNORECASE)):
        return declared[1], None, rows[1:]
    own = np.append(own[:200], own[200 :: len(own) // 200 + 1])  # columns may widen further down
    separator = _separator(head)
    layout = aligned.find_layout([x[:20_000] for x in lines.take(own).to_pylist()], separator)
    return " " if layout else separator, layout, rows


def _with_usual_comments(lines: Cells) -> Cells:
    """Comments that begin with % or ; (the Standard Workload Format) begin with # instead."""
    for mark in ";%":
        if (begins := flags(pc.starts_with(lines, mark))).any() and not begins.all():
            others = pc.match_substring(lines.filter(~begins)[:200], mark)
            if not flags(others).any() and flags(pc.not_equal(lines.filter(~begins), "")).any():
                lines = pc.replace_substring_regex(lines, f"^{mark}", "# ")
    return lines


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _separator(head: list[str]) -> str:
    """The mark that splits most lines alike; commas come last, as numbers hold them too."""
    odd = [k for k, line in enumerate(head) if line.count('"') % 2]
    head = list(head)
    for first, last in reversed(list(zip(odd[::2], odd[1::2], strict=False))):
        head[first : last + 1] = [" ".join(head[first : last + 1])]  # a cell of several lines
    best, best_score = "", 0.0
    for mark in "\t;|,":
        rows = [_fields(line, mark) for line in head]
        wide = [row for row in rows if len(row) > 1]
        named = any(not any(map(looks_like_data, row)) for row in wide)
        if not wide or (mark == "," and len(wide) < len(rows) and _decimal_commas(head, named)):
            continue
        count = max(Counter(map(len, wide)).values())
        score = (count + len(wide)) / 2 / len(rows) + 0.3 * named
        if len(wide) >= min(0.3 * len(rows), 20) and score > best_score + 0.15:
            best, best_score = mark, score
    return best


def _decimal_commas(head: list[str], named: bool) -> bool:
    """Whether the lines with commas are single values, with no row of names just above them."""
    own = [line for line in head if "," in line and re.search(r"\d", line)]
    header = named and own and len(_fields(head[head.index(own[0]) - 1], ",")) > 1
    return not header and all(map(looks_like_data, own))


def _unquote(lines: Cells, mark: str, comment: Flags) -> tuple[Cells, Flags, bool]:
    """Lines without their quotes, which of them only continue a row, and whether any was hard."""
    code = f"\\x{ord(mark):02x}"
    cell = f'(?: *"[^"{code}]*" *|[^"{code}]*)'
    hard = ~flags(pc.match_substring_regex(lines, f"^{cell}(?:{code}{cell})*$")) & ~comment
    continued, plain = np.zeros(len(lines), bool), pc.replace_substring(lines, '"', "")
    if not hard.any():
        return plain, continued, False
    opened = re.compile(f'(?:(?: *"(?:[^"]|"")*+" *|(?! *")[^{code}]*+){code})*+ *"(?:[^"]|"")*+')
    closed = re.compile(f'(?:[^"]|"")*+" *(?:{code}.*)?')
    texts = dict(zip(np.flatnonzero(hard).tolist(), lines.filter(hard).to_pylist(), strict=True))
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
