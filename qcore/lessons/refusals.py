"""The library's refusals, reworded for a page: labels in place of arguments, and no Python."""

import re
from collections.abc import Sequence

from qcore.charts.formatting import capital
from qcore.lessons.controls import Control, Values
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

# Quoted text is a label or the visitor's own, and stays as it is.
_QUOTED = r"""“[^”]*”|(?<!\w)'.*?'(?!\w)|(?<!\w)".*?"(?!\w)"""
# An ordinary word is an argument only as the subject of a clause, as in "servers is 3".
_SUBJECT = r"(?:^|(?<=[.:] )|(?<=, and )|(?<=, but ))[a-z]+"
_VERB = r"(?= (?:is|has|holds|runs|puts|asks|means|would|in the notation)\b)"
_ARGUMENT = re.compile(rf"{_QUOTED}|(?P<name>\b[a-z]+(?:_[a-z]+)+\b|{_SUBJECT}{_VERB})")
_NEEDS_PYTHON = re.compile(r"qcore\.|\w=\S|\w\(|\b(?:a horizon|record out|Deterministic)\b")


def in_page_words(message: str, controls: Sequence[Control], values: Values) -> str:
    """``message`` for somebody who has a view's ``controls`` and cannot call the library."""

    def label(match: re.Match[str]) -> str:
        if not (name := match["name"]):
            return match[0]
        named = [control for control in controls if name in (control.key, *control.arguments)]
        shown = len(named) == 1 and named[0].is_shown(values)
        words = f"“{named[0].label}”" if shown else _PLAIN.get(name, name)
        opens = match.start() == 0 or match.string[: match.start()].endswith(". ")
        return capital(words) if opens and words != name else words

    switch = [f", or turn on “{c.label}”" for c in controls if c.key == "simulate"]
    message = message.replace(", or simulate the queue", "".join(switch))
    message = message.replace("give both in one unit of time", "check the unit of each")
    return _ARGUMENT.sub(label, _without_python(message))


def _without_python(message: str) -> str:
    """The first sentence gives the cause. Of each later one, keep the remedies that a page has."""
    masked = re.sub(_QUOTED, lambda quoted: "·" * len(quoted[0]), message)
    starts = [stop.end() for stop in re.finditer(r"\. (?=[A-Z])", masked)]
    kept = [message[: starts[0]].rstrip() if starts else message]
    for start, end in zip(starts, [*starts[1:], len(message)], strict=False):
        if code := _NEEDS_PYTHON.search(masked, start, end):
            if (other := masked.rfind(", or ", start, code.start())) >= 0:
                kept.append(message[start:other] + ".")
        else:
            kept.append(message[start:end].rstrip())
    return " ".join(kept)
