"""The exact solvers for networks, in CPU time on one BLAS thread.

pip install --no-deps line-solver   # its pins would replace our pandas
python benchmarks/networks_exact.py
"""

import sys
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import line_solver as peer
import mpmath
import numpy as np
from threadpoolctl import threadpool_limits
from timing import best

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore

SERVERS = [2, 3, 4, 8, 12, 20, 32, 50] + [1] * 12
MEANS = (np.random.default_rng(1).uniform(0.5, 1, len(SERVERS)) * SERVERS).tolist()
CUSTOMERS = 1_000


def ring(means: Sequence[float], servers: Sequence[int], population: int) -> float:
    """The throughput, after building the network and working out every station's measures."""
    stations = {
        str(place): qcore.Station(qcore.Exponential(mean=mean), count)
        for place, (mean, count) in enumerate(zip(means, servers, strict=True))
    }
    routing = {a: {b: 1} for a, b in pairwise([*stations, "0"])}
    result = qcore.solve(qcore.Network(stations, routing, population=population))
    result.to_frame(), result.by_population()
    for station in result.stations.values():
        _ = station.wait_probability, station.variance_wait, station.variance_in_system
        _ = station.mean_busy_period, station.state_probabilities()
    return result.throughput


def ring_by_peer() -> float:
    model = peer.Network("ring")
    queues = [peer.Queue(model, f"q{i}", peer.SchedStrategy.FCFS) for i in range(len(SERVERS))]
    jobs = peer.ClosedClass(model, "jobs", CUSTOMERS, queues[0])
    for queue, mean, count in zip(queues, MEANS, SERVERS, strict=True):
        queue.setService(jobs, peer.Exp(1 / mean))
        queue.setNumberOfServers(count)
    routing = model.initRoutingMatrix()
    for a, b in pairwise([*queues, queues[0]]):
        routing.set(jobs, jobs, a, b, 1.0)
    model.link(routing)
    solver = peer.SolverMVA(model, method="exact", lang="python", verbose=False)
    return float(np.ravel(solver.getAvgTput())[0])


def ring_to_forty_digits() -> float:
    with mpmath.workdps(40):
        totals = [mpmath.mpf(1)] + [mpmath.mpf(0)] * CUSTOMERS
        for mean, count in zip(MEANS, SERVERS, strict=True):
            terms = [mpmath.mpf(1)]
            for n in range(1, CUSTOMERS + 1):
                terms.append(terms[-1] * mean / min(n, count))
            totals = [mpmath.fdot(terms[: n + 1], totals[n::-1]) for n in range(CUSTOMERS + 1)]
        return float(totals[-2] / totals[-1])


def line(capacities: Sequence[int | None]) -> float:
    service = qcore.Exponential(mean=1)
    stations = {str(i): qcore.Station(service, capacity=c) for i, c in enumerate(capacities)}
    routing = {a: {b: 1} for a, b in pairwise(stations)}
    arrivals = {"0": qcore.Exponential(mean=1 if capacities[0] else 1.5)}
    return qcore.solve(qcore.Network(stations, routing, arrivals)).throughput


def main() -> None:
    ours, value = best(partial(ring, MEANS, SERVERS, CUSTOMERS), 30)
    theirs, their_value = best(ring_by_peer, 1)
    truth = ring_to_forty_digits()
    print(
        f"Closed, 20 stations, 1,000 customers: {1000 * ours:.1f} ms against {theirs:.1f} s, "
        f"{theirs / ours:,.0f} times (goal: 200). The throughput is {truth:.6f}: ours is off by "
        f"{abs(value / truth - 1):.0e} relative, and line-solver gives {their_value:.6f}."
    )
    largest, _ = best(partial(ring, MEANS * 5, SERVERS * 5, 10_000), 3)
    print(f"Closed, 100 stations, 10,000 customers: {1000 * largest:.0f} ms")
    for capacities in ([None, 3, 3], [4] * 6, [300] * 2, [43] * 3):
        seconds, _ = best(partial(line, capacities), 3)
        print(f"A line with capacities {capacities}: {1000 * seconds:,.0f} ms")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
