"""Account for every row: used, filtered out, or rejected for a reason."""

import numpy as np
import pandas as pd

from qcore.logs.cells import Flags
from qcore.logs.table import Table


class Ledger:
    """A row keeps the first fault found in it. One that is filtered out is not also rejected."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._reasons = [""]
        self._codes = np.zeros(len(table), np.int16)
        self.wanted: Flags = np.ones(len(table), bool)

    def reject(self, rows: Flags, reason: str) -> None:
        if (new := rows & (self._codes == 0)).any():
            self._codes[new] = len(self._reasons)
            self._reasons.append(reason)

    @property
    def sound(self) -> Flags:
        return np.asarray(self._codes == 0)

    @property
    def used(self) -> Flags:
        return self.sound & self.wanted

    def rejected(self) -> pd.DataFrame:
        rows, broken = ~self.sound & self.wanted, self._table.broken
        lines = np.append(self._table.lines[rows], np.array([n for n, _ in broken], np.int64))
        reasons = np.array(self._reasons, object)[self._codes[rows]]
        reasons = np.append(reasons, np.array([reason for _, reason in broken], object))
        order = np.argsort(lines, kind="stable")
        return pd.DataFrame(
            {"line": lines[order], "reason": pd.Series(reasons[order], dtype="str")}
        )
