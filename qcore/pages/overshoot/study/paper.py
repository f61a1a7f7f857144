"""The tables of Lee and Bae (2015), each printed figure beside the value computed here."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from qcore.pages.overshoot.study.laws import erlang_queue
from qcore.workload_overshoot import overshoot
from qcore.workload_overshoot.approximations import constants
from qcore.workload_overshoot.fitting import Mixtures

TABLES = ("3.1", "4.1", "4.2", "4.3", "4.4")


@lru_cache(maxsize=len(TABLES))
def table(number: str) -> pd.DataFrame:
    """Recompute a table, a row for each cell. Table 4.3 also has the column ``zero_weight``."""
    cells = _printed()
    cells = cells[cells["table"] == number].sort_values(["n", "rho"], kind="stable")
    computed: list[float] = []
    zero_weight: list[float] = []
    for _, group in cells.groupby(["n", "rho"]):
        stages, load = int(group["n"].iloc[0]), float(group["rho"].iloc[0])
        thresholds = group["K"].to_numpy()
        if number == "3.1":
            computed += [overshoot(erlang_queue(stages, load), k).cv for k in thresholds]
        elif number in ("4.1", "4.2"):
            computed += [getattr(constants(stages, load), name) for name in group["quantity"]]
        else:
            mixtures = Mixtures(stages, load, thresholds)
            computed += mixtures.gap(group["quantity"].iloc[0]).tolist()
            zero_weight += mixtures.gap("lee_bae", np.zeros(thresholds.size)).tolist()
    cells = cells.drop(columns="table").assign(computed=computed).reset_index(drop=True)
    return cells.assign(zero_weight=zero_weight) if number == "4.3" else cells


def printed_gaps(stages: int, threshold: float) -> dict[str, pd.Series]:
    """By method, the printed gaps against ρ, if Tables 4.3 and 4.4 have this column."""
    cells = _printed()
    here = (cells["n"].to_numpy() == stages) & (cells["K"].to_numpy() == threshold)
    if not here.any():
        return {}
    cells = cells[here & (cells["quantity"] != "cv")]
    return {str(key): group.set_index("rho")["printed"] for key, group in cells.groupby("quantity")}


@lru_cache(maxsize=1)
def _printed() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).parent / "lee_bae2015.csv", dtype={"table": str})
