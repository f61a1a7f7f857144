"""The exact solvers beside those of line-solver, in CPU time on one BLAS thread.

pip install --no-deps line-solver   # its pins would replace our pandas
python benchmarks/solvers.py
"""

import itertools
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from line_solver.api.qsys import qsys_mapphc, qsys_mdc_crommelin
from threadpoolctl import threadpool_limits
from timing import best

sys.path.insert(0, str(Path(__file__).parents[1]))
import qcore
from qcore.exact.constant.gids import log_mds_wait

_calls = itertools.count()


def unseen(rho: float) -> float:
    """A load that no cache holds."""
    return rho * (1 - 1e-12 * next(_calls))


def compare(
    title: str, goal: int, ours: Callable[[], object], theirs: Callable[[], object]
) -> None:
    (mine, value), (other, check) = best(ours, 30), best(theirs, 3)
    gap = np.max(np.abs(np.asarray(value) / np.asarray(check) - 1))
    print(
        f"{title}: {1000 * mine:.2f} ms against {1000 * other:.0f} ms, {other / mine:.0f} times "
        f"(goal: {goal}); the answers differ by at most {gap:.0e} relative"
    )


def phase_type() -> None:
    """The peer overflows at many loads, 0.9 among them, so this is one that it solves."""

    def queue(rho: float = 0.95) -> qcore.Queue:
        return qcore.Queue(qcore.two_moment(1 / (25 * rho), 2), qcore.two_moment(1, 4), 25)

    def theirs() -> float:
        start, moves = queue().interarrival.phase_type()
        arrivals = np.outer(-moves.sum(axis=1), start)
        return qsys_mapphc(moves, arrivals, *queue().service.phase_type(), 25).meanWaitingTime

    compare("H2/H2/25 at ρ = 0.95", 100, lambda: qcore.solve(queue(unseen(0.95))).mean_wait, theirs)


def constant_service() -> None:
    servers = np.arange(1, 201)
    compare(
        "M/D/s, s = 1 to 200",
        20,
        lambda: np.exp(log_mds_wait(servers, unseen(0.9))),
        lambda: [qsys_mdc_crommelin(0.9 * s, 1.0, int(s))["mean_waiting_time"] for s in servers],
    )
    costs = []
    for s, rho in itertools.product((10, 100, 1000, 10_000, 100_000), (0.3, 0.9, 0.99, 0.9999)):

        def wait(s: int = s, rho: float = rho) -> float:
            arrivals = qcore.Exponential(mean=1 / (s * unseen(rho)))
            return qcore.solve(qcore.Queue(arrivals, qcore.Deterministic(mean=1), s)).mean_wait

        costs.append(best(wait, 30)[0])
    print(
        f"One M/D/s wait, s to 100,000 and ρ to 0.9999: {1000 * min(costs):.2f} to "
        f"{1000 * max(costs):.2f} ms, a factor of {max(costs) / min(costs):.1f} (goal: 3)"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        phase_type()
        constant_service()
