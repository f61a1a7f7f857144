"""What a view can show besides a chart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

from qcore.figures.chart import Chart


@dataclass(frozen=True)
class Table:
    """A table that stands alone. Headers say exact, approximate, simulated or printed.

    Numbers show ``digits`` significant digits, and a NaN shows as a dash. Text is plain,
    except for ``<sub>``.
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


@dataclass(frozen=True)
class Tiles:
    """A few headline figures: labels, which may use ``<sub>``, and their values in words."""

    figures: Mapping[str, str]


Block: TypeAlias = Chart | Table | Remark | Tiles
