"""The error of approximate staffing, and of the settled answer, over a grid of queues.

    python -m benchmarks.staffing

The truth comes from a simulation that shares no code with qcore's: the recursion of Kiefer and
Wolfowitz (1955), on NumPy's own random numbers.
"""

import itertools
import math
from functools import cache

import numba
import numpy as np

import qcore
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.targets import Targets

CUSTOMERS, WITHIN = 3_000_000, 1 / 9
LOADS, ARRIVAL_SCVS = (2.5, 10.0, 40.0), (0.25, 1.0, 2.0, 4.0)
SERVICES = (("constant", 0.0), ("gamma", 0.3), ("lognormal", 1.0), ("lognormal", 3.0))
TARGETS = (
    {"service_level": 0.8, "within": WITHIN},
    {"service_level": 0.95, "within": WITHIN},
    {"mean_wait": 0.1},
    {"wait_probability": 0.2},
)


@numba.njit
def waits(gaps, services, servers):
    free, result, now = np.zeros(servers), np.empty(gaps.size), 0.0
    for i in range(gaps.size):
        now += gaps[i]
        result[i] = max(free[0] - now, 0.0)
        done, j = now + result[i] + services[i], 1
        while j < servers and free[j] < done:
            free[j - 1] = free[j]
            j += 1
        free[j - 1] = done
    return result[gaps.size // 20 :]


def draws(rng, kind, scv):
    """A law with the mean 1, and times from it."""
    if kind == "constant":
        return qcore.Deterministic(mean=1), np.ones(CUSTOMERS)
    if kind == "gamma":
        return qcore.Gamma(mean=1, scv=scv), rng.gamma(1 / scv, scv, CUSTOMERS)
    variance = math.log1p(scv)
    return qcore.Lognormal(mean=1, scv=scv), rng.lognormal(-variance / 2, variance**0.5, CUSTOMERS)


def cases(load, ca2, service):
    """For each target: the approximation's errors, and how each answer fares."""
    rng = np.random.default_rng(7)
    (arrival, gaps), (law, services) = draws(rng, "gamma", ca2), draws(rng, *service)
    queue, gaps = qcore.Queue(arrival.with_mean(1 / load), law), gaps / load
    model = Model(queue, WITHIN)

    @cache
    def truth(servers):
        """Each measure's mean and standard error, from 20 batches."""
        w = waits(gaps, services, servers).reshape(20, -1)
        batches = {"service_level": w <= WITHIN, "mean_wait": w, "wait_probability": w > 1e-9}
        return {k: (v.mean(), v.mean(1).std(ddof=1) / 20**0.5) for k, v in batches.items()}

    def verdict(servers, name, goal):
        def margin(s):  # in standard errors
            value, error = truth(s)[name]
            return (value - goal) / max(error, 1e-9) * (1 if name == "service_level" else -1)

        if margin(servers) < -2.5:
            return "short"
        return "over" if servers > model.fewest and margin(servers - 1) > 2.5 else "right"

    for goals in TARGETS:
        (name, goal), targets = next(iter(goals.items())), Targets(**goals)
        quick = next(s for s in itertools.count(model.fewest) if not targets.missed(model.at(s)))
        found = model.at(quick)
        if found.bases[name] == "approximate":
            true, settled = truth(quick)[name][0], qcore.staff(queue, **goals).servers
            error = getattr(found, name) - true
            error /= true if name == "mean_wait" else 1
            yield name, error, verdict(quick, name, goal), verdict(settled, name, goal)


def main():
    grid = itertools.product(LOADS, ARRIVAL_SCVS, SERVICES)
    rows = [row for setting in grid for row in cases(*setting)]
    for name in ("service_level", "wait_probability", "mean_wait"):
        errors = [100 * abs(error) for measure, error, *_ in rows if measure == name]
        middle, most, worst = np.quantile(errors, [0.5, 0.9, 1])
        unit = "%" if name == "mean_wait" else " points"
        print(f"{name}, {len(errors)} cases: median error {middle:.1f}{unit},", end=" ")
        print(f"9 in 10 within {most:.1f}, worst {worst:.1f}")
    for column, label in ((2, "approximation alone"), (3, "staff")):
        verdicts = [row[column] for row in rows]
        short, over = verdicts.count("short"), verdicts.count("over")
        print(f"{label}: too few servers in {short} of {len(rows)} cases, too many in {over}")


if __name__ == "__main__":
    main()
