"""The controls that state a staffing question, and the model and targets that they stand for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

from qcore._util.progress import Progress
from qcore._util.units import SECONDS, Quantity
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.targets import Targets
from qcore.charts.formatting import percent
from qcore.distributions import Exponential, Lognormal
from qcore.errors import InvalidInputError
from qcore.lessons.controls import Choice, Number, Slider, Steps, Values
from qcore.model.queue import Queue
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.law_input import assumption, family, is_blank, law_field, shaped, typed_law
from qcore.pages.shared.queue_form import PATIENCE_HELP, TIME_UNITS, typed_quantity, unit_choice
from qcore.pages.staffing.study import BUDGET, CUSTOMERS, LONGEST

_ARRIVAL_UNIT = unit_choice("arrival_unit", "Unit of arrivals", "per_30min", "apart")
_BY_MOMENTS = partial(is_blank, "service")
_PERIODS = {"per_15min": "per 15 min", "per_30min": "per 30 min"}


def _impatient(values: Values) -> bool:
    return values["patience"] is not None


def _limited(values: Values) -> bool:
    return values.get("places") is not None  # the day plan has no such field


def _timed(values: Values) -> bool:
    return bool(values["service_level"])


def _ceiling(key: str, label: str, when: Callable[[Values], bool] | None = None) -> Number:
    return Number(key, label, None, 0.001, 100, "no target", folded=True, when=when, unit="%")


def _time_ceiling(key: str, measure: str, help: str | None = None) -> Number:
    label = f"{measure} at most (seconds)"
    return Number(key, label, None, 1e-6, 1e9, "no target", folded=True, help=help)


ARRIVALS = (
    Number("arrival", "Arrivals", 100.0, 1e-9, 1e12),
    replace(_ARRIVAL_UNIT, options={**_PERIODS, **_ARRIVAL_UNIT.options}),
)
SERVICE = (
    Number("service", "Service", 3.0, 1e-9, 1e12, when=_BY_MOMENTS),
    unit_choice("service_unit", "Unit of service", "min", "each", when=_BY_MOMENTS),
    law_field("service"),
)
LEVEL = (
    Steps.over(
        "service_level",
        "Service level target (%)",
        80.0,
        (*range(100), 99.5, 99.8, 99.9, 99.95, 99.99),
        unit="%",
        help="The share of all arrivals who must be served within the time below. Those who "
        "give up or are turned away count as late. 0 turns this target off; others are under More.",
    ),
    Number("within", "Within", 20.0, 0, 1e9, when=_timed),
    Choice("within_unit", "Unit of time", "s", TIME_UNITS, beside=True, when=_timed),
    Choice(
        "until",
        "Until service",
        "starts",
        {"starts": "Starts", "ends": "Ends"},
        when=_timed,
        help="“Starts” limits the wait. “Ends” limits the whole time in system: wait plus service.",
    ),
)
SHRINKAGE = Slider(
    "shrinkage",
    "Shrinkage (%)",
    30.0,
    0,
    90,
    1,
    unit="%",
    help="The share of scheduled servers who are not at work: on a break, in training or absent.",
)
PATIENCE = (
    Number(
        "patience",
        "Patience",
        None,
        1e-9,
        1e12,
        "no limit",
        help=f"{PATIENCE_HELP} With it, the model is called Erlang A.",
    ),
    unit_choice("patience_unit", "Unit of patience", "min", ""),
)
CEILINGS = (
    _time_ceiling("mean_wait", "Mean wait"),
    _time_ceiling(
        "mean_time_in_system", "Mean time in system", "The wait and the service together."
    ),
    _ceiling("wait_probability", "Chance of waiting α at most (%)"),
    _ceiling("max_occupancy", "Utilisation at most (%)"),
    _ceiling("abandon_probability", "Abandonment at most (%)", when=_impatient),
)
ROOM = (
    Number(
        "places",
        "Waiting places",
        None,
        0,
        100_000,
        "unlimited",
        counts=True,
        folded=True,
        help="How many can wait at once. Anyone else is turned away, or blocked, and you can set a "
        "target for that. With 0, the model is called Erlang B.",
    ),
    _ceiling("blocking_probability", "Blocking at most (%)", when=_limited),
)
SHAPES = (
    Number(
        "ca2",
        "Arrival variability cₐ²",
        1.0,
        0,
        1000,
        folded=True,
        help=SCV_HELP,
        when=partial(is_blank, "interarrival"),
    ),
    law_field("interarrival", shape_only=True, folded=True),
    Number(
        "cs2", "Service variability cₛ²", 1.0, 0, 1000, folded=True, help=SCV_HELP, when=_BY_MOMENTS
    ),
)
EACH_INTERVAL = tuple(c.key for c in (*SERVICE, *LEVEL, *PATIENCE, *CEILINGS, *SHAPES))
STEADY = (*EACH_INTERVAL, *(control.key for control in (*ARRIVALS, *ROOM)))


def period(values: Values) -> str:
    """Return the unit of time for volumes: that of a typed rate of arrivals, or else the hour."""
    arrival = Quantity(1, values["arrival_unit"])
    return arrival.time_unit if arrival.is_rate else "h"


def read_targets(values: Values, required: bool = True) -> Targets:
    """Read the targets from the fields that are shown."""

    def share(key: str, shown: bool = True) -> float | None:
        return values[key] / 100 if shown and values.get(key) else None

    targets = Targets(
        service_level=share("service_level"),
        within=values["within"] * SECONDS[values["within_unit"]] if _timed(values) else None,
        to_finish=_timed(values) and values["until"] == "ends",
        mean_wait=values["mean_wait"],
        mean_time_in_system=values["mean_time_in_system"],
        wait_probability=share("wait_probability"),
        blocking_probability=share("blocking_probability", _limited(values)),
        abandon_probability=share("abandon_probability", _impatient(values)),
        max_occupancy=share("max_occupancy"),
    )
    if required and not targets.given:
        raise InvalidInputError(
            "No target is set. Move the service level above 0, or set another target under More."
        )
    if values.get("places") == 0 and targets.only_about_waiting:
        raise InvalidInputError(
            "With 0 waiting places nobody waits, so these targets ask for nothing. Under More, "
            "set “Blocking at most” or add waiting places."
        )
    return targets


def quantity(values: Values, key: str) -> Quantity | None:
    """Return a time or rate as it was typed. A law of the service gives its own mean."""
    law = typed_law(values, "service") if key == "service" else None
    return law.mean() if law else typed_quantity(values, key)


def assumptions(queue: Queue, values: Values) -> list[str]:
    """List a sentence for each law whose family we chose."""
    roles = "interarrival", "service"
    return [
        x for role in roles for x in assumption(role, getattr(queue, role), typed_law(values, role))
    ]


def _out_of_reach(queue: Queue, values: Values, targets: Targets, most: float) -> InvalidInputError:
    """Refuse a deadline that too many services miss by themselves, and name the law behind that."""
    law, stated = queue.service, typed_law(values, "service")
    ours = ", which we assumed," * (stated is None or stated.assumed)
    cause = (
        f"With {family(law)} service times{ours or ','} only {percent(most)} end within that time "
        "even with no wait, so no number of servers can reach "
        f"{percent(targets.service_level or 0, 4)}."
    )
    if ours and law.scv > 0 and not isinstance(law, Lognormal):
        other = Lognormal(mean=law.mean, scv=law.scv).cdf(targets.within or 0)
        if other > (targets.service_level or 0):
            cause += (
                f" The law matters: {percent(other, 4)} of lognormal times with the same mean and "
                "variability would."
            )
    return InvalidInputError(
        cause, "Describe the service as you know it, raise “Within” or lower the target"
    )


def read_model(values: Values, targets: Targets, progress: Progress, servers: int = 1) -> Model:
    """Read the queue, with times in seconds. If the view has no arrivals, one comes each second."""

    def seconds(key: str) -> float:
        typed = quantity(values, key)
        return typed.mean_time("s") if typed else 1.0

    places = values.get("places")
    queue = Queue(
        interarrival=shaped(values, "interarrival", seconds("arrival"), values["ca2"]),
        service=shaped(values, "service", seconds("service"), values["cs2"]),
        servers=servers,
        capacity=None if places is None else servers + places,
        patience=Exponential(mean=seconds("patience")) if _impatient(values) else None,
    )
    if (level := targets.service_level) and level >= (
        most := targets.ideal("service_level", queue)
    ):
        raise _out_of_reach(queue, values, targets, most)
    solved = count()  # a search does not know its length, so the bar slows as it fills
    return Model(
        queue,
        targets.within,
        budget=BUDGET,
        customers=CUSTOMERS,
        longest=LONGEST,
        tick=lambda: progress(1 - 0.9 ** next(solved)),
        to_finish=targets.to_finish,
    )
