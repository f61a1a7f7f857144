"""Customers simulated in a second of CPU time, beside SimPy, Ciw and most-queue.

    pip install -r benchmarks/requirements.txt
    python benchmarks/simulation.py

Every entry draws its own random numbers and reports a mean wait. The entries take turns, and the
best of the rounds counts for each. The exit status is 1 if a goal is missed.
"""

import contextlib
import io
import math
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import ciw
import simpy
from most_queue.sim.base import QsSim

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore

SERVERS, LOAD, PATIENCE, SHARES = 10, 0.9, 2.0, (0.3, 0.7)
OURS, THEIRS, ROUNDS = 5_000_000, 30_000, 5

Shares = tuple[float, ...]
Run = tuple[int, float]  # customers, and their mean wait


def with_queuescope(
    seed: int,
    servers: int = SERVERS,
    order: str = "FIFO",
    patience: float | None = None,
    priorities: Shares | None = None,
) -> Run:
    law, rate = qcore.Exponential(mean=1), LOAD * servers
    if order == "PR" and priorities:
        classes = {str(k): qcore.CustomerClass(rate * p, law) for k, p in enumerate(priorities)}
        result = qcore.simulate(qcore.MulticlassQueue(classes, servers, order), OURS, seed=seed)
    else:
        queue = qcore.Queue(
            interarrival=qcore.Exponential(mean=1 / rate),
            service=law,
            servers=servers,
            patience=patience and qcore.Exponential(mean=patience),
            discipline=order,
        )
        result = qcore.simulate(queue, OURS, seed=seed, priorities=priorities)
    return result.arrived, result.mean_wait.value


def with_simpy(seed: int) -> Run:
    rng, world, waits = random.Random(seed), simpy.Environment(), []
    desks = simpy.Resource(world, SERVERS)

    def visit() -> Iterator[simpy.Event]:
        came = world.now
        with desks.request() as turn:
            yield turn
            waits.append(world.now - came)
            yield world.timeout(rng.expovariate(1))

    def door() -> Iterator[simpy.Event]:
        for _ in range(THEIRS):
            yield world.timeout(rng.expovariate(LOAD * SERVERS))
            world.process(visit())

    world.process(door())
    world.run()
    return len(waits), statistics.fmean(waits)


def with_ciw(
    seed: int,
    servers: int = SERVERS,
    order: str = "FIFO",
    patience: float | None = None,
    priorities: Shares | None = None,
) -> Run:
    law, shares, rate = ciw.dists.Exponential, priorities or (1,), LOAD * servers
    names = [f"class {rank}" for rank in range(len(shares))]
    extras = {}
    if patience:
        extras["reneging_time_distributions"] = {name: [law(1 / patience)] for name in names}
    if priorities:
        ranks = {name: rank for rank, name in enumerate(names)}
        extras["priority_classes"] = (ranks, ["resume"]) if order == "PR" else ranks
    network = ciw.create_network(
        arrival_distributions={n: [law(rate * p)] for n, p in zip(names, shares, strict=True)},
        service_distributions={name: [law(1)] for name in names},
        number_of_servers=[math.inf if order == "PS" else servers],  # under PS, the most who share
        **extras,
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network, node_class=ciw.PSNode if order == "PS" else None)
    simulation.simulate_until_max_time(THEIRS / rate)
    if order == "FIFO":
        waits = [record.waiting_time for record in simulation.get_all_records()]
    else:  # the time in system less the mean service
        finished = simulation.get_all_records(only=["service"])
        waits = [record.exit_date - record.arrival_date - 1 for record in finished]
    return len(waits), statistics.fmean(waits)


def with_most_queue(seed: int) -> Run:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        simulation = QsSim(SERVERS, verbose=False, buffer_type="deque", seed=seed)
        simulation.set_sources(LOAD * SERVERS, "M")
        simulation.set_servers(1.0, "M")
        return THEIRS, simulation.run(THEIRS).w[0]


def compare(title: str, goal: int, peers: dict[str, Callable[..., Run]], **model: object) -> bool:
    entries = {"Queuescope": with_queuescope, **peers}
    entries = {name: partial(entry, **model) for name, entry in entries.items()}
    entries["Queuescope"](0)  # load the compiled loops
    speeds, waits = dict.fromkeys(entries, 0.0), dict.fromkeys(entries, 0.0)
    for seed in range(ROUNDS):
        for name, entry in entries.items():
            start = time.process_time()
            customers, wait = entry(seed)
            speeds[name] = max(speeds[name], customers / (time.process_time() - start))
            waits[name] += wait / ROUNDS
    print(title)
    for name in entries:
        print(f"  {name:<11}{speeds[name]:>12,.0f} a second   mean wait {waits[name]:.3f}")
    ratio = speeds["Queuescope"] / max(speeds[name] for name in peers)
    print(f"  {ratio:.0f} times the fastest of the others; the goal is {goal}")
    return ratio >= goal


if __name__ == "__main__":
    everyone = {"SimPy": with_simpy, "Ciw": with_ciw, "most-queue": with_most_queue}
    only_ciw, preemptive = {"Ciw": with_ciw}, {"order": "PR", "priorities": SHARES}
    met = [
        compare("M/M/10 at ρ = 0.9, FIFO", 100, everyone),
        compare("With abandonment", 50, only_ciw, patience=PATIENCE),
        compare("With two priority classes", 50, only_ciw, priorities=SHARES),
        compare("With two preemptive classes", 100, only_ciw, **preemptive),
        compare("M/M/1 with two preemptive classes", 100, only_ciw, servers=1, **preemptive),
        compare("M/M/1 under processor sharing", 100, only_ciw, servers=1, order="PS"),
    ]
    sys.exit(not all(met))
