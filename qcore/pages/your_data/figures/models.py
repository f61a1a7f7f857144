"""A log beside the queue fitted to it, and beside a replay."""

import math

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore.analysis.evaluate import Evaluation
from qcore.charts.blocks import Table
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import NEGLIGIBLE, count, listed, num, percent
from qcore.charts.style import Style
from qcore.model.queue import Queue
from qcore.pages.your_data import study_models as study
from qcore.pages.your_data.figures.observed import FILLED, OBSERVED, stated, timed
from qcore.pages.your_data.study_models import Fitted
from qcore.simulation import Simulation

Models = list[tuple[Queue, Evaluation | None]]
_MODEL_STYLES = {"model": "exact", "erlang_c": "assumed"}


def _notation(queue: Queue) -> str:
    """Write a queue's notation, with G for an Erlang mixture, whose symbol has a comma."""
    return "/".join("G" if "," in part else part for part in queue.kendall.split("/"))


def _name(queue: Queue, result: Evaluation | None) -> str:
    return f"{_notation(queue)} model" + ("" if result is None else f", {result.basis}")


def _parameters(model: Fitted, chart: bool = True) -> str:
    case, (period, size) = model.case, model.case.rate_unit
    parts = [f"λ = {num(size / model.gap)} per {period}", f"1/μ = {timed(case, model.service)}"]
    if model.patience is None:
        parts.append(f"model’s cₐ² = {num(model.ca2)}, cₛ² = {num(model.cs2)}")
    else:
        parts.append(f"mean patience {timed(case, model.patience)}")
    return stated(case, *parts, f"s = {model.servers:,}", chart=chart)


def _notes(model: Fitted, replayed: bool) -> list[str]:
    notes = [f"Assumed, not observed: {' and '.join(model.assumed)}."] if model.assumed else []
    if model.case.log.starts is None and model.case.seen.servers:
        notes.append("The log records no waiting, so its replay may understate the waits.")
    if replayed and (customers := model.customers):
        if customers.services.size < model.case.seen.customers:
            notes.append(f"The replay has the first {customers.services.size:,} customers.")
        if customers.drawn:
            notes.append(f"The replay draws {' and '.join(customers.drawn)} at random.")
    return [" ".join(notes)] if notes else []


def _absent(queue: Queue, result: Evaluation | None, what: str) -> str:
    if result is not None:
        return f"Only means are known for {_notation(queue)}, not {what}."
    fault = "too large to solve" if queue.is_stable else "overloaded, so it has no steady state"
    return f"The {_notation(queue)} model is {fault}."


def _wait(model: Fitted, wait: float) -> str:
    if wait < NEGLIGIBLE * model.service:
        return "**practically zero**" if wait else "**zero**"
    return f"**{timed(model.case, wait)}**"


def states(case_states: tuple[float, ...], model: Fitted | None, subtitle: str) -> Chart:
    seen = np.array(case_states)
    last = int(np.searchsorted(np.cumsum(seen), 0.9995 if seen.size > 25 else 2))
    n = np.arange(min(last + 1, seen.size))
    n = n[:: math.ceil(n.size / 300)]
    chart = Chart(
        "How many were in the system?",
        subtitle if model is None else _parameters(model),
        _states_point(seen),
    )
    panel = chart.panel(
        Axis("Number in system n", whole=True),
        Axis("Share of time pₙ", format=".2~%", zero=True, switch=True),
    )
    panel.bars(n, seen[n], "Observed", FILLED, key="observed")
    for (queue, result), (key, style) in zip(
        study.models(model) if model else [], _MODEL_STYLES.items(), strict=False
    ):
        if (chances := study.states(result, int(n[-1]))) is None:
            chart.notes.append(_absent(queue, result, "these shares"))
        else:
            panel.line(n, chances[n], _name(queue, result), style, key=key, dots=n.size <= 40)
    return chart


def _states_point(seen: Floats) -> str:
    if seen.size == 1:
        return "Every customer left on arriving, so the system was **always empty**."
    empty = f"empty for **{percent(seen[0])}** of its open time" if seen[0] else "**never empty**"
    most = count(seen.size - 1, "customer")
    return (
        f"The system was {empty}. It held at most {most}, and most often {seen.argmax() or 'none'}."
    )


def waits(model: Fitted, models: Models, replay: Simulation | None) -> Chart:
    case, seen = model.case, model.case.waits
    means = [result.get("mean_wait") for _, result in models if result]
    reach = [float(np.quantile(seen, 0.99))] if seen is not None else []
    reach += [float(replay.wait_quantile(0.99).value)] if replay else []
    top = max(reach or [5 * mean for mean in means], default=0) or model.service
    (unit, size), times = case.unit_for(top / 3), np.linspace(0, top, 97)
    chart = Chart(
        "Waits: observed, modelled and replayed",
        _parameters(model),
        _waits_point(model, models, replay),
        notes=_notes(model, replayed=True),
    )
    panel = chart.panel(
        Axis(f"Time t ({unit})"),
        Axis("Share who wait longer than t", format=".2~%", zero=True, switch=True),
    )
    if seen is not None:
        longer = 1 - np.searchsorted(seen, times + 1e-9 * top, side="right") / seen.size
        panel.line(
            times / size, longer, "Observed", OBSERVED, key="observed", steps=seen.size < 200
        )
    for (queue, result), (key, style) in zip(models, _MODEL_STYLES.items(), strict=False):
        if (tail := study.tail(result, times)) is None:
            chart.notes.append(_absent(queue, result, "this curve"))
        else:
            panel.line(times / size, tail, _name(queue, result), style, key=key)
    if replay is not None:
        longer = 1 - replay.wait_cdf(times[::4] + 1e-9 * top).value
        panel.markers(times[::4] / size, longer, "Replay, simulated", key="replay")
    return chart


def _waits_point(model: Fitted, models: Models, replay: Simulation | None) -> str:
    case, (queue, result) = model.case, models[0]
    parts = []
    if case.seen.mean_wait is not None:
        parts.append(f"{_wait(model, case.seen.mean_wait)} in the log")
    if replay is not None:
        parts.append(f"{_wait(model, replay.mean_wait.value)} in the replay")
    if result is not None:
        parts.append(f"{_wait(model, result.get('mean_wait'))} in the steady-state model")
    text = [f"The mean wait is {listed(parts)}."] if parts else []
    return " ".join(text if result else [*text, _absent(queue, None, "")])


def waits_table(model: Fitted, models: Models, replay: Simulation | None) -> Table:
    case = model.case
    unit, size = case.unit_for(model.service)
    measures = {
        "mean_wait": f"Mean wait W<sub>q</sub> ({unit})",
        "wait_probability": "Chance of waiting α",
        "mean_time_in_system": f"Mean time in system W ({unit})",
    } | ({"abandon_probability": "Share who give up"} if model.patience else {})
    sources = {"Observed": [getattr(case.seen, name) for name in measures]}
    if replay is not None:
        sources["Replay, simulated"] = [getattr(replay, name).value for name in measures]
    for queue, result in models:
        sources[_name(queue, result)] = [result and result.get(name) for name in measures]
    frame = pd.DataFrame({"Measure": list(measures.values())})
    for source, values in sources.items():
        frame[source] = [
            "–" if value is None else num(value / size) if "mean" in name else percent(value)
            for name, value in zip(measures, values, strict=True)
        ]
    return Table("Side by side", _parameters(model, chart=False), frame)


def _demand(factor: float) -> str:
    change = f"{percent(abs(factor - 1))} {'more' if factor > 1 else 'less'}"
    return "today’s demand" if factor == 1 else f"{change} demand"


def what_if(model: Fitted, frame: pd.DataFrame, servers: int, demand: float) -> Chart:
    case = model.case
    values = frame[["model_mean_wait", "replay_mean_wait"]].to_numpy()
    positive = values[values > 0]
    wide = bool(positive.size and positive.max() > 30 * np.median(positive))
    unit, size = case.unit_for(float(np.median(positive)) if positive.size else model.service)
    floor = positive.max() * 1e-6 if wide else -1.0
    chart = Chart(
        "What if the servers or the demand change?",
        _parameters(model),
        _what_if_point(model, frame, servers, demand),
        notes=_notes(model, replayed=False),
    )
    panel = chart.panel(
        Axis("Servers s", whole=True),
        Axis(f"Mean wait W<sub>q</sub> ({unit})", log=wide, zero=not wide, switch=True),
    )
    styles = [("exact", Style("ink")), ("assumed", Style("orange", symbol="diamond"))]
    for factor, (line, marker) in zip(frame["demand"].unique(), styles, strict=False):
        rows = frame[frame["demand"] == factor]
        basis = "exact" if rows["exact"].all() else "approximate"
        modelled, replayed = (
            rows[name].where(rows[name] > floor) / size
            for name in ("model_mean_wait", "replay_mean_wait")
        )
        name = f"Model ({basis}), {_demand(factor)}"
        when = "today" if factor == 1 else "changed_demand"
        panel.line(
            rows["servers"], modelled, name, line, key=f"model_{when}", dots=modelled.count() == 1
        )
        if model.customers:
            caption = f"Replay, {_demand(factor)}"
            panel.markers(rows["servers"], replayed, caption, marker, key=f"replay_{when}", size=10)
    panel.vline(model.servers, "now")
    if servers != model.servers:
        panel.vline(servers, "what if")
    if frame["model_mean_wait"].isna().any():
        chart.notes.append(
            "The model has no line where the servers cannot keep up, or it is too large."
        )
    if wide and (values <= floor).any():
        chart.notes.append("Waits of nearly zero are off the scale.")
    return chart


def _what_if_point(model: Fitted, frame: pd.DataFrame, servers: int, demand: float) -> str:
    source = "replay" if model.customers else "model"
    waits = frame.set_index(["demand", "servers"])[f"{source}_mean_wait"].to_dict()

    def wait(factor: float, number: int) -> str:
        value = waits[factor, number]
        if math.isnan(value):
            return "not known" if model.queue(number, factor).is_stable else "**without limit**"
        return _wait(model, value)

    now, changes = model.servers, []
    if servers != now:
        changes.append(f"{wait(1, servers)} with {count(servers, 'server')}")
    if demand != 1:
        changes.append(f"{wait(demand, now)} with {_demand(demand)}")
    if len(changes) == 2:
        changes.append(f"and {wait(demand, servers)} with both")
    text = f"In the {source}, the mean wait is {wait(1, now)} with {count(now, 'server')}"
    named = {(factor, number) for factor in (1, demand) for number in (now, servers)}
    if changes and not any(waits[case] for case in named):
        return f"In the {source}, **nobody waits**, now or after this change."
    text += f". It becomes {', '.join(changes)}." if changes else "."
    if model.customers and not all(model.queue(s, factor).is_stable for factor, s in named):
        text += " Where the servers cannot keep up, a longer log would give longer waits."
    return text


def what_if_table(model: Fitted, frame: pd.DataFrame) -> Table:
    unit, size = model.case.unit_for(model.service)
    basis = "exact" if frame["exact"].all() else "approximate"
    table = pd.DataFrame(
        {
            "Demand": [percent(f - 1, signed=True) if f != 1 else "0%" for f in frame["demand"]],
            "Servers s": frame["servers"].to_numpy(),
            "Load per server ρ": frame["load"].to_numpy(),
        }
    )
    sources = {"model": f"model, {basis}", "replay": "replay, simulated"}
    for key in list(sources)[: 2 if model.customers else 1]:
        table[f"W<sub>q</sub> ({unit}), {sources[key]}"] = (
            frame[f"{key}_mean_wait"].to_numpy() / size
        )
    key = "replay" if model.customers else "model"
    table[f"Chance of waiting, {key}"] = list(map(percent, frame[f"{key}_wait_probability"]))
    if model.patience:
        table[f"Give up, {key}"] = list(map(percent, frame[f"{key}_abandon_probability"]))
    return Table("Each case", _parameters(model, chart=False), table, digits=3)
