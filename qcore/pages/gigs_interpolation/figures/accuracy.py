"""Kimura's (1992) claim of accuracy, beside the errors that we measure."""

import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import count, listed, percent
from qcore.charts.style import Style
from qcore.pages.gigs_interpolation.study import claims
from qcore.pages.gigs_interpolation.study.claims import CLAIMS, FORMULAS, LOADS, LONG_WAIT

_STYLES = Style("blue", opacity=0.7), Style("wine", symbol="diamond-open")
_QUEUES = (
    listed([f"s = {s} with ρ from {loads[0]} to {loads[-1]}" for s, loads in LOADS.items()])
    + f"; cₐ² from {claims.CA2[0]} to {claims.CA2[-1]}"
    + f", cₛ² from {claims.CS2[0]} to {claims.CS2[-1]}"
)


def errors(frame: pd.DataFrame, summary: pd.DataFrame, key: str) -> Chart:
    chart = Chart("Kimura’s (1992) claim, against exact", f"{len(frame)} queues: {_QUEUES}")
    panel = chart.panel(
        Axis("Mean wait W<sub>q</sub> by formula (1.1) (mean service times)", log=True),
        Axis(f"Error of {FORMULAS[key]} against exact", format=".2~p"),
    )
    short, long = CLAIMS[False], CLAIMS[True]
    claim = pd.Series([short, short, long, long])
    waits = [frame["wait"].min(), LONG_WAIT, LONG_WAIT, frame["wait"].max()]
    name = "Claimed for (1.1)"
    panel.band(waits, -claim, claim, name, Style("grey"), key="claim")
    panel.zero_line()
    shown = frame[frame[key] <= 1]  # or a few wild values would flatten the rest
    for servers, style in zip(LOADS, _STYLES, strict=True):
        rows = shown[shown["servers"] == servers]
        caption = count(servers, "server")
        panel.markers(rows["wait"], rows[key], caption, style, key=f"servers={servers}", size=6)
    below, above = summary[summary["key"] == key].to_dict("records")
    if left_out := len(frame) - len(shown):
        chart.notes.append(
            f"Not drawn: {count(left_out, 'queue')} where it is negative or over 100% too high."
        )
    chart.point = (
        f"Kimura claims that (1.1) has errors “in the order of” {percent(short)} for waits under "
        f"{LONG_WAIT} service times, and {percent(long)} for longer ones. With {FORMULAS[key]} we "
        f"find {below['within']} of "
        f"{below['queues']} shorter waits within {percent(short)} (the worst is "
        f"{percent(below['worst'], 2)} off), and {above['within']} of {above['queues']} longer "
        f"ones within {percent(long)} (the worst is {percent(above['worst'], 2)} off)."
    )
    return chart


def table(summary: pd.DataFrame) -> Table:
    columns = {
        "Formula": summary["key"].map(FORMULAS),
        "Wait (service times)": summary["long"].map(
            {False: f"under {LONG_WAIT}", True: f"over {LONG_WAIT}"}
        ),
        "Median error": [percent(size, 2) for size in summary["median"]],
        "Worst error": [percent(size, 2) for size in summary["worst"]],
        "Within the claim": [
            f"{within} of {queues}" for within, queues in summary[["within", "queues"]].to_numpy()
        ],
        "Invalid": summary["invalid"],
    }
    return Table(
        "Five of his formulas on the same queues",
        "Errors are against exact, without their sign, and leave out invalid (negative) values. "
        "Here (2.8) and (2.9) use exact one-server waits.",
        pd.DataFrame(columns),
    )
