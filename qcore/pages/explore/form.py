"""The page's controls. Each shows only where the models and the axes leave it open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from qcore.approx.formulas.published import GENERAL
from qcore.approx.registry import REGISTRY
from qcore.errors import QueueError
from qcore.lessons.controls import (
    Choice,
    Control,
    Number,
    Several,
    Steps,
    Text,
    Values,
    round_numbers,
)
from qcore.model.stated import LAWS
from qcore.pages.explore import question
from qcore.pages.explore.question import DEMANDS, PARAMETERS
from qcore.pages.shared.curves import WITH_ARGUMENT
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.law_input import law_field
from qcore.pages.shared.own_formula import formula_field
from qcore.pages.shared.queue_form import MODELS, TIME_UNITS, queue_form
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.results.measures import MEASURES

# The measures that a formula for the mean wait gives.
APPROXIMATED = ("mean_wait", "mean_time_in_system", "mean_queue_length", "mean_in_system")
_MEASURES = {key: each.words for key, each in MEASURES.items()} | {
    "wait_quantile": "A percentile of the wait",
    "time_in_system_quantile": "A percentile of the time in system",
    "wait_tail": "P(wait > t)",
    "wait_cdf": "P(wait ≤ t), the service level",
    "time_in_system_cdf": "P(time in system ≤ t)",
}
_TITLES = {key: title for key, (_, title, _) in PARAMETERS.items()}
_AMOUNTS = [n / 100 for n in round_numbers(1, 100_000)]
_TIMES = [*(n / 10 for n in range(1, 50)), *round_numbers(5, 1000)]
_SCVS = [n / 20 for n in range(20)] + [n / 4 for n in range(4, 20)] + list(range(5, 11))


def _if(test: Callable[[Values], object]) -> Callable[[Values], bool]:
    """Make a condition that fails, without an error, while a typed model is faulty."""

    def holds(values: Values) -> bool:
        try:
            return bool(test(values))
        except QueueError:
            return False

    return holds


def _is_fixed(key: str, values: Values) -> bool:
    return key in question.fixed_keys(values)


def _free_demand(values: Values) -> bool:
    return set(DEMANDS).isdisjoint(question.axes_of(values)) and all(
        map(question.has_load, question.notations(values))
    )


def _by(values: Values) -> str:
    return "" if values["view"] == "map" else values["by"]


def _approximated(values: Values) -> bool:
    return values["measure"] in APPROXIMATED


_SHARED = {control.key: control for control in queue_form()}
_FIXED: tuple[Control, ...] = (
    Steps("load", _TITLES["load"], 0.8, 1e-6, 100, [n / 100 for n in range(1, 201)]),
    Steps("arrival_rate", _TITLES["arrival_rate"], 4.0, 1e-9, 1e12, _AMOUNTS),
    Steps("servers", _TITLES["servers"], 5, 1, 100_000, [*range(1, 30), *round_numbers(30, 1000)]),
    Steps("mean_service", _TITLES["mean_service"], 1.0, 1e-9, 1e12, _TIMES),
    Steps("interarrival_scv", _TITLES["interarrival_scv"], 1.5, 0, 1000, _SCVS, help=SCV_HELP),
    Steps("service_scv", _TITLES["service_scv"], 2.0, 0, 1000, _SCVS, help=SCV_HELP),
    Steps(
        "capacity", _TITLES["capacity"], 20, 1, 100_000, [*range(1, 30), *round_numbers(30, 1000)]
    ),
    Steps(
        "population",
        _TITLES["population"],
        20,
        1,
        100_000,
        [*range(1, 30), *round_numbers(30, 1000)],
    ),
    Steps("mean_patience", _TITLES["mean_patience"], 2.0, 1e-9, 1e12, _TIMES),
    Steps("patience_scv", "Patience variability", 0.5, 0, 1000, _SCVS, help=SCV_HELP),
    Steps("stages", "Erlang stages k", 2, 1, 100, range(1, 21)),
    _SHARED["batch"],
)
CONTROLS: tuple[Control, ...] = (
    Choice("measure", "Measure", "mean_wait", _MEASURES),
    Steps.over(
        "percentile",
        "Percentile",
        90.0,
        (*range(1, 100), 99.5, 99.9, 99.99),
        when=lambda v: v["measure"].endswith("quantile"),
    ),
    Steps(
        "t",
        "Time t",
        1.0,
        0,
        1e12,
        [0, *_AMOUNTS[:-12]],
        when=lambda v: v["measure"] in WITH_ARGUMENT and not v["measure"].endswith("quantile"),
    ),
    Choice("x", "X axis", "load", _TITLES),
    Choice("y", "Y axis", "servers", _TITLES),
    Choice(
        "by",
        "Curves",
        "servers",
        {"none": "One, or several methods", "models": "Several models"} | _TITLES,
    ),
    Text(
        "each",
        "Its values",
        "1, 2, 5, 10",
        longest=200,
        numbers=True,
        when=lambda v: _by(v) in PARAMETERS,
    ),
    Text(
        "models",
        "Models",
        "M/M/s, M/D/s, M/G/s",
        longest=300,
        when=lambda v: _by(v) == "models",
        help="Kendall notations, with commas between.",
    ),
    replace(
        _SHARED["model"],
        when=lambda v: _by(v) != "models",
        suggestions={k: x for k, x in MODELS.items() if "/PR" not in k},
    ),  # type: ignore[call-arg]
    Number(
        "level",
        "Bold contour at",
        None,
        1e-12,
        1e15,
        blank="none",
        help="For a chance or a share, give a percentage.",
    ),
    Choice(
        "demand",
        "Hold fixed",
        "load",
        {"load": "Load", "arrival_rate": "Arrival rate"},
        when=_if(_free_demand),
    ),
    *(replace(control, when=_if(partial(_is_fixed, control.key))) for control in _FIXED),
    *(
        law_field(
            role,
            shape_only=role == "interarrival",
            folded=True,
            when=_if(partial(question.is_general, role)),
        )
        for role in LAWS
    ),
    Several(
        "methods",
        "Approximations",
        (),
        {key: m.label for key, m in REGISTRY.items()},
        when=_approximated,
    ),
    replace(formula_field(GENERAL, when=_approximated), wide=False, folded=True),
    replace(SIMULATE, folded=True),
    replace(SEED, folded=True),
    Choice("unit", "Unit of time", "min", TIME_UNITS, folded=True),
    Number("x_from", "x from", None, 0, 1e12, blank="auto", folded=True),
    Number("x_to", "to", None, 1e-9, 1e12, blank="auto", folded=True, beside=True),
    Number("y_from", "y from", None, 0, 1e12, blank="auto", folded=True),
    Number("y_to", "to", None, 1e-9, 1e12, blank="auto", folded=True, beside=True),
    Number(
        "top",
        "Top of the y axis",
        None,
        1e-12,
        1e15,
        blank="auto",
        folded=True,
        help="For a chance or a share, give a percentage.",
    ),
    Text("title", "Title", "", longest=120, folded=True, hint="automatic"),
    Text("x_title", "Label of the x axis", "", longest=80, folded=True, hint="automatic"),
    Text("y_title", "Label of the y axis", "", longest=80, folded=True, hint="automatic"),
)
_ONLY_CURVES = ("by", "each", "models", "methods", "formula", "simulate", "seed", "top")
_ONLY_MAP = ("y", "level", "y_from", "y_to")
CURVES = [control.key for control in CONTROLS if control.key not in _ONLY_MAP]
MAP = [control.key for control in CONTROLS if control.key not in _ONLY_CURVES]
