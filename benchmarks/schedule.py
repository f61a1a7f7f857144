"""The plan that holds through a day, beside plain uniformisation, in CPU time on one BLAS thread.

python benchmarks/schedule.py
"""

import sys
from pathlib import Path

import numpy as np
from scipy import sparse, stats
from threadpoolctl import threadpool_limits
from timing import best

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore

RATES = 100 + 20 * np.sin(0.5 * np.arange(48) + 0.25)
BUSY, WAITING = (each.ravel() for each in np.mgrid[:140, :220])


def interval(law: np.ndarray, rate: float, servers: int) -> tuple[np.ndarray, float]:
    """The law after half an hour, and the chance of waiting in it, on a fixed grid."""
    here, starts = np.arange(BUSY.size), np.clip(servers - BUSY, 0, WAITING)
    law = np.bincount(here + 219 * starts, law, here.size)
    arrives = np.where(servers > BUSY, 220, WAITING < 219)
    leaves = np.where((servers >= BUSY) & (WAITING > 0), -1, -220) * (BUSY > 0)
    pace = rate + 140
    chances = np.r_[np.full(here.size, rate), BUSY, 140 - BUSY] / pace
    step = sparse.csr_array(
        (chances, (np.r_[here + arrives, here + leaves, here], np.tile(here, 3)))
    )
    jumps = stats.poisson(pace / 2)
    counts = np.arange(jumps.isf(1e-12))
    end, spent = np.zeros((2, here.size))
    for exactly, more in zip(jumps.pmf(counts), jumps.sf(counts), strict=True):
        end, spent, law = end + exactly * law, spent + more * law, step @ law
    return end, float(spent[servers <= BUSY].sum() / spent.sum())


def plain() -> int:
    """Find each interval's fewest servers by bisection."""
    law, total = np.eye(1, BUSY.size)[0], 0
    for rate in RATES:
        few, enough = 0, 139
        while enough - few > 1:
            middle = (few + enough) // 2
            few, enough = (
                (few, middle) if interval(law, rate, middle)[1] <= 0.5 else (middle, enough)
            )
        law, total = interval(law, rate, enough)[0], total + enough
    return total


def ours(rates: np.ndarray, length: float, service: float, **targets: float) -> str:
    queue = qcore.Queue(qcore.Exponential(mean=1), qcore.Exponential(mean=service))
    day = qcore.Schedule(interval=length, arrival_rates=rates)
    plan = qcore.staff_schedule(queue, day, **targets)
    total = np.sum(plan.schedule.servers)
    return f"{total:,} server intervals, {plan.basis}, {len(plan.missed)} missed"


if __name__ == "__main__":
    with threadpool_limits(1):
        seconds, said = best(lambda: ours(RATES, 0.5, 1, wait_probability=0.5), 5)
        slow, total = best(plain, 1)
        print(f"48 half hours: {seconds:.2f} s ({said}) against {slow:.1f} s ({total:,}),")
        print(f"{slow / seconds:.0f} times as fast (goal: 20)")
        week = 1 + 0.2 * np.sin(np.arange(672) * np.pi / 48)
        for service in (1, 0.05):
            seconds, said = best(
                lambda s=service: ours(1000 / s * week, 0.25, s, wait_probability=0.3), 1
            )
            print(
                f"A week of quarter hours at 1,000 erlangs, service {service} h: {seconds:.0f} s "
                f"({said})"
            )
