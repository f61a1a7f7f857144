"""The compiled workload path. Importing this module loads Numba."""

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled


@compiled
def cross(
    jobs: Floats,
    gaps: Floats,
    log_ratios: Floats,
    tilt: float,
    level: float,
    state: Floats,
    out: Floats,
) -> int:
    """Count the crossings of ``level``; ``out`` gets a row of overshoots and one of log weights.

    Job i arrives ``gaps[i]`` after the one before. The workload restarts from 0 when it drains or
    crosses. A job adds its entry in ``log_ratios`` to the log weight, and a gap inside the period
    adds tilt × gap. ``state`` carries the workload and log weight from one call to the next.
    """
    work, log_weight, found = state[0], state[1], 0
    for i in range(jobs.size):
        work -= gaps[i]
        log_weight += tilt * gaps[i]
        if work <= 0:
            work, log_weight = 0.0, 0.0
        work += jobs[i]
        log_weight += log_ratios[i]
        if work > level:
            out[0, found], out[1, found] = work - level, log_weight
            found += 1
            work = 0.0
    state[0], state[1] = work, log_weight
    return found
