"""What a view can show besides a chart."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

from qcore.figures.chart import Chart


@dataclass(frozen=True)
class Table:
    """A table that stands alone. Headers are plain text and say exact, approximate or printed.

    Numbers show ``digits`` significant digits, and a NaN shows as a dash.
    """

    title: str
    subtitle: str
    frame: pd.DataFrame
    point: str = ""
    digits: int = 4


@dataclass(frozen=True)
class Remark:
    """Markdown of our own. A "note" or "warning" is set in a box."""

    text: str
    kind: Literal["plain", "note", "warning"] = "plain"


Block: TypeAlias = Chart | Table | Remark
