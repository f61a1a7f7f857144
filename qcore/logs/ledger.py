"""Account for every row: used, filtered out, or rejected for a reason."""

from collections.abc import Mapping
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from qcore._util import text
from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError, ask
from qcore.logs.formats.table import RawTable
from qcore.logs.log import Log
from qcore.logs.names import MOMENTS, TIMES
from qcore.logs.values.cells import Flags

Code = Literal["missing", "unreadable", "placeholder", "negative", "order", "outlier"]
MANY = 0.02  # the share of rows from which a fault is worth a warning
FEWEST_REFUSED = 10  # a shorter log is returned with its rejected rows, and describe refuses it
NAME_THEM = f"The columns can be named with {text.listed((arg(x, '…') for x in TIMES[:5]), 'or')}"


class Ledger:
    """A row keeps the first fault found in it. One that is filtered out is not also rejected."""

    def __init__(self, table: RawTable, wanted: Flags) -> None:
        self.table, self.wanted = table, wanted
        self._faults: list[tuple[Code | None, str]] = [(None, "")]
        self._fault = np.zeros(len(table), np.int16)  # for each row, an index into the faults
        self._remarks: list[tuple[Flags, str]] = []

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

    def rejected_as(self, *codes: Code | None) -> Flags:
        """The rows with one of these faults, or with none for None."""
        own = [k for k, (code, _) in enumerate(self._faults) if code in codes]
        return np.isin(self._fault, own, kind="sort")

    def rejected(self) -> pd.DataFrame:
        rows, broken = ~self.sound & self.wanted, self.table.broken
        lines = np.append(self.table.lines[rows], np.array([n for n, _ in broken], np.int64))
        reasons = np.array([reason for _, reason in self._faults], object)[self._fault[rows]]
        reasons = np.append(reasons, np.array([reason for _, reason in broken], object))
        order = np.argsort(lines, kind="stable")
        return pd.DataFrame({"line": lines[order], "reason": pd.array(reasons[order], "str")})

    def warnings(self) -> list[str]:
        counts = [(int((rows & self.used).sum()), remark) for rows, remark in self._remarks]
        return [f"{text.counted(n, 'customer')} {remark}" for n, remark in counts if n]


def many_rejected(log: Log) -> bool:
    """Whether the rejected rows are enough to be the first of the log's warnings."""
    return len(log.rejected) >= MANY * (log.rows - log.filtered_out) > 0


def require_most_used(log: Log) -> Log:
    if len(log.rejected) > (size := log.rows - log.filtered_out) / 2 > 0:
        raise unfit(losses(log.rejected, size), log.roles).offering(())
    return log


def listed(roles: Mapping[str, str]) -> str:
    return text.listed(f"{shown(name)} as {role}" for role, name in roles.items() if role in TIMES)


def unfit(lost: str, roles: Mapping[str, str]) -> AmbiguousLogError:
    """The refusal of a reading that loses too many rows."""
    pairs = combinations([role for role in MOMENTS if role in roles], 2)
    ways = [{a: roles[b], b: roles[a]} for a, b in pairs]
    ways += [{role: "none"} for role in TIMES[1:] if role in roles]
    read = f"With {listed(roles)}, " if listed(roles) else ""
    return ask(f"{read}{lost}. An answer from the rest would mislead.", *ways, otherwise=NAME_THEM)


def losses(rejected: pd.DataFrame, rows: int) -> str:
    """How many of ``rows`` were rejected and mostly why, as the start of a sentence."""
    reason = rejected["reason"].mode()[0]
    same = rejected["reason"] == reason
    why = f"{'most often, ' * (not same.all())}{reason}, as on line {rejected['line'][same].min()}"
    return f"{len(rejected):,} of the {rows:,} rows cannot be used ({why})"
