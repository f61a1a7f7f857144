"""The compiled loop of uniformisation, on a grid of states that follows the probability."""

from qcore._util.arrays import Floats
from qcore._util.compiling import compiled, helper

TINY = 1e-18  # probability below this is dropped at the edges


@helper
def _is_tiny(cells: Floats) -> bool:
    for i in range(cells.size):  # noqa: SIM110 (Numba compiles no generators)
        if cells[i] > TINY:
            return False
    return True


@helper
def _add(total: Floats, cells: Floats, weight: float) -> None:
    for i in range(cells.size):
        total[i] += weight * cells[i]


@compiled
def walk(
    pair: Floats, moves: Floats, falls: Floats, weights: Floats, sums: Floats, low: int, high: int
) -> int:
    """Take a jump for each row of ``weights``, and return the number of states updated.

    ``pair[0]`` is the law, in columns ``low`` to ``high``, and ``pair[1]`` is zeros. A state stays
    or moves right or left with the chances in ``moves``, or falls to the row below with that in
    ``falls``. The first and last columns and the last row are a border of zeros. ``sums[k]`` gains
    the law before each jump, times that jump's ``weights[k]``.
    """
    top, width, work = pair.shape[1] - 2, pair.shape[2], 0
    for jump in range(weights.shape[0]):
        now, after = pair[jump & 1], pair[1 - (jump & 1)]
        low, high = max(low - 1, 1), min(high + 1, width - 2)
        for row in range(top + 1):
            here, above = now[row, low : high + 1], now[row + 1, low : high + 1]
            for k in range(2):
                if weights[jump, k] > TINY:
                    _add(sums[k, row, low : high + 1], here, weights[jump, k])
            before, beyond = now[row, low - 1 : high], now[row, low + 1 : high + 2]
            stay, right = moves[0, row, low : high + 1], moves[1, row, low - 1 : high]
            left, fall = moves[2, row, low + 1 : high + 2], falls[row + 1]
            new = after[row, low : high + 1]
            for i in range(new.size):
                new[i] = (
                    here[i] * stay[i] + before[i] * right[i] + beyond[i] * left[i] + above[i] * fall
                )
        work += (top + 1) * (high - low + 1) + 100
        while top and _is_tiny(after[top, low : high + 1]):
            for column in range(low, high + 1):
                now[top, column] = after[top, column] = 0.0
            top -= 1
        for edge in range(2):
            while low < high:
                column, largest = high if edge else low, 0.0
                for row in range(top + 1):
                    largest = max(largest, after[row, column])
                if largest > TINY:
                    break
                for row in range(top + 1):
                    now[row, column] = after[row, column] = 0.0
                low, high = low + 1 - edge, high - edge
    return work
