"""A network's measures, its time against the load, and what each improvement would gain."""

import math

import numpy as np
import pandas as pd

from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Remark, Table, Tiles
from qcore.charts.chart import Axis, Chart, station_key
from qcore.charts.formatting import as_text, count, literal, num, percent, size, with_unit
from qcore.charts.style import Style, series
from qcore.errors import Message
from qcore.model.network import limited_stations, outside_rates
from qcore.pages.networks import study
from qcore.pages.networks.answers import by_station, response, think_time, time_at
from qcore.pages.networks.form import Stated
from qcore.pages.networks.wording import (
    PER,
    RATE,
    bottlenecks,
    named,
    plain_subtitle,
    subtitle,
    time_name,
    worded,
)
from qcore.pages.shared.simulated_markers import SIMULATED, mark

_DASHES = ("solid", "dash", "dashdot", "dot", "longdash")
MOST_CURVES = 9


def total(stated: Stated, found: Evaluation) -> str:
    time = worded(response(found), stated.unit)
    return f"The {found.basis} mean {time_name(stated.network)} is {time}."


def tiles(stated: Stated, found: Evaluation) -> Tiles:
    network, unit, basis = stated.network, stated.unit, found.basis
    time = time_name(network) if network.is_closed else "total time"
    figures = {
        f"Throughput, {basis}": f"{num(found.estimate('throughput').value)} {PER[unit]}",
        f"Mean {time}, {basis}": with_unit(response(found).value, unit),
        "Of which waiting": size(found.estimate("mean_wait").value, unit, response(found).value),
    }
    if not network.is_closed:
        figures["Mean number in the network"] = num(found.estimate("mean_in_system").value)
    if study.can_lose(network):
        figures["Arrivals lost"] = percent(found.estimate("blocking_probability").value)
    return Tiles(figures)


def stations_table(stated: Stated, found: Evaluation) -> Table:
    network, unit = stated.network, stated.unit
    measures = {
        "Visits": "visits",
        f"Throughput ({RATE[unit]})": "throughput",
        "Utilisation ρ": "utilization",
        f"Wait W<sub>q</sub> ({unit})": "mean_wait",
        f"Time W ({unit})": "mean_time_in_system",
        "Waiting L<sub>q</sub>": "mean_queue_length",
        "Present L": "mean_in_system",
    } | ({"Blocked": "mean_blocked"} if limited_stations(network) else {})
    trip = "in a cycle" if network.is_closed else "from entry to exit"
    return Table(
        f"Each station’s means, {found.basis}",
        f"{plain_subtitle(stated, found.basis)}. Times are for one visit. “Visits” is how often "
        f"a customer comes {trip}, on average.",
        by_station(found, measures),
        total(stated, found) * (found.basis == "simulated"),
        quoted=["Station"],
    )


def caution(found: Evaluation) -> list[Remark]:
    """Return a note on the approximation used, or the warnings of the simulation."""
    if found.basis == "approximate" and found.model.is_closed:
        text = (
            "Some service times are not exponential, so this is **Schweitzer’s approximation**, "
            "which uses their means alone and ignores their variability."
        )
    elif found.basis == "approximate":
        text = (
            "Some times are not exponential, so this is the **two-moment decomposition**, an "
            "approximation. The tab “Variability” shows how far off it is."
        )
    else:
        return doubts(found)
    return [Remark(text, "note")]


def doubts(found: Evaluation) -> list[Remark]:
    """Return a run's warnings, without the advice to lengthen it, which the page cannot do."""
    texts = found.result.warnings if found.basis == "simulated" else ()
    return [Remark(as_text(Message(text).worded(str, {})), "warning") for text in texts[:2]]


def overload(stated: Stated) -> str:
    """Say that the network is overloaded, and what arrival rate it could take."""
    network, per = stated.network, PER[stated.unit]
    if limited_stations(network):
        most = study.overload_rate(network)
        return (
            "The network is overloaded: with this little room, a queue in it grows without end."
            + (f" It can keep up only below {count(most, 'arrival')} {per}." if most else "")
        )
    names = bottlenecks(network)
    return (
        f"The network is overloaded. It gets {count(outside_rates(network).sum(), 'arrival')} "
        f"{per}, but {named(names)} can keep up only below {num(study.most_arrivals(network))}."
    )


def time_by_station(
    stated: Stated, sweep: study.Sweep, now: Evaluation | None, check: study.Sweep | None, last: int
) -> Chart:
    network, unit = stated.network, stated.unit
    closed, time = network.is_closed, time_name(network)
    chart = Chart(
        f"Where the time goes as the {'population' if closed else 'load'} grows",
        subtitle(stated, sweep.basis, load=False),
    )
    here = network.population or float(outside_rates(network).sum())
    whole, times = sweep.whole, sweep.stations
    if think_time(network):
        times = times.iloc[:, 1:]
    # Near the limit the time has no bound, and would flatten everything else.
    top = np.interp(0.93 * sweep.limit, whole.index, whole["value"]) if sweep.limit else 0
    top = max(top or whole["high"].max(), 1.1 * min(response(now).value, 3 * top) if now else 0)
    top = max(top, check.whole["high"].max() if check else 0)
    end = last if closed else max(1.04 * (sweep.limit or 0), whole.index[-1], 1.02 * here)
    across = "Population N" if closed else f"Arrival rate ({RATE[unit]})"
    panel = chart.panel(
        Axis(across, range=(0, end), whole=closed),
        Axis(f"Mean time, all visits ({unit})", range=(0, 1.08 * top)),
    )
    longest = set(times.iloc[-1].nlargest(MOST_CURVES).index)
    if len(longest) < times.shape[1]:
        chart.notes.append(f"Only the {MOST_CURVES} stations with the longest times are drawn.")
    for index, name in enumerate(name for name in times if name in longest):
        style = series(index, _DASHES[index % len(_DASHES)], 2.2)
        key, dots = station_key(str(name)), sweep.basis == "simulated"
        panel.line(times.index, times[name], literal(str(name)), style, key=key, dots=dots)
    if sweep.basis == "simulated":
        mark(panel, whole.index, whole, f"Total. {SIMULATED}")
    else:
        style = Style("ink", "solid" if sweep.basis == "exact" else "longdash", 3.2)
        panel.line(whole.index, whole["value"], f"Total, {sweep.basis}", style, key="total")
        if check:
            mark(panel, check.whole.index, check.whole)
    drawn, wanted = check or sweep, min(study.MARKERS, last or study.MARKERS)
    if drawn.basis == "simulated" and len(drawn.whole) < wanted:
        chart.notes.append("No marker where a simulated run does not settle.")
    panel.vline(here, "now")
    if sweep.limit:
        panel.vline(sweep.limit, style=Style("grey", "dot", 1.6))
        chart.notes.append(f"It overloads at {count(sweep.limit, 'arrival')} {PER[unit]} (dotted).")
    if now is None:
        chart.point = overload(stated)
        return chart
    spent = {str(name): time_at(now, str(name)) for name in times}
    most = [name for name, each in spent.items() if each >= max(spent.values()) * (1 - 1e-4)]
    at = f"With {count(here, 'customer')}" if closed else f"At {count(here, 'arrival')} {PER[unit]}"
    share = percent(min(spent[most[0]] / sum(spent.values()), 1))
    if response(now).value <= top:
        panel.markers(
            here, response(now).value, "Now", "exact", key="current", size=10, legend=False
        )
    chart.point = f"{at} the {now.basis} mean {time} is {worded(response(now), unit)}."
    if len(spent) > 1:
        where = "each of " * (len(most) > 1) + named(most)
        chart.point += f" The largest part, {share}, is spent at {where}."
    limited = all(network.stations[name].capacity for name in study.visited(network))
    if limited and study.can_lose(network):
        chart.point += " The curves level off, since arrivals who find no room are lost."
    return chart


def what_if(
    stated: Stated, measure: str, before: Evaluation, frame: pd.DataFrame, faster: int
) -> Chart:
    unit, noise = stated.unit, study.noise(before.estimate(measure))
    chart = Chart(
        "Which station is worth improving?", subtitle(stated, before.basis), side_by_side=True
    )
    names, places = list(frame.index), np.arange(len(frame))
    ticks = {float(place): literal(name) for place, name in zip(places, names, strict=True)}
    if measure == "throughput":
        title, verb = "Gain in throughput", "raises"
        chart.point = f"The throughput is {worded(before.estimate(measure), PER[unit])}."
    else:
        title, verb = "Time saved in the network", "cuts"
        chart.point = f"The mean time in the network is {worded(response(before), unit)}."
    widest, least = max(frame.max().max(), 1e-4), min(frame.min().min(), 0)
    across = Axis(title, format=".3~%", range=(least - 0.3 * widest * (least < 0), 1.3 * widest))
    down = Axis(ticks=ticks, range=(len(names) - 0.4, -0.6))
    changes = {"faster": f"If it were {faster}% faster", "server": "If it had one more server"}
    for index, (column, label) in enumerate(changes.items()):
        if (known := frame[column].notna().to_numpy()).any():
            gained, panel = frame[column].to_numpy()[known], chart.panel(across, down, title=label)
            text = [_gain(each) for each in gained]
            look = series(index)
            panel.spans(
                places[known], 0 * gained, gained, label, look, key=column, text=text, legend=False
            )
    if before.basis == "simulated":
        chart.notes.append(f"Each bar may be off by about {percent(noise, 1)} either way.")
    changes = {"faster": f"An extra {faster}% of speed", "server": "One more server"}
    for column, change in changes.items():
        most = frame[column].max()
        if most > max(noise, 5e-4):
            best = named(list(frame.index[frame[column] >= most - 1e-9]), "or")
            chart.point += f" {change} {verb} it most at {best}, by {_gain(most)}."
        elif not math.isnan(most):
            chart.point += f" {change} makes no clear difference anywhere."
    return chart


def _gain(share: float) -> str:
    return f"{share:.1%}".replace("-0.0%", "0.0%").replace("-", "−")


def time_distribution(stated: Stated, run: Evaluation) -> Chart:
    """Draw the simulated cdf of the time from entry to exit, or of the cycle time."""
    unit, time = stated.unit, "cycle time" if stated.network.is_closed else "time in the network"
    high = run.result.time_in_system_quantile(0.95)
    chart = Chart(f"How the {time} varies", subtitle(stated, "simulated"))
    times = np.linspace(0, 1.3 * run.result.time_in_system_quantile(0.99).value, 27)
    shares = run.result.time_in_system_cdf(times)
    panel = chart.panel(
        Axis(f"Time t ({unit})"), Axis("Share finished by t", range=(0, 1.05), format=".0%")
    )
    mark(panel, times, shares)
    panel.vline(run.estimate("mean_time_in_system").value, "mean")
    chart.point = f"For 19 customers in 20 the {time} is at most {worded(high, unit)}."
    return chart
