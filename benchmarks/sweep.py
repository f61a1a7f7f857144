"""``qcore.sweep`` beside a loop that builds and solves each model, in CPU time.

python benchmarks/sweep.py
"""

import itertools
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from timing import best

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore
from qcore import Exponential, Queue, two_moment
from qcore.analysis.sweeps.grid import tabulate

LAW = Exponential(mean=1)
_calls = itertools.count()


def loads(count):
    """Loads that no cache holds."""
    return (np.linspace(0.1, 0.95, count) * (1 - 1e-12 * next(_calls))).tolist()


def queue(servers=1, load=0.5, interarrival_scv=1, service_scv=1, **more):
    arrivals = two_moment(1 / (servers * load), interarrival_scv)
    return Queue(arrivals, two_moment(1, service_scv), servers, **more)


def mms(servers=20, load=None, arrival_rate=None, mean_service=1):
    gap = 1 / arrival_rate if load is None else mean_service / (servers * load)
    return Queue(Exponential(mean=gap), Exponential(mean=mean_service), servers)


def classes(load):
    return qcore.MulticlassQueue({name: qcore.CustomerClass(load / 2, LAW) for name in "ab"})


def tandem(load):
    stations = {"a": qcore.Station(LAW), "b": qcore.Station(LAW)}
    return qcore.Network(stations, {"a": {"b": 1}}, {"a": Exponential(mean=1 / load)})


def compare(title, goal, model, build, axes, method="best"):
    """``axes`` gives fresh values for each round, and ``build`` makes the loop's models."""

    def loop():
        grid, waits = axes(), []
        for point in itertools.product(*grid.values()):
            each = build(**dict(zip(grid, point, strict=True)))
            try:
                found = qcore.solve(each) if method == "best" else qcore.approximate(each, method)
                waits.append(found.mean_wait)
            except qcore.QueueError:
                waits.append(np.nan)
        return waits

    ours, frame = best(lambda: qcore.sweep(model, methods=method, progress=False, **axes()), 3)
    theirs, waits = best(loop, 3)
    np.testing.assert_allclose(frame["value"], waits, rtol=1e-6)
    print(
        f"{title}, {len(frame):,} points: {1000 * ours:.1f} ms against {1000 * theirs:.0f} ms, "
        f"{theirs / ours:.2f} times as fast (goal: {goal})"
    )


def erlang_curves():
    """What a page that drags four curves with a percentile asks for."""
    plain = queue(20)
    limits = {"capacity": 20}, {"capacity": 30}, {"patience": Exponential(mean=2)}
    curves = [plain, *(replace(plain, **limit) for limit in limits)]
    axes, measures = {"load": np.linspace(0.3, 1.3, 60).tolist()}, ["wait_quantile(0.9)"]
    seconds, _ = best(lambda: [tabulate(each, axes, measures) for each in curves], 10)
    print(f"Erlang C, B, A and M/M/s/K, a percentile at 60 loads each: {1000 * seconds:.1f} ms")


def main():
    def by(count, **others):
        return lambda: {**others, "load": loads(count)}

    def rates(**others):
        """No rate makes a load of exactly 1, where the nudge in ``loads`` would decide the wait."""
        return lambda: {**others, "arrival_rate": [16 * np.pi * x for x in loads(100)]}

    hundred, plain, patience = range(1, 101), queue(20), Exponential(mean=2)
    compare("M/M/s by servers and load", 20, plain, mms, by(100, servers=hundred))
    compare("M/M/s by load", 20, plain, mms, by(10_000))
    compare("M/M/s by servers and rate", 20, plain, mms, rates(servers=hundred))
    compare("M/M/s by service and rate", 20, plain, mms, rates(mean_service=loads(100)))
    compare("M/M/s from a function", 1, mms, mms, by(100, servers=hundred))
    for title, fixed, axes, method in (
        ("Erlang A", {"patience": patience}, by(50, servers=range(1, 11)), "best"),
        ("M/D/s", {"service_scv": 0}, by(50, servers=range(1, 11)), "best"),
        ("M/G/1", {}, by(50, service_scv=[0.5, 2, 4]), "best"),
        ("E2/M/3", {"servers": 3, "interarrival_scv": 0.5}, by(200), "best"),
        ("M/H2/3", {"servers": 3, "service_scv": 2}, by(100), "best"),
        ("Kingman's formula", {"service_scv": 2}, by(50, servers=range(1, 11)), "kingman"),
    ):

        def build(fixed=fixed, **values):
            return queue(**fixed, **values)

        compare(title, 1, queue(**fixed), build, axes, method)
    compare("Two classes", 1, classes(0.5), classes, by(500))
    compare("Two stations", 1, tandem(0.5), tandem, by(200))
    erlang_curves()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
