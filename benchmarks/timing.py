"""CPU time, for the benchmarks of the solvers."""

import time
from collections.abc import Callable


def best(work: Callable[[], object], rounds: int) -> tuple[float, object]:
    """The least time of these rounds, and what the work gave."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result
