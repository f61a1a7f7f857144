"""The library's refusals, worded for a page: labels in place of arguments, and no Python."""

from collections.abc import Sequence

from qcore.errors import Message
from qcore.lessons.controls import Control, Values
from qcore.model.queue import MIXED_UNITS
from qcore.results.measures import MEASURES

# What to call an argument for which the page shows no control, or more than one.
_PLAIN = {
    "notation": "the model",
    "servers": "the number of servers",
    "capacity": "the capacity",
    "population": "the population",
    "threshold": "the threshold",
    "queue": "the queue",
    "times": "the time",
    "initial": "the start",
    "days": "the number of days",
    "offered_load": "offered load",
    "arrival_rate": "the arrival rate",
    "service_rate": "the service rate",
    "mean_interarrival": "the mean time between arrivals",
    "mean_service": "the mean service time",
    "mean_patience": "the mean patience",
    "interarrival_scv": "the arrival variability cₐ²",
    "service_scv": "the service variability cₛ²",
} | {key: f"the {measure.words.lower()}" for key, measure in MEASURES.items()}

_ONE_UNIT = f"{MIXED_UNITS}: check the unit of each"


def in_page_words(message: Message, controls: Sequence[Control], values: Values) -> Message:
    """Word ``message`` for somebody who has a view's ``controls`` and cannot call the library."""

    def label(name: str, *_: str) -> str:
        named = [control for control in controls if name in (control.key, *control.arguments)]
        shown = len(named) == 1 and named[0].is_shown(values)
        return f"“{named[0].label}”" if shown else _PLAIN.get(name, name)

    own = {c.key: f"turn on “{c.label}”" for c in controls if c.key == "simulate"}
    return message.worded(label, own | {"one_unit": _ONE_UNIT, "batch": "make them add up to 1"})
