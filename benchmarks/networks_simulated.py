"""Services simulated in a second of CPU time in an open network, beside line-solver and Ciw.

    pip install -r benchmarks/requirements.txt
    pip install --no-deps line-solver
    python benchmarks/networks_simulated.py

There are five single servers with feedback, each at ρ = 0.8. Every entry draws its own random
numbers and reports the mean time at a station, to compare with the exact one. The entries take
turns, and the best of the rounds counts for each. The exit status is 1 if a goal is missed.
"""

import os
import statistics
import sys
import time
from pathlib import Path

import ciw
import line_solver as line
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore

ROUTING = np.array(
    [
        [0, 0.6, 0.4, 0, 0],
        [0, 0, 0.3, 0.7, 0],
        [0, 0, 0, 0.5, 0.5],
        [0.1, 0, 0, 0, 0.9],
        [0, 0.2, 0, 0, 0],
    ]
)
NAMES, LOAD, ROUNDS = "abcde", 0.8, 5
VISITS = np.linalg.solve(np.eye(5) - ROUTING.T, np.eye(5)[0])  # one arrival a unit of time, at a
MEANS = LOAD / VISITS
NETWORK = qcore.Network(
    {n: qcore.Station(qcore.Exponential(mean=mean)) for n, mean in zip(NAMES, MEANS, strict=True)},
    {n: dict(zip(NAMES, row, strict=True)) for n, row in zip(NAMES, ROUTING, strict=True)},
    arrivals={"a": qcore.Exponential(mean=1)},
)

Run = tuple[int, float]  # services, and the mean time of a visit


def with_queuescope(seed: int) -> Run:
    result = qcore.simulate(NETWORK, 2_000_000, seed=seed)
    services = sum(station.served for station in result.stations.values())
    return services, result.mean_time_in_system.value / VISITS.sum()


def with_line_solver(seed: int, services: int = 3_000_000) -> Run:
    model = line.Network("five")
    source, sink = line.Source(model, "source"), line.Sink(model, "sink")
    queues = [line.Queue(model, name, line.SchedStrategy.FCFS) for name in NAMES]
    jobs, routes = line.OpenClass(model, "jobs"), model.init_routing_matrix()
    source.set_arrival(jobs, line.Exp(1))
    routes.set(jobs, jobs, source, queues[0], 1)
    for queue, mean, row in zip(queues, MEANS, ROUTING, strict=True):
        queue.set_service(jobs, line.Exp(1 / mean))
        for target, chance in zip([*queues, sink], [*row, round(1 - row.sum(), 9)], strict=True):
            if chance:
                routes.set(jobs, jobs, queue, target, chance)
    model.link(routes)
    result = line.SolverLDES(model, seed=seed + 1, samples=services, verbose="silent").runAnalyzer()
    return services, float(result.QN[1:].sum() / result.TN[1:].sum())


def with_ciw(seed: int) -> Run:
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1), None, None, None, None],
        service_distributions=[ciw.dists.Exponential(1 / mean) for mean in MEANS],
        number_of_servers=[1] * 5,
        routing=ROUTING.tolist(),
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(8000)
    stays = [record.exit_date - record.arrival_date for record in simulation.get_all_records()]
    return len(stays), statistics.fmean(stays)


def cpu_time() -> float:
    """With that of child processes, where line-solver's simulator runs."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


if __name__ == "__main__":
    entries = {"Queuescope": with_queuescope, "line-solver": with_line_solver, "Ciw": with_ciw}
    goals = {"line-solver": 5, "Ciw": 200}
    if line.SolverLDES._get_ldes_native_path() is None:  # it would download a Java engine instead
        print("line-solver's bundled simulator does not run on this system, so it is left out.")
        del entries["line-solver"], goals["line-solver"]
    qcore.simulate(NETWORK, seed=0)  # load the compiled loops
    speeds, stays = dict.fromkeys(entries, 0.0), dict.fromkeys(entries, 0.0)
    for seed in range(ROUNDS):
        for name, entry in entries.items():
            start = cpu_time()
            services, stay = entry(seed)
            speeds[name] = max(speeds[name], services / (cpu_time() - start))
            stays[name] += stay / ROUNDS
    print(f"The exact mean visit is {qcore.solve(NETWORK).mean_time_in_system / VISITS.sum():.3f}")
    for name in entries:
        print(f"  {name:<12}{speeds[name]:>12,.0f} a second   mean visit {stays[name]:.3f}")
    ratios = {name: speeds["Queuescope"] / speeds[name] for name in goals}
    for name, goal in goals.items():
        print(f"  {ratios[name]:.1f} times {name}; the goal is {goal}")
    sys.exit(any(ratios[name] < goal for name, goal in goals.items()))
