"""The animation of a queue, and its Gantt charts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart, Panel
from qcore.charts.formatting import count, num
from qcore.charts.scrub import scrubbed
from qcore.charts.style import Style
from qcore.pages.simulation.study_animation import DESK, ENTRY, EXIT, PLACES, Moment

TIME = "Time (min)"
_WAITING, _SERVED = Style("orange"), Style("blue")
_GROUPS = {
    "arriving": ("Arriving", Style("grey", symbol="circle-open")),
    "waiting": ("Waiting", _WAITING),
    "serving": ("In service", _SERVED),
    "done": ("Served", Style("green", symbol="diamond")),
    "lost": ("Lost", Style("wine", symbol="triangle-down")),
}


def animation(
    rows: pd.DataFrame, path: pd.DataFrame, film: Sequence[Moment], servers: int, subtitle: str
) -> Chart:
    """The floor beside the number in system, with a slider through time."""
    floor = Axis(range=(ENTRY - 0.7, EXIT + 0.7), hidden=True)
    desks = Axis(range=(servers + 0.7, 0.3 - 0.12 * servers), hidden=True)
    time = Axis(TIME, range=(0, film[-1].t))
    number = Axis("Number in system", range=(0, max(path["n"].max(), servers) + 1), whole=True)
    size, middle = min(21, 170 / servers), (servers + 1) / 2
    t, n, stations = path["t"].to_numpy(), path["n"].to_numpy(), np.arange(1, servers + 1)
    shown = [key for key in _GROUPS if key != "lost" or (rows["outcome"] != "served").any()]
    empty = Panel(floor, desks)
    desk = Style("grey", symbol="square-open")
    empty.markers(np.full(servers, DESK), stations, "Server", desk, size=1.4 * size, legend=False)
    empty.label(DESK, 0.45 - 0.06 * servers, count(servers, "server"), "centre")
    whole = Panel(time, number)
    whole.line(t, n, "Number in system", Style("ink", width=1.8), steps=True, legend=False)
    whole.hline(servers)
    steps = []
    for moment in film:
        room = Panel(floor, desks, weight=1.25, series=[*empty.series], labels=[*empty.labels])
        for key in shown:
            who, x, y = moment.groups[key]
            inside = key in ("waiting", "serving")  # those who walk may overlap, so go unnumbered
            text = who.tolist() if inside and size > 18 else None
            room.markers(x, y, *_GROUPS[key], size=size if inside else 0.6 * size, text=text)
        beyond = f", {moment.waiting - PLACES} out of view" if moment.waiting > PLACES else ""
        words = f"At {moment.t:.1f} min: {moment.waiting} waiting{beyond}"
        room.label(-PLACES / 2, middle - 0.16 * (servers + 1), words, "centre")
        history = Panel(time, number, series=[*whole.series], rules=whole.rules)
        history.line(
            [moment.t] * 2, [0, moment.in_system], "Now", _WAITING, dots=True, legend=False
        )
        title = "Customers arrive, wait and are served"
        chart = Chart(title, subtitle, side_by_side=True, panels=[room, history])
        steps.append((f"{moment.t:.1f} min", chart))
    busiest = int(np.argmax([min(moment.waiting, PLACES - 2) for moment in film]))
    chart = scrubbed("t", steps, busiest or len(film) // 2, seconds=16)
    chart.point = f"Press Play, or drag the slider. {summary(rows, path)}"
    return chart


def summary(rows: pd.DataFrame, path: pd.DataFrame) -> str:
    lost, waits = (rows["outcome"] != "served").sum(), rows["wait"].dropna()
    waited = (waits > 0).sum()
    leaving = f" and {lost} {'leaves' if lost == 1 else 'leave'} unserved" if lost else ""
    longest = f"The longest wait is {num(waits.max())} min, and the" if waited else "The"
    return (
        f"In this simulated run {waited or 'none'} of the {len(rows)} customers "
        f"{'wait' if waited > 1 else 'waits'}{leaving}. {longest} system holds at most "
        f"{path['n'].max()}."
    )


def gantt(rows: pd.DataFrame, path: pd.DataFrame, servers: int, subtitle: str) -> Chart:
    chart = Chart("Who waits, and who serves whom", subtitle, summary(rows, path))
    time = Axis(TIME, range=(0, rows["left"].max()))
    people = chart.panel(time, Axis("Customer", range=(len(rows) + 1, 0), whole=True), weight=2.6)
    waited, served = rows[rows["wait"] > 0], rows[rows["outcome"] == "served"]
    people.spans(
        waited["customer"],
        waited["arrival"],
        waited["arrival"] + waited["wait"],
        "Waiting",
        _WAITING,
    )
    people.spans(
        served["customer"], served["service_start"], served["departure"], "In service", _SERVED
    )
    if len(lost := rows[rows["outcome"] != "served"]):
        people.markers(lost["left"], lost["customer"], "Leaves unserved", Style("wine", symbol="x"))
    axis = Axis("Server", range=(servers + 0.6, 0.4), whole=True)
    desks = chart.panel(time, axis, weight=1 + servers / 12)
    roomy = served["service"] > 0.017 * rows["left"].max()
    names = served["customer"].astype(str).where(roomy & (servers <= 5), "").tolist()
    desks.spans(
        served["server"].astype(float),
        served["service_start"],
        served["departure"],
        "In service",
        _SERVED,
        text=names,
    )
    return chart


def customer_table(rows: pd.DataFrame, subtitle: str) -> Table:
    names = {
        "customer": "Customer",
        "arrival": "Arrival",
        "service_start": "Start",
        "departure": "Departure",
        "wait": "Wait",
        "service": "Service",
        "server": "Server",
        "outcome": "Outcome",
    }
    frame = rows[list(names)].astype({"server": float}).rename(columns=names)
    return Table("Every customer, times in minutes", subtitle, frame)
