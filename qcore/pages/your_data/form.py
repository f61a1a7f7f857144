"""The controls that choose a log and say how to read it."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qcore.errors import InvalidInputError, Message
from qcore.lessons.controls import Choice, Control, Text, Values
from qcore.lessons.uploads import Pick, Upload
from qcore.logs.advice import merged
from qcore.logs.formats.size_limits import MAX_ROWS
from qcore.pages.your_data.examples import EXAMPLES
from qcore.pages.your_data.read_upload import Attempt, open_file, read_example, read_file
from qcore.pages.your_data.study import Case
from qcore.pages.your_data.text import ENCODINGS

Options = Callable[[Values], Mapping[str, str]]

ROLES = {
    "arrival": "Arrival",
    "start": "Start of service",
    "departure": "Departure",
    "service": "Service time",
    "wait": "Wait",
    "stay": "Time in system",
    "gap": "Gap between arrivals",
    "date": "Date",
    "outcome": "Outcome",
    "series": "Series name (long form)",
    "value": "Series value, or time of event",
    "event": "Event (a row for each)",
    "customer": "Customer (several rows each)",
    "run": "Run (a clock for each)",
}
UNITS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "day": "days"}
UNITS |= {"mm:ss": "mm:ss", "hh:mm": "hh:mm"}
FORMATS: dict[str, tuple[str, Mapping[str, str]]] = {
    "unit": ("Unit of plain numbers", UNITS),
    "duration_unit": ("Unit of durations", UNITS),
    "date_order": (
        "Order in dates",
        {"dmy": "day first", "mdy": "month first", "ymd": "year first"},
    ),
    "days": ("Times without dates cover", {"one": "one day", "several": "several days or runs"}),
    "decimal": ("Decimal mark", {".": "point", ",": "comma"}),
    "encoding": ("Encoding", ENCODINGS),
}
# Each option of the reader, and the key of its control.
KEYS = {role: f"{role}_column" for role in ROLES} | {
    key: key for key in ("gave_up", "sheet", *FORMATS)
}
_ANSWERS = ("labels", "units", "accept", "where")


def attempt(values: Values) -> Attempt:
    """Read the chosen log. An upload's result is cached on the upload, never shared."""
    if (file := values["log"]) is None:
        return read_example(values["example"], values["hours"])
    options = {option: values[key] for option, key in KEYS.items() if values[key]}
    where = (options.pop("sheet", None), options.pop("encoding", None))
    opened = file.remember(where, lambda: open_file(file.content, *where))
    options |= {key: values[key] for key in ("dates", "hours")} | answers(values)
    if values["where_column"] and values["where_value"]:
        options = merged(options, {"where": {values["where_column"]: values["where_value"]}})
    name = "Pasted log" if file.pasted else file.name
    found: Attempt = file.remember((where, repr(options)), lambda: read_file(opened, name, options))
    return found


def answers(values: Values) -> dict[str, Any]:
    """Return the options that have no control each: ``labels`` and ``units``, say."""
    with suppress(ValueError, TypeError, RecursionError):
        given = json.loads(values["answers"])
        found = {name: given[name] for name in _ANSWERS if name in given}
        return {name: x if name == "accept" else dict(x) for name, x in found.items()}
    return {}


def settings(values: Values, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the page's values for more options of the reader. An empty entry is taken out."""
    found = {KEYS[name]: value for name, value in options.items() if name in KEYS}
    if "where" in options and not values["where_value"]:  # the controls hold one condition
        [(found["where_column"], found["where_value"])] = options["where"].items()
        options = {name: value for name, value in options.items() if name != "where"}
    more = merged(answers(values), {name: options[name] for name in _ANSWERS if name in options})
    for name in more.keys() & {"labels", "units"}:
        more[name] = {key: value for key, value in more[name].items() if value}
    more = {name: value for name, value in more.items() if value}
    return found | {"answers": json.dumps(more, ensure_ascii=False) if more else ""}


def case_of(values: Values) -> Case:
    if (found := attempt(values)).case is None:
        raise InvalidInputError(problem(found))
    return found.case


def problem(found: Attempt, advice: bool = True) -> str:
    """Word the reader's refusal with this page's controls, and its ways only with ``advice``."""
    labels = {control.key: control.label for control in READING}
    keys = KEYS | {"where": "where_column"}

    def control(option: str, value: str = "…", *rest: str) -> str:
        label = f"“{labels.get(keys.get(option, option), option)}”"
        if option in ("labels", "units", "accept"):
            return f"“{value}” as {rest[0].replace('_', ' ')}" if rest else "your consent"
        if rest:  # a column and its value
            return f"{label} set to “{value}”"
        spelled = FORMATS[option][1] if option in FORMATS else {"none": "No such column"}
        return label if value == "…" else f"{label} the value “{spelled.get(value, value)}”"

    remedies = found.problem.remedies[bool(found.ways) and not advice :]
    return Message(found.problem.template, *remedies).worded(control, {})


def _uploaded(values: Values) -> bool:
    return values["log"] is not None


def _filtered(values: Values) -> bool:
    return _uploaded(values) and bool(values["where_column"])


def _columns(role: str) -> Options:
    def options(values: Values) -> Mapping[str, str]:
        found = attempt(values)
        guess = "Guess"
        if found.case and not values[KEYS[role]]:
            guess = f"{found.case.log.roles.get(role, 'none')} (guessed)"
        return {"": guess, "none": "No such column"} | {name: name for name in found.names}

    return options


def _listed(first: str, names: Callable[[Values], Sequence[str]]) -> Options:
    return lambda values: {"": first} | {name: name for name in names(values)}


def _outcomes(values: Values) -> list[str]:
    found = attempt(values)
    return found.values_in(values["outcome_column"] or found.outcome_column)


def _when_needed(control: Control) -> Control:
    """Show a control on the tab "columns", and on others once it is set or asked for."""

    def needed(values: Values) -> bool:
        if not _uploaded(values) or values[control.key]:
            return _uploaded(values)
        found = attempt(values)
        if control.key == "sheet":
            return len(found.sheets) > 1 and (values["view"] == "columns" or bool(found.problem))
        return bool(values["view"] == "columns" or KEYS.get(found.option) == control.key)

    return replace(control, private=True, when=needed)


def _fixed(options: Mapping[str, str]) -> Options:
    return lambda values: {"": "Guess", **options}


_OPTIONS = (
    Pick("sheet", "Sheet", "", _listed("Guess", lambda values: attempt(values).sheets)),
    Pick("gave_up", "Outcome that means “gave up”", "", _listed("Guess", _outcomes)),
    *(Pick(key, label, "", _fixed(options)) for key, (label, options) in FORMATS.items()),
)
_IN_TABLE = (
    *(Pick(KEYS[role], label, "", _columns(role)) for role, label in ROLES.items()),
    Text("answers", "Labels, units and accepted doubts", "", longest=20_000),
)
_COLUMNS = _listed("(all rows)", lambda values: attempt(values).columns)
_VALUES = _listed("(any)", lambda values: attempt(values).values_in(values["where_column"]))
_FILTERS = (
    Text("dates", "Only these dates", "", longest=40, help="Such as 2025-03-01 to 2025-03-31."),
    Pick("where_column", "Only rows where", "", _COLUMNS),
    Pick("where_value", "has the value", "", _VALUES, when=_filtered),
)
_OF_THE_LOG = ("hours", "servers")
SOURCE = (
    Choice(
        "example",
        "Example",
        "calls",
        {key: example.label for key, example in EXAMPLES.items()},
        when=lambda values: not _uploaded(values),
        resets=_OF_THE_LOG,
    ),
    Upload(
        "log",
        "Or your own log",
        None,
        "arrival,start,departure\n9:00,9:00,9:03\n9:02,9:03,9:10",
        private=True,
        resets=_OF_THE_LOG,
        help=f"CSV, TSV or a workbook of up to {MAX_ROWS:,} rows, one for each customer or "
        "event. It stays in this server’s memory, for you alone, and is never saved.",
    ),
)
READING = (
    Text(
        "hours",
        "Only these hours",
        "",
        longest=40,
        help="Such as 10:00 to 11:00. Leave it empty for the whole day.",
    ),
    *(replace(c, private=True, inline=True, when=_uploaded) for c in _IN_TABLE),
    *map(_when_needed, _OPTIONS),
    *(replace(c, private=True, folded=True, when=c.when or _uploaded) for c in _FILTERS),
)
LOG = tuple(control.key for control in (*SOURCE, *READING))
