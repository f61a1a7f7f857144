"""From the page's tables and sliders to a network, and on to a link and a program."""

import math
import re

import pytest

import qcore
from qcore.pages.networks import form
from qcore.pages.networks.examples import EXAMPLES
from qcore.pages.networks.lesson import LESSON


def network(**settings):
    return form.stated(LESSON.settle(**settings)).network


def test_the_tables_make_the_network_that_they_describe():
    assert network(stations="a,2,3,0,5,1/4;b,inf,1", routing="a,b,60%") == qcore.Network(
        {
            "a": qcore.Station(qcore.Deterministic(mean=3), servers=2, capacity=5),
            "b": qcore.Station(qcore.Exponential(mean=1), servers=math.inf),
        },
        {"a": {"b": 0.6}},
        arrivals={"a": qcore.Exponential(mean=4)},
    )


def test_with_no_arrivals_it_is_closed_and_the_population_replaces_the_load():
    values = LESSON.settle(example="terminals", population=7)
    shown = {control.key for control in LESSON.shown(values)}
    assert form.stated(values).network.population == 7
    assert "population" in shown and not shown & {"load", "arrival_scv"}


def test_the_sliders_change_the_bottleneck_unless_another_station_is_picked():
    changed = network(speed=2, extra=1, load=1.5)
    assert changed.stations["Doctor"] == qcore.Station(qcore.Exponential(mean=6), servers=5)
    assert changed.arrivals["Reception"].mean == pytest.approx(5 / 1.5)
    picked = network(station="Lab", speed=3).stations
    assert (picked["Lab"].service.mean, picked["Doctor"].service.mean) == (3.5, 12)


def test_an_extra_server_takes_no_waiting_place():
    assert network(example="factory", extra=2).stations["Weld"].capacity == 5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"stations": ""}, "“Stations” is empty"),
        ({"stations": "a,1,1,1,,0.5;a,1,2", "routing": ""}, "two rows named “a”"),
        ({"stations": "a,3,1,1,2,0.5", "routing": ""}, "capacity of “a” is 2"),
        ({"stations": "a,1,1", "routing": ""}, "customers leave, but none arrive"),
        ({"routing": "Reception,Docter,1"}, "“Docter”, which is not in “Stations”"),
        ({"routing": "Lab,Doctor,0.1;Lab,Doctor,0.2"}, "two rows from “Lab” to “Doctor”"),
        ({"routing": "Doctor,Lab,0.7;Doctor,Pharmacy,0.7"}, "“Doctor” add up to 1.4"),
        ({"routing": "Reception,Lab;Lab,Reception"}, "can never leave"),
        ({"station": "Nurse", "speed": 2}, "“Nurse”, which is not in “Stations”"),
    ],
)
def test_a_mistake_is_named(settings, words):
    with pytest.raises(qcore.InvalidInputError, match=re.escape(words)):
        LESSON.run(**settings)


def test_a_link_may_name_an_example_and_then_spells_the_whole_network():
    values, notices = LESSON.read({"example": "bursts", "arrival_scv": "2"})
    assert not notices and values["arrival_scv"] == 2
    address = LESSON.spell(values)
    assert address["stations"] == EXAMPLES["bursts"].settings["stations"]
    assert LESSON.read(address) == (values, [])


@pytest.mark.parametrize(
    "settings",
    [
        *({"example": key} for key in EXAMPLES),
        {"stations": "it's \\ <b>,1,1,0.5,,0.5", "routing": ""},
    ],
)
def test_the_shared_program_builds_the_same_network(settings, capsys):
    names = {}
    exec(LESSON.python(LESSON.settle(**settings)), names)
    ours, theirs = network(**settings), names["network"]
    assert (theirs.routing, theirs.population) == (ours.routing, ours.population)
    for name, station in ours.stations.items():
        other = theirs.stations[name]
        assert (other.servers, other.capacity) == (station.servers, station.capacity)
        assert other.service.mean == pytest.approx(station.service.mean)
        assert other.service.scv == pytest.approx(station.service.scv)
    assert capsys.readouterr().out.startswith(str(names["result"].throughput))
