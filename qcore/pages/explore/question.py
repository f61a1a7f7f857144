"""What the visitor has asked to see: the models, the axes and the measure."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from qcore._util import typed
from qcore._util.units import NAMES
from qcore.analysis.sweeps.axes import varied
from qcore.charts.formatting import literal
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Values
from qcore.model import kendall
from qcore.model.batches import read_batch
from qcore.model.queue import Queue
from qcore.model.stated import INPUTS, LAWS, StatedQueue, open_inputs, stage_letters
from qcore.pages.shared.curves import WITH_ARGUMENT, Asked, Parameter
from qcore.pages.shared.law_input import assumption, typed_law
from qcore.pages.shared.queue_labels import TIMES

MOST_CURVES = 8
# By the names of their axes in ``sweep``: the name in a sentence, the title and the symbol.
PARAMETERS = {
    "load": ("load per server", "Load per server ρ", "ρ"),
    "arrival_rate": ("arrival rate", "Arrival rate λ", "λ"),
    "servers": ("number of servers", "Servers s", "s"),
    "mean_service": ("mean service time", "Mean service time", "mean service"),
    "interarrival_scv": ("arrival variability", "Arrival variability cₐ²", "cₐ²"),
    "service_scv": ("service variability", "Service variability cₛ²", "cₛ²"),
    "capacity": ("capacity", "Capacity K", "K"),
    "population": ("population", "Population N", "N"),
    "mean_patience": ("mean patience", "Mean patience", "mean patience"),
}
DEMANDS = ("load", "arrival_rate")


def parameter(key: str, unit: str) -> Parameter:
    units = {"arrival_rate": f"per {NAMES[unit]}"} | dict.fromkeys(
        ("mean_service", "mean_patience"), TIMES[unit]
    )
    return Parameter(*PARAMETERS[key][:2], units.get(key, ""), key in kendall.SIZES)


def stated_as(key: str, value: float, unit: str) -> str:
    """Write a parameter's value for a subtitle or a curve's name, as in "s = 5"."""
    symbol = PARAMETERS[key][2]
    return f"{symbol}{' =' * (len(symbol) < 4)} {parameter(key, unit).said(value)}"


def axes_of(values: Values) -> tuple[str, ...]:
    """Return the parameters that vary: that of the x axis, then any second one."""
    second = values["y"] if values["view"] == "map" else values["by"]
    return (values["x"], second) if second in PARAMETERS else (values["x"],)


def notations(values: Values) -> tuple[kendall.Notation, ...]:
    """Return the models, each rewritten so as to leave open whatever varies."""
    several = values["view"] != "map" and values["by"] == "models"
    return _opened(values["models"] if several else values["model"], several, axes_of(values))


@lru_cache(maxsize=128)  # every control asks, on every rerun
def _opened(text: str, several: bool, axes: tuple[str, ...]) -> tuple[kendall.Notation, ...]:
    texts = [part for part in re.split(r";|,(?!\d)", text) if part.strip()] if several else [text]
    if not 1 <= len(texts) <= MOST_CURVES:
        raise InvalidInputError(
            f"“Models” lists {len(texts)}.", f"Give 1 to {MOST_CURVES}, such as M/M/s, M/D/s"
        )
    return tuple(dict.fromkeys(_open(kendall.parse(each), axes) for each in texts))


def _open(notation: kendall.Notation, axes: tuple[str, ...]) -> kendall.Notation:
    changes: dict[str, Any] = {}
    if notation.capacity == notation.servers != math.inf and "servers" in axes:
        changes["capacity"] = "s"  # a loss system stays one
    changes |= {
        key: letter for key, letter in zip(kendall.SIZES, "sKN", strict=True) if key in axes
    }
    for key, role in ("interarrival_scv", "arrival"), ("service_scv", "service"):
        if key in axes and getattr(notation, role) not in ("G", "GI", "LN", "Gamma", "Weibull"):
            changes[role] = "G"
    if "mean_patience" in axes and notation.patience is None:
        changes["patience"] = "M"
    opened = kendall.parse(str(replace(notation, **changes)))
    return (
        kendall.parse(re.sub(r"(?<=/)c\b", "s", str(opened)))
        if "s" not in opened.letters
        else opened
    )


def demand_of(values: Values) -> str:
    """Return which of the load and the arrival rate is given. Some models have no load."""
    if chosen := [key for key in axes_of(values) if key in DEMANDS]:
        return chosen[0]
    return values["demand"] if all(map(has_load, notations(values))) else "arrival_rate"


def has_load(notation: kendall.Notation) -> bool:
    return notation.servers != math.inf and notation.population == math.inf


def is_general(role: str, values: Values) -> bool:
    """Return whether a model leaves this law to be described, and its variability is no axis."""
    general = any(getattr(each, LAWS[role]) in ("G", "GI") for each in notations(values))
    return general and f"{role}_scv" not in axes_of(values)


def fixed_keys(values: Values) -> list[str]:
    """List the parameters that the models need and that no axis or typed law gives."""
    inputs = [name for each in notations(values) for name in open_inputs(str(each))]
    keys = [
        demand_of(values),
        *(INPUTS[x][0] if x in INPUTS else x for x in inputs if x != "arrival"),
    ]
    for role in (
        role for role in LAWS if is_general(role, values) and values[f"{role}_law"].strip()
    ):
        keys = [key for key in keys if key not in (f"{role}_scv", f"mean_{role}")]
    return [key for key in dict.fromkeys(keys) if key not in axes_of(values)]


@dataclass(frozen=True)
class Question:
    """``queues`` are the models by name, at the sliders' values. ``fixed`` holds the demand.

    Demand is an axis with one value, so that a load stays as it is when the servers change.
    """

    queues: dict[str, Queue]
    fixed: dict[str, float]
    asked: Asked
    unit: str
    subtitle: str

    def holding(self, point: dict[str, float]) -> "Question":
        """Return the question with the demand of ``point``, if it has one, held fixed."""
        return replace(self, fixed=self.fixed | {k: x for k, x in point.items() if k in DEMANDS})

    def at(self, name: str, **point: float) -> Queue:
        queue: Queue = varied(self.queues[name], self.fixed | point)
        return queue


def question(values: Values) -> Question:
    """Check the choices against each other, and build the models."""
    axes, unit, measure = axes_of(values), values["unit"], values["measure"]
    if len(set(axes)) < len(axes) or set(axes) == set(DEMANDS):
        raise InvalidInputError(
            f"The {PARAMETERS[axes[0]][0]} is on the x axis, and so cannot be varied a second "
            "time.",
            f"Choose something else under “{'Y axis' if values['view'] == 'map' else 'Curves'}”",
        )
    demand, queues = demand_of(values), {}
    for notation in notations(values):
        if demand == "load" and not has_load(notation):
            raise InvalidInputError(
                f"{notation} has no load per server to vary.", "Vary the arrival rate instead"
            )
        queues[str(notation)] = _queue(notation, values)
    at = (
        values["percentile" if measure.endswith("quantile") else "t"]
        if measure in WITH_ARGUMENT
        else 0
    )
    fixed = {} if demand in axes else {demand: values[demand]}
    return Question(queues, fixed, Asked(measure, unit, at), unit, _subtitle(values, queues))


def _queue(notation: kendall.Notation, values: Values) -> Queue:
    """Build a model. A size that varies gets a value with which any other is possible."""
    model, axes = str(notation), axes_of(values)
    stand_ins = {"servers": 1, "capacity": 100_000, "population": 100_000}
    given: dict[str, Any] = {"arrival_rate": values["arrival_rate"]}
    for key in (
        INPUTS[name][0] for name in open_inputs(model) if name in INPUTS and name != "arrival"
    ):
        value = stand_ins.get(key, values[key]) if key in axes else values[key]
        given[key] = read_batch(values[key]) if key == "batch" else value
    stated = StatedQueue(
        model, given, values["unit"], dict.fromkeys(stage_letters(notation), values["stages"])
    )
    for role, name in LAWS.items():
        if (
            getattr(notation, name) in ("G", "GI")
            and is_general(role, values)
            and (law := typed_law(values, role))
        ):
            stated = stated.with_law(role, law)
    queue = stated.queue
    return (
        queue
        if "interarrival" not in stated.shapes
        else varied(queue, {"arrival_rate": values["arrival_rate"]})
    )


def _subtitle(values: Values, queues: dict[str, Queue]) -> str:
    unit, axes = values["unit"], axes_of(values)
    parts = [stated_as(key, values[key], unit) for key in fixed_keys(values) if key in PARAMETERS]
    others = {
        "patience_scv": "patience variability {:g}",
        "stages": "k = {}",
        "batch": "batches of {}",
    }
    parts += [
        words.format(literal(values[key]) if key == "batch" else values[key])
        for key, words in others.items()
        if key in fixed_keys(values)
    ]
    chosen: list[str] = []
    for role in LAWS:
        stated = typed_law(values, role) if is_general(role, values) else None
        if stated:
            parts.append(f"{role} times “{literal(values[f'{role}_law'][:80])}”")
        for model, queue in queues.items():
            if getattr(kendall.parse(model), LAWS[role]) in ("G", "GI"):
                varies = (
                    f"We assumed Erlang-like {role} times below c² = 1, and hyperexponential above."
                )
                chosen += (
                    [varies]
                    if f"{role}_scv" in axes
                    else assumption(role, getattr(queue, role), stated)
                )
    head = next(iter(queues)) if len(queues) == 1 else "For each model" * bool(parts)
    return " ".join([", ".join(filter(None, [head, *parts])) + ".", *dict.fromkeys(chosen)]).lstrip(
        ". "
    )


def listed_values(values: Values, key: str) -> list[float]:
    """Read the values of the parameter that makes the curves."""
    unit = {
        "arrival_rate": f"per_{values['unit']}",
        "mean_service": values["unit"],
        "mean_patience": values["unit"],
    }
    numbers = list(dict.fromkeys(typed.numbers("Its values", values["each"], unit.get(key, ""))))
    whole, least = key in kendall.SIZES, 0 if key.endswith("scv") else 1e-9
    most = 100_000 if whole else 1000 if key.endswith("scv") else 1e12
    if not 1 <= len(numbers) <= MOST_CURVES or any(
        not least <= x <= most or (whole and x % 1) for x in numbers
    ):
        kind = "whole numbers from 1" if whole else f"numbers {'above' if least else 'from'} 0"
        raise InvalidInputError(
            f"“Its values” does not suit the {PARAMETERS[key][0]}.",
            f"Give 1 to {MOST_CURVES} {kind}, up to {most:,.12g}, such as 1, 2, 5",
        )
    return [int(x) if whole else x for x in numbers]
