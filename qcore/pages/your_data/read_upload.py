"""A visitor's file, read as far as it can be, so that a failure still leaves columns to choose."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from qcore._util import checks
from qcore.errors import InvalidInputError, Message, QueueError, arg
from qcore.logs.errors import CountsError, Options
from qcore.logs.formats.table import RawTable, read_table
from qcore.logs.inference.survey import Survey
from qcore.logs.ledger import require_most_used
from qcore.logs.read import read_log
from qcore.logs.reading import Reading
from qcore.pages.your_data.examples import EXAMPLES
from qcore.pages.your_data.study import Case

MOST_VALUES = 200
_NO_PROBLEM = Message()


@dataclass(frozen=True)
class Attempt:
    """The result of reading a file: a ``case``, or a ``problem`` that ``option`` would settle."""

    table: RawTable | None = None
    case: Case | None = None
    sheets: tuple[str, ...] = ()
    problem: Message = _NO_PROBLEM
    option: str = ""
    ways: tuple[Options, ...] = ()
    """The options that were found to settle the problem."""
    names: tuple[str, ...] = ()
    """What a role may be given: the columns, and in a log of events the kinds of event too."""
    counts: bool = False
    """Whether the file is a table of counts per interval."""

    @property
    def columns(self) -> tuple[str, ...]:
        return () if self.table is None else self.table.header

    @property
    def outcome_column(self) -> str:
        """The column that is guessed to hold outcomes, or ""."""
        if self.case is not None or self.table is None:
            return self.case.log.roles.get("outcome", "") if self.case else ""
        outcome = Survey(self.table, Reading()).outcome
        return outcome.name if outcome else ""

    def values_in(self, column: str) -> list[str]:
        """Return the first few distinct values of a column."""
        if self.table is None or column not in self.columns:
            return []
        return sorted(filter(None, self.table.column(column).labels[0][:MOST_VALUES]))

    def first_rows(self, rows: int = 5, columns: int = 8) -> pd.DataFrame:
        """Return the top of the file, as text."""
        shown = () if self.table is None else self.table.columns[:columns]
        return pd.DataFrame(
            {c.name: [cell or "" for cell in c.cells[:rows].to_pylist()] for c in shown}
        )


def open_file(source: object, sheet: str | None, encoding: str | None) -> Attempt:
    try:
        table = read_table(source, sheet=sheet, encoding=encoding)
    except QueueError as error:
        option = getattr(error, "option", "")
        sheets = getattr(error, "choices", ()) if option == "sheet" else ()
        return Attempt(sheets=tuple(sheets), problem=error.message, option=option)
    return Attempt(table, sheets=table.sheets)


def read_file(opened: Attempt, name: str, options: Options) -> Attempt:
    """Read the log in an opened file. The options ``dates`` and ``hours`` are ranges as typed."""
    if opened.table is None:
        return opened
    try:
        ranges = {key: _range(key, options.get(key, "")) for key in ("dates", "hours")}
        log = read_log(opened.table, **{**options, **ranges})
        require_most_used(log)
    except QueueError as error:
        return replace(
            opened,
            problem=error.message,
            option=getattr(error, "option", ""),
            ways=getattr(error, "ways", ()),
            names=getattr(error, "columns", ()) or opened.columns,
            counts=isinstance(error, CountsError),
        )
    kept = [" to ".join(filter(None, ends)) for ends in ranges.values() if ends]
    kept += [f"{column} = {value}" for column, value in (options.get("where") or {}).items()]
    return replace(opened, case=Case(log, ", ".join([name, *kept])), names=log.columns)


@lru_cache(maxsize=8)
def read_example(key: str, hours: str) -> Attempt:
    example = EXAMPLES[key]
    return read_file(open_file(example.path, None, None), example.label, {"hours": hours})


def _range(name: str, text: str) -> tuple[str, str] | None:
    if not text.strip():
        return None
    if name == "dates":
        ends = re.split(r"\s*(?:to|–|\s-\s)\s*", text.strip())
        ends *= 2 if len(ends) == 1 else 1
    else:
        ends = re.split(r"\s*(?:to|–|-)\s*", text.strip())
    if len(ends) != 2:
        example = "2025-03-01 to 2025-03-31" if name == "dates" else "09:00 to 17:00"
        raise InvalidInputError(
            f"{arg(name)} is {checks.shown(text)}. Give a range such as {example}."
        )
    return ends[0], ends[1]
