"""Two branch-free compiled passes for GI/G/s in order of arrival."""

import numpy as np

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled


@compiled
def serve(
    times: Floats, services: Floats, tie: float, free: Floats, freed: Floats, waits: Floats
) -> tuple[float, float, int, float]:
    """The recursion of Kiefer and Wolfowitz (1955).

    ``free`` holds the sorted times at which the servers come free, then infinity. Each customer
    takes the first, so those taken, written to ``freed``, are the departures in order. It gives the
    total wait, the total work, the number delayed and the sum of squared waits.
    """
    total, work, delayed, squares = 0.0, 0.0, 0, 0.0
    for i in range(times.size):
        arrival, first = times[i], free[0]
        late = first > arrival + tie
        start = first if late else arrival
        freed[i], waits[i] = first, start - arrival
        total += start - arrival
        squares += (start - arrival) * (start - arrival)
        work += services[i]
        delayed += late
        end = start + services[i]
        carried = end
        for k in range(free.size - 1):
            following = free[k + 1]
            free[k] = carried if carried < following else following
            carried = end if end > following else following
    return total, work, delayed, squares


@compiled
def occupy(
    times: Floats, ties: Floats, departures: Floats, now: float, present: int, states: Floats
) -> tuple[int, int, int, float]:
    """Merge arrivals with departures, adding to the time spent with each number present.

    It stops after the last arrival or when ``states`` is full, and gives the numbers of arrivals
    and departures handled, the busy periods begun and the time reached. ``departures`` ends with
    infinity. ``ties`` are the latest times that are simultaneous with each arrival: adding the
    margin here would hold up every step.
    """
    one, begun = np.uint64(1), 0
    i, j, n = np.uint64(0), np.uint64(0), np.uint64(present)
    while i < np.uint64(times.size) and n + one < np.uint64(states.size):
        arrival, departure = times[i], departures[j]
        # A service of no length ties with its own arrival, and must not leave an empty system.
        leaves = np.uint64(departure <= ties[i]) & np.uint64(n > 0)
        t = arrival if arrival < departure else departure
        t = t if t > now else now
        states[n] += t - now
        begun += n == 0
        now = t
        i += one - leaves
        j += leaves
        n += one - leaves - leaves
    return np.int64(i), np.int64(j), begun, now  # type: ignore[return-value]
