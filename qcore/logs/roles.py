"""Guess which column plays which role, from its name and from what it holds."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from qcore.checks import shown
from qcore.errors import InvalidInputError
from qcore.logs.cells import Column, looks_like_data, plain
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.outcomes import is_outcome
from qcore.logs.table import Table
from qcore.logs.times import written

MOMENTS = ("arrival", "start", "departure")
SPANS = ("service", "wait", "gap")
ROLES = (*MOMENTS, *SPANS, "date", "outcome", "series", "value")

_PLACES = "desk|point|station|counter|channel"
_QUEUE = "(?:wait(?:ing)?|queue(?:ing)?|q)"
_END = r"(?:end(?:s|ed|e|time)?|fin(?:e|ish\w*)?|stop\w*|exit\w*)"
_BEGIN = r"(?:start\w*|beg[aiu]n\w*|debut|inicio|inizio|zacatek|entry|enter\w*)"
_NAMES = {  # the first match counts; "stay" and "time" are weak, and yield to the others
    "": r"id|no|nr|num|number|count|rate|type|name|code|size|tokens|scheduled|planned|expected"
    r"|booked|idle|queue length|weekday|week|month|year|percent|position|cost|fee|price|score"
    rf"|{_PLACES}|level|class|random",
    "gap": r"inter ?arriv\w*|gaps?|iat|tba|between|headways?|since (?:last|prev\w*)"
    r"|zwischenankunft\w*|arrival interval\w*",
    "arrival ": rf"{_QUEUE} {_BEGIN}|{_BEGIN} {_QUEUE}",
    "start ": rf"{_END} {_QUEUE}|(?:service|served|ser) (?:at|{_BEGIN})"
    r"|servicestart\w*",
    "queue end": rf"{_QUEUE} {_END}",
    "stay": r"in (?:the )?system|system time|total time|sojourn\w*|stay|los|dwell\w*"
    r"|turnaround|response time",
    "wait": r"wait\w*|queue(?:ing)? (?:time|sec\w*|min\w*|duration)|q ?time"
    r"|in (?:the )?queue|in line|delay"
    r"|wq|to answer|warte\w*|attente|espera",
    "departure": rf"depart\w*|dep|{_END}|complet\w*|leaves?|leaving|left|out|checkout|done|closed"
    r"|resolved|discharge\w*|disconnect\w*|serviceend\w*|abgang\w*|abfahrt|\w*ende|salida|sortie"
    r"|odchod|saida|uscita|vertrek",
    "arrival": r"arriv\w*|arr|enter\w*|entry|join\w*|check ?in|time in$|^in(?: time)?$|received"
    r"|created|(?:en)?queued|opened|submit\w*|admi[st]\w*|offered|ankunft\w*|llegada|prichod"
    r"|chegada|aankomst",
    "start": rf"{_BEGIN}|\w*beginn|answer\w*|called|seen|pick(?:ed)? ?up|connected",
    "service": r"serv(?:ice\w*|ing|icio)|svc|ser time|handl\w*|aht|talk\w*|process\w*|bedien\w*",
    "stay ": r"durations?|length|elapsed|dauer|duree|duracion",
    "time": r"time ?stamps?|times?|date ?time|date|ts|t|clock|epoch|when|\w*zeit|heure|hora|cas",
}


def words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
    letters = "".join(
        x for x in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(x)
    )
    return " ".join(re.findall(r"[^\W\d_]+", letters.lower()))


def role_named(name: str) -> str:
    """The role that a name suggests, or an empty string."""
    for text in (words(name[:200]), words(name[:200].lower())):
        for role, pattern in _NAMES.items():
            if re.search(rf"\b(?:{pattern})\b", text):
                return role.strip()
    return ""


def _kind(column: Column) -> str:
    """What most cells are: "date", "stamp" (date and time), "clock", "number", "text" or none."""
    some = column.sample()
    if not len(some):
        some = column.take(~column.missing()).sample()
        if not len(some):
            return ""
    times = written(some)
    dated = ~np.isnan(times.days)
    if times.loose is not None:
        dated |= ~np.isnan(times.loose[0]) & ~some.matches(r"\d+")
    if dated.mean() > 0.5 or re.fullmatch("date|datum|fecha", words(column.name)):
        if (times.seconds > 0).any():
            return "stamp"
        if dated.any() or some.matches(r"\d{5,6}|\d{8}").mean() > 0.5:
            return "date"
    if (times.seconds >= 0).mean() > 0.5 and some.matches(r"\d+").mean() < 0.5:
        return "clock"
    if "date" in words(column.name).split() and some.matches(r"\d{5}").all():
        return "date"
    return "number" if np.mean([looks_like_data(x) for x in some.texts()]) >= 0.5 else "text"


def guess_roles(table: Table, given: Mapping[str, object]) -> tuple[dict[str, Column], list[str]]:
    """The column for each role, and notes. A role given as "none" stays empty."""
    off = {role for role, name in given.items() if name is not None and plain(str(name)) == "none"}
    roles = {
        role: table.column(name, role)
        for role, name in given.items()
        if name is not None and role not in off
    }
    _check_distinct(roles)
    kinds = {column: _kind(column) for column in table.columns}
    free = [column for column in table.columns if column not in roles.values() and kinds[column]]
    if not any(role in roles for role in MOMENTS + SPANS) and not off & {"series", "value"}:
        if long := _long_form(table, roles, free, kinds):
            return long, []
    elif "series" in roles or "value" in roles:
        raise InvalidInputError(
            "series and value are for a log in long form, which has no other columns of times. "
            "Give either those two or the others."
        )
    timed = [column for column in free if kinds[column] not in ("text", "date")]
    dates = [column for column in free if kinds[column] == "date"]
    clocked = any(role_named(c.name) in (*MOMENTS, "time") or kinds[c] == "clock" for c in timed)
    if not clocked and not any(role in roles for role in MOMENTS):
        timed += [c for c in dates if role_named(c.name) in (*MOMENTS, "time")]
    outcomes = [column for column in free if is_outcome(column, words(column.name))]
    timed = [column for column in timed if column not in outcomes]
    if outcomes and "outcome" not in off:
        roles.setdefault("outcome", outcomes[0])
    named: dict[str, list[Column]] = {}
    for column in timed:
        role = role_named(column.name)
        if not role and kinds[column] in ("stamp", "clock"):
            role = role_named(re.sub(_PLACES, " ", words(column.name)))
        if role not in (*SPANS, "stay") or kinds[column] != "stamp":
            named.setdefault(role, []).append(column)
    if "queue end" in named:
        named.setdefault("start", named["queue end"])
    starts = named.get("start", [])
    if len(starts) == 2 and "arrival" not in named and "arrival" not in roles:
        starts.sort(key=lambda c: bool(re.search("serv|answer|talk|seen", words(c.name))))
        named["arrival"] = [starts.pop(0)]
    for role in MOMENTS + SPANS:
        if role in named and role not in off | set(roles):
            roles[role] = _best(role, named[role], kinds, table)
    notes = []
    if not {"arrival", "gap"} & set(roles) and "arrival" not in off:
        notes += _find_arrivals(table, roles, named, kinds, given)
    if not {"service", "departure"} & set(roles) and "service" not in off and "stay" in named:
        stay = _best("service", named["stay"], kinds, table)
        whole_stay = not re.search(_NAMES["stay "], words(stay.name)) or "stay" in words(stay.name)
        roles["stay" if whole_stay and {"wait", "start"} & set(roles) else "service"] = stay
        if "service" in roles:
            notes.append(f"{shown(stay.name)} was taken as the service time.")
    if "arrival" in roles and "gap" in roles:
        del roles["arrival" if given.get("gap") and not given.get("arrival") else "gap"]
    if not {"arrival", "gap", "service"} & set(roles) and not {"start", "departure"} <= set(roles):
        raise _no_guess(table)
    if "date" not in off:
        _add_dates(roles, [column for column in dates if column not in roles.values()], kinds)
    return roles, notes


def _check_distinct(roles: Mapping[str, Column]) -> None:
    seen: dict[Column, str] = {}
    for role, column in roles.items():
        if {seen.setdefault(column, role), role} not in ({role}, {"arrival", "start"}):
            raise InvalidInputError(
                f"{seen[column]} and {role} are both {shown(column.name)}. Give each its own."
            )


def _no_guess(table: Table, option: str = "arrival") -> AmbiguousLogError:
    return AmbiguousLogError(
        f"Cannot tell which column holds the times, among {table.listed()}. "
        "Name it with arrival=…, gap=… or service=….",
        option,
        choices=table.header,
    )


def _best(role: str, rivals: list[Column], kinds: Mapping[Column, str], table: Table) -> Column:
    def merit(column: Column) -> tuple[bool, bool, bool]:
        name = words(column.name)
        bare = re.sub(r" (times?|at|s|secs?|seconds|mins?|minutes)\b", "", name)
        clock = role in MOMENTS and kinds[column] in ("stamp", "clock")
        return clock, bare == role or bare == f"service {role}", "time" in name

    rivals = sorted(rivals, key=merit, reverse=True)
    if len(rivals) > 1 and merit(rivals[0]) == merit(rivals[1]):
        raise AmbiguousLogError(
            f"Both {shown(rivals[0].name)} and {shown(rivals[1].name)} could be the {role} column. "
            f"Choose with {role}=…, or give {role}='none'.",
            role,
            choices=[column.name for column in rivals],
        )
    return rivals[0]


def _find_arrivals(
    table: Table,
    roles: dict[str, Column],
    named: Mapping[str, list[Column]],
    kinds: Mapping[Column, str],
    given: Mapping[str, object],
) -> list[str]:
    """No name says "arrival": try a time stamp, a start, and columns that hold clock times."""
    vague = [*named.get("time", []), *named.get("", [])]
    clocks = [column for column in vague if kinds[column] in ("stamp", "clock")]
    if 1 < len(clocks) <= 3 and not set(MOMENTS) & set(roles):
        rows = np.arange(min(len(table), 300))
        times = [written(column.take(rows)).seconds for column in clocks]
        steps = np.diff(times, axis=0)
        if np.mean((steps % 86400 < 43200) | np.isnan(steps)) > 0.9:
            order = MOMENTS if len(clocks) == 3 else ("arrival", "departure")
            roles |= {r: c for r, c in zip(order, clocks, strict=True) if given.get(r) is None}
            return ["The columns of times were given their roles by their order."]
        raise _no_guess(table)
    stamps = [column for column in named.get("time", []) if column in clocks or _rises(column)]
    if not stamps and len(table.columns) == 1 and vague and _rises(vague[0]):
        stamps = vague
    if stamps or len(clocks) == 1:
        roles["arrival"] = _best("arrival", stamps or clocks, kinds, table)
    elif "start" in roles and given.get("start") is None and "wait" not in roles:
        roles["arrival"] = roles.pop("start")
        return [f"No column is named as arrivals, so {shown(roles['arrival'].name)} stands in."]
    return []


def _rises(column: Column) -> bool:
    """Whether numbers run like moments rather than durations: in order, or far from zero."""
    texts = [x.replace(",", ".") for x in column.sample().texts()]
    values = np.array([float(x) for x in texts if re.fullmatch(r"[0-9]{1,20}(\.[0-9]+)?", x)])
    if values.size < 2:
        return bool(values.size and values[0] > 25_000)
    steps = np.diff(values)
    return bool(max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9 or np.median(values) > 25_000)


def _add_dates(roles: dict[str, Column], dates: list[Column], kinds: Mapping[Column, str]) -> None:
    if not any(role in roles and kinds[roles[role]] not in ("stamp", "date") for role in MOMENTS):
        return
    general = []
    for column in dates:
        role = role_named(column.name)
        if role in ("start", "departure") and role in roles:
            roles[f"{role}_date"] = column
        elif not re.search("birth|dob", words(column.name)):
            general.append(column)
    if general and "date" not in roles:
        own = [c for c in general if role_named(c.name) == "arrival" or words(c.name) == "date"]
        if len(own or general) > 1:
            raise AmbiguousLogError(
                f"Both {shown(general[0].name)} and {shown(general[1].name)} hold dates. "
                "Choose with date=…, or give date='none'.",
                "date",
                choices=[column.name for column in general],
            )
        roles["date"] = (own or general)[0]


def _long_form(
    table: Table, roles: Mapping[str, Column], free: list[Column], kinds: Mapping[Column, str]
) -> dict[str, Column] | None:
    """A column that names a series on each row, beside one of values."""
    series, value = roles.get("series"), roles.get("value")
    if series is None:
        if value is None and any(role_named(c.name) in MOMENTS + SPANS for c in free):
            return None
        for column in (column for column in free if kinds[column] == "text"):
            labels = column.labels()[0]
            found = [role_named(x) in ("arrival", "gap", "service") for x in labels[:12]]
            if len(labels) <= 12 and any(found) and 3 * sum(found) >= len(labels):
                series = column
                break
    if series is None:
        if value is not None:
            raise AmbiguousLogError("value is given, so name the series=… column too.", "series")
        return None
    if value is None:
        rivals = [c for c in free if kinds[c] not in ("text", "date") and c is not series]
        rivals = [c for c in rivals if not re.search(rf"\b({_NAMES['']}|index)\b", words(c.name))]
        likely = [c for c in rivals if re.search("value|time|sec|min|hour", words(c.name))]
        if len(likely or rivals) != 1:
            raise AmbiguousLogError(
                f"{shown(series.name)} names series, but their values could be in any of "
                f"{table.listed()}. Choose with value=…, or give series='none'.",
                "value",
                choices=table.header,
            )
        value = (likely or rivals)[0]
    return {"series": series, "value": value}
