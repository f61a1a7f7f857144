"""D/D/s with a load of at most 1: a server is always free by the time of the next arrival."""

import math
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.model.queue import Queue
from qcore.results.solution import NobodyWaits, Solution, plain_solution, require_listable


def solve_dds(queue: Queue) -> Solution:
    """Every measure of such a queue. A departure goes before an arrival at the same moment."""
    a = queue.offered_load
    whole = math.isclose(a, round(a), rel_tol=1e-14)
    details = _DDsDetails(round(a), 0.0) if whole else _DDsDetails(math.floor(a), a % 1)
    return plain_solution(queue, "D/D/s: nobody waits", -math.inf, details)


@dataclass(frozen=True)
class _DDsDetails(NobodyWaits):
    """Those present are the arrivals of the last service time: ⌊a⌋ or ⌈a⌉, with mean a."""

    fewest: int
    share: float  # of the time with one more

    def state_probabilities(self, up_to: int | None) -> Floats:
        if up_to is not None and up_to < self.fewest:
            return np.zeros(1)
        require_listable(self.fewest)
        return np.append(np.zeros(self.fewest), [1 - self.share, self.share] if self.share else 1.0)

    def variance(self) -> float:
        return self.share * (1 - self.share)
