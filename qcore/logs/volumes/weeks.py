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
from qcore.logs.values.cells import Column

MOST_SHEETS = 62
_WEEKDAY = (
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lunes|martes|mi[ée]rcoles|jueves|viernes|s[áa]bado|domingo"
)
_DATE = r"\d{4}-\d\d-\d\d(?:[ t]00:00(?::00)?)?|\d\d?[./-]\d\d?[./-]\d{2,4}"
_DATE += r"|\d\d?/\d\d?|\d\d? [a-z]{3,9}"
_DAY = re.compile(
    rf"(?:calls |volume )?(?:(?:{_WEEKDAY})\.?,?(?: (?:{_DATE}|\d\d?))?|{_DATE}|day ?\d+)"
    r"(?: calls| volume)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?(?: ?[-–] ?.+)?", re.IGNORECASE)


def is_day(label: str) -> bool:
    return bool(_DAY.fullmatch(label.strip()))


def as_rows(table: RawTable, source: object) -> RawTable:
    """Stack the sheets that match this one, and then any columns that are days or times of day."""
    table = _stacked_sheets(table, source)
    first = [column.texts()[0] for column in table.columns]
    if not table.has_header and sum(bool(_CLOCK.fullmatch(cell)) for cell in first) > 2:
        rest = table.take(np.arange(1, len(table)))  # times of day are this table's header
        names = [name or "Day" for name in first]
        table = replace(
            rest,
            columns=tuple(replace(c, name=n) for c, n in zip(rest.columns, names, strict=True)),
            has_header=True,
        )
    for test, name in (is_day, "Day"), (_CLOCK.fullmatch, "Time"):
        wide = [column for column in table.columns if test(column.name)]
        if len(wide) > 1 and table.has_header:
            others = [column for column in table.columns if column not in wide]
            others = [
                column
                for column in others
                if not re.search("total|sum|week|average", column.name.lower())
                or column is table.columns[0]
            ]
            parts = [
                replace(table, columns=(*others, replace(each, name="Volume"))) for each in wide
            ]
            name = (
                name
                if name.lower() not in (column.name.lower() for column in others)
                else f"{name} of column"
            )
            return _stacked(
                parts, name, [each.name for each in wide], f"Each column is one {name.lower()}."
            )
    return table


def _stacked_sheets(table: RawTable, source: object) -> RawTable:
    parts: dict[str, RawTable] = {}
    for name in table.sheets[:MOST_SHEETS] if len(table.sheets) > 1 else ():
        with suppress(QueueError):
            own = read_table(source, sheet=name)
            if (
                own.header == table.header
                and len(own)
                and not re.search("total|summary", name.lower())
            ):
                parts[name] = own
    if len(parts) < 2:
        return table
    note = f"The sheets {listed([shown(name) for name in parts])} were read."
    if left := [shown(name) for name in table.sheets if name not in parts]:
        note += f" Left out: {listed(left[:5])}."
    return _stacked(
        [replace(part, notes=()) for part in parts.values()], "Sheet", list(parts), note
    )


def _stacked(parts: Sequence[RawTable], name: str, labels: Sequence[str], note: str) -> RawTable:
    """Put tables with the same columns under one another, with a column of their ``labels``."""
    lines = np.concatenate([part.lines for part in parts])
    texts = [
        [text for part in parts for text in part.columns[at].texts()]
        for at in range(len(parts[0].columns))
    ]
    texts.append(
        [label for label, part in zip(labels, parts, strict=True) for _ in range(len(part))]
    )
    names = [*parts[0].header, name]
    columns = tuple(
        Column(n, pa.array(own, pa.string()), lines) for n, own in zip(names, texts, strict=True)
    )
    broken = tuple(dict.fromkeys(fault for part in parts for fault in part.broken))
    return RawTable(columns, lines, broken, True, (), (*parts[0].notes, note))


def splitting(table: RawTable, used: Sequence[str], starts: np.ndarray) -> list[Column]:
    """Return the columns of labels that tell apart rows with the same time, days first."""
    known = np.isfinite(starts)
    keys, found = [starts[known].tolist()], []

    def distinct(more: list[list[str]]) -> int:
        return len(set(zip(*keys, *more, strict=True)))

    rest = [
        c
        for c in table.columns
        if c.name not in used and 1 < len(set(c.texts())) <= min(MOST_SHEETS, len(c) / 2)
    ]
    labels = [
        c
        for c in rest
        if c.matches(r"[-+]?[\d.,:% ]+").mean() < 0.5
        or holds_days(c)
        or re.search(r"queue|skill|team|split|sheet", c.name.lower())
    ]
    for column in sorted(labels, key=lambda column: not holds_days(column)):
        texts = np.array(column.texts())[known].tolist()
        if distinct([]) < 0.9 * known.sum() and distinct([texts]) >= 1.2 * distinct([]):
            keys.append(texts)
            found.append(column)
    return found


def holds_days(column: Column) -> bool:
    named = re.fullmatch(
        r"(week ?)?day( of week)?|dow|tag|wochentag|jour|d[ií]a", column.name.lower()
    )
    return bool(named) or all(is_day(label) for label in set(column.texts()) - {""})
