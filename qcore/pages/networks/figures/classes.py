"""The figure and tables of a network with classes."""

import pandas as pd

from qcore._util.units import NAMES
from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart, station_key
from qcore.charts.formatting import as_text, count, listed, literal, num, percent
from qcore.charts.style import series
from qcore.model.multiclass_network import MulticlassNetwork
from qcore.pages.networks.study_classes import Mix

_DASHES = ("solid", "longdash", "dashdot", "dash")


def _classes(network: MulticlassNetwork, unit: str) -> str:
    closed = (f"{n:,} of {name}" for name, n in (network.population or {}).items())
    rates = (network.arrival_rates or {}).items()
    return listed([*closed, *(f"{name} at {num(x)} per {NAMES[unit]}" for name, x in rates)])


def bottlenecks(mix: Mix, frame: pd.DataFrame, amount: float, here: Evaluation, unit: str) -> Chart:
    """Draw each station's utilisation and each class's throughput, as the mix changes."""
    exact, closed, first = here.basis == "exact", mix.field == "population", literal(mix.first)
    method = (
        "Exact; dotted: Schweitzer’s approximation"
        if exact
        else "Approximate, by Schweitzer’s method, since the exact one would take too long"
    )
    rest = f" {literal(mix.second)} has the rest of {num(mix.total)}." if mix.second else ""
    chart = Chart(
        "The bottleneck depends on the mix of classes",
        f"The line marks {literal(_classes(here.model, unit))}.{rest} {method}.",
        side_by_side=True,
        names_at_ends=False,
    )
    title = f"Population of {first}" if closed else f"Arrivals of {first} per {NAMES[unit]}"
    across = Axis(title, whole=closed, range=(0, mix.total))
    busy = chart.panel(across, Axis("Utilisation", range=(0, 1.03), format=".0%"), title="Stations")
    flow = chart.panel(
        across, Axis(f"Jobs per {NAMES[unit]}", zero=True), title="Each class’s throughput"
    )
    dots, stations = len(frame) < 8, list(here.result.stations)
    for place, name in enumerate(stations):
        look = series(place, _DASHES[place % 4])
        busy.line(
            frame.index, frame["busy", name], literal(name), look, key=station_key(name), dots=dots
        )
    for place, name in enumerate(here.result.classes, len(stations)):
        key = station_key(name).replace("station", "class", 1)
        label = literal(name) + " (class)" * (name in stations)
        flow.line(frame.index, frame["best", name], label, series(place), key=key, dots=dots)
        if exact:
            rough = frame["schweitzer", name]
            flow.line(
                frame.index, rough, "Schweitzer", series(place, "dot", 2), key=f"{key}:schweitzer"
            )
    for panel in chart.panels:
        panel.vline(amount)
    if frame.isna().any(axis=None):
        chart.notes.append("Nothing is drawn where the open classes overload a station.")
    chart.point = _verdict(mix, frame, here)
    return chart


def _verdict(mix: Mix, frame: pd.DataFrame, here: Evaluation) -> str:
    if (name := here.result.bottleneck) is None:
        return "No station with a limited number of servers has any work, so nobody waits."
    busy = frame["busy"].dropna()
    ends = [as_text(str(busy.iloc[at].idxmax())) for at in (0, -1)]
    now = (
        f"Here the bottleneck is {as_text(name)}, which is {percent(here.result.utilization)} busy."
    )
    if ends[0] == ends[1]:
        return f"{now} At both ends of the curves it is {ends[0]}."
    return f"{now} At the left end of the curves it is {ends[0]}, and at the right end {ends[1]}."


def class_table(here: Evaluation, rough: Evaluation, unit: str) -> Table:
    found = {"exact": here.result} if here.basis == "exact" else {}
    columns: dict[str, list[object]] = {"Class": list(here.result.classes)}
    for words, key in ("Throughput", "throughput"), ("Time in system", "mean_time_in_system"):
        for basis, result in (found | {"Schweitzer, approximate": rough.result}).items():
            columns[f"{words} ({basis})"] = [getattr(part, key) for part in result.classes.values()]
    subtitle = (
        f"Throughputs are per {NAMES[unit]}. Times are in {NAMES[unit]}s, without think time."
    )
    point = (
        f"With {count(len(columns['Class']), 'class', 'classes')}, these hold if each station "
        "shares its servers equally among the jobs there. In order of arrival, they hold only if a "
        "visit takes the same exponential time in every class."
    )
    return Table("Each class", subtitle, pd.DataFrame(columns), point, quoted=["Class"])


def station_table(here: Evaluation) -> Table:
    parts = here.result.stations
    frame = pd.DataFrame({"Station": list(parts)})
    frame["Utilisation"] = [percent(part.utilization) for part in parts.values()]
    frame["Mean number there"] = [part.mean_in_system for part in parts.values()]
    classes = [f"Of which {name}" for name in here.result.classes]
    for header, name in zip(classes, here.result.classes, strict=True):
        frame[header] = [part.classes[name].mean_in_system for part in parts.values()]
    return Table("Each station", here.basis.capitalize(), frame, quoted=["Station", *classes])
