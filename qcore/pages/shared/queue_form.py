"""The controls that state a queue, shared by the pages that take any queue."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from qcore._util.units import NAMES, OFFERED, Quantity
from qcore.errors import QueueError
from qcore.lessons.controls import Choice, Control, Number, Text, Values
from qcore.model import kendall
from qcore.model.batches import read_batch
from qcore.model.stated import INPUTS, LAWS, StatedQueue, open_inputs, stage_letters
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.law_input import is_blank, law_field, typed_law

# The keys are what links hold. Any letter may stand for the servers, and the pages write s.
MODELS = {
    "M/M/1": "M/M/1: one server",
    "M/M/c": "M/M/s: several servers",
    "M/M/c/K": "M/M/s/K: limited room",
    "M/M/c/c": "M/M/s/s: no waiting room",
    "M/M/∞": "M/M/∞: self-service",
    "M/M/c+M": "M/M/s+M: customers give up",
    "M/M/c/∞/N": "M/M/s/∞/N: machine repair",
    "M/M/c/c/N": "M/M/s/s/N: Engset’s loss model",
    "M/D/c": "M/D/s: constant service",
    "M/G/1": "M/G/1: any service",
    "G/G/c": "G/G/s: any variability",
    "M/G/1/K": "M/G/1/K: any service, limited room",
    "M/G/1/∞/N": "M/G/1/∞/N: any repair time",
    "G/G/c/K": "G/G/s/K: any variability, limited room",
    "M/M/c+G": "M/M/s+G: any patience",
    "M^X/M/c": "Mˣ/M/s: arrivals in batches",
    "M^X/G/1": "Mˣ/G/1: batches, any service",
    "M/M/c/PRI": "M/M/s/PRI: priority classes",
    "M/M/c/PR": "M/M/s/PR: priorities that interrupt",
    "M/G/1/PRI": "M/G/1/PRI: priorities, any service",
    "M/G/1/PR": "M/G/1/PR: interruptions, any service",
    "M/G/1/PS": "M/G/1/PS: a shared processor",
    "M/G/1/SRPT": "M/G/1/SRPT: least work left goes first",
}

PATIENCE_HELP = "The mean time that a customer will wait before giving up."
_SERVERS_HELP = "How many customers can be served at once. Many books write c, as in M/M/c."
_CAPACITY_HELP = "The most customers that fit, counting those in service. Others are turned away."
_POPULATION_HELP = (
    "How many possible customers there are, such as machines that may fail. "
    "“Arrivals” is then for one member who is not already in the system."
)

TIME_UNITS = {unit: f"{NAMES[unit]}s" for unit in OFFERED}
_ARGUMENTS = INPUTS | {"model": ("notation",)}
# The law that replaces each field.
_ROLES = {key: role for role, key in LAWS.items()}
_ROLES |= dict(zip(("ca2", "cs2", "cp2"), LAWS, strict=True))


def unit_choice(key: str, label: str, default: str, time_words: str, **options: Any) -> Choice:
    """Make a menu of rates and mean times, so that a number cannot be taken for the other kind."""
    rates = {f"per_{unit}": f"per {NAMES[unit]}" for unit in OFFERED}
    times = {unit: f"{name} {time_words}".strip() for unit, name in TIME_UNITS.items()}
    return Choice(key, label, default, rates | times, beside=True, **options)


@lru_cache(maxsize=256)
def _general_laws(model: str) -> tuple[str, ...]:
    """List the laws that a notation leaves open with a G. Priority classes have lists."""
    try:
        notation = kendall.parse(model)
    except QueueError:
        return ()
    general = (role for role, key in LAWS.items() if getattr(notation, key) in ("G", "GI"))
    return () if notation.discipline in ("PRI", "PR") else tuple(general)


def queue_form(prefix: str = "", name: str = "", **defaults: object) -> tuple[Control, ...]:
    """Make the controls for one queue. Each is shown only if the model leaves it open.

    On a page with two forms, ``prefix`` goes before the keys and ``name`` before the labels.
    """

    def is_open(key: str, values: Values) -> bool:
        key, laws = key.removesuffix("_unit"), _general_laws(values[prefix + "model"])
        if key.endswith("_law"):
            return key.removesuffix("_law") in laws
        if _ROLES.get(key) in laws and not is_blank(_ROLES[key], values, prefix):
            return False
        try:
            return key in ("arrival", "service") or key in open_inputs(values[prefix + "model"])
        except QueueError:
            return False

    controls = (
        Text(
            "model",
            "Model",
            "M/M/c",
            MODELS,
            longest=80,
            help="Pick one, or type arrivals/service/servers/capacity/population, such as "
            "E2/H2/10 or M/M/5/20. M means exponential times, D constant, E Erlang, H "
            "hyperexponential and G general. Add +M, +D or +G if customers give up waiting, and "
            "start with M^X for batches. End with /PRI or /PR for priority classes without or with "
            "interruptions, or with /PS, /PLCFS, /SJF, /PSJF, /SRPT or /LAS for another order of "
            "service. A letter in place of a number gets a field below.",
        ),
        Number("arrival", "Arrivals", 20.0, 1e-9, 1e12),
        unit_choice("arrival_unit", "Unit of arrivals", "per_h", "apart"),
        Number("service", "Service", 8.0, 1e-9, 1e12),
        unit_choice("service_unit", "Unit of service", "min", "each"),
        Number("patience", "Patience", 10.0, 1e-9, 1e12, help=PATIENCE_HELP),
        unit_choice("patience_unit", "Unit of patience", "min", ""),
        Number("servers", "Servers s", 4, 1, 100_000, help=_SERVERS_HELP),
        Number("capacity", "Capacity K", 10, 1, 100_000, beside=True, help=_CAPACITY_HELP),
        Number("population", "Population N", 12, 1, 100_000, help=_POPULATION_HELP),
        Number("stages", "Erlang stages k", 2, 1, 100),
        Number("ca2", "Arrival variability cₐ²", 1.5, 0, 1000, help=SCV_HELP),
        Number("cs2", "Service variability cₛ²", 2.0, 0, 1000, help=SCV_HELP),
        Number("cp2", "Patience variability", 0.5, 0, 1000, help=SCV_HELP),
        *map(law_field, LAWS),
        Text(
            "batch",
            "Batch sizes and their chances",
            "1: 0.85, 2: 0.1, 3: 0.05",
            help="Each size with its chance, or one size for every batch. “Arrivals” then counts "
            "batches, and the results are for single customers.",
        ),
    )
    return tuple(
        replace(
            control,
            key=prefix + control.key,
            label=control.label if control.beside else f"{name}{control.label}",
            default=defaults.get(control.key, control.default),
            when=None if control.key == "model" else partial(is_open, control.key),
            arguments=(control.key, *_ARGUMENTS.get(control.key, ())),
        )
        for control in controls
    )


RESULT_UNIT = Choice(
    "unit",
    "Show times in",
    "auto",
    {"auto": "the unit of service"} | TIME_UNITS,
    folded=True,
)


def typed_quantity(values: Values, key: str) -> Quantity | None:
    """Return a field's value with the unit beside it, or None if it lacks either."""
    value, unit = values.get(key), values.get(f"{key}_unit")
    return Quantity(value, unit) if value is not None and unit else None


def read_problem(values: Values, prefix: str = "") -> StatedQueue:
    """Read the queue that a form states, with any change in demand applied to its arrivals."""
    model, given = values[prefix + "model"], {}
    if (notation := kendall.parse(model)).discipline == "PR":  # one class has nobody to interrupt
        model = str(replace(notation, discipline="PRI"))
    for key in INPUTS.keys() & open_inputs(model):
        value = read_batch(values[prefix + key]) if key == "batch" else values[prefix + key]
        given[INPUTS[key][0]] = typed_quantity(values, prefix + key) or value
    unit = values["service_unit" if values["unit"] == "auto" else "unit"].removeprefix("per_")
    letters = dict.fromkeys(stage_letters(kendall.parse(model)), values[prefix + "stages"])
    stated, demand = StatedQueue(model, given, unit, letters), 1 + values.get("demand", 0) / 100
    for role in _general_laws(model):
        if law := typed_law(values, role, prefix):
            stated = stated.with_law(role, law)
            if role == "service" and values["unit"] == "auto" and not prefix:
                stated = replace(stated, unit=law.unit)
    arrival = stated.value("arrival")
    stated = stated.changed("arrival", arrival.value * demand ** (1 if arrival.is_rate else -1))
    return replace(stated, demand=demand)
