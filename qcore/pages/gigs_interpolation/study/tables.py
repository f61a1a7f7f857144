"""Tables 2, 3, 4, 6 and 7 of Kimura (1992), recomputed beside the printed values."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from qcore.approx.registry import METHODS
from qcore.pages.gigs_interpolation.study.exact import Point
from qcore.pages.gigs_interpolation.study.interpolations import EXACT, rows_at

TABLES = {
    2: "Ph/Ph/10 with cₐ² below 1",
    3: "Ph/Ph/10 with cₐ² of 1 or more",
    4: "H₂/H₂/s with cₛ² = 4",
    6: "Ph/M/s",
    7: "Ph/D/s",
}


@lru_cache(maxsize=len(TABLES))
def paper_table(number: int) -> pd.DataFrame:
    """Recompute a table, a row for each cell: ``printed``, ``computed`` and whether they agree.

    They agree if they are within 0.6 of a unit in the last printed place, which allows for a
    value that was rounded twice. The frame is cached: do not change it.
    """
    with (Path(__file__).parent / "kimura1992.csv").open(encoding="utf-8") as file:
        cells = pd.read_csv(file, dtype={"printed": str})
    cells = cells[cells["table"] == number].reset_index(drop=True)
    points = map(Point, *(cells[name].tolist() for name in Point._fields))
    cells["computed"] = list(map(_cell, points, cells["method"]))
    unit = 10.0 ** -cells["printed"].str.split(".").str[1].str.len()
    cells["agrees"] = (cells["computed"] - cells["printed"].astype(float)).abs() <= 0.6 * unit
    return cells


def _cell(point: Point, printed_name: str) -> float:
    """Compute one cell. The paper's names spell our keys, except for its formula for GI/D/s."""
    key = "kimura_gids" if printed_name == "New" else printed_name.lower().replace("-", "_")
    methods = [] if key == EXACT else [METHODS[key]]
    return float(rows_at(point, methods, exact=not methods)[-1]["queue_length"])
