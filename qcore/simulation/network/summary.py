"""From the tallies of a network's run to its measures and its warm-up."""

import math

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.frozen import Named
from qcore.model.network import Network, bottleneck
from qcore.results.estimates import Estimate, batched, certain
from qcore.results.network import station_alone
from qcore.simulation.network.doubts import doubts, may_lose, may_wait
from qcore.simulation.network.engine import NetworkEngine
from qcore.simulation.network.loop import TALLY
from qcore.simulation.network.result import NetworkSimulation, StationSimulation
from qcore.simulation.statistics.summary import (
    allow_unseen,
    batched_states,
    estimates,
    too_short,
    variance_parts,
)
from qcore.simulation.statistics.tails import SimulatedTimes

_CYCLES = 3  # a closed network's least warm-up, for each customer
Sums = dict[str, Floats]  # for each field of the tally, a value for each batch


def summarise(
    engine: NetworkEngine, method: str, steady: bool, warmup: int | None, cells: int
) -> NetworkSimulation:
    """Turn the tallies of a finished run into a ``NetworkSimulation``.

    It drops the warm-up, and the emptying that follows the ``cells``, unless ``warmup`` is 0.
    """
    network, records = engine.network, np.array(engine.tallies)
    tally = records.view(float).reshape(*records.shape, -1)
    totals = _named(tally.sum(axis=0))
    states = [_stacked(rows) for rows in engine.states]
    if warmup == 0 and len(tally) > cells:
        for table in (tally, *states):
            table[-2] += table[-1]
    count, automatic = int(engine.run["count"]), steady and warmup is None
    first = _warmup_cells(network, states, cells, count) if automatic else int(bool(warmup))
    kept = slice(first, cells)
    dropped = min(warmup, count) if warmup else count * first // cells
    notes = doubts(network, records[kept], [each[kept] for each in states], steady, count)
    if automatic and first >= cells // 2 and not notes:
        notes = [too_short(count - dropped, "network", 10 * count)]

    batches = batched(tally[kept])
    sums = [_named(batches[:, at]) for at in range(len(states) + 1)]
    whole = sums.pop()
    done = sums[0]["left"] if network.is_closed else whole["left"]
    stations, present, waiting = {}, np.zeros(len(batches)), np.zeros(len(batches))
    for at, (name, station) in enumerate(network.stations.items()):
        times = batched_states(states[at][kept])
        parts = _station_parts(sums[at], times, station.servers)
        present += parts["mean_in_system"][0]
        waiting += parts["mean_queue_length"][0]
        measures = estimates(parts | {"visits": (sums[at]["left"], done)})
        _correct_station(measures, network, name, sums[at], steady)
        busy_period = measures.pop("mean_busy_period")
        often_empty = 2 * np.count_nonzero(sums[at]["busy_periods"]) >= len(batches)
        stations[name] = StationSimulation(
            queue=station_alone(network, name, measures["throughput"].value),
            method=method,
            steady_state=steady,
            **measures,
            abandon_probability=certain(0.0),
            mean_wait_by_class=(measures["mean_wait"],),
            arrived=int(totals["entered"][at] + totals["lost"][at]),
            served=int(totals["left"][at]),
            blocked=int(totals["lost"][at]),
            abandoned=0,
            remaining=int(engine.stations["present"][at]),
            warmup=dropped,
            warnings=tuple(notes),
            _states=times,
            _waits=engine.waits.get(at, engine.stays[len(states)]),
            _stays=engine.stays.get(at, engine.stays[len(states)]),
            _has_tails=at in engine.waits,
            _sizes=None,
            _busy_period=busy_period if often_empty else None,
            _kept=kept,
            _customers=None,
        )

    whole |= {key: np.sum([each[key] for each in sums], axis=0) for key in ("offered", "lost")}
    whole |= {"done": done, "present": present, "waiting": waiting}
    measures = _overall(network, whole, batched(states[0][kept].sum(axis=1)), steady)
    stays, mean = engine.stays[len(states)], measures["mean_time_in_system"]
    return NetworkSimulation(
        network=network,
        method=method,
        steady_state=steady,
        **measures,
        bottleneck=bottleneck(network),
        stations=Named(stations),
        arrived=0 if network.is_closed else count,
        served=count if network.is_closed else int(totals["left"][-1]),
        blocked=int(totals["lost"].sum()),
        remaining=int(engine.run["present"]),
        warmup=dropped,
        warnings=tuple(notes),
        _stay=SimulatedTimes(stays, kept, steady, max(count, 1), mean, certain(1.0)),
    )


def _overall(network: Network, whole: Sums, time: Floats, steady: bool) -> dict[str, Estimate]:
    """Estimate the whole network's measures. "present" and "waiting" are time integrals."""
    done, present, waiting = whole["done"], whole["present"], whole["waiting"]
    by_little = steady and network.is_closed  # a cycle may outlast a batch
    measures = estimates(
        {
            "throughput": (done, time),
            "mean_time_in_system": (present, done) if by_little else (whole["stay"], whole["left"]),
            "mean_wait": (waiting, done) if by_little else (whole["wait"], whole["left"]),
            "mean_in_system": (present, time),
            "mean_queue_length": (waiting, time),
            "blocking_probability": (whole["lost"], whole["offered"]),
        }
    )
    if network.population:
        measures["mean_in_system"] = certain(float(network.population))
    if steady and any(may_lose(network, name) for name in network.stations):
        allow_unseen(measures, "blocking_probability", whole["offered"])
    return measures


def _correct_station(
    measures: dict[str, Estimate], network: Network, name: str, sums: Sums, steady: bool
) -> None:
    """Correct a station's estimates for unlimited servers, unseen events and too few gaps."""
    if network.stations[name].servers == math.inf:
        measures["idle_servers"] = certain(math.inf)
    if steady and may_wait(network, name):
        allow_unseen(measures, "wait_probability", sums["left"])
    if steady and may_lose(network, name):
        allow_unseen(measures, "blocking_probability", sums["offered"])
    for key, gaps in (("arrival_scv", "entered"), ("departure_scv", "left")):
        if sums[gaps].sum() < 2:
            measures[key] = certain(math.nan)
        elif measures[key].value < 1e-12:  # constant gaps, but for rounding
            measures[key] = certain(0.0)


def _station_parts(sums: Sums, states: Floats, servers: float) -> dict[str, tuple[Floats, Floats]]:
    """Each measure's numerator and denominator, for each batch."""
    numbers, time, left = np.arange(states.shape[1]), states.sum(axis=1), sums["left"]
    area, taken = states @ numbers, np.minimum(numbers, servers)
    limited = servers if servers < math.inf else 0
    return {
        "mean_wait": (sums["wait"], left),
        "mean_time_in_system": (sums["stay"], left),
        "mean_queue_length": (states @ (numbers - taken), time),
        "mean_in_system": (area, time),
        "mean_blocked": (sums["blocked_area"], time),
        "wait_probability": (sums["delayed"], left),
        "utilization": (states @ taken - sums["blocked_area"], time * limited),
        "blocking_probability": (sums["lost"], sums["offered"]),
        "throughput": (left, time),
        "idle_servers": (states @ (limited - taken), time),
        "variance_in_system": (states @ (numbers - area.sum() / time.sum()) ** 2, time),
        "variance_wait": variance_parts(left, sums["wait"], sums["squared_wait"]),
        "mean_busy_period": (states[:, 1:].sum(axis=1), sums["busy_periods"]),
        "arrival_scv": _scv_parts(sums["entered"], sums["gaps_in"], sums["squared_gaps_in"]),
        "departure_scv": _scv_parts(left, sums["gaps_out"], sums["squared_gaps_out"]),
    }


def _scv_parts(count: Floats, total: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Return each batch's numerator and denominator for the c² of some gaps.

    The numerator's last term sums to 0. It carries the error of the mean into the interval.
    """
    if not total.any():
        return 0 * count, count
    mean = total.sum() / count.sum()
    spread = squares / mean / mean - 2 * total / mean + count
    return spread - 2 * spread.sum() / count.sum() * (total / mean - count), count


def _warmup_cells(network: Network, states: list[Floats], cells: int, count: int) -> int:
    """Choose the warm-up: twice the cells that any station takes to reach its later mean level.

    It is at most half of the run. A closed network's also lasts for a few cycles.
    """
    needed = math.ceil(_CYCLES * (network.population or 0) * cells / count)
    for station in states:
        later = station[cells // 2 : cells].sum(axis=0)
        level = int(later @ np.arange(later.size) / later.sum()) if later.any() else 0
        needed = max(needed, 2 * int((station[:cells, level] > 0).argmax()) + 1)
    return min(needed, cells // 2)


def _named(rows: Floats) -> Sums:
    """Split tallies into their columns, by name."""
    return dict(zip(TALLY.names or (), rows.T, strict=True))


def _stacked(rows: list[Floats]) -> Floats:
    """Stack rows of growing length into a table, padded with zeros."""
    table = np.zeros((len(rows), rows[-1].size))
    for line, row in zip(table, rows, strict=True):
        line[: row.size] = row
    return table
