"""Every public result has ``to_frame``, and shows as a table in a notebook."""

import dataclasses
import math
import subprocess
import sys
from functools import cache

import pandas as pd
import pytest

import qcore
from qcore import Exponential, Queue
from qcore.results.solution import Details
from qcore.simulation import run

NAME = "<img src=x> & co"
LAW = Exponential(mean=1)
MM3 = Queue(Exponential(mean=0.5), LAW, 3)
MM1 = Queue(Exponential(mean=2), LAW)
CLASSES = qcore.MulticlassQueue(
    {NAME: qcore.CustomerClass(0.2, LAW), "rest": qcore.CustomerClass(0.3, LAW)}
)
NETWORK = qcore.Network(
    {NAME: qcore.Station(LAW)}, {NAME: {NAME: 0.5}}, {NAME: Exponential(mean=4)}
)
CHAIN = qcore.MarkovChain({NAME: {"b": 1}, "b": {NAME: 2}}, {NAME: 0, "b": 1})
WITH_CLASSES = qcore.MulticlassNetwork({NAME: {"cpu": 0.5}}, {NAME: 1})
LOG = b"arrival,start,departure\n0,0,3\n2,3,4\n6,6,8"
MAKERS = {
    "Solution": lambda: qcore.solve(MM3),
    "ChainSolution": lambda: qcore.solve(qcore.BirthDeath(birth_rates=[2, 1], death_rates=[2, 2])),
    "Approximation": lambda: qcore.approximate(MM3, "kingman"),
    "ClassSolution": lambda: qcore.solve(CLASSES).classes[NAME],
    "StationSolution": lambda: qcore.approximate(NETWORK).stations[NAME],
    "Simulation": lambda: run(MM3, 2000, seed=1),
    "StationSimulation": lambda: result("NetworkSimulation").stations[NAME],
    "Overshoot": lambda: qcore.overshoot(MM1, threshold=3),
    "SimulatedOvershoot": lambda: qcore.simulate_overshoot(MM1, 1, crossings=1000, seed=1),
    "Performance": lambda: qcore.achieved(MM3, within=1),
    "Staffing": lambda: qcore.staff(MM3, mean_wait=0.1),
    "LoadLimit": lambda: qcore.max_load(MM3, mean_wait=0.1),
    "Description": lambda: qcore.describe(LOG),
}
BY_MEASURE = list(MAKERS)
MAKERS |= {
    "MulticlassSolution": lambda: qcore.solve(CLASSES),
    "MulticlassSimulation": lambda: run(CLASSES, 2000, seed=1),
    "NetworkSolution": lambda: qcore.solve(NETWORK),
    "NetworkSimulation": lambda: run(NETWORK, 2000, seed=1),
    "Estimate": lambda: result("Simulation").wait_cdf([0, 1]),
    "Transient": lambda: qcore.transient(MM3, [2, 1]),
    "MarkovSolution": lambda: qcore.solve(CHAIN),
    "MarkovTransient": lambda: qcore.transient(CHAIN, [0, 1]),
    "MulticlassNetworkSolution": lambda: qcore.solve(WITH_CLASSES),
    "NetworkPart": lambda: qcore.solve(WITH_CLASSES).classes[NAME],
    "ScheduleStaffing": lambda: qcore.staff_schedule(
        MM3, qcore.Schedule(interval=1, arrival_rates=[2, 3]), wait_probability=0.3
    ),
    "Log": lambda: qcore.read_log(LOG),
    "Fit": lambda: qcore.fit([3.1, 4.7, 2.2, 5.9, 3.8, 12.4, 2.9, 4.1])[0],
}
INPUTS = {"BirthDeath", "CustomerClass", "MulticlassQueue", "Network", "Queue", "Schedule"}
INPUTS |= {"Station", "Trace", "Formula", "MarkovChain", "MulticlassNetwork"}
BASES = dict.fromkeys(["Approximation", "StationSolution"], "approximate")
BASES |= {"Description": "observed"} | {name: "simulated" for name in MAKERS if "Simul" in name}


@cache
def result(name):
    return MAKERS[name]()


def test_every_public_result_is_tested_here():
    public = {name: getattr(qcore, name) for name in qcore.__all__}
    values = {
        name
        for name, kind in public.items()
        if dataclasses.is_dataclass(kind) and not issubclass(kind, qcore.Distribution)
    }
    assert values - INPUTS == set(MAKERS)


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_is_a_table(name):
    found = result(name)
    assert type(found).__name__ == name
    assert isinstance(found.to_frame(), pd.DataFrame) and not found.to_frame().empty
    assert "<table" in found._repr_html_() and "<img" not in found._repr_html_()


@pytest.mark.parametrize("name", BY_MEASURE)
def test_each_row_is_an_attribute(name):
    table = result(name).to_frame()
    assert list(table) == ["measure", "value", "low", "high", "basis"]
    assert table["measure"].is_unique and set(table["basis"]) == {BASES.get(name, "exact")}
    for measure, *numbers, basis in table.itertuples(index=False):
        value = getattr(result(name), measure)
        expected = dataclasses.astuple(value) if basis == "simulated" else (value, *[math.nan] * 2)
        assert numbers == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("model", ["Multiclass", "Network"])
def test_classes_and_stations_are_rows_with_the_same_columns_when_simulated(model):
    exact, simulated = result(f"{model}Solution"), result(f"{model}Simulation")
    table = simulated.to_frame()
    assert list(table)[: exact.to_frame().shape[1]] == list(exact.to_frame())
    row = table.loc[NAME]
    assert row["mean_wait_low"] < row["mean_wait"] < row["mean_wait_high"]
    assert "&lt;img src=x&gt; &amp; co" in exact._repr_html_()


def test_showing_a_result_works_nothing_out():
    class Slow(Details):
        def __getattribute__(self, name):
            pytest.fail(f"{name} was worked out")

    slow = dataclasses.replace(qcore.solve(MM3), _details=Slow())
    classes = dataclasses.replace(qcore.solve(CLASSES), _variance=slow, _busy_period=slow)
    assert "variance_wait" in slow._repr_html_() and "variance_wait" in classes._repr_html_()


def test_what_is_not_available_is_left_out():
    full = set(result("Solution").to_frame()["measure"])
    lifo = qcore.solve(dataclasses.replace(MM3, discipline="LIFO")).to_frame()
    assert full - set(lifo["measure"]) == {"variance_wait"}
    stuck = qcore.solve(qcore.BirthDeath(birth_rates=[0, 1], death_rates=[1, 1])).to_frame()
    assert "mean_in_system" in set(stuck["measure"])


def test_a_formula_that_has_broken_down_gives_no_wait_and_says_why():
    broken = dataclasses.replace(result("Approximation"), valid=False, note="It is <0.")
    assert broken.to_frame().dropna(subset="value")["measure"].tolist() == ["utilization"]
    assert "It is &lt;0." in broken._repr_html_()


def test_each_measure_of_a_staffing_plan_has_its_own_basis_and_interval():
    wait = qcore.Estimate(1.0, 0.5, 2.0)
    plan = dataclasses.replace(
        result("Staffing"), intervals={"mean_wait": wait}, bases={"mean_wait": "simulated"}
    )
    table = plan.to_frame().set_index("measure")
    assert table.loc["mean_wait"].tolist() == [plan.mean_wait, 0.5, 2.0, "simulated"]
    assert table.loc["servers", "value"] == plan.servers


def test_rows_of_times_values_and_customers():
    table = result("Transient").to_frame()
    assert table.loc[1, "mean_in_system"] == result("Transient").mean_in_system[1]
    assert len(qcore.transient(MM3, 1).to_frame()) == 1
    assert result("Estimate").to_frame()["high"].tolist() == result("Estimate").high.tolist()
    assert len(result("Simulation").mean_wait.to_frame()) == 1
    assert result("Log").to_frame()["service_start"].tolist() == [0, 3, 6]
    assert qcore.read_log(b"service\n3\n1\n2").to_frame()["service"].tolist() == [3, 1, 2]


def test_solving_does_not_load_pandas():
    script = "import qcore, sys; law = qcore.Exponential(mean=1)\n"
    script += "qcore.solve(qcore.Queue(law, law, 2)); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
