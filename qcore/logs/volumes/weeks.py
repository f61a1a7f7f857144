"""Forecasts of several days or queues, in rows, columns or sheets, as one table of rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from qcore._util.checks import shown
from qcore._util.text import listed
from qcore.errors import QueueError
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.values.cells import Column, joined

MOST_SHEETS = 62
_WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|(mon"
_WEEKDAY += r"|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di"
_WEEKDAY += r"|dimanche|lunes|martes|mi[ée]rcoles|jueves|viernes|s[áa]bado|domingo"
_DATE = r"\d{4}-\d\d-\d\d(?:[ t]00:00(?::00)?)?|\d\d?[./-]\d\d?[./-]\d{2,4}"
_DATE += r"|\d\d?/\d\d?|\d\d? [a-z]{3,9}"
_ONE = rf"(?:{_WEEKDAY})\.?,?(?: (?:{_DATE}|\d\d?))?|{_DATE}|day ?\d+"
_DAY = re.compile(rf"(?:calls |volume )?(?:{_ONE})(?: calls| volume)?", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?(?: ?[-–] ?.+)?", re.IGNORECASE)


def as_rows(table: RawTable, source: object) -> RawTable:
    """Stack the sheets that match this one, and then any columns that are days or times of day."""
    table = _stacked_sheets(table, source)
    first = [column.cells[0].as_py() or "Day" for column in table.columns]
    if not table.has_header and sum(bool(_CLOCK.fullmatch(cell)) for cell in first) > 2:
        rest = table.take(np.arange(1, len(table)))  # times of day are this table's header
        named = [replace(c, name=name) for c, name in zip(rest.columns, first, strict=True)]
        table = replace(rest, columns=tuple(named), has_header=True)
    for test, name in (_DAY.fullmatch, "Day"), (_CLOCK.fullmatch, "Time"):
        if table.has_header and len(wide := [c for c in table.columns if test(c.name)]) > 1:
            return _stacked_columns(table, wide, name)
    return table


def _stacked_columns(table: RawTable, wide: list[Column], name: str) -> RawTable:
    sums = [c for c in table.columns[1:] if re.search("total|sum|week|average", c.name.lower())]
    others = [column for column in table.columns if column not in wide + sums]
    parts = [replace(table, columns=(*others, replace(each, name="Volume"))) for each in wide]
    note = f"Each column is one {name.lower()}."
    name += " of column" * any(column.name.lower() == name.lower() for column in others)
    return _stacked(parts, name, [each.name for each in wide], note)


def _stacked_sheets(table: RawTable, source: object) -> RawTable:
    parts: dict[str, RawTable] = {}
    for name in table.sheets[:MOST_SHEETS] if len(table.sheets) > 1 else ():
        with suppress(QueueError):
            own = read_table(source, sheet=name)
            if own.header == table.header and len(own) and not re.search("(?i)total|summary", name):
                parts[name] = replace(own, notes=())
    if len(parts) < 2:
        return table
    note = f"The sheets {listed([shown(name) for name in parts])} were read."
    if left := [shown(name) for name in table.sheets if name not in parts]:
        note += f" Left out: {listed(left[:5])}."
    return _stacked(list(parts.values()), "Sheet", list(parts), note)


def _stacked(parts: Sequence[RawTable], name: str, labels: Sequence[str], note: str) -> RawTable:
    """Put tables with the same columns under one another, with a column of their ``labels``."""
    lines = np.concatenate([part.lines for part in parts])
    cells = [joined([x.columns[j].cells for x in parts]) for j in range(len(parts[0].columns))]
    cells.append(pa.array(np.repeat(labels, list(map(len, parts))).tolist(), pa.string()))
    columns = [Column(*x, lines) for x in zip([*parts[0].header, name], cells, strict=True)]
    broken = tuple(dict.fromkeys(fault for part in parts for fault in part.broken))
    return RawTable(tuple(columns), lines, broken, True, (), (*parts[0].notes, note))


def splitting(table: RawTable, used: Sequence[str], starts: np.ndarray) -> list[Column]:
    """Return the columns of labels that tell apart rows with the same time, days first."""
    known = np.isfinite(starts)
    keys, found = [starts[known].tolist()], []

    def distinct(more: list[list[str]]) -> int:
        return len(set(zip(*keys, *more, strict=True)))

    few = [c for c in table.columns if 1 < len(set(c.texts())) <= min(MOST_SHEETS, len(c) / 2)]
    labels = [c for c in few if c.name not in used and (holds_days(c) or _holds_queues(c))]
    for column in sorted(labels, key=lambda column: not holds_days(column)):
        texts = np.array(column.texts())[known].tolist()
        if distinct([]) < 0.9 * known.sum() and distinct([texts]) >= 1.2 * distinct([]):
            keys.append(texts)
            found.append(column)
    return found


def _holds_queues(column: Column) -> bool:
    named = re.search("queue|skill|team|split|sheet", column.name.lower())
    return bool(named or column.matches(r"[-+]?[\d.,:% ]+").mean() < 0.5)


def holds_days(column: Column) -> bool:
    named = re.fullmatch(r"(?i)(week ?)?day( of week)?|dow|(wochen)?tag|jour|d[ií]a", column.name)
    return bool(named) or all(map(_DAY.fullmatch, filter(None, column.labels[0])))
