"""``sweep`` against ``solve``, ``approximate`` and ``simulate``, point by point."""

import functools
import itertools
import math
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

import qcore
from qcore import Exponential, Queue, sweep, two_moment
from qcore.analysis.solve import SOLVERS
from qcore.analysis.sweeps import grid, sweep as module
from qcore.analysis.sweeps.axes import varied
from qcore.approx.registry import REGISTRY
from qcore.results.measures import QUICK_MEASURES

pytestmark = pytest.mark.filterwarnings("error")

M = Exponential(mean=1)
MM1 = Queue(Exponential(mean=2), M)
CALLS = ["wait_cdf(0)", "wait_cdf(2)", "wait_quantile(0.5)", "wait_quantile(0.99)"]
CLASSES = qcore.MulticlassQueue(
    {"urgent": qcore.CustomerClass(0.2, M), "v1.0": qcore.CustomerClass(0.6, M)}
)
TANDEM = qcore.Network(
    {"a": qcore.Station(M), "b": qcore.Station(Exponential(mean=1.5))},
    {"a": {"b": 1}},
    {"a": Exponential(mean=2)},
)


def read(ask, model, measure):
    name, _, number = measure.rstrip(")").partition("(")
    try:
        value = getattr(ask(model), name)
        return value(float(number)) if number else value
    except qcore.QueueError:
        return math.nan


def queue(servers, load, scv=1, room=None, **more):
    capacity = None if room is None else servers + room
    gaps = Exponential(mean=3 / (servers * load))
    return Queue(gaps, two_moment(3, scv), servers, capacity, **more)


@pytest.mark.parametrize(
    ("form", "further"),
    [
        ({}, [*CALLS, "variance_wait", "time_in_system_cdf(4)", "time_in_system_quantile(0.9)"]),
        ({"room": 0}, CALLS),
        ({"patience": Exponential(mean=5)}, CALLS),
        ({"patience": Exponential(mean=0.01)}, CALLS),
        ({"patience": Exponential(mean=90)}, CALLS),
        ({"discipline": "LIFO"}, [*CALLS, "variance_wait"]),
        ({"scv": 0}, []),
        ({"scv": 3, "discipline": "SRPT"}, []),
    ],
    ids=str,
)
def test_every_measure_is_that_of_solve(form, further):
    servers, loads, measures = [1, 3, 60], [0.02, 0.7, 0.98, 1, 1.6], [*QUICK_MEASURES, *further]
    frame = sweep(
        queue(1, 0.5, **form), servers=servers, load=loads, measures=measures, methods="exact"
    )
    expected = [
        read(qcore.solve, queue(s, load, **form), measure)
        for s, load, measure in itertools.product(servers, loads, measures)
    ]
    np.testing.assert_allclose(frame["value"], expected, rtol=1e-8)
    assert (frame["value"].isna() == (frame["note"] != "")).all()
    assert (frame["value"].isna() == (frame["basis"] == "")).all()


def test_a_function_and_the_axes_of_a_queue_agree_with_solve():
    def build(capacity, mean_patience, arrival_rate, mean_service):
        patience = mean_patience and Exponential(mean=mean_patience)
        laws = Exponential(mean=1 / arrival_rate), Exponential(mean=mean_service)
        return Queue(*laws, 3, capacity, patience=patience)

    axes = {"capacity": [None, 3, 8, 200, 2000], "mean_patience": [None, 4]}
    axes |= {"arrival_rate": [0.1, 9], "mean_service": [0.25, 2]}
    measures = ["mean_wait", "blocking_probability", "throughput", "wait_quantile(0.9)"]
    points = itertools.product(*axes.values())
    expected = [read(qcore.solve, build(*at), each) for at in points for each in measures]
    for model in (build, replace(MM1, servers=3)):
        found = sweep(model, measures=measures, **axes)["value"]
        np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_erlang_models_need_no_solver(monkeypatch):
    monkeypatch.setattr(grid, "evaluate", None)
    forms = {"C": {}, "B": {"room": 0}, "A": {"patience": M}}
    models = {name: queue(20, 0.5, **form) for name, form in forms.items()}
    frame = sweep(models, load=np.linspace(0.3, 1.3, 21), measures=["mean_wait", *CALLS])
    assert frame["value"].isna().groupby(frame["model"]).sum().to_dict() == {
        "A": 0,
        "B": 0,
        "C": 35,
    }


@pytest.mark.parametrize("scvs", [(1, 0), (0.5, 4), (4, 0.5)])
def test_formulas_are_those_of_approximate_with_their_errors(scvs):
    axes = {"servers": [1, 3], "load": [0.1, 0.5, 0.9, 1.1]}
    methods = ["exact", *REGISTRY]
    frame = sweep(MM1, **axes, interarrival_scv=scvs[0], service_scv=scvs[1], methods=methods)
    for row in frame[frame["method"] != "exact"].itertuples():
        laws = two_moment(1 / (row.servers * row.load), scvs[0]), two_moment(1, scvs[1])
        try:
            found = qcore.approximate(each := Queue(*laws, row.servers), row.method)
        except qcore.QueueError:
            found = None
        if found and found.valid:
            assert (row.value, row.basis) == (pytest.approx(found.mean_wait), "approximate")
            error = found.mean_wait / qcore.solve(each).mean_wait - 1
            assert row.relative_error == pytest.approx(error, abs=1e-9)
        else:
            assert math.isnan(row.value) and row.note


def test_columns_and_order():
    frame = sweep({"one": MM1, "two": CLASSES}, load=[0.5, 0.8], servers=1, methods=["best"])
    assert list(frame) == [
        *("load", "servers", "model", "measure", "method", "value", "low", "high", "basis"),
        *("relative_error", "note"),
    ]
    assert frame["model"].tolist() == ["one", "one", "two", "two"]
    assert frame["value"].tolist() == pytest.approx([1, 4, 1, 4])
    assert sweep(MM1)["value"].tolist() == pytest.approx([1])


def test_axes_keep_what_they_do_not_name():
    found = lambda model, name, **axes: sweep(model, measures=name, **axes)["value"][0]  # noqa: E731
    assert found(replace(MM1, batch=3), "utilization", load=0.4) == pytest.approx(0.4)
    assert found(replace(MM1, capacity=1), "blocking_probability", servers=4) == pytest.approx(
        qcore.erlang_b(4, 0.5)
    )
    lognormal = replace(MM1, service=qcore.Lognormal(mean=1, scv=1))
    assert found(lognormal, lambda r: r.queue.service.symbol == "LN", service_scv=3)
    repair = qcore.solve(replace(MM1, population=5)).mean_wait
    assert found(MM1, "mean_wait", population=5) == repair


def test_classes_and_stations():
    frame = sweep(
        CLASSES, discipline=["PRI", "FIFO"], measures=["urgent.mean_wait", "v1.0.mean_wait"]
    )
    assert frame["value"].tolist() == pytest.approx([1, 5, 4, 4])
    frame = sweep(TANDEM, load=0.9, measures=["b.utilization", "b.wait_cdf(0)", "c.mean_wait"])
    assert frame["value"][:2].tolist() == pytest.approx([0.9, 0.1])
    assert "Use 'a' or 'b'" in frame["note"][2]
    frame = sweep(TANDEM, arrival_rate=[0.5, 0.7], methods=["exact", "qna"])
    assert frame["value"].tolist() == pytest.approx([5.5, 5.5, math.nan, math.nan], nan_ok=True)


def test_a_chain_and_a_new_kind_of_model(monkeypatch):
    def chain(rate):
        return qcore.BirthDeath(birth_rates=[rate], death_rates=[1])

    frame = sweep(chain, rate=[1, 3], measures="mean_in_system", methods=["best", "simulated"])
    assert frame["value"].tolist() == pytest.approx([0.5, math.nan, 0.75, math.nan], nan_ok=True)

    @dataclass(frozen=True)
    class Coin:
        bias: float

    monkeypatch.setitem(SOLVERS, Coin, lambda coin: SimpleNamespace(heads=coin.bias))
    assert sweep(Coin(0.5), bias=[0.1, 0.2], measures="heads")["value"].tolist() == [0.1, 0.2]


def test_best_takes_each_measure_from_the_best_method_that_gives_it():
    lognormal = replace(MM1, service=qcore.Lognormal(mean=1, scv=2))
    frame = sweep(lognormal, servers=[1, 2], load=0.6, measures=["mean_wait", "wait_probability"])
    assert frame["basis"].tolist() == ["exact", "exact", "approximate", "simulated"]
    assert "Kimura" in frame["note"][2]


def test_simulated_points_are_reproducible_and_independent():
    def run(seed=1, **axes):
        frame = sweep(MM1, methods=["simulated", "exact"], seed=seed, customers=50_000, **axes)
        return frame[frame["method"] == "simulated"].reset_index()

    frame = run(load=[0.5, 0.5 + 1e-9, 1.2])
    assert frame["low"][0] < frame["value"][0] < frame["high"][0]
    assert frame["relative_error"][0] == pytest.approx(frame["value"][0] - 1)
    assert 1e-4 < abs(frame["value"][0] - frame["value"][1]) < 0.2
    assert "overloaded" in frame["note"][2]
    assert run(load=0.5)["value"][0] == frame["value"][0] != run(2, load=0.5)["value"][0]


def test_a_bad_point_is_a_gap():
    servers = [2, 2.5, 0, "two", None, True, 5, math.nan, math.inf, 10**400]
    frame = sweep(replace(MM1, capacity=4), servers=servers, load=[0.5, -1])
    assert frame["value"].notna().tolist() == [True] + [False] * 19
    assert (frame["note"][1:] != "").all() and "whole number" in frame["note"][2]


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        (MM1, {"rho": [0.5]}, "rho is not an axis.*load"),
        (MM1, {"load": 0.5, "arrival_rate": 1}, "both"),
        (MM1, {"load": []}, "load is empty"),
        (MM1, {"load": np.ones((2, 2))}, "2 dimensions"),
        (MM1, {"measure": "mean_wait"}, "Write measures"),
        (MM1, {"measures": "mean_wiat"}, "not a measure.*'mean_wait'"),
        (MM1, {"measures": "wait_cdf"}, "not one number"),
        (MM1, {"measures": "wait_cdf(t)"}, "do not hold a number"),
        (MM1, {"measures": "mean_wait(1)"}, "does not take"),
        (MM1, {"measures": "wait_quantile(90)", "servers": range(1, 20)}, "not a probability"),
        (MM1, {"methods": "kingsman"}, "not known.*kingman"),
        (MM1, {"seed": -1}, "seed"),
        (MM1, {"progress": "yes"}, "progress"),
        ("M/M/1", {}, "not a model"),
        ({}, {}, "model is empty"),
        ({"line": TANDEM}, {"service_scv": 1}, "not an axis of model.'line'"),
        (lambda rate: MM1, {"load": 1}, "cannot be called"),
    ],
)
def test_a_bad_question_is_refused(model, arguments, words):
    with pytest.raises(qcore.InvalidInputError, match=words):
        sweep(model, **arguments)


@pytest.mark.parametrize("servers", [range(1, 10**12), range(10**30), itertools.count(1)])
def test_too_large_a_grid_is_refused_before_it_is_built(servers):
    with pytest.raises(qcore.TooLargeError, match="limit is 1,000,000"):
        sweep(MM1, servers=servers, load=[0.5, 0.6])


def test_progress(monkeypatch, capsys):
    shares = []
    sweep({"a": MM1, "b": CLASSES}, load=np.linspace(0.1, 0.9, 9), progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1 and len(set(shares)) > 9
    sweep(MM1)
    monkeypatch.setattr(module, "QUIET_SECONDS", 0)
    sweep(MM1, progress=False)
    assert capsys.readouterr().err == ""
    sweep(MM1)
    assert "Sweep:" in capsys.readouterr().err


@pytest.mark.parametrize("seed", range(8))
def test_kernels_agree_with_solve_on_random_grids(seed):
    rng = np.random.default_rng(seed)
    others = (1, 0, "FIFO"), (1, 2.5, "PS"), (0, 1, "LIFO"), (3, 1, "FIFO")
    ca2, scv, discipline = [*[(1, 1, "FIFO")] * 4, *others][seed % 8]
    axes = {
        "servers": [1, *np.exp(rng.uniform(0.7, 7, 2)).astype(int).tolist()],
        "load": [*rng.uniform(0.01, 1, 2), 1 - 10 ** rng.uniform(-5, -1), rng.uniform(1, 3)],
        "mean_service": [unit := 10 ** rng.uniform(-4, 4)],
    }
    measures = [*QUICK_MEASURES]
    if ca2 == scv == 1:
        axes["capacity"] = [None, axes["servers"][1] + int(rng.integers(40))]
        axes["mean_patience"] = [None, unit * 10 ** rng.uniform(-2, 1)]
        t, p = unit * rng.exponential(), rng.uniform(0.05, 0.999)
        measures += [f"wait_cdf({t})", f"wait_quantile({p})", "wait_probability"]
    form = Queue(two_moment(6, ca2), two_moment(3, scv), discipline=discipline)
    frame = sweep(form, measures=measures, methods="exact", **axes)
    points = [dict(zip(axes, at, strict=True)) for at in itertools.product(*axes.values())]
    solved = functools.cache(lambda at: qcore.solve(varied(form, points[at])))
    expected = [read(solved, at, each) for at in range(len(points)) for each in measures]
    # A cdf is 1 less a tail on both sides, so it is only good to the rounding of 1.
    shift = frame["measure"].str.startswith("wait_cdf") * 1e-5
    np.testing.assert_allclose(frame["value"] + shift, expected + shift, rtol=1e-7, atol=1e-290)


def test_a_function_as_a_measure_serves_every_method():
    def cost(result):
        return 2 * result.mean_wait + result.wait_cdf(1)

    frame = sweep(MM1, measures=cost, methods=["exact", "simulated", "kingman"])
    exact, simulated, formula = frame.itertuples()
    assert exact.value == pytest.approx(3 - math.exp(-0.5) / 2)
    assert abs(simulated.relative_error) < 0.05 and math.isnan(simulated.low)
    assert math.isnan(formula.value) and "wait_cdf" in formula.note


def test_a_division_by_zero_is_a_gap():
    frame = sweep(lambda rate: Queue(Exponential(mean=1 / rate), M), rate=[0, 0.5])
    assert "division by zero" in frame["note"][0] and frame["value"][1] == pytest.approx(1)
    frame = sweep(MM1, capacity=[1, 2], measures=lambda result: 1 / result.mean_wait)
    assert "division by zero" in frame["note"][0] and frame["value"][1] == pytest.approx(3)


def test_an_overloaded_class_is_a_gap_beside_a_stable_one():
    measures = ["urgent.mean_wait", "v1.0.mean_wait"]
    top, bottom = sweep(CLASSES, load=1.2, discipline="PR", measures=measures).itertuples()
    assert top.value == pytest.approx(0.3 / 0.7)
    assert math.isnan(bottom.value) and "overloaded" in bottom.note
