import math
import pickle

import numpy as np
import pytest

import qcore
from qcore import Deterministic, Exponential, Network, Station
from qcore.model.network import bottleneck, flows, require_stable

LAW = Exponential(mean=1)
TWO = {"a": Station(LAW), "b": Station(LAW)}
OPEN = {"arrivals": {"a": Exponential(mean=4)}}
ROUND = {"a": {"b": 1}, "b": {"a": 1}}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"routing": {"a": {"a": 0.5, "b": 0.6}}, **OPEN}, "from “a” add up to 1.1"),
        ({"routing": {"a": {"a": 1e308, "b": 1e308}}, **OPEN}, "from “a” add up to"),
        ({"routing": {"a": {"b": -0.1}}, **OPEN}, "from “a” to “b” is -0.1"),
        ({"routing": {"a": {"b": math.nan}}, **OPEN}, "from “a” to “b” is NaN"),
        ({"routing": {"a": {"c": 1}}, **OPEN}, "“c”, which is not a station. Use one of “a”, “b”"),
        ({"routing": {"c": {}}, **OPEN}, "“c”, which is not a station"),
        ({"routing": {"a": "b"}, **OPEN}, "routing from “a”"),
        ({"routing": np.eye(2), **OPEN}, "Give a dict"),
        ({"arrivals": np.ones(2)}, "Give a dict"),
        ({"arrivals": {"c": LAW}}, "“c”, which is not a station"),
        ({"arrivals": {"a": 2.0}}, "Give a qcore.Distribution"),
        ({"routing": ROUND, **OPEN}, "reach “a” can never leave"),
        ({"routing": {"a": {"b": 0.1}, "b": {"b": 1}}, **OPEN}, "reach “b” can never leave"),
        ({"routing": ROUND, "population": 2, **OPEN}, "both arrivals, at “a”, and a population"),
        ({"routing": ROUND}, "no customers"),
        ({"routing": ROUND, "population": 2.5}, "population is 2.5"),
        ({"routing": {"a": {"b": 1}}, "population": 2}, "from “b” add up to 0,"),
        ({"routing": {"a": {"b": 1}, "b": {"b": 1}}, "population": 2}, "“b” can never return"),
        ({"stations": {}, **OPEN}, "at least one"),
        ({"stations": {1: Station(LAW)}, **OPEN}, "a name in words"),
        (
            {
                "stations": dict.fromkeys("ab", Station(LAW, 1, 2)),
                "routing": ROUND,
                "population": 5,
            },
            "hold only 4",
        ),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(qcore.InvalidInputError, match=words):
        Network(**{"stations": TWO} | arguments)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((2.0,), "must be a distribution"),
        ((LAW, 0), "servers is 0"),
        ((LAW, np.ones(2)), "servers is .* not a number"),
        ((LAW, 3, 2), "below the 3 servers"),
        ((LAW, math.inf, 2), "give 2 servers"),
    ],
)
def test_station_refusals(arguments, words):
    with pytest.raises(qcore.InvalidInputError, match=words):
        Station(*arguments)


def test_overload_names_the_station_and_the_most_that_the_network_takes():
    stations = {"a": Station(LAW, 9), "b": Station(LAW)}
    network = Network(stations, {"a": {"b": 1}, "b": {"b": 0.5}}, {"a": LAW})
    for method in (qcore.solve, qcore.approximate):
        with pytest.raises(qcore.OverloadedError, match=r"“b” is over.*less than 0.5 .*3 servers"):
            method(network)


def test_full_load_is_stable_only_if_nothing_is_left_to_chance():
    tick = Deterministic(mean=1)
    clockwork = Network(dict.fromkeys("ab", Station(tick)), {"a": {"b": 1}}, {"a": tick})
    require_stable(clockwork)
    with pytest.raises(qcore.NotAvailableError, match="“a” is never idle"):
        qcore.approximate(clockwork)
    with pytest.raises(qcore.OverloadedError):
        require_stable(Network(clockwork.stations, clockwork.routing, {"a": LAW}))


def test_rare_routes_keep_their_digits():
    """Each station sends nine in ten away from the first, so the visits grow ninefold."""
    names = [str(place) for place in range(30)]
    routing = {
        a: {names[max(i - 1, 0)]: 0.1, names[min(i + 1, 29)]: 0.9} for i, a in enumerate(names)
    }
    network = Network(dict.fromkeys(names, Station(LAW)), routing, population=3)
    assert flows(network) == pytest.approx(9.0 ** np.arange(30), rel=1e-13)
    assert bottleneck(network) == "29" and qcore.solve(network).mean_queue_length < 2


def test_a_way_out_too_rare_to_count():
    with pytest.raises(qcore.InvalidInputError, match="“b” practically never get away"):
        qcore.solve(Network(TWO, {"a": {"b": 1}, "b": {"b": 1, "a": 1e-320}}, population=1))


def test_thirds_add_up_to_one():
    row = dict.fromkeys("abc", 0.3333333333)
    network = Network(dict.fromkeys("abc", Station(LAW)), dict.fromkeys("abc", row), population=2)
    assert flows(network) == pytest.approx([1, 1, 1], rel=1e-14)


@pytest.mark.parametrize("name", ["<b>{0}</b> $x$ %s", 'it\'s "a"\n', "창구 1", "x" * 500])
def test_names_stay_text(name):
    network = Network({name: Station(LAW)}, {name: {name: 0.5}}, {name: Exponential(mean=4)})
    result = qcore.solve(network)
    assert result.bottleneck == name and list(result.to_frame().index) == [name]
    assert eval(repr(network), {each: getattr(qcore, each) for each in qcore.__all__}) == network
    with pytest.raises(qcore.OverloadedError) as refusal:
        qcore.solve(Network(network.stations, network.routing, {name: LAW}))
    assert name[:50] in str(refusal.value) and len(str(refusal.value)) < 400


def test_a_network_is_a_frozen_value():
    stations, routing = dict(TWO), {"a": {"b": 0.5}}
    network = Network(stations, routing, **OPEN)
    routing["a"]["b"] = 1
    stations.clear()
    flows(network)[:] = 0
    assert flows(network).tolist() == [0.25, 0.125]
    twin = pickle.loads(pickle.dumps(network))
    assert twin == network and hash(twin) == hash(network)
