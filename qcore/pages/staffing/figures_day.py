"""A day's plan: servers under the volumes, and the service that they give."""

import math

import numpy as np
import pandas as pd

from qcore.analysis.staffing.targets import MEASURES, Targets
from qcore.charts.blocks import Table, Tiles
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import as_text, count, literal, num
from qcore.charts.style import Style, series
from qcore.logs.volumes.read import Volumes
from qcore.model.queue import Queue
from qcore.pages.shared.simulated_markers import mark
from qcore.pages.staffing import labels as say
from qcore.pages.staffing.figures import TARGET, measure_axis


def tiles(volumes: Volumes, plan: pd.DataFrame) -> Tiles:
    hours = volumes.interval / 3600
    return Tiles(
        {
            "Arrivals": num(float(np.nansum(volumes.counts)), 6),
            "Servers at the peak": f"{plan['servers'].max():,}",
            "To schedule at the peak": f"{plan['scheduled'].max():,}",
            "Hours at work": num(plan["servers"].sum() * hours, 6),
            "Hours to schedule": num(plan["scheduled"].sum() * hours, 6),
        }
    )


def time_axis(volumes: Volumes) -> Axis:
    hours, labels = volumes.starts / 3600, volumes.labels
    end = float(hours[-1]) + volumes.interval / 3600
    if volumes.date is not None:
        labels = [label[5:] if hours[-1] >= 24 else label[11:] for label in labels]
    every = math.ceil(hours.size / (6 if len(labels[-1]) > 6 else 8))
    every += every % 2 * (every > 1)
    ticks = dict(zip(hours[::every].tolist(), labels[::every], strict=True))
    if hours[-1] - hours[0] >= 24 and volumes.first is not None:  # mark each day's first interval
        known = np.flatnonzero(np.isfinite(volumes.counts))
        firsts = known[np.unique(hours[known] // 24, return_index=True)[1]]
        ticks = {
            float(hours[at]): literal(labels[at]) for at in firsts[:: math.ceil(firsts.size / 7)]
        }
    title = "Time from the start (h:mm)" if volumes.first is None else "Time of day"
    return Axis(title, range=(float(hours[0]), end), ticks=ticks)


def held(volumes: Volumes, values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Return x and y of a step curve with a step for each interval, and gaps for missing rows."""
    edges = np.append(volumes.starts, volumes.starts[-1] + volumes.interval) / 3600
    return edges.repeat(2)[1:-1], np.where(np.isnan(volumes.counts), np.nan, values).repeat(2)


def day(
    volumes: Volumes, plan: pd.DataFrame, check: pd.DataFrame | None, targets: Targets, stated: str
) -> Chart:
    """Draw the servers through the day, under the volumes or, with a ``check``, the service."""
    width, axis = volumes.interval / 3600, time_axis(volumes)
    peak, open_ = int(plan["offered_load"].argmax()), plan["servers"][plan["servers"] > 0]
    least, most = open_.min(), open_.max()
    span = f"{least:,} to {most:,} servers" if least < most else count(most, "server")
    chart = Chart(
        "Servers through the day" if check is None else "The day’s plan, checked by simulation",
        stated,
        f"The plan has {span} at work, with the heaviest load at "
        f"{as_text(volumes.labels[peak]) if volumes.days else volumes.labels[peak]}. Each interval "
        "is staffed as if its arrival rate lasted for ever.",
    )
    for basis in ("approximate", "simulated"):
        if (own := plan["basis"] == basis).any():
            where = count(own.sum(), "interval")
            chart.notes.append(f"{basis.capitalize()} in {where}: {plan['method'][own].iloc[0]}.")
    if not np.isfinite(volumes.counts).all():
        chart.notes.append("Gaps are intervals without a usable row.")
    if check is None:
        top = chart.panel(axis, Axis("Arrivals", zero=True), weight=0.6)
        name = f"Arrivals per {say.time(volumes.interval)}"
        middles, look = volumes.starts / 3600 + width / 2, Style("teal", opacity=0.6)
        top.bars(middles, volumes.counts, name, look, key="arrivals", width=0.9 * width)
    else:
        _draw_check(chart, volumes, plan, check, targets)
    weight = 1 if check is None else 0.6
    panel = chart.panel(axis, Axis("Servers", zero=True, whole=True), weight=weight)
    if (plan["scheduled"] != plan["servers"]).any():
        panel.line(
            *held(volumes, plan["scheduled"]), "To schedule", series(1, "dash", 2), key="scheduled"
        )
    panel.line(*held(volumes, plan["servers"]), "At work", series(0, width=3), key="servers")
    if check is None:
        caption, look = "Offered load a", Style("grey", "dot", 2)
        panel.line(*held(volumes, plan["offered_load"]), caption, look, key="offered_load")
    return chart


def _draw_check(
    chart: Chart, volumes: Volumes, plan: pd.DataFrame, check: pd.DataFrame, targets: Targets
) -> None:
    name = next((name for name in targets.given if MEASURES[name] in check), None)
    measure = MEASURES[name or "mean_wait"]
    value, low, high = (check[measure + end] for end in ("", "_low", "_high"))
    scale, unit = say.scale(measure, float(plan[measure].max()))
    panel = chart.panel(time_axis(volumes), measure_axis(measure, unit))
    x, steady = held(volumes, plan[measure])
    exact = (plan["basis"].dropna() == "exact").all()
    label, style = ("Steady state, exact", "exact") if exact else ("Steady state", "recommended")
    panel.line(x, scale * steady, label, style, key="steady_state")
    middles = volumes.starts / 3600 + volumes.interval / 7200
    mark(panel, middles, [scale * value, scale * low, scale * high])
    if not (seen := value.notna()).any():
        chart.point = "Nobody arrived in the simulated days, so there is nothing to check."
        return
    overall = float(np.average(value[seen], weights=volumes.counts[seen]))
    chart.point = (
        f"Over the whole day the simulated {say.NAMES[measure].lower()} is "
        f"**{say.value(measure, overall)}**."
    )
    if name is not None:
        goal = targets.given[name]
        panel.line(x[[0, -1]], [scale * goal] * 2, "Target", TARGET, key="target")
        misses = np.flatnonzero(high < goal if name == "service_level" else low > goal)
        where = ", ".join(volumes.labels[i] for i in misses[:4]) + ", …" * (misses.size > 4)
        chart.point += (
            f" The target is missed by more than the simulation’s own error in "
            f"{count(misses.size, 'interval')} ({where})."
            if misses.size
            else " No interval misses the target by more than the simulation’s own error."
        )


def plan_table(
    volumes: Volumes,
    services: np.ndarray,
    plan: pd.DataFrame,
    check: pd.DataFrame | None,
    queue: Queue,
    targets: Targets,
    stated: str,
) -> Table:
    """Tabulate the plan in plain numbers, with units in the headers, for use in a spreadsheet."""
    known, measures = np.isfinite(volumes.counts), say.relevant(queue, targets)

    def column(measure: str, values: pd.Series, *words: str) -> dict[str, pd.Series]:
        factor, unit = (1, "s") if measure in say.IN_SECONDS else (100, "%")
        header = ", ".join([say.label(measure, targets), *words])
        return {f"{header} ({unit})": (factor * values).round(2)}

    columns = {
        "Start": pd.Series(volumes.labels),
        "Arrivals": pd.Series(volumes.counts),
        "Handling (s)": pd.Series(services).where(known),
        "Servers": plan["servers"].astype("Int64").where(known),
        "To schedule": plan["scheduled"].astype("Int64").where(known),
    }
    for measure in measures:
        if measure != "wait_probability" or targets.wait_probability:
            columns |= column(measure, plan[measure])
    columns["Basis"] = plan["basis"].fillna("")
    if check is not None:
        shown = next((MEASURES[n] for n in targets.given if MEASURES[n] in check), "mean_wait")
        for end, word in (("", "simulated"), ("_low", "95% low"), ("_high", "95% high")):
            columns |= column(shown, check[shown + end], word)
    return Table("The plan", stated, pd.DataFrame(columns), digits=5, quoted=["Start"])


def unusable(volumes: Volumes) -> Table:
    frame = pd.DataFrame(list(volumes.unusable), columns=["Line", "Reason"])
    return Table(
        "Rows that could not be used", count(len(frame), "row"), frame, quoted=tuple(frame.columns)
    )
