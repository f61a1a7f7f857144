"""Logs whose arrivals and service times are separate series, not customers."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from qcore.logs.applying import customers
from qcore.logs.applying.fates import meaning
from qcore.logs.applying.timeline import Timeline
from qcore.logs.ledger import Ledger
from qcore.logs.reading import ROLES, Reading
from qcore.logs.values.cells import ByRole, Flags, Roles
from qcore.logs.values.durations import unit_in


def split(roles: Roles, how: Reading) -> tuple[Roles, dict[str, Flags]]:
    """A column for each series, and its rows. A table of customers stays as it is, with no rows."""
    if how.shape != "series":
        return roles, _side_by_side({role: roles[role] for role in ROLES if role in roles})
    means, value, columns = meaning(roles["series"], how.labels), roles["value"], {}
    rows = {role: own for role in ("arrival", "gap", "service") if (own := means(role)).any()}
    for role, own in rows.items():
        label = roles["series"].cells[int(own.argmax())].as_py()
        name = label if unit_in(label) else value.name
        columns[role] = replace(value, name=name, cells=pc.if_else(own, value.cells, ""))
    return columns, rows


def _side_by_side(roles: Roles) -> dict[str, Flags]:
    """The rows of two series of different lengths that merely share a sheet, if that is so."""
    if set(roles) not in ({"arrival", "service"}, {"gap", "service"}):
        return {}
    size = len(roles["service"])
    ends = {role: size - int(np.argmin(x.missing()[::-1])) for role, x in roles.items()}
    uneven = size - min(ends.values()) >= max(3, 0.2 * size)
    return {role: np.arange(size) < end for role, end in ends.items() if uneven}


def times(apart: dict[str, Flags], line: Timeline, roles: Roles, ledger: Ledger) -> ByRole:
    line.notes += ["The arrivals and the service times were not paired."] * (len(apart) > 1)
    ledger.wanted &= np.logical_or.reduce(list(apart.values()))
    for role, rows in apart.items():
        customers.require(role, rows, line, roles, ledger)
    return customers.given(line)
