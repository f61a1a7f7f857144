"""A log once it has been read: times as arrays, and an account of how they were got."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd


def _no_rows() -> pd.DataFrame:
    return frame({"line": [], "reason": []}).astype({"line": "int64", "reason": "str"})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Log(Tabular):
    r"""The customers that ``read_log`` found, in order of arrival, and how it found them.

    An array is None if the log cannot tell, and holds NaN where one customer has no such time.

    Attributes
    ----------
    arrivals, starts, departures
        When each customer came, began service and left. One who gave up departs on leaving the
        queue. With clock times, the first arrival is at 0.
    gave_up, still_present
        True for each customer who left unserved, or who had not left when the log ends.
    runs, lines
        Each customer's run, counted from 0, and line in the file. Runs are laid end to end.
    services, paired
        The service times. If ``paired``, they line up with ``arrivals``.
    unit
        "s" if times are in seconds, or None if they are in the file's own unit.
    origin, time_of_day
        The local date and time at which ``arrivals`` is 0; each arrival in seconds after midnight.
    resolution
        The step that the times are rounded to, or 0 if they show none.
    columns, unused, sheets
        The names in the file, and those of the columns that have no role.
    options
        The whole reading, as options of ``read_log``, to use again on a file of the same form.
    roles, notes
        The column in use for each role, such as "arrival"; and what was guessed, in sentences.
    warnings
        What in the reading could make the measures mislead. ``describe`` repeats these.
    rejected
        A DataFrame with the ``line`` and ``reason`` of every row that could not be used.
    rows, filtered_out
        The number of rows of data, and of those left out by a filter or as repeats of a customer.
        In a log of events, a customer's events count as one row.

    Examples
    --------
    >>> import qcore
    >>> log = qcore.read_log(b"arrival,departure\n9:00,9:05\n9:03,9:01\n9:06,9:09")
    >>> log.arrivals.tolist(), log.departures.tolist()
    ([0.0, 360.0], [300.0, 540.0])
    >>> log.rejected.to_numpy().tolist()
    [[3, 'departure is before arrival']]
    """

    arrivals: Floats | None = None
    starts: Floats | None = None
    departures: Floats | None = None
    gave_up: NDArray[np.bool_] | None = None
    still_present: NDArray[np.bool_] | None = None
    runs: NDArray[np.int64] | None = None
    lines: NDArray[np.int64] | None = None
    services: Floats | None = None
    paired: bool = False
    unit: str | None = None
    origin: datetime | None = None
    time_of_day: Floats | None = None
    resolution: float = 0.0
    columns: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rejected: pd.DataFrame = field(default_factory=_no_rows)
    filtered_out: int = 0
    rows: int = 0

    def __repr__(self) -> str:
        rows = f"rows={self.rows}, rejected={len(self.rejected)}, filtered_out={self.filtered_out}"
        return f"Log({rows}, roles={list(self.roles)}, unit={self.unit!r})"

    def _own_frame(self) -> pd.DataFrame:
        times = {"arrival": self.arrivals, "service_start": self.starts}
        own = self.paired or self.arrivals is None  # otherwise the services belong to no row
        times |= {"departure": self.departures, "service": self.services if own else None}
        columns = times | {"gave_up": self.gave_up, "still_present": self.still_present}
        return frame({name: values for name, values in columns.items() if values is not None})
