"""The tables and sliders that describe a network, and the ``Network`` that they make."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from qcore._util.text import counted, listed
from qcore.analysis.sweeps.axes import with_load
from qcore.distributions import two_moment
from qcore.errors import InvalidInputError, QueueError
from qcore.lessons.controls import Choice, Slider, Steps, Values, round_numbers
from qcore.lessons.grids import Column, TableInput
from qcore.lessons.uploads import Pick
from qcore.model.network import Network, Station, bottleneck, quoted
from qcore.pages.networks.examples import EXAMPLES
from qcore.pages.networks.study import changed

LONGEST_NAME = 40

STATIONS = TableInput(
    "stations",
    "Stations",
    EXAMPLES["clinic"].settings["stations"],
    (
        Column("name", "Station"),
        Column(
            "servers",
            "Servers",
            "whole",
            low=1,
            high=10_000,
            infinite=True,
            blank=1,
            help="Type inf where nobody ever waits, as while a user thinks.",
        ),
        Column("mean", "Mean service", "number", low=1e-6, high=1e6),
        Column(
            "scv",
            "Service c²",
            "number",
            high=100,
            blank=1,
            help="Variance divided by squared mean: 0 is constant, and 1 exponential.",
        ),
        Column(
            "capacity",
            "Capacity",
            "whole",
            low=1,
            high=100_000,
            infinite=True,
            blank=None,
            help="The most customers present, with those in service. Empty means no limit.",
        ),
        Column("rate", "Arrival rate", "number", high=1e6, blank=0, help="From outside."),
    ),
    most=30,
    help="One row for each station. Times and rates are in the “Unit of time”. With no arrival "
    "rate at all the network is closed, and its cycle starts at the first row.",
)
ROUTING = TableInput(
    "routing",
    "Routing",
    EXAMPLES["clinic"].settings["routing"],
    (
        Column("from", "From"),
        Column("to", "To"),
        Column("chance", "Chance", "number", high=1, blank=1),
    ),
    most=200,
    help="One row for each way from a station to the next. Whatever is left of a station’s "
    "chances is the chance of leaving the network.",
)


def _is_closed(values: Values) -> bool:
    try:
        return not any(row["rate"] for row in STATIONS.rows(values["stations"]))
    except QueueError:
        return False


def _is_open(values: Values) -> bool:
    return not _is_closed(values)


def _names(values: Values) -> dict[str, str]:
    names = (row[0][:LONGEST_NAME] for row in STATIONS.cells(values["stations"]))
    return {"": "The bottleneck"} | {name: name for name in names if name}


LOAD = Slider(
    "load",
    "Load (× the arrival rates)",
    1.0,
    0.1,
    2,
    0.01,
    help="Multiplies every arrival rate in “Stations”.",
    when=_is_open,
)
POPULATION = Steps.over(
    "population",
    "Population N",
    20,
    [*range(1, 60), *round_numbers(60, 10_000)],
    help="The number of customers who go round the network.",
    when=_is_closed,
)
ARRIVAL_SCV = Steps.over(
    "arrival_scv",
    "Arrival variability cₐ²",
    1.0,
    (0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 10),
    help="Of the gaps between arrivals from outside: 0 is evenly spaced, 1 is Poisson, and more "
    "comes in bursts.",
    when=_is_open,
)
CHANGES = (
    Pick(
        "station",
        "Station to change",
        "",
        _names,
        help="“The bottleneck” is that of the tables, before any change.",
    ),
    Slider("speed", "Station’s speed (×)", 1.0, 0.5, 3, 0.05, help="2 halves its service times."),
    Slider("extra", "Station’s extra servers", 0, 0, 10),
)
UNIT = Choice(
    "unit", "Unit of time", "min", {"s": "Seconds", "min": "Minutes", "h": "Hours"}, folded=True
)
EXAMPLE = Choice(
    "example",
    "Example",
    "own",
    {"own": "As in the tables"} | {k: e.label for k, e in EXAMPLES.items()},
)


def expand_example(values: Values, given: Collection[str]) -> Values:
    """Replace an example named in a link by its settings. The link's own take precedence."""
    if values["example"] == "own":
        return {}
    settings = EXAMPLES[values["example"]].settings
    return {key: value for key, value in settings.items() if key not in given} | {"example": "own"}


def example_settings(key: str) -> dict[str, Any]:
    """Return the settings with which a button opens an example, whatever was on the page."""
    controls = (STATIONS, ROUTING, LOAD, POPULATION, ARRIVAL_SCV, *CHANGES, UNIT)
    return {control.key: control.default for control in controls} | EXAMPLES[key].settings


@dataclass(frozen=True)
class Stated:
    """The network on the page. ``usual`` is the same at the table's own arrival rates.

    ``change`` says in plain text what the sliders have done to a station, if anything.
    """

    network: Network
    usual: Network
    unit: str
    change: str = ""


def stated(values: Values) -> Stated:
    """Build the network from the tables, and apply whichever sliders the view has."""
    usual = _from_tables(
        values["stations"],
        values["routing"],
        values.get("arrival_scv", ARRIVAL_SCV.default),
        values.get("population", 1),
    )
    speed, extra, change = values.get("speed", 1), values.get("extra", 0), ""
    if speed != 1 or extra:
        name = values["station"] or bottleneck(usual) or next(iter(usual.stations))
        if name not in usual.stations:
            raise InvalidInputError(
                f"“Station to change” is {quoted(name)}, which is not in “Stations”. Pick another."
            )
        extra *= usual.stations[name].servers < math.inf
        usual = changed(usual, name, speed, extra)
        words = [f"at {speed:g} times its speed"] * (speed != 1)
        words += [f"with {counted(extra, 'more server')}"] * bool(extra)
        change = f"{name} {listed(words)}" if words else ""
    return Stated(with_load(usual, values.get("load", 1)), usual, values["unit"], change)


@lru_cache(maxsize=64)
def _from_tables(stations: str, routing: str, arrival_scv: float, population: int) -> Network:
    rows = STATIONS.rows(stations)
    if not rows:
        raise InvalidInputError("“Stations” is empty. Add a station, or choose one of the presets.")
    places: dict[str, Station] = {}
    for row in rows:
        if row["name"] in places:
            raise InvalidInputError(
                f"“Stations” has two rows named {quoted(row['name'])}. Give each its own name."
            )
        places[row["name"]] = _station(row)
    arrivals = {
        row["name"]: two_moment(1 / row["rate"], _resolved(arrival_scv))
        for row in rows
        if row["rate"]
    }
    routes = _routes(routing, places)
    if not arrivals:
        for name in places:
            if (total := math.fsum(routes.get(name, {}).values())) < 1 - 1e-9:
                raise InvalidInputError(
                    f"The chances from {quoted(name)} add up to {total:.10g}, so customers leave, "
                    "but none arrive. Give a station an “Arrival rate” in “Stations”, or close the "
                    "network by making each station’s chances in “Routing” add up to 1."
                )
    return Network(places, routes, arrivals or None, None if arrivals else population)


def _station(row: dict[str, Any]) -> Station:
    name = quoted(row["name"])
    if len(row["name"]) > LONGEST_NAME:
        raise InvalidInputError(f"The name {name} is too long. Use up to {LONGEST_NAME} letters.")
    if row["capacity"] is not None and row["capacity"] < row["servers"]:
        raise InvalidInputError(
            f"The capacity of {name} is {row['capacity']:,}, less than its number of servers. It "
            "counts those in service too: give the servers plus the waiting places, or leave it "
            "empty."
        )
    if 0 < row["rate"] < 1e-9:
        raise InvalidInputError(
            f"The arrival rate at {name} is too small. Leave it empty, or use a longer time unit."
        )
    return Station(two_moment(row["mean"], _resolved(row["scv"])), row["servers"], row["capacity"])


def _resolved(scv: float) -> float:
    """Round a variability that is too small for ``two_moment`` down to 0."""
    return scv if scv >= 1e-9 else 0


def _routes(routing: str, names: Collection[str]) -> dict[str, dict[str, float]]:
    routes: dict[str, dict[str, float]] = {}
    for row in ROUTING.rows(routing):
        start, end = row["from"], row["to"]
        for name in (start, end):
            if name not in names:
                raise InvalidInputError(
                    f"“Routing” names {quoted(name)}, which is not in “Stations”. Spell it as it "
                    "is there, add that station, or delete the row. Leaving needs no row."
                )
        if end in routes.setdefault(start, {}):
            raise InvalidInputError(
                f"“Routing” has two rows from {quoted(start)} to {quoted(end)}. Keep one of them."
            )
        routes[start][end] = row["chance"]
    return routes
