"""The compiled loop against a plain simulator on the same random numbers, and worked cases."""

import math
import pickle

import numpy as np
import pytest

import qcore
from qcore import Deterministic, Exponential, Network, Station
from qcore.simulation import run
from qcore.simulation.station.customers import Streams


def plain_run(network, seed, horizon):
    """Each station's visits as (entry, start, exit), its losses, and the journeys or cycles."""
    names, streams = list(network.stations), Streams(seed)
    needs, routes, gaps = (
        dict(zip(names, streams[kind].spawn(len(names)), strict=True))
        for kind in ("service", "order", "arrival")
    )
    coming = {n: law.sample(gaps[n], 1)[0] for n, law in (network.arrivals or {}).items()}
    inside, visits = {n: [] for n in names}, {n: [] for n in names}
    lost, journeys, blocked = dict.fromkeys(names, 0), [], []

    def has_room(name):
        return name is None or len(inside[name]) < (network.stations[name].capacity or math.inf)

    def enter(name, now, began):
        if network.is_closed and name == names[0]:
            journeys.extend([] if began is None else [now - began])
            began = now
        inside[name].append({"at": name, "entry": now, "began": began, "end": math.inf})

    def start_services(now):
        for name, station in network.stations.items():
            for place, job in enumerate(inside[name]):
                if place < station.servers and "start" not in job:
                    job["start"], job["end"] = now, now + station.service.sample(needs[name], 1)[0]
                    row, u = network.routing.get(name, {}), routes[name].random()
                    passed = np.cumsum([row.get(n, 0) for n in names]) <= u
                    job["to"] = [*names, None][passed.sum()]

    def move(job, now):
        inside[job["at"]] = [other for other in inside[job["at"]] if other is not job]
        visits[job["at"]].append((job["entry"], job["start"], now))
        if job["to"] is None:
            journeys.append(now - job["began"])
        else:
            enter(job["to"], now, job["began"])

    for _ in range(network.population or 0):
        enter(next(filter(has_room, names)), 0.0, None)
    now = 0.0
    while True:
        start_services(now)
        events = [(job["end"], job) for jobs in inside.values() for job in jobs]
        now, what = min(events + [(t, n) for n, t in coming.items()], key=lambda event: event[0])
        if now > horizon:
            return visits, lost, journeys, blocked
        if isinstance(what, str):
            coming[what] += network.arrivals[what].sample(gaps[what], 1)[0]
            if has_room(what):
                enter(what, now, now)
            else:
                lost[what] += 1
        elif what["to"] == what["at"] or has_room(what["to"]):
            move(what, now)
            while free := [place for place, job in enumerate(blocked) if has_room(job["to"])]:
                move(blocked.pop(free[0]), now)
        else:
            what["end"] = math.inf
            blocked.append(what)


def tangle(seed):
    """Two to five stations with any routing, servers and room. Odd seeds are closed."""
    rng, closed = np.random.default_rng(seed), seed % 2
    names = list("abcde"[: rng.integers(2, 6)])
    stations, routing = {}, {}
    for place, name in enumerate(names):
        servers = [1, 1, 2, 3, math.inf][rng.integers(5)]
        capacity = servers + rng.integers(3) if rng.random() < 0.8 else None
        stations[name] = Station(
            qcore.Lognormal(mean=rng.uniform(0.3, 1.5), scv=2), servers, capacity
        )
        weights = rng.random(len(names)) * (rng.random(len(names)) < 0.3)
        weights[(place + 1) % len(names)] += 0.5
        weights *= (1 if closed else rng.uniform(0.4, 0.9)) / weights.sum()
        routing[name] = dict(zip(names, weights, strict=True))
    if closed:
        room = sum(each.capacity or 5 for each in stations.values())
        return Network(stations, routing, population=int(0.6 * room))
    return Network(
        stations, routing, {"a": Exponential(mean=1.5), "b": qcore.Uniform(low=1, high=7)}
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_run_is_that_of_a_plain_simulator(seed):
    network = tangle(seed)
    visits, lost, journeys, blocked = plain_run(network, seed, 150)
    stuck = {
        name
        for name, station in network.stations.items()
        if sum(job["at"] == name for job in blocked) == station.servers
    }
    for _ in network.stations:
        stuck -= {job["at"] for job in blocked if job["to"] not in stuck}
    if stuck:
        with pytest.raises(qcore.DeadlockError) as deadlock:
            run(network, seed=seed, horizon=150)
        assert set(deadlock.value.stations) <= stuck and len(deadlock.value.stations) > 1
        return
    result = run(network, seed=seed, horizon=150)
    assert result.mean_time_in_system.value == pytest.approx(np.mean(journeys))
    assert result.time_in_system_quantile(1).value == pytest.approx(max(journeys))
    for name, station in result.stations.items():
        entry, start, end = np.array(visits[name]).T
        gaps = np.diff(end, prepend=0)
        assert (station.served, station.blocked) == (end.size, lost[name])
        assert station.arrived == station.served + station.blocked + station.remaining
        assert station.throughput.value == pytest.approx(end.size / 150)
        assert station.mean_wait.value == pytest.approx(np.mean(start - entry))
        assert station.variance_wait.value == pytest.approx(np.var(start - entry))
        assert station.wait_probability.value == pytest.approx(np.mean(start > entry))
        assert station.mean_time_in_system.value == pytest.approx(np.mean(end - entry))
        assert station.departure_scv.value == pytest.approx(gaps.var() / gaps.mean() ** 2)


@pytest.mark.parametrize("unit", [0.1, 1e-9, 7e11])
def test_a_line_of_constant_times_moves_at_the_pace_of_its_slowest_station(unit):
    times = {"a": 1, "b": 3, "c": 2}
    stations = {n: Station(Deterministic(mean=t * unit), capacity=1) for n, t in times.items()}
    line = Network(stations, {"a": {"b": 1}, "b": {"c": 1}}, {"a": Deterministic(mean=unit)})
    result = run(line, 65 * 300, seed=1)
    first = result.stations["a"]
    assert result.throughput.value == pytest.approx(1 / (3 * unit))
    assert result.blocking_probability.value == pytest.approx(2 / 3)
    assert result.mean_time_in_system.value == pytest.approx(8 * unit)
    assert (first.utilization.value, first.mean_blocked.value) == pytest.approx((1 / 3, 2 / 3))
    assert (first.arrival_scv.high, first.departure_scv.high, result.mean_wait.high) == (0, 0, 0)
    assert result.warnings == ()


def test_short_services_keep_their_digits_between_rare_arrivals():
    desk = Station(Deterministic(mean=1e-6))
    result = run(
        Network({"a": desk, "b": desk}, {"a": {"b": 1}}, {"a": Exponential(mean=1e12)}), 2000
    )
    assert result.mean_in_system.value / result.throughput.value == pytest.approx(2e-6)


def test_an_event_at_the_horizon_counts():
    desk = Network({"a": Station(Deterministic(mean=0.1))}, {"a": {"a": 1}}, population=3)
    result = run(desk, horizon=0.3)
    assert (result.served, result.steady_state) == (3, False)
    assert result.mean_time_in_system.value == pytest.approx(0.2)


def test_a_deadlock_is_named_with_its_time():
    stations = {n: Station(Deterministic(mean=t), capacity=1) for n, t in (("<b>", 2), ("{y}", 5))}
    loop = Network(stations, {"<b>": {"{y}": 1}, "{y}": {"<b>": 1}}, population=2)
    with pytest.raises(qcore.DeadlockError, match=r"time 5: “<b>” and “{y}” are") as deadlock:
        run(loop)
    copy = pickle.loads(pickle.dumps(deadlock.value))
    assert (copy.stations, str(copy)) == (("<b>", "{y}"), str(deadlock.value))


def test_a_deadlock_is_found_while_the_rest_runs_on_and_names_only_its_own_stations():
    bay = Station(Exponential(mean=1), capacity=1)
    stations = {"free": Station(Exponential(mean=0.1)), "feeder": bay, "x": bay, "y": bay}
    routing = {"feeder": {"x": 1}, "x": {"y": 1}, "y": {"x": 0.5}}
    network = Network(
        stations, routing, {"free": Exponential(mean=1), "feeder": Exponential(mean=1)}
    )
    with pytest.raises(qcore.DeadlockError) as deadlock:
        run(network, 10**9, seed=1)
    assert deadlock.value.stations == ("x", "y")


def test_a_return_to_the_same_full_station_is_no_deadlock():
    network = Network(
        {"a": Station(Exponential(mean=1), 1, 2)}, {"a": {"a": 0.5}}, {"a": Exponential(mean=1)}
    )
    result = run(network, seed=1)
    assert result.blocking_probability.value == pytest.approx(4 / 7, rel=0.02)  # M/M/1/2 at ρ = 2
    assert result.stations["a"].mean_blocked.high == 0 and result.warnings == ()


def test_a_deadlock_that_was_only_escaped_is_warned_of():
    bay = Station(Exponential(mean=1), capacity=2)
    routing = {"a": {"b": 1}, "b": {"a": 1e-9}}
    result = run(Network({"a": bay, "b": bay}, routing, {"a": Exponential(mean=1)}), 5000, seed=1)
    assert result.warnings[0].startswith("“a” and “b” can fill up and block one another")
    too_few = Network({"a": bay, "b": bay}, {"a": {"b": 1}, "b": {"a": 1}}, population=3)
    assert run(too_few, 5000, seed=1).warnings == ()
