"""The steady state of a network with classes, as ``solve`` and ``approximate`` return it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.frozen import Named
from qcore.model.multiclass_network import MulticlassNetwork, Workload, station_names
from qcore.results.tables import Tabular

_COLUMNS = (
    *("throughput", "mean_time_in_system", "mean_wait"),
    *("mean_in_system", "mean_queue_length", "utilization"),
)


@dataclass(frozen=True, kw_only=True)
class NetworkPart(Tabular):
    """The means of a class or station of a ``MulticlassNetwork``, or of a class at a station.

    Times are for one job, over all its visits, and never include think time. Where there are no
    jobs, the times are NaN.

    Attributes
    ----------
    throughput
        Jobs finished a unit of time. At a station, only the jobs that use it count.
    mean_time_in_system, mean_wait
        A job's time, and the part of it that is not its own service.
    mean_in_system, mean_queue_length
        The mean number of jobs present, and the part of that beyond the busy servers.
    utilization
        The share of a station's servers that these jobs keep busy, or 0 with infinitely many. Over
        several stations it is the largest such share.
    stations, classes
        For a class, its part at each station. For a station, the part of each class.

    Examples
    --------
    >>> import qcore
    >>> network = qcore.MulticlassNetwork({"web": {"cpu": 0.1, "disk": 0.3}}, {"web": 2})
    >>> web = qcore.solve(network).classes["web"]
    >>> round(web.mean_time_in_system, 6), round(web.stations["disk"].mean_time_in_system, 6)
    (0.875, 0.75)
    """

    throughput: float
    mean_time_in_system: float
    mean_wait: float
    mean_in_system: float
    mean_queue_length: float
    utilization: float
    stations: Mapping[str, NetworkPart] = field(repr=False)
    classes: Mapping[str, NetworkPart] = field(repr=False)
    _basis: str = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class MulticlassNetworkSolution(NetworkPart):
    """What ``solve`` and ``approximate`` return for a ``MulticlassNetwork``.

    It has the measures of a ``NetworkPart`` over all jobs, and one such part for each of its
    ``classes`` and ``stations``. ``to_frame`` has a row for each class.

    Attributes
    ----------
    network, method
        What was solved, and by what. The name of an approximation ends in "(approximate)".
    bottleneck
        The name of the station whose servers are busiest, or None if all have infinitely many.

    Examples
    --------
    >>> import qcore
    >>> network = qcore.MulticlassNetwork({"web": {"cpu": 0.1, "disk": 0.3}}, {"web": 2})
    >>> result = qcore.solve(network)
    >>> result.bottleneck, round(result.stations["disk"].utilization, 6)
    ('disk', 0.6)
    """

    network: MulticlassNetwork = field(repr=False)
    method: str
    bottleneck: str | None

    _parts = "classes", "class", _COLUMNS


def multiclass_solution(
    network: MulticlassNetwork, method: str, basis: str, rates: Floats, waiting: Floats
) -> MulticlassNetworkSolution:
    """Complete the result from each class's throughput, and its number waiting at each station."""
    work, names, places = Workload.of(network), list(network.demands), station_names(network)
    busy, flows = rates[:, None] * work.demands, rates[:, None] * (work.demands > 0)
    shares, none = busy / work.servers, Named[NetworkPart]({})

    def means(rate: float, serving: float, line: float, share: float) -> dict[str, float]:
        wait, time = (line / rate, (line + serving) / rate) if rate else (math.nan, math.nan)
        values = rate, time, wait, line + serving, line, min(share, 1.0)
        return dict(zip(_COLUMNS, map(float, values), strict=True))

    def part(values: dict[str, float], **within: Named[NetworkPart]) -> NetworkPart:
        return NetworkPart(**values, **{"stations": none, "classes": none} | within, _basis=basis)  # type: ignore[arg-type]

    unused = dict.fromkeys(_COLUMNS, 0.0)
    cells = [
        [part(means(*cell) if cell[0] or not rate else unused) for cell in row]
        for rate, row in zip(rates, np.dstack([flows, busy, waiting, shares]).tolist(), strict=True)
    ]
    classes = {
        name: part(
            means(rates[c], busy[c].sum(), waiting[c].sum(), shares[c].max()),
            stations=Named(dict(zip(places, cells[c], strict=True))),
        )
        for c, name in enumerate(names)
    }
    totals = np.array([flows, busy, waiting, shares]).sum(axis=1)
    stations = {
        place: part(
            means(*totals[:, k]),
            classes=Named({name: row[k] for name, row in zip(names, cells, strict=True)}),
        )
        for k, place in enumerate(places)
    }
    return MulticlassNetworkSolution(
        **means(rates.sum(), busy.sum(), waiting.sum(), totals[3].max()),
        classes=Named(classes),
        stations=Named(stations),
        _basis=basis,
        network=network,
        method=method,
        bottleneck=places[int(totals[3].argmax())] if totals[3].any() else None,
    )
