"""The compiled loop for servers that each have a line of their own."""

import numpy as np
from numpy.typing import NDArray

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled

Integers = NDArray[np.int64]


@compiled
def join_shortest(
    times: Floats,
    services: Floats,
    firsts: Integers,
    strides: Integers,
    looks: int,
    lines: Integers,
    behind: Integers,
    starts: Floats,
) -> None:
    """Each arrival joins the shortest of ``looks`` lines. Writes when each service starts.

    Customer i looks at line ``firsts[i]`` and then at every ``strides[i]``-th, round the circle;
    the first seen wins a tie. A row of ``lines`` holds a line's length, its first customer and its
    last, and ``behind`` links each customer to the next. Those who have left are removed only when
    somebody looks at their line.
    """
    servers = lines.shape[0]
    for i in range(times.size):
        now, line, best = times[i], firsts[i], firsts[i]
        for _ in range(looks):
            length, front = lines[line, 0], lines[line, 1]
            while length > 0 and starts[front] + services[front] <= now:
                length, front = length - 1, behind[front]
            lines[line, 0], lines[line, 1] = length, front
            best = line if length < lines[best, 0] else best
            line += strides[i]
            line -= servers if line >= servers else 0
        if lines[best, 0] == 0:
            starts[i], lines[best, 1] = now, i
        else:
            last = lines[best, 2]
            starts[i], behind[last] = starts[last] + services[last], i
        lines[best, 0] += 1
        lines[best, 2] = i
