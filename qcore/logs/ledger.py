"""Account for every row: used, filtered out, or rejected for a reason."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from qcore._util import text
from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.names import MOMENTS, SPANS
from qcore.logs.log import Log
from qcore.logs.values.cells import Flags

Code = Literal["missing", "unreadable", "placeholder", "negative", "order", "outlier"]
MANY = 0.02  # the share of rows from which a fault is worth a warning


class Ledger:
    """A row keeps the first fault found in it. One that is filtered out is not also rejected."""

    def __init__(self, table: RawTable) -> None:
        self.table = table
        self._faults: list[tuple[Code | None, str]] = [(None, "")]
        self._fault = np.zeros(len(table), np.int16)  # for each row, an index into the faults
        self._remarks: list[tuple[Flags, str]] = []
        self.notes: list[str] = []
        self.wanted: Flags = np.ones(len(table), bool)

    def reject(self, rows: Flags, code: Code, reason: str) -> None:
        if (new := rows & (self._fault == 0)).any():
            self._fault[new] = len(self._faults)
            self._faults.append((code, reason))

    def warn(self, rows: Flags, remark: str) -> None:
        """Warn of rows that are kept. ``remark`` follows their number, once filters have acted."""
        self._remarks.append((rows, remark))

    @property
    def sound(self) -> Flags:
        return np.asarray(self._fault == 0)

    @property
    def used(self) -> Flags:
        return self.sound & self.wanted

    def rejected_as(self, code: Code) -> Flags:
        """The rows rejected with this code."""
        return np.asarray(np.array([own == code for own, _ in self._faults])[self._fault])

    def rejected(self) -> pd.DataFrame:
        rows, broken = ~self.sound & self.wanted, self.table.broken
        lines = np.append(self.table.lines[rows], np.array([n for n, _ in broken], np.int64))
        reasons = np.array([reason for _, reason in self._faults], object)[self._fault[rows]]
        reasons = np.append(reasons, np.array([reason for _, reason in broken], object))
        order = np.argsort(lines, kind="stable")
        return pd.DataFrame(
            {"line": lines[order], "reason": pd.Series(reasons[order], dtype="str")}
        )

    def warnings(self) -> list[str]:
        used = self.used if self._remarks else self.wanted
        counts = [(int((rows & used).sum()), remark) for rows, remark in self._remarks]
        return [f"{text.counted(n, 'customer')} {remark}" for n, remark in counts if n]


def many_rejected(log: Log) -> bool:
    """Whether the rejected rows are enough to be the first of the log's warnings."""
    return len(log.rejected) >= MANY * (log.rows - log.filtered_out) > 0


def check_most_used(log: Log) -> None:
    if len(log.rejected) > (size := log.rows - log.filtered_out) / 2 > 0:
        raise unfit(losses(log.rejected, size), log.roles)


def listed(roles: Mapping[str, str]) -> str:
    timed = (*MOMENTS, *SPANS, "stay")
    parts = [f"{shown(name)} as {role}" for role, name in roles.items() if role in timed]
    return text.listed(parts)


def unfit(lost: str, roles: Mapping[str, str]) -> AmbiguousLogError:
    """The refusal of a reading that loses too many rows."""
    read = f"With {listed(roles)}, " if listed(roles) else ""
    return AmbiguousLogError(
        f"{read}{lost}. An answer from the rest would mislead. Check the file, or name the right "
        f"columns with {arg('arrival', '…')}, {arg('start', '…')}, {arg('departure', '…')}, "
        f"{arg('wait', '…')} or {arg('service', '…')}.",
        "arrival",
    )


def losses(rejected: pd.DataFrame, rows: int) -> str:
    """How many of ``rows`` were rejected and mostly why, as the start of a sentence."""
    reason = rejected["reason"].mode()[0]
    same = rejected["reason"] == reason
    why = f"{'' if same.all() else 'most often, '}{reason}, as on line "
    why += str(rejected["line"][same].iloc[0])
    return f"{len(rejected):,} of the {rows:,} rows cannot be used ({why})"
