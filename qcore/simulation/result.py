"""What a run found, as ``simulate`` returns it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qcore import checks
from qcore.arrays import Floats, plain
from qcore.errors import NotAvailableError
from qcore.queue import Queue
from qcore.simulation.estimates import Estimate, batched, ratios, shares
from qcore.simulation.waits import Waits
from qcore.solution import require_listable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Simulated measures, defined as in ``solve``, each with a 95% interval.

    The measures leave out the first ``warmup`` arrivals, and the counts include them. Where
    ``steady_state`` is False the measures are facts about one run, so their intervals have no
    width, and waits and times in system are over the customers whose wait has ended.
    """

    queue: Queue = field(repr=False)
    method: str
    steady_state: bool
    mean_wait: Estimate
    mean_time_in_system: Estimate
    mean_queue_length: Estimate
    mean_in_system: Estimate
    wait_probability: Estimate
    utilization: Estimate
    blocking_probability: Estimate
    abandon_probability: Estimate
    throughput: Estimate
    idle_servers: Estimate
    variance_in_system: Estimate
    mean_wait_by_class: tuple[Estimate, ...] = field(repr=False)
    arrived: int
    served: int
    blocked: int
    abandoned: int
    remaining: int
    warmup: int
    warnings: tuple[str, ...]
    _states: Floats = field(repr=False, compare=False)
    _waits: Waits = field(repr=False, compare=False)
    _kept: slice = field(repr=False, compare=False)
    _customers: "pd.DataFrame | None" = field(repr=False, compare=False)

    @property
    def customers(self) -> "pd.DataFrame":
        """A row for each arrival, the warm-up included."""
        if self._customers is None:
            raise NotAvailableError("record is False, so no customers were kept. Use record=True.")
        return self._customers

    def wait_cdf(self, t: ArrayLike) -> Estimate:
        """P(wait ≤ t), for a number or an array."""
        times = checks.numbers("t", t)
        bounds = self._shares_within(times.ravel())
        bounds[:, times.ravel() < 0] = 0
        bounds[:, times.ravel() == np.inf] = 1
        return _shaped(bounds, times.shape)

    def wait_quantile(self, p: ArrayLike) -> Estimate:
        """The least t with P(wait ≤ t) ≥ p, for a number or an array.

        The interval is Woodruff's (1952): that of the share at the quantile, read back through
        the distribution. A run may miss the longest waits, so the upper end is at least what an
        exponential tail with the mean of the positive waits would give.
        """
        levels = checks.probabilities("p", p)
        flat, first = levels.ravel(), self._kept.start
        share, low, high = self._shares_within(self._waits.quantile(flat, first))
        wanted = np.clip([flat, flat - (high - share), flat + (share - low)], 0, 1)
        bounds = self._waits.quantile(wanted, first)
        if self.steady_state and self.wait_probability.value > 0:
            scale = self.mean_wait.value / self.wait_probability.value
            excess = np.maximum((1 - low) / np.maximum(1 - flat, 1 / self.arrived), 1)
            bounds[2] = np.maximum(bounds[2], bounds[0] + scale * np.log(excess))
        return _shaped(bounds, levels.shape)

    def state_probabilities(self, up_to: int | None = None) -> Floats:
        """The share of time with 0, 1, 2, … in the system, to ``up_to`` or the most seen."""
        times = self._states.sum(axis=0)
        return _ending_at(up_to, times / times.sum())

    def state_probability_intervals(self, up_to: int | None = None) -> Estimate:
        """The same shares, each with its own interval."""
        bounds = ratios(self._states, self._states.sum(axis=1, keepdims=True), 1)
        return Estimate(*(_ending_at(up_to, row) for row in bounds))

    def _shares_within(self, t: Floats) -> Floats:
        counts = batched(self._waits.at_most(np.append(t, np.inf))[self._kept])
        if not counts[:, -1].any():  # no wait was measured
            return np.ones((3, t.size))
        hits, trials = counts[:, :-1], counts[:, -1:]
        return shares(hits, trials) if self.steady_state else ratios(hits, trials, 1)


def _shaped(bounds: Floats, shape: tuple[int, ...]) -> Estimate:
    return Estimate(*(plain(row.reshape(shape)) for row in bounds))


def _ending_at(up_to: int | None, listed: Floats) -> Floats:
    if up_to is None:
        return listed
    last = checks.whole("up_to", up_to, minimum=0)
    require_listable(last)
    return np.pad(listed[: last + 1], (0, max(last + 1 - listed.size, 0)))
