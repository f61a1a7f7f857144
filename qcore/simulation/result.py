"""What a run found, as ``simulate`` returns it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcore import checks
from qcore.arrays import Floats, floats, plain
from qcore.errors import NotAvailableError
from qcore.queue import Queue
from qcore.simulation.estimates import Estimate, batched, ratios, shares
from qcore.simulation.waits import Waits
from qcore.solution import require_listable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """What ``simulate`` returns: the measures of ``Solution``, each as an ``Estimate``.

    Attributes
    ----------
    queue, method
        What was simulated, and how.
    steady_state
        False after a horizon, a schedule or a trace. The measures are then facts about one run, so
        their intervals have no width, and times are over the customers whose wait has ended.
    mean_wait, mean_time_in_system, mean_queue_length, mean_in_system, variance_in_system
        W_q, W, L_q, L and the variance of the number in system.
    wait_probability, blocking_probability, abandon_probability
        The share of admitted customers who wait, and the shares of arrivals who find the system
        full and who give up.
    utilization, idle_servers, throughput
        The share of servers busy, the mean number idle, and completed services a unit of time.
    mean_wait_by_class
        One estimate for each class of ``priorities``, highest first.
    arrived, served, blocked, abandoned, remaining
        Counts over the whole run. The last four add up to the first.
    warmup
        The number of early arrivals that the measures leave out and the counts include.
    warnings
        Reasons to doubt the intervals, if any.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.simulate(queue, seed=1)
    >>> result.served, round(result.mean_in_system.value), result.warnings
    (100000, 3, ())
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
    _customers: pd.DataFrame | None = field(repr=False, compare=False)

    @property
    def customers(self) -> pd.DataFrame:
        """A DataFrame with a row for each arrival, the warm-up included. It needs ``record=True``.

        The columns are customer, arrival, service_start, departure, wait, service, server, priority
        and outcome.
        """
        if self._customers is None:
            raise NotAvailableError("record is False, so no customers were kept. Use record=True.")
        return self._customers

    def wait_cdf(self, t: ArrayLike) -> Estimate:
        """P(wait ≤ t): the share of admitted customers who waited no longer than ``t``.

        Parameters
        ----------
        t
            A time or an array of times.

        Returns
        -------
        Estimate
            In the shape of ``t``. Each interval is for its own time.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> round(qcore.simulate(queue, seed=1).wait_cdf(1).value, 1)
        0.8
        """
        times = checks.numbers("t", t)
        bounds = self._shares_within(times.ravel())
        if self.steady_state and self.mean_wait.value > 0:
            bounds[1] = np.minimum(bounds[1], 1 - self._longest_tail(times.ravel(), 1 - bounds[0]))
        bounds[:, times.ravel() < 0] = 0
        bounds[:, times.ravel() == np.inf] = 1
        return _shaped(bounds, times.shape)

    def wait_quantile(self, p: ArrayLike) -> Estimate:
        """The least t with P(wait ≤ t) ≥ p: the wait that a share ``p`` did not exceed.

        The interval is Woodruff's (1952): that of the share at the quantile, read back through the
        distribution. It is widened to allow for the run's having met more, or fewer, long spells of
        congestion than is usual.

        Parameters
        ----------
        p
            A probability or an array of them, such as 0.99 for 99%.

        Returns
        -------
        Estimate
            In the shape of ``p``.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> wait = qcore.simulate(queue, seed=1).wait_quantile(0.99)
        >>> wait.low < qcore.solve(queue).wait_quantile(0.99) < wait.high
        True
        """
        levels = checks.probabilities("p", p)
        flat, first = levels.ravel(), self._kept.start
        share, low, high = self._shares_within(self._waits.quantile(flat, first))
        wanted = np.clip([flat, flat - (high - share), flat + (share - low)], 0, 1)
        bounds = self._waits.quantile(wanted, first)  # Woodruff's interval
        if self.steady_state and self.wait_probability.value > 0:
            # A few long spells of congestion can hold all the longest waits. So the quantile may
            # be as low as the time from which the interval of the cdf always reaches p.
            times, highs = self._upper_cdf
            least = times[np.minimum(highs.searchsorted(flat), times.size - 1)]
            bounds[1] = np.minimum(bounds[1], least)
            # A run may also have missed such spells, so allow for an exponential tail beyond it.
            scale = self.mean_wait.high / self.wait_probability.value
            excess = np.maximum((1 - low) / np.maximum(1 - flat, 1 / self.arrived), 1)
            bounds[2] = np.maximum(bounds[2], bounds[0] + scale * np.log(excess))
        return _shaped(bounds, levels.shape)

    def state_probabilities(self, up_to: int | None = None) -> Floats:
        """The share of time with 0, 1, 2, … customers in the system.

        Parameters
        ----------
        up_to
            The last state to list; by default the most customers seen at once.

        Returns
        -------
        array
            Its entry n is the share with n.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> qcore.simulate(queue, seed=1).state_probabilities(2).round(1).tolist()
        [0.1, 0.2, 0.2]
        """
        times = self._states.sum(axis=0)
        return _ending_at(up_to, times / times.sum())

    def state_probability_intervals(self, up_to: int | None = None) -> Estimate:
        """The shares of ``state_probabilities``, each with its own 95% interval.

        Parameters
        ----------
        up_to
            The last state to list; by default the most customers seen at once.

        Returns
        -------
        Estimate
            Three arrays, with an entry for each state.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
        >>> shares = qcore.simulate(queue, seed=1).state_probability_intervals(2)
        >>> bool(shares.low[0] < 1 / 9 < shares.high[0])
        True
        """
        bounds = ratios(self._states, self._states.sum(axis=1, keepdims=True), 1)
        return Estimate(*(_ending_at(up_to, row) for row in bounds))

    @cached_property
    def _upper_cdf(self) -> tuple[Floats, Floats]:
        """Waits from the shortest to the longest, and the most that the cdf can be at each."""
        levels = np.append(special.expit(np.arange(-12, 21, 0.05)), 1)
        times = np.unique(self._waits.quantile(levels, self._kept.start))
        return times, np.minimum.accumulate(self._shares_within(times)[2, ::-1])[::-1]

    def _longest_tail(self, t: Floats, seen: Floats) -> Floats:
        """How great P(wait > t) may be, if the run missed the long spells of congestion.

        Its batches then agree too well, so the error is scaled from that of the mean wait. In
        reflected Brownian motion, a tail that is a share u of those delayed has 1/u − 1 + log u
        times the relative variance of the mean. A square root makes that variance about steady.
        The allowance stops at the exponential tail that goes with the greatest mean wait.
        """
        wait, delayed = self.mean_wait, self.wait_probability
        u = np.minimum(seen / delayed.value, 1)
        spread = np.sqrt(delayed.value * np.maximum(1 - u + special.xlogy(u, u), 0))
        # The relative error of a mean wait grows with that mean, so take it at the upper end.
        error = wait.high / wait.value * math.log(wait.high / wait.value)
        allowed = (np.sqrt(seen) + error * spread / 2) ** 2
        with np.errstate(over="ignore"):
            exponential = delayed.high * np.exp(-np.maximum(t, 0) * delayed.value / wait.high)
        return floats(np.minimum(allowed, exponential))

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
