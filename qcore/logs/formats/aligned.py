"""Text whose columns are set apart by spaces: padded reports, and plain lists of fields.

A space may also lie inside a cell, and an empty cell may be nothing but spaces. So where the
columns are lined up, rows are cut by position. Otherwise they are cut at every gap, and a row with
too many or too few fields is left whole, to be rejected: it cannot be known which is which.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qcore._util.checks import shown
from qcore.errors import InvalidInputError
from qcore.logs.values.cells import Cells, Column, Flags, flags, looks_like_data
from qcore.logs.values.durations import durations
from qcore.logs.values.times import written

MARK = "\x1e"  # between the cells of the lines that are returned
RULE = r"^[-=+|: ]*[-=]{3}[-=+|: ]*$"  # a line drawn under a header or round a table
_FOOTER = r"^\s*(?:[(\[]\d+ rows?\b|\d+ (?:rows?|records?|record\(s\)) )"
_NO_ROW = f"{RULE}|{_FOOTER}"
_TIE = "\x1f"  # stands for a space inside a cell
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?,?"
_WEEKDAY = "(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_DATE = rf"\d{{1,4}}[-/.]{_TIE}?\w{{1,3}}[-/.]{_TIE}?\d{{1,4}}|(?:19|20)\d{{6}}"
_DATE += rf"|(?:{_MONTH}|\d,?){_TIE}\d{{4}}"
_CLOCK = r"\d\d?:\d\d"
_UNIT = r"(?:ms|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?,?)"
Phrases = tuple[tuple[str, ...], ...]
# The parts of one value, which are tied together where single spaces join them.
_DATE_AND_TIME = (rf"(?:{_DATE}),?", _CLOCK)
_PHRASES: Phrases = (
    (r"\b\d\d?\.", r"\d\d?\.", r"\d{4}\b"),
    (r"\b\d\d?\.?", _MONTH, r"\d{4}\b"),
    (rf"\b{_MONTH}", r"\d\d?,?", r"\d{4}\b"),
    (rf"\b{_WEEKDAY},", r"\S"),
    _DATE_AND_TIME,
    (r"\d:\d\d(?:\.\d+)?", r"(?:[ap]m|uhr)\b"),
    (r":\d\d(?:\.\d+)?|[ap]m", r"(?:utc|gmt|bst|[cew]es?t|[cemp][sd]t|[-+][01]\d:?[034][05])\b"),
    (r"(?::\d\d|[ap]m)", "(?:–|to)", _CLOCK),
    (r"\d", rf"{_UNIT}(?:\s|$)"),
    (rf"\d{_TIE}?(?:h|days?,?)", rf"(?:\d+{_TIE}?min|{_CLOCK})"),
    (rf"\d{_TIE}?min", rf"\d+{_TIE}?s"),
)
_PATTERNS = {x: "(?i)" + " ".join(f"({part})" for part in x) for x in _PHRASES}
_GROUPED = re.compile(r"-?\d{1,3}( \d{3})+([.,]\d+)?")
_BRACKETS = r" (?=[(\[])"
_SECOND_WORDS = (r"(?<!date) (?=(?:time|date|duration|length)\b)", r" (?=(?:id|no|number|name)\b)")
_DATE_WORD = r"(?i)dat[aeou]|day|fecha|tag\b|jour"
_MOST = 0.8  # the share of rows that a layout must fit


@dataclass(frozen=True)
class Layout:
    """How to cut the lines of one file."""

    width: int
    phrases: Phrases
    header: str | None
    names: list[str]
    cuts: list[int] | None = None
    """The blank position before each column but the first, if the columns are lined up."""
    gaps: bool = True  # whether a row with ``width`` fields is cut at its gaps, wherever they lie
    text_last: bool = False
    """Whether the last column is free text, which takes all that is left of a row."""


def find_layout(sample: list[str], separator: str) -> Layout | None:
    """The layout that these lines show, if spaces explain them better than ``separator`` does."""
    header, rows = _header_and_rows([x.rstrip() for x in sample if not re.match(_NO_ROW, x)])
    if layout := _by_rule(sample):
        return layout
    if separator and not (separator == "," and _commas_are_inside_cells(header, rows)):
        return None
    if not rows or ("  " not in (header or "").strip() and _one_column(rows)):
        return None
    text = "\n".join(rows)  # a phrase may need an earlier one to be tied first
    phrases = tuple(x for x in _PHRASES if re.search(_PATTERNS[x].replace(_TIE, " "), text))
    choices = [phrases]
    if header and (_DATE_AND_TIME not in phrases or re.search(_DATE_WORD, header)):
        choices += [tuple(x for x in phrases if x != _DATE_AND_TIME), ()]
    if layout := next(filter(None, (_any_way(header, rows, x) for x in choices)), None):
        return layout
    layout = _any_way(None, rows, phrases) if header else None  # that line may be a title
    if header and layout and len(header.split()) > layout.width:
        raise InvalidInputError(
            f"The rows have {layout.width} columns set apart by spaces, but the line "
            f"{shown(header.strip())} does not divide into {layout.width} names. Put two spaces "
            "between the names, or # before the line if it is a title."
        )
    return layout


def cut(lines: Cells, layout: Layout, comment: Flags) -> Cells:
    """The lines with ``MARK`` between their cells. Titles and comments stay in one piece."""
    lines = pc.ascii_rtrim_whitespace(lines)
    tied = _tied(lines, layout.phrases)
    bare = pc.ascii_trim_whitespace(tied)
    comment = comment | flags(pc.match_substring_regex(lines, _FOOTER))
    most = layout.width - 1 if layout.text_last else None
    fields = pc.ascii_split_whitespace(bare, max_splits=most)
    done = flags(pc.equal(pc.list_value_length(fields), layout.width)) & ~comment & layout.gaps
    result = pc.if_else(done, pc.binary_join(fields, MARK), bare)
    del fields
    if layout.cuts is not None:
        rest = ~done & ~comment
        some, fits = tied.filter(rest), np.ones(np.count_nonzero(rest), bool)
        for at in layout.cuts:
            fits &= flags(pc.is_in(pc.utf8_slice_codeunits(some, at, at + 1), pa.array([" ", ""])))
        parts = [pc.utf8_slice_codeunits(some, *x) for x in pairwise([0, *layout.cuts, 2**30])]
        cells = pc.binary_join_element_wise(*parts, MARK)
        result = pc.replace_with_mask(result, rest, pc.if_else(fits, cells, bare.filter(rest)))
        done[rest] = fits
    if (rest := ~done & ~comment).any():  # a long cell may have pushed the others along
        wide = pc.split_pattern_regex(bare.filter(rest), " {2,}")
        fits = pc.equal(pc.list_value_length(wide), layout.width)
        cells = pc.if_else(fits, pc.binary_join(wide, MARK), pc.binary_join(wide, " "))
        result = pc.replace_with_mask(result, rest, cells)
    result = _with_names(result, lines, bare, layout, comment & (np.cumsum(done) == 0))
    return pc.replace_substring(pc.replace_substring(result, _TIE, " "), '"', "")


def _with_names(result: Cells, lines: Cells, bare: Cells, layout: Layout, above: Flags) -> Cells:
    """The cut lines with their header, which may be a comment, as in "# arrival service"."""
    if layout.header is not None:
        named = pc.equal(lines, layout.header)
        title = np.arange(len(lines)) < np.argmax(flags(named))
        return pc.if_else(named, MARK.join(layout.names), pc.if_else(title, bare, result))
    text = lines[last := int(np.flatnonzero(above).max(initial=0))].as_py()
    names = above.any() and not re.search("[:,]", text) and _names(text.lstrip("#/ "), layout.width)
    if names:
        return pc.if_else(np.arange(len(lines)) == last, "# " + MARK.join(names), result)
    return result


def _commas_are_inside_cells(header: str | None, rows: list[str]) -> bool:
    """Whether the commas are decimal marks, or belong to cells of a padded table."""
    if header is not None and "," in header:
        return False
    words = [word for row in rows for word in row.split() if "," in word]
    if all(re.fullmatch(r"-?[\d.]+,\d+|[1-9]\d{0,2}(,\d{3})+(\.\d+)?", word) for word in words):
        return True
    padded = sum(bool(re.search(r"[^, ] {2,}[^, ]", row)) for row in rows)
    return header is not None and "  " in header.strip() and padded >= _MOST * len(rows)


def _header_and_rows(lines: list[str]) -> tuple[str | None, list[str]]:
    """The last line of words above the rows of data, and those rows."""
    values = [sum(map(looks_like_data, line.split()[:200])) for line in lines]
    usual = median_low([count for count in values if count] or [1])
    is_row = [3 * count > usual for count in values]
    if (first := next((k for k in range(len(lines)) if all(is_row[k : k + 4])), None)) is None:
        return None, []
    above = [k for k in range(first) if not is_row[k]]
    if len(above) > 1 and re.fullmatch(r"(\s*[(\[]\S+[)\]])+", lines[above[-1]]):
        above.pop()  # a line of units
    header = lines[above[-1]] if above else None
    # Words among the rows are a fault or a repeated header, not the end of the titles.
    early = next((k for k in above if k + 1 < first and is_row[k + 1]), None)
    if early is not None and header and len(lines[early].split()) >= len(header.split()):
        header, first = lines[early], early + 1
    return header, [line for line, row in zip(lines[first:], is_row[first:], strict=True) if row]


def _one_column(rows: list[str]) -> bool:
    """Whether each line is a single date, duration or number with spaces inside."""
    texts = [row.strip() for row in rows]
    if sum(" " in text for text in texts) < _MOST * len(texts):
        return True
    if all(map(_GROUPED.fullmatch, texts)):
        return not _counts_up([text.split()[0] for text in texts])
    times = written(column := Column("", pa.array(texts), np.arange(len(texts))))
    whole = np.isfinite(times.seconds) | np.isfinite(times.days)
    words = set(re.findall(r"[a-z]{4,}", " ".join(texts).lower()))  # such as "done" and "left"
    if not re.search(r"\d [^\W\d]+\.? \d", texts[0]):  # not a month in another language
        whole &= sum(not re.match(f"{_MONTH}|{_WEEKDAY}", word) for word in words) < 2
    whole |= np.isfinite(durations(column, "s", ".").values) & column.matches(r".*[a-zA-Z].*")
    return bool(whole.mean() > 0.9)


def _counts_up(texts: list[str]) -> bool:
    digits = [text.strip('"') for text in texts[:20]]
    return len(digits) > 2 and digits in ([str(k + j) for k in range(len(digits))] for j in (0, 1))


def _tied(lines: Cells, phrases: Phrases) -> Cells:
    """The lines, as long as before, with the spaces inside values and quotes replaced."""
    if (quoted := flags(pc.match_substring(lines, '"'))).any():
        tie = partial(re.sub, '"[^"]*"', lambda found: found[0].replace(" ", _TIE))
        texts = list(map(tie, lines.filter(quoted).to_pylist()))
        lines = pc.replace_with_mask(lines, quoted, pa.array(texts, pa.string()))
    for phrase in phrases:
        parts = _TIE.join(f"\\{k + 1}" for k in range(len(phrase)))
        lines = pc.replace_substring_regex(lines, _PATTERNS[phrase], parts)
    return lines


def _fields(text: str) -> list[str]:
    return re.findall(r"[^ \t]+", text)


def _is_value(field: str) -> bool:
    return looks_like_data(field.replace(_TIE, " ").strip('"'))


def _names(header: str, width: int) -> list[str] | None:
    """The header in ``width`` names, if it divides so at wide gaps or between names."""
    header = _tied(pa.array([header.strip()]), ())[0].as_py()
    ways = [re.split(" {2,}", header)]
    for pattern in (_BRACKETS, *_SECOND_WORDS):
        header = re.sub(pattern, _TIE, header, flags=re.IGNORECASE)
        ways.append(_fields(header))
    return next((names for names in ways if len(names) == width), None)


def _any_way(header: str | None, rows: list[str], phrases: Phrases) -> Layout | None:
    rows = _tied(pa.array(rows), phrases).to_pylist()
    padded = any("  " in row or row[0] == " " for row in rows)
    lined_up = padded or len({len(row) for row in [header or "", *rows]}) == 1
    return (lined_up and _by_position(header, rows, phrases)) or _by_gaps(header, rows, phrases)


def _by_rule(sample: list[str]) -> Layout | None:
    """The layout of a header with dashes under each name, as sacct and SQL clients print it."""
    for header, rule in pairwise(sample[:30]):
        if re.fullmatch(r" *[-=]+( +[-=]+)+ *", rule) and re.search("[-=]{3}", rule):
            cuts = [found.end() - 1 for found in re.finditer("[-=] +(?=[-=])", rule)]
            names = [header[low:high].strip() for low, high in pairwise([0, *cuts, None])]
            rows = sample[sample.index(rule) + 1 :]
            fitting = sum(not "".join(row[at : at + 1] for at in cuts).strip() for row in rows)
            if fitting > len(rows) / 2 and not any(header[at : at + 1].strip() for at in cuts):
                return Layout(len(names), (), header.rstrip(), names, cuts, gaps=False)
    return None


def _by_gaps(header: str | None, rows: list[str], phrases: Phrases) -> Layout | None:
    """A layout in which every gap, or every wide gap, divides two cells."""
    for wide in (True, False) if "  " in (header or "").strip() else (False, True):
        table = [re.split(" {2,}", row.strip()) if wide else _fields(row) for row in rows]
        width = Counter(map(len, table)).most_common(1)[0][0]
        values = [max((j for j, x in enumerate(row) if _is_value(x)), default=0) for row in table]
        for size in (width, min(width, max(values) + 2)):
            text_last = not wide and size == max(values) + 2  # words after the last value
            fitting = [row for row in table if len(row) == size or (text_last and len(row) > size)]
            if size < 2 or len(fitting) < min(_MOST * len(rows), max(len(rows) - 1, 2)):
                continue
            names: list[str] | None = []
            if header is not None and (names := _names(header, size)) is None:
                shorter = _names(header, size - 1)  # R and pandas do not name the row numbers
                names = ["", *shorter] if shorter and _counts_up([x[0] for x in table]) else None
            if wide and any(sum(map(_is_value, _fields(x))) > 1 for x in fitting[0]):
                continue
            if names is not None and (header or size > 2 or all(map(_is_value, fitting[0]))):
                return Layout(size, phrases, header, names, gaps=not wide, text_last=text_last)
    return None


def _by_position(header: str | None, rows: list[str], phrases: Phrases) -> Layout | None:
    """A layout in which cells are divided by positions that are blank all the way down."""
    size = max(map(len, [header or "", *rows]))
    letters = np.array([row.ljust(size) for row in [header or "", *rows]]).view("U1")
    ink = letters.reshape(-1, size) != " "
    cuts = _cuts(header, ink[0], ink[1:])
    bounds = list(pairwise([0, *cuts, size]))
    fitting = [row for row, marks in zip(rows, ink[1:], strict=True) if not marks[cuts].any()]
    if not cuts or len(fitting) < _MOST * len(rows):
        return None
    names = [(header or "")[low:high].strip() for low, high in bounds]
    if header and (not all(names[1:]) or any("  " in name for name in names)):
        return None
    wide = {len(re.split(" {2,}", line.strip())) for line in [header or "", *rows]}
    ragged = not all(row[cuts[-1] :].strip() for row in rows)
    if ragged and len(wide) == 1 and 1 < min(wide) < len(bounds):
        return None  # wide gaps part the cells, and the names only happen to lie over them
    grouped = header is not None and len(_fields(header)) != len(_fields(fitting[0]))
    crowded = [[_several(row[a:b].strip(), grouped) for row in fitting] for a, b in bounds]
    one_each = all(len(_fields(row)) == len(bounds) for row in fitting)
    layout = Layout(len(bounds), phrases, header, names, cuts, gaps=one_each)
    return layout if np.mean(crowded, axis=1).max() <= 0.1 else None


def _several(cell: str, grouped: bool) -> bool:
    """Whether a cell holds several values. With ``grouped``, 1 234 is one number."""
    values = sum(map(_is_value, _fields(cell))) > 1 and looks_like_data(cell)
    return ("  " in cell or values) and not (grouped and _GROUPED.fullmatch(cell))


def _cuts(header: str | None, named: Flags, ink: Flags) -> list[int]:
    """Where columns part, from the positions that the header and each row fill.

    Two blank positions between cells always part columns. One may lie inside a name or a cell,
    so it counts only where a name is flush with its cells, or both sides have name and cells.
    """
    used = ink.sum(axis=0) > len(ink) // 50
    edges = np.flatnonzero(np.diff(used | named, prepend=False, append=False)).tolist()
    blocks = [slice(low, high) for low, high in zip(edges[::2], edges[1::2], strict=True)]
    if header is None:
        while blocks[1:] and used[(at := blocks[-1].start) - 2] and ink[:, at].mean() < 0.5:
            blocks.pop()  # the last column has more words on a few rows
        return [block.start - 1 for block in blocks[1:]]

    def flush(block: slice, at: int) -> bool:
        return bool(named[at] and used[at] and ink[ink[:, block].any(axis=1), at].all())

    def whole(block: slice) -> bool:
        return bool(named[block].any() and used[block].any())

    spans = blocks[:1]
    for left, right in pairwise(blocks):
        wide = right.start - left.stop > 1
        if used[left].any() and used[right].any():
            wide |= not (used[left.stop - 1] and used[right.start])
        wide |= not (named[left].any() or used[right].any())  # row numbers, then a long name
        aligned = flush(left, left.stop - 1) or flush(right, right.start)
        if wide or aligned or (whole(left) and whole(right)):
            spans.append(right)
        else:
            spans[-1] = slice(spans[-1].start, right.stop)
    # A word of a name with no cells under it, or of a cell with no name over it, joins a neighbour.
    cuts = {span.start - 1 for span in spans[1:]}
    for k, span in enumerate(spans):
        to_left = k > 0 and span.start - spans[k - 1].stop == 1
        to_left &= bool(used[span].any() or named[spans[k - 1]].any())
        to_right = k + 1 < len(spans) and spans[k + 1].start - span.stop == 1
        if whole(span) or (k == 0 and used[span].any()):
            continue
        if to_left and not (to_right and header[span][:1].isupper()):
            cuts.discard(span.start - 1)
        elif to_right:
            cuts.discard(span.stop)
    return sorted(cuts)
