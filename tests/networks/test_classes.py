import itertools
import json
import math

import numpy as np
import pytest

import qcore
from qcore import MarkovChain, MulticlassNetwork


def test_reference_cases(reference):
    for case in json.loads((reference / "beyond_cases.json").read_text())["classes"]:
        result = qcore.solve(MulticlassNetwork(**case["network"]))
        for name, parts in ("throughput", result.classes), ("mean_in_system", result.stations):
            found = {key: getattr(parts[key], name) for key in case[name]}
            assert found == pytest.approx(case[name], rel=case["rel"]), case["why"]


def test_published_networks(reference):
    checked = 0
    for case in json.loads((reference / "published_beyond_values.json").read_text()):
        given, truth = case["inputs"], case["recomputed"]
        if not case["kind"].startswith("multiclass") or "switching" in case["kind"]:
            continue
        demands = given.get("demands") or np.multiply(given["mean_service"], given["visits"])
        rates, population = (
            {f"{c}": x for c, x in enumerate(given.get(name, ())) if x}
            for name in ("arrival_rates", "population")
        )
        table = {f"{c}": {f"{k}": x for k, x in enumerate(row)} for c, row in enumerate(demands)}
        servers = {f"{k}": float(s) for k, s in enumerate(given.get("servers", ()))}
        network = MulticlassNetwork(table, rates, population, servers=servers)
        result = (qcore.approximate if "Schweitzer" in case["kind"] else qcore.solve)(network)
        parts = list(result.classes.values())
        numbers = np.array([[s.mean_in_system for s in c.stations.values()] for c in parts])
        found = {"mean_number": numbers, "closed_mean_number": numbers[2:]}
        found["class_throughput"] = [part.throughput for part in parts]
        for name in found.keys() & truth.keys():
            assert found[name] == pytest.approx(np.array(truth[name]), rel=1e-8), case["source"]
            checked += 1
    assert checked == 14


@pytest.mark.parametrize(("cpu", "disk"), list(itertools.product([1, 2], [1, 3])))
def test_a_mixed_network_matches_its_chain_under_processor_sharing(cpu, disk):
    """The four closed jobs go from the CPU to the disk and back. The open ones use the CPU."""

    def moves(state):
        at_cpu, visitors = state
        share = min(cpu / max(at_cpu + visitors, 1), 1)
        return {
            (at_cpu - 1, visitors): at_cpu * share / 0.7,
            (at_cpu + 1, visitors): min(4 - at_cpu, disk) / 1.5,
            (at_cpu, visitors + 1): 1.5,
            (at_cpu, visitors - 1): visitors * share / 0.4,
        }

    chain = qcore.solve(MarkovChain.from_rule((0, 0), moves))
    demands = {"closed": {"cpu": 0.7, "disk": 1.5}, "open": {"cpu": 0.4}}
    servers = {"cpu": cpu, "disk": disk}
    found = qcore.solve(MulticlassNetwork(demands, {"open": 1.5}, {"closed": 4}, servers=servers))
    assert found.classes["open"].mean_in_system == pytest.approx(chain.mean(lambda s: s[1]))
    assert found.stations["cpu"].mean_in_system == pytest.approx(chain.mean(sum))
    rate = chain.mean(lambda state: min(4 - state[0], disk) / 1.5)
    assert found.classes["closed"].throughput == pytest.approx(rate)


def test_two_equal_classes_at_many_servers_match_one_class():
    row, servers = {"a": 20.0, "b": 0.9}, {"a": 24, "b": 1}
    both = qcore.solve(
        MulticlassNetwork({"x": row, "y": row}, None, {"x": 70, "y": 50}, None, servers)
    )
    stations = {n: qcore.Station(qcore.Exponential(mean=row[n]), servers[n]) for n in row}
    one = qcore.solve(qcore.Network(stations, {"a": {"b": 1}, "b": {"a": 1}}, population=120))
    assert both.throughput == pytest.approx(one.throughput, rel=1e-10)
    assert both.stations["a"].mean_in_system == pytest.approx(one.stations["a"].mean_in_system)


def test_a_large_lattice_is_refused_and_a_sweep_takes_schweitzer_in_its_place():
    demands = {f"{c}": {"cpu": 1 + c, "disk": 9 - c, "think": 50} for c in range(8)}
    network = MulticlassNetwork(
        demands, None, dict.fromkeys(demands, 200), None, {"think": math.inf}
    )
    with pytest.raises(qcore.TooLargeError, match="schweitzer"):
        qcore.solve(network)
    row = qcore.sweep(network, measures="disk.utilization").iloc[0]
    assert row["basis"] == "approximate" and 0.99 < row["value"] <= 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"arrival_rates": {"a": 1}}, "overloaded"),
        ({"population": {"a": 1}}, "both"),
        ({"arrival_rates": None}, "neither"),
        ({"servers": {"CPU": 2}}, "not in demands"),
        ({"demands": {"a": {"cpu": -1}}}, "demands"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(qcore.QueueError, match=words):
        qcore.solve(
            MulticlassNetwork(
                **{"demands": {"a": {"cpu": 1}}, "arrival_rates": {"a": 0.5}} | changes
            )
        )
