"""A log once it has been read: times as arrays, and an account of how they were got."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qcore.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd


def _no_rows() -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame({"line": np.empty(0, np.int64), "reason": pd.Series(dtype="str")})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Log:
    """The usable rows of a log, in order of arrival.

    Times are in seconds if ``unit`` is "s", and otherwise in the file's own unit. ``starts``,
    ``departures``, ``gave_up`` and ``time_of_day`` line up with ``arrivals``, with NaN where a
    customer has no such time; one who gave up departs on leaving the queue. ``services`` lines up
    too if ``paired``, and is then NaN for those who gave up.
    """

    arrivals: Floats | None = None
    starts: Floats | None = None
    departures: Floats | None = None
    gave_up: NDArray[np.bool_] | None = None
    services: Floats | None = None
    paired: bool = False
    unit: str | None = None
    origin: datetime | None = None
    """The local date and time at which ``arrivals`` is 0."""
    time_of_day: Floats | None = None
    """Seconds after local midnight."""
    resolution: float = 0.0
    """The grain that the times are rounded to, or 0 if they show none."""
    columns: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    """The column in use for each role, such as "arrival"."""
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What was guessed, in plain sentences."""
    rejected: pd.DataFrame = field(default_factory=_no_rows)
    """The ``line`` and ``reason`` of every row that could not be used."""
    filtered_out: int = 0
    rows: int = 0
    """The rows of data in the file: used, rejected and filtered out."""

    def __repr__(self) -> str:
        return (
            f"Log(rows={self.rows}, rejected={len(self.rejected)}, "
            f"filtered_out={self.filtered_out}, roles={list(self.roles)}, unit={self.unit!r})"
        )
