"""How a table is read as a log: one value, which the user's options begin and guessers complete."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from qcore._util.checks import shown
from qcore._util.text import listed
from qcore.errors import InvalidInputError, arg
from qcore.logs.errors import Options, each_of
from qcore.logs.formats.table import RawTable
from qcore.logs.names import MOMENTS, TIMES
from qcore.logs.values.cells import Roles, plain
from qcore.logs.values.durations import unit_in, unit_named
from qcore.logs.values.times import order_named

ROLES = (*TIMES, "date", "outcome", "series", "value", "event", "customer", "run")
MEANINGS = ("served", "gave_up", "cut_short", "open", "ignore", *MOMENTS, "gap", "service")
DOUBTS = ("sentences", "equal_gaps", "few_arrivals", "zero_service", "scale", "dropped_lines")
_CHOICES = {"decimal": (".", ","), "days": ("one", "several")}
_FORMATS = {"unit": unit_named, "duration_unit": unit_named, "date_order": order_named}


@dataclass(frozen=True)
class Reading:
    """``columns`` has the name of each role's column, and ``off`` the roles that have none.

    Guessers add roles that no option names, such as "gave_up_at" and "status". ``labels`` has the
    meaning of each outcome, event or mark, and ``units`` the unit of each column of numbers.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    off: frozenset[str] = frozenset()
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    gave_up: tuple[str, ...] = ()
    accept: tuple[str, ...] = ()
    unit: str | None = None
    duration_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    days: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Options) -> Self:
        """What the options of ``read_log`` say."""
        off = frozenset(role for role in ROLES if plain(str(given.get(role, ""))) == "none")
        rest: dict[str, Any] = {x: _FORMATS[x](given[x], x) for x in _FORMATS if x in given}
        rest |= {x: _one_of(x, given[x], _CHOICES[x]) for x in _CHOICES if x in given}
        return cls(
            {role: str(given[role]) for role in ROLES if role in given.keys() - off},
            off,
            {key_of(x): _one_of("labels", y, MEANINGS) for x, y in _pairs(given, "labels")},
            {name: unit_named(unit, "units") for name, unit in _pairs(given, "units")},
            tuple(each_of(given.get("gave_up", ()))),
            tuple(_one_of("accept", x, DOUBTS) for x in each_of(given.get("accept", ()))),
            **rest,
        )

    @property
    def shape(self) -> str:
        """What a row is: a "customer", an "event", or a value of a "series"."""
        return next((role for role in ("event", "series") if role in self.columns), "customer")

    @property
    def options(self) -> dict[str, Any]:
        """The options of ``read_log`` that give this reading."""
        found: dict[str, Any] = {r: "none" if r in self.off else self.columns.get(r) for r in ROLES}
        usual = self.unit or self.duration_unit
        found["units"] = {x: u for x, u in self.units.items() if usual or u != unit_in(x)}
        found |= {x: vars(self)[x] for x in (*_FORMATS, *_CHOICES, "labels", "gave_up", "accept")}
        return {name: value for name, value in found.items() if value}

    def roles(self, table: RawTable) -> Roles:
        return {role: table.column(name, role) for role, name in self.columns.items()}

    def adding(self, roles: Roles, *notes: str) -> Self:
        """This reading with more roles and notes."""
        names = {role: column.name for role, column in roles.items()}
        return replace(self, columns={**self.columns, **names}, notes=(*self.notes, *notes))


def key_of(label: str) -> str:
    """A label as it is compared, without the user in "CANCELLED by 1042"."""
    return re.sub(r" by \d+$", "", plain(label))


def _pairs(given: Options, name: str) -> list[tuple[str, object]]:
    if not isinstance(value := given.get(name, {}), Mapping):
        raise InvalidInputError(f"{arg(name)} is {shown(value)}. Give a dict.")
    return [(str(key), x) for key, x in value.items()]


def _one_of(name: str, value: object, known: Collection[str]) -> str:
    if isinstance(value, str) and value in known:
        return value
    choices = listed(map(repr, known), "or")
    raise InvalidInputError(f"{arg(name)} is {shown(value)}. Give {choices}.")
