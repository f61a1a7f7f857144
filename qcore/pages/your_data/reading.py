"""How the log was read: a table to correct, three customers, and the answers to a question."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qcore._util.text import listed
from qcore.charts import exports
from qcore.charts.blocks import Block, Button, Download, Field, Form, Link, Menu, Remark, Table
from qcore.charts.formatting import as_text
from qcore.lessons.controls import Values
from qcore.logs.errors import Options, flattened
from qcore.logs.inference.survey import kind_of
from qcore.logs.log import Log
from qcore.logs.names import MOMENTS, TIMES
from qcore.logs.reading import key_of
from qcore.logs.statistics.describe import waits_of
from qcore.logs.values.durations import unit_in
from qcore.pages.your_data import form
from qcore.pages.your_data.examples import EXAMPLES
from qcore.pages.your_data.figures import observed as figures
from qcore.pages.your_data.form import FORMATS, KEYS, ROLES, UNITS
from qcore.pages.your_data.read_upload import Attempt
from qcore.pages.your_data.study import Case

MOST_LABELS = 24
_USUAL = ("arrival", "start", "departure", "service", "wait")
_OTHER_KEYS = ("answers", "where_column", "where_value")
_SHAPES = {"event": "an event", "series": "a value of a series"}
_KINDS = {"stamp": "dates and times", "date": "dates", "clock": "clock times"}
_FATES = {"gave_up": "gave up", "cut_short": "gave up, unless service began", "ignore": "left out"}
_MEANINGS = {
    "outcome": {"served": "served", "open": "not finished"} | _FATES,
    "event": {"arrival": "arrival", "start": "start of service", "departure": "departure"} | _FATES,
    "series": {
        "arrival": "arrivals",
        "gap": "gaps",
        "service": "service times",
        "ignore": "left out",
    },
}
# The button for an option with this value, or with any other.
_SAYINGS = {
    ("run", ""): "Separate runs, by {}",
    ("run", "none"): "All rows are on one clock",
    ("event", ""): "Each row is an event, named in {}",
    ("event", "none"): "Each row is a customer",
    ("where", ""): "Only rows where “{1}” is {0}",
    ("gave_up", ""): "{}: gave up",
    ("accept", ""): "Answer it as it is",
}


def columns(values: Values) -> list[Block]:
    found = form.attempt(values)
    if (case := found.case) is None:
        return question(values)
    if values["log"] is None:
        roles: list[Block] = [figures.roles_table(case, ROLES)]
        notes, more = [EXAMPLES[values["example"]].about, *case.log.notes], []
    else:
        (*roles, others), notes = _roles(values, found), list(case.log.notes)
        more = [*_labels(values, found), others, *_undo(values)]
    unused = listed(f"“{as_text(name)}”" for name in case.log.unused[:40])
    blocks = [*roles, Remark(f"**Columns not used:** {unused or 'none'}."), _customers(case), *more]
    if notes:
        blocks.append(Remark("\n".join(f"- {as_text(note)}" for note in notes)))
    if len(rejected := case.log.rejected):
        every = Download(
            "Download the list", "unusable-rows.csv", "text/csv", lambda _: exports.csv(rejected)
        )
        blocks += [figures.rejected_table(case), every]
    return [*blocks, *_first_rows(found)]


def question(values: Values) -> list[Block]:
    """Show why an upload is not answered, with a button for each answer that was found to work."""
    found = form.attempt(values)
    if found.case is not None:
        return []
    blocks: list[Block] = [Remark(as_text(form.problem(found, advice=False)), "warning")]
    blocks += [Remark("Choose an answer. Each was tried on the file.")] if found.ways else []
    blocks += [Button(_wording(way), form.settings(values, way)) for way in found.ways]
    if found.counts:
        return [*blocks, Link("Open the day plan", "staffing", {"view": "day"})]
    if values["log"] is None or found.table is None:
        return blocks
    return [*blocks, *_undo(values), *_first_rows(found), *_roles(values, found)]


def _wording(way: Options) -> str:
    """Say on a button what an answer sets."""
    parts = []
    for name, *key, value in flattened(way):
        quoted = f"“{value}”"
        if (name, "") in _SAYINGS:
            parts.append(_SAYINGS.get((name, value), _SAYINGS[name, ""]).format(quoted, *key))
        elif name in ROLES:
            role = ROLES[name].partition(" (")[0]
            parts.append(f"No {role.lower()} column" if value == "none" else f"{role}: {quoted}")
        elif name in FORMATS:
            parts.append(f"{FORMATS[name][0]}: {FORMATS[name][1].get(value, value)}")
        else:
            parts.append(
                f"“{key[0]}”: {(_MEANINGS['series'] | _MEANINGS['outcome'] | UNITS)[value]}"
            )
    return as_text("; ".join(parts[-1:] if "labels" in way else parts))


def _undo(values: Values) -> list[Block]:
    given = dict.fromkeys(filter(values.__getitem__, [*KEYS.values(), *_OTHER_KEYS]), "")
    return [Button("Undo my corrections", given)] if given else []


def _roles(values: Values, found: Attempt) -> list[Block]:
    """Make the table of the usual roles and those in use, and a folded one of the rest."""
    used = found.case.log.roles if found.case else {}
    rows = {role: (ROLES[role], Field(KEYS[role]), _unit(values, found, role)) for role in ROLES}
    first = [role for role in ROLES if role in (*_USUAL, *used) or values[KEYS[role]]]
    shape = next((words for role, words in _SHAPES.items() if role in used), "a customer")
    title = f"The reading: each row is {shape}" if used else "Or say what the columns are"
    headers = ("Role", "Column", "Read as")
    return [
        Form(title, headers, [rows[role] for role in first]),
        Form("Other roles", headers, [rows[role] for role in ROLES if role not in first], True),
    ]


def _unit(values: Values, found: Attempt, role: str) -> str | Menu:
    """Offer the units of a column of numbers or durations, and name the form of any other."""
    log = found.case.log if found.case else Log()
    name = log.roles.get(role, values[KEYS[role]])
    timed = role in (*TIMES, "value")
    if not timed or found.table is None or name not in found.columns:
        return "an event" if timed and name in log.roles.values() else ""
    kind = kind_of(found.table.column(name))
    if kind in _KINDS and role in (*MOMENTS, "value"):
        return _KINDS[kind]
    unit = log.options.get("units", {}).get(name) or unit_in(name)
    as_read = f"{UNITS.get(unit, unit)} (as read)" if unit else "As written"
    guess = as_read if found.case else "Guess"
    return _menu(values, "units", name, f"Unit of the {ROLES[role].lower()} column", guess, UNITS)


def _menu(values: Values, option: str, key: str, label: str, guess: str, choices: Options) -> Menu:
    given = {key_of(name): (name, x) for name, x in form.answers(values).get(option, {}).items()}
    key, value = given.get(key_of(key), (key, ""))

    def settings(choice: str) -> dict[str, Any]:
        return form.settings(values, {option: {key: choice}})

    options = {"": "Guess" if value else guess} | dict(choices)
    options.setdefault(value, value)  # one that a script gave
    return Menu(label, options, value, settings)


def _labels(values: Values, found: Attempt) -> list[Block]:
    """Make the table of what each outcome, event or mark means."""
    assert found.case is not None
    log = found.case.log
    role = next((role for role in ("event", "series") if role in log.roles), "outcome")
    meant, choices = log.options.get("labels", {}), _MEANINGS[role]
    texts = {key_of(text): text for text in found.values_in(log.roles.get(role, ""))}
    rows = []
    for key in list(texts | meant)[:MOST_LABELS]:
        guess = f"{choices.get(meant.get(key, 'served'), 'left out')} (guessed)"
        label = texts.get(key, key) or "(blank)"
        rows.append((label, _menu(values, "labels", key, f"Meaning of {label}", guess, choices)))
    return [Form("What the labels mean", ("Label", "Meaning"), rows)] if rows else []


def _customers(case: Case) -> Table:
    """Show the first, the middle and the last customer, as they were read."""
    log = case.log
    rows = np.unique([0, case.seen.customers // 2, case.seen.customers - 1])
    unit, length = case.unit_for(case.seen.mean_service or case.seen.mean_wait)
    table: dict[str, Any] = {} if log.lines is None else {"From line": log.lines[rows].astype(str)}
    for role, times in zip(MOMENTS, (log.arrivals, log.starts, log.departures), strict=True):
        if times is not None:
            table[ROLES[role]] = list(map(partial(_moment, log), times[rows]))
    services = log.services if log.paired or log.arrivals is None else None
    for name, spans in ("Wait", waits_of(log)), ("Service", services):
        if spans is not None:
            table[f"{name} ({unit})"] = spans[rows] / length
    if log.gave_up is not None:
        table["Gave up"] = np.where(log.gave_up[rows], "yes", "no")
    used = log.rows - len(log.rejected) - log.filtered_out
    account = (
        f"Of {log.rows:,} in the file: {used:,} used, {len(log.rejected):,} unusable and "
        f"{log.filtered_out:,} filtered out."
    )
    if log.runs is not None and log.runs.any():
        account += " Each run’s times are moved to follow the run before."
    which = "The first, a middle and the last customer" if rows.size == 3 else "The customers"
    return Table(f"{which}, as they were read", account, pd.DataFrame(table))


def _moment(log: Log, time: float) -> str:
    if np.isnan(time) or log.time_of_day is None:
        return "–" if np.isnan(time) else f"{time:,.10g}"
    zero = log.origin or pd.Timestamp(0) + pd.Timedelta(seconds=log.time_of_day[0])
    text = (pd.Timestamp(zero) + pd.Timedelta(milliseconds=round(1000 * time))).isoformat(
        " ", "milliseconds"
    )
    return text.removesuffix(".000")[0 if log.origin and log.runs is None else 11 :]


def _first_rows(found: Attempt) -> list[Block]:
    top = found.first_rows()
    size = f"{top.shape[1]} of {len(found.columns)} columns, as they are written"
    return [] if top.empty else [Table("The first rows", size, top, quoted=tuple(top.columns))]
