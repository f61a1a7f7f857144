"""The tables of a network with classes, and the ``MulticlassNetwork`` that they make."""

import math

from qcore.errors import InvalidInputError
from qcore.lessons.controls import Slider
from qcore.lessons.grids import Column, TableInput
from qcore.model.multiclass_network import MulticlassNetwork
from qcore.model.network import quoted
from qcore.pages.networks.form import LONGEST_NAME, STATIONS

MOST_CLASSES = 6
_INFINITY = "float('inf')"
CLASSES = TableInput(
    "classes",
    "Classes",
    "Searches,14,0.5;Reports,6,0.5",
    (
        Column("name", "Class"),
        Column("population", "Population", "whole", high=10_000, blank=None),
        Column("think", "Think time", "number", high=1e6, blank=0),
        Column("rate", "Arrival rate", "number", high=1e6, blank=None),
    ),
    most=MOST_CLASSES,
    help="One row for each class. Give a closed class a population, and an open one an arrival "
    "rate. Times and rates are in the “Unit of time”.",
)
DEMANDS = TableInput(
    "demands",
    "Demands",
    "CPU,1,0.1,0.04;Disk,1,0.03,0.16;Network,1,0.04,0.05",
    (
        *STATIONS.columns[:2],
        *(
            Column(f"{n}", f"Class {n}", "number", high=1e6, blank=0)
            for n in range(1, MOST_CLASSES + 1)
        ),
    ),
    most=12,
    help="One row for each station, and a column for each row of “Classes”. A demand is the "
    "total service that one job needs there, over all its visits.",
)
SHIFT = Slider(
    "shift",
    "Shift the mix (%)",
    0,
    -100,
    100,
    2,
    help="Above 0, moves that share of the second class into the first. Below 0, the other way.",
    unit="%",
)
LAZOWSKA = {"classes": "A,1;B,1", "demands": "CPU,1,1,2;Disk,1,3,4", "unit": "s"}
MIXED = {"classes": "Web,,,1.2;Batch,3,5", "demands": "CPU,1,0.1,2;Disk,1,0.5,1", "unit": "s"}


def stated(classes: str, demands: str) -> MulticlassNetwork:
    """Build the network from the two tables."""
    rows, stations = CLASSES.rows(classes), DEMANDS.rows(demands)
    for table, own in (CLASSES, rows), (DEMANDS, stations):
        names = [row["name"] for row in own]
        if not names:
            raise InvalidInputError(f"“{table.label}” is empty.", "Add a row", "choose a preset")
        if bad := [n for n in names if names.count(n) > 1 or len(n) > LONGEST_NAME]:
            raise InvalidInputError(
                f"In “{table.label}”, the name {quoted(bad[0])} is repeated or too long.",
                f"Give each row its own name, of up to {LONGEST_NAME} letters",
            )
    for n in range(len(rows) + 1, MOST_CLASSES + 1):
        if any(station[f"{n}"] for station in stations):
            raise InvalidInputError(
                f"“Demands” has numbers under “Class {n}”, but “Classes” has no row {n}.",
                "Add that class",
                "empty the column",
            )
    return MulticlassNetwork(
        {row["name"]: {s["name"]: s[f"{n}"] for s in stations} for n, row in enumerate(rows, 1)},
        {row["name"]: row["rate"] for row in rows if row["rate"] is not None},
        {row["name"]: row["population"] for row in rows if row["population"] is not None},
        {row["name"]: row["think"] for row in rows if row["think"]},
        {s["name"]: s["servers"] for s in stations if s["servers"] != 1},
    )


def program(network: MulticlassNetwork, exact: bool) -> str:
    """Write a program that builds the network, and answers by the method that the page uses."""
    lines = ["import qcore", "", "network = qcore.MulticlassNetwork(", "    demands={"]
    lines += [f"        {name!r}: {dict(row)!r}," for name, row in network.demands.items()]
    lines.append("    },")
    for name in ("arrival_rates", "population", "think_times", "servers"):
        if given := getattr(network, name):
            pairs = (f"{k!r}: {x if x < math.inf else _INFINITY}" for k, x in given.items())
            lines.append(f"    {name}={{{', '.join(pairs)}}},")
    call = "qcore.solve(network)" if exact else "qcore.approximate(network, 'schweitzer')"
    return "\n".join([*lines, ")", f"print({call}.to_frame())", ""])
