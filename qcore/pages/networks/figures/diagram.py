"""A network as its stations and the flows between them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcore.charts.chart import Arrow, Box, Chart
from qcore.charts.formatting import count, listed, num, percent, who
from qcore.model.network import (
    Network,
    Station,
    demands,
    flows,
    leaving_chances,
    outside_rates,
    routing_matrix,
)
from qcore.pages.networks.wording import bottlenecks, called


@dataclass(frozen=True)
class _Load:
    """A station's throughput, its mean number of busy servers, and the share of arrivals lost."""

    rate: float
    working: float
    lost: float = 0.0
    hover: tuple[str, ...] = ()


def diagram(
    network: Network, result: Any, subtitle: str, per: str = "a unit of time", basis: str = "exact"
) -> Chart:
    """Draw a network's stations and flows, from its solved or simulated ``result``.

    ``basis``, such as "exact", should be in ``subtitle`` too. With no result, an open network shows
    the loads that it is offered, which may pass 100%.
    """
    offered = result is None
    if offered:
        loads = [_Load(*pair) for pair in zip(flows(network), demands(network), strict=True)]
    else:
        loads = [_measured(each, result.stations[name]) for name, each in network.stations.items()]
    # Taken from the model, so that neither rounding nor a run's noise can break a tie.
    worst, pairs = bottlenecks(network), list(zip(network.stations.items(), loads, strict=True))
    over = [name for (name, each), load in pairs if offered and _cannot_keep_up(each, load)]
    tags = dict.fromkeys(worst, "BOTTLENECK") | dict.fromkeys(over, "OVERLOADED")
    boxes = [_box(name, each, load, tags.get(name, ""), offered) for (name, each), load in pairs]
    chart = Chart("Stations and flows", subtitle)
    chart.notes.append(
        f"Arrows: customers {per}, if every station kept up. Colour: the load offered to a station."
        if offered
        else f"Arrows: customers {per}. Colour: how busy the servers are."
    )
    chart.flow(boxes, _arrows(network, loads))
    chart.point = _offered_point(over) if offered else _point(network, boxes, loads, basis)
    return chart


def _measured(station: Station, result: Any) -> _Load:
    def value(measure: str) -> float:
        found = getattr(result, measure)
        number = float(getattr(found, "value", found))
        return number if math.isfinite(number) else 0.0  # a run may never reach a station

    hover = [
        f"{num(value('mean_in_system'))} present on average",
        f"{num(value('mean_queue_length'))} waiting",
    ]
    if blocked := value("mean_blocked"):
        hover.append(f"{num(blocked)} blocked after service")
    if lost := value("blocking_probability"):
        hover.append(f"{percent(lost)} of arrivals lost")
    if station.servers == math.inf:
        working = value("mean_in_system") - blocked
    else:
        working = value("utilization") * station.servers
    return _Load(value("throughput"), working, lost, tuple(hover))


def _cannot_keep_up(station: Station, load: _Load) -> bool:
    return station.capacity is None and load.working / station.servers >= 1 - 1e-12


def _box(name: str, station: Station, load: _Load, tag: str, offered: bool) -> Box:
    share = load.working / station.servers
    if station.servers == math.inf:
        return Box(name, share, f"{num(load.working)} in service", "no waiting", hover=load.hover)
    room = f", holds {station.capacity:,}" if station.capacity else ""
    headline = f"{percent(share)} {'load' if offered else 'busy'}"
    return Box(name, share, headline, count(station.servers, "server") + room, tag, load.hover)


def _arrows(network: Network, loads: list[_Load]) -> list[Arrow]:
    matrix = routing_matrix(network)
    outside, leaving = outside_rates(network), leaving_chances(network)
    arrows = []
    for place, load in enumerate(loads):
        if outside[place]:
            arrows.append(Arrow(None, place, outside[place] * (1 - load.lost), "enter"))
        for target in np.flatnonzero(matrix[place]).tolist():
            arrows.append(Arrow(place, target, load.rate * matrix[place, target]))
        if leaving[place]:
            arrows.append(Arrow(place, None, load.rate * leaving[place], "leave"))
    return arrows


def _named(stations: list[str]) -> str:
    names = [called(name) for name in stations]
    return listed(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])


def _offered_point(over: list[str]) -> str:
    if over:
        return (
            f"{_named(over)} cannot keep up: at a load of 100% or more, a line grows without end. "
            "The numbers are what each station would get if all of them kept up."
        )
    return "These are the loads that the stations would get if nobody were lost or blocked."


def _point(network: Network, boxes: list[Box], loads: list[_Load], basis: str) -> str:
    worst = [box.name for box in boxes if box.tag]
    if not worst:
        return "Every customer finds a free server at once, so there is no bottleneck."
    shares = sorted(box.share for box in boxes if box.tag)  # unequal by noise, or by losses
    ends = dict.fromkeys(map(percent, (shares[0], shares[-1])))
    busy = f"busy {' to '.join(ends)} of the time ({basis})"
    if len(worst) > 1:
        point = f"{_named(worst)} tie as the bottleneck: their servers are {busy}."
    else:
        whose = "server is" if network.stations[worst[0]].servers == 1 else "servers are"
        point = f"The bottleneck is {_named(worst)}, whose {whose} {busy}."
        if second := max((box.share for box in boxes if not box.tag), default=0):
            point += f" No other station is more than {percent(second)} busy."
    outside = outside_rates(network)
    if lost := float(outside @ [load.lost for load in loads]):
        clause = who(lost / outside.sum(), "arrivals", "find no room", "finds no room")
        point += f" At the entrance, {clause}."
    return point
