"""D/D/s with a load of at most 1: a server is always free by the time of the next arrival."""

import math
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.model.queue import Queue
from qcore.results.solution import NobodyWaits, Solution, plain_solution, require_listable


def solve_dds(queue: Queue) -> Solution:
    """Every measure of such a queue. A departure goes before an arrival at the same moment."""
    details = _DDsDetails(queue.offered_load)
    return plain_solution(queue, "D/D/s: nobody waits", -math.inf, details)


@dataclass(frozen=True)
class _DDsDetails(NobodyWaits):
    """Those present are the arrivals of the last service time: ⌊a⌋ or ⌈a⌉, with mean a."""

    offered_load: float

    @property
    def _split(self) -> tuple[int, float]:
        """⌊a⌋, and the share of time with one more."""
        if math.isclose(self.offered_load, round(self.offered_load), rel_tol=1e-14):
            return round(self.offered_load), 0.0
        return math.floor(self.offered_load), self.offered_load % 1

    def state_probabilities(self, up_to: int | None) -> Floats:
        fewest, share = self._split
        if up_to is not None and up_to < fewest:
            return np.zeros(1)
        require_listable(fewest)
        return np.append(np.zeros(fewest), [1 - share, share] if share else 1.0)

    def variance(self) -> float:
        share = self._split[1]
        return share * (1 - share)
