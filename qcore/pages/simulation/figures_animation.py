"""The animation of a queue, and its Gantt charts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num
from qcore.charts.style import Style
from qcore.pages.simulation import study, study_animation
from qcore.pages.simulation.figures import stated
from qcore.pages.simulation.study_animation import ENTRY, EXIT, PLACES, SERVER_X, Film

TIME = "Time (min)"
_WAITING, _SERVED = Style("orange"), Style("blue")
_COLUMNS = ["Customer", "Arrival", "Start", "Departure", "Wait", "Service", "Server", "Outcome"]
_GROUPS = {
    "arriving": ("Arriving", Style("grey", symbol="circle-open")),
    "waiting": ("Waiting", _WAITING),
    "serving": ("In service", _SERVED),
    "done": ("Leaving", Style("green", symbol="diamond")),
    "lost": ("Lost", Style("wine", symbol="triangle-down")),
}


def filmed(values: Mapping[str, Any], order: str, few: int, seed: int) -> tuple[Film, str]:
    """Simulate a few customers, and return their run with its subtitle."""
    queue = replace(study.shop(**values), discipline=order)
    subtitle = stated(queue, f"{few} simulated customers, seed {seed}")
    return study_animation.film(queue, few, seed), subtitle


def watch(values: Mapping[str, Any], time: float, order: str, few: int, seed: int) -> Chart:
    """Draw the line and the servers at one time, beside the number in system over the run."""
    film, subtitle = filmed(values, order, few, seed)
    t = film.end * (time / 100)
    moment, servers = film.at(t), film.servers
    waiting, serving = moment.count("waiting"), moment.count("serving")
    lost = "" if film.served.all() else f", {moment.count('lost')} lost"
    point = (
        f"At {t:.1f} min: {waiting} waiting, {serving} in service, {moment.count('done')} served"
        f"{lost}. {summary(film)}"
    )
    chart = Chart("Customers arrive, wait and are served", subtitle, point, side_by_side=True)
    room = chart.panel(
        Axis(range=(ENTRY, EXIT), hidden=True),
        Axis(range=(servers + 0.7, 0.3 - 0.12 * servers), hidden=True),
        weight=1.25,
    )
    size, square = min(21, 170 / servers), Style("grey", symbol="square-open")
    places = np.full(servers, SERVER_X), np.arange(1, servers + 1)
    room.markers(*places, "Server", square, key="servers", size=1.4 * size)
    x, y = moment.x.round(3), moment.y.round(3)
    for key, (name, style) in _GROUPS.items():
        if key != "lost" or lost:
            who = moment.states[key] & (x > ENTRY) & (x < EXIT)
            inside = key in ("waiting", "serving")  # those who walk may overlap, so go unnumbered
            text = film.number[who].tolist() if inside and size > 18 else None
            room.markers(
                x[who], y[who], name, style, key=key, size=size if inside else 0.6 * size, text=text
            )
    beyond = f", {waiting - PLACES} out of view" if waiting > PLACES else ""
    room.label(ENTRY, 0.5 - 0.04 * servers, f"At {t:.1f} min: {waiting} waiting{beyond}")
    history = chart.panel(
        Axis(TIME, range=(0, film.end)),
        Axis("Number in system n", range=(0, max(film.in_system.max(), servers) + 1), whole=True),
    )
    ink = Style("ink", width=1.8)
    caption = "Number in system"
    history.line(
        film.times, film.in_system, caption, ink, key="in_system", steps=True, legend=False
    )
    history.hline(servers, f"s = {servers}")
    history.line(
        [t, t], [0, waiting + serving], "Now", _WAITING, key="current", dots=True, legend=False
    )
    return chart


def summary(film: Film) -> str:
    lost, waited = int((~film.served).sum()), int((film.wait > 0).sum())
    leaving = f" and {lost} {'leaves' if lost == 1 else 'leave'} unserved" if lost else ""
    longest = f"The longest wait is {num(np.nanmax(film.wait))} min, and the" if waited else "The"
    return (
        f"In this simulated run {waited or 'none'} of the {film.number.size} customers "
        f"{'wait' if waited > 1 else 'waits'}{leaving}. {longest} number in the system "
        f"peaks at {film.in_system.max():.0f}."
    )


def gantt(values: Mapping[str, Any], order: str, few: int, seed: int) -> list[Chart | Table]:
    film, subtitle = filmed(values, order, few, seed)
    rows, servers = film.rows, film.servers
    chart = Chart("Who waits, and who serves whom", subtitle, summary(film))
    time = Axis(TIME, range=(0, rows["left"].max()))
    people = chart.panel(
        time, Axis("Customer", range=(len(rows) + 0.9, 0.1), whole=True), weight=2.6
    )
    waited, served = rows[rows["wait"] > 0], rows[rows["outcome"] == "served"]
    came, service = waited["arrival"], (served["service_start"], served["departure"])
    people.spans(
        waited["customer"], came, came + waited["wait"], "Waiting", _WAITING, key="waiting"
    )
    people.spans(served["customer"], *service, "In service", _SERVED, key="in_service")
    if len(lost := rows[rows["outcome"] != "served"]):
        people.markers(
            lost["left"], lost["customer"], "Leaves unserved", Style("wine", symbol="x"), key="lost"
        )
    axis = Axis("Server", range=(servers + 0.6, 0.4), whole=True)
    by_server = chart.panel(time, axis, weight=1 + servers / 12)
    roomy = served["service"] > 0.017 * rows["left"].max()
    names = served["customer"].astype(str).where(roomy & (servers <= 5), "").tolist()
    server = served["server"].astype(float)
    by_server.spans(server, *service, "In service", _SERVED, key="in_service", text=names)
    table = rows.rename(columns={"service_start": "start"}).astype({"server": float})
    table["service"] = table["service"].where(table["outcome"] == "served")
    table = table.rename(columns=str.capitalize)[_COLUMNS]
    return [chart, Table("Every customer, times in minutes", subtitle, table)]
