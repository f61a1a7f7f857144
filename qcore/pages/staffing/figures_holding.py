"""The plan that holds beside the textbook's: their servers, and the service that each gives."""

from dataclasses import replace

import numpy as np
import pandas as pd

from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, num
from qcore.charts.style import Style, series
from qcore.logs.volumes.read import Volumes
from qcore.pages.shared.simulated_markers import mark
from qcore.pages.staffing import labels as say
from qcore.pages.staffing.figures import TARGET, measure_axis
from qcore.pages.staffing.figures_day import held, time_axis


def _hours(volumes: Volumes, plan: pd.DataFrame, column: str = "servers") -> str:
    return num(plan[column].sum() * volumes.interval / 3600, 6)


def _misses(plan: pd.DataFrame) -> int:
    return int((~plan["met"]).sum())


def tiles(volumes: Volumes, plan: pd.DataFrame, textbook: pd.DataFrame) -> Tiles:
    return Tiles(
        {
            "Servers at the peak": f"{plan['servers'].max():,}",
            "Hours at work": _hours(volumes, plan),
            "Hours to schedule": _hours(volumes, plan, "scheduled"),
            "Intervals missed": f"{_misses(plan):,}",
            "Textbook: hours at work": _hours(volumes, textbook),
            "Textbook: missed": f"{_misses(textbook):,}",
        }
    )


def both_plans(
    volumes: Volumes,
    plan: pd.DataFrame,
    textbook: pd.DataFrame,
    check: pd.DataFrame | None,
    targets: Targets,
    stated: str,
) -> Chart:
    """Draw each plan's servers, over what it gives for the first target."""
    name, goal = next(iter(targets.given.items()))
    measure, basis, axis = MEASURES[name], plan["basis"].iloc[0], time_axis(volumes)
    chart = Chart("The plan that holds, beside the textbook’s", f"{stated}. {basis.capitalize()}.")
    servers = chart.panel(axis, Axis("Servers", zero=True, whole=True))
    scale, unit = say.scale(measure, float(plan[measure].max()))
    service = chart.panel(
        axis, replace(measure_axis(measure, unit), zero=False, range=None), weight=0.9
    )
    servers.line(
        *held(volumes, plan["offered_load"]),
        "Offered load",
        Style("grey", "dot", 2),
        key="offered_load",
    )
    for frame, key, label, look in (
        (textbook, "each_interval", "Textbook plan", series(1, "dash", 2.2)),
        (plan, "servers", "Plan that holds", series(0, width=3)),
    ):
        servers.line(*held(volumes, frame["servers"]), label, look, key=key)
        service.line(*held(volumes, scale * frame[measure]), label, look, key=key)
    service.line(axis.range or (), [scale * goal] * 2, "Target", TARGET, key="target")
    if check is not None and measure in check:
        middles = (volumes.starts + volumes.interval / 2) / 3600
        mark(service, middles, [scale * check[measure + end] for end in ("", "_low", "_high")])
    if not np.isfinite(volumes.counts).all():
        chart.notes.append("Gaps are intervals without a usable row.")
    used = int((plan["arrival_rate"] > 0).sum())

    def record(frame: pd.DataFrame) -> str:
        missed = _misses(frame)
        outcome = (
            f"misses the target in {missed:,} of {count(used, 'interval')}"
            if missed
            else "meets the target in every interval"
        )
        return f"takes {_hours(volumes, frame)} hours and {outcome}"

    chart.point = (
        f"Counting those carried over, this plan {record(plan)}. The textbook plan, which staffs "
        f"each interval alone, {record(textbook)}."
    )
    return chart


def with_textbook(table: Table, textbook: pd.DataFrame) -> Table:
    """Add the textbook plan's servers and misses to the table of the plan."""
    known = table.frame["Servers"].notna()
    verdicts = textbook["met"].map({True: "met", False: "missed"}).where(known, "")
    added: dict[str, pd.Series] = {
        "Textbook servers": textbook["servers"].astype("Int64").where(known),
        "Textbook target": verdicts,
    }
    return replace(table, frame=table.frame.assign(**added))
