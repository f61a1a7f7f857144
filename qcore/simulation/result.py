"""What a run found, as ``simulate`` returns it."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, floats
from qcore.errors import InvalidInputError, NotAvailableError, OverloadedError, Remedy, arg
from qcore.model.queue import Queue
from qcore.results.estimates import Estimate, certain, ratios, shaped
from qcore.results.solution import states_up_to
from qcore.results.tables import Tabular
from qcore.simulation.statistics.sizes import WaitsBySize
from qcore.simulation.statistics.tails import SimulatedTimes
from qcore.simulation.statistics.waits import TimeSample

if TYPE_CHECKING:
    import pandas as pd


class SimulatedResult(Tabular):
    """What the results for a queue and for a network have in common."""

    _basis = "simulated"

    if TYPE_CHECKING:  # a field in one subclass, and a property in the other

        @property
        def _stay(self) -> SimulatedTimes: ...

    def time_in_system_cdf(self, t: ArrayLike) -> Estimate:
        """P(time in system ≤ t), over admitted customers. One who abandons counts until then.

        In a network the time runs from entry to exit. In a closed one it is that of a cycle: from
        a customer's arrival at the first station until their next.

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
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.5, mean_service=1)
        >>> round(qcore.simulate(queue, seed=1).time_in_system_cdf(2).value, 1)
        0.6
        """
        return self._stay.cdf(t)

    def time_in_system_quantile(self, p: ArrayLike) -> Estimate:
        """The time in system that a share ``p`` did not exceed.

        In a network it is the time from entry to exit, or of a cycle. The interval is found as in
        ``Simulation.wait_quantile``.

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
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.5, mean_service=1)
        >>> round(qcore.simulate(queue, seed=1).time_in_system_quantile(0.5).value, 1)
        1.4
        """
        return self._stay.quantile(p)


@dataclass(frozen=True, kw_only=True)
class Simulation(SimulatedResult):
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
    variance_wait
        The variance of the wait.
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
    variance_wait: Estimate = field(repr=False)
    mean_wait_by_class: tuple[Estimate, ...] = field(repr=False)
    arrived: int
    served: int
    blocked: int
    abandoned: int
    remaining: int
    warmup: int
    warnings: tuple[str, ...]
    _states: Floats = field(repr=False, compare=False)
    _waits: TimeSample = field(repr=False, compare=False)
    _stays: TimeSample = field(repr=False, compare=False)
    _sizes: WaitsBySize | None = field(repr=False, compare=False)
    _busy_period: Estimate | None = field(repr=False, compare=False)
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

    @property
    def mean_busy_period(self) -> Estimate:
        """The mean time from an arrival at an empty system until it is empty again."""
        if self._busy_period is None:
            raise NotAvailableError(
                "The system was too seldom empty in this run to measure its busy periods. "
                "Simulate more customers, or lower the load."
            )
        return self._busy_period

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
        return self._wait.cdf(t)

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
        return self._wait.quantile(p)

    def mean_time_in_system_given(self, size: ArrayLike) -> Estimate:
        """The mean time in system of a job whose service time is ``size``.

        Under a scheduling policy, or with classes, jobs are sorted into narrow bins by size, and
        the wait is read between the two nearest. A size unlike those that the run saw often is
        refused, or is NaN in an array. Under other orders the wait does not depend on the size.

        Parameters
        ----------
        size
            A service time or an array of them.

        Returns
        -------
        Estimate
            In the shape of ``size``. Each interval is for its own size.

        Examples
        --------
        Under processor sharing the mean is size/(1 − ρ).

        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1/PS", arrival_rate=0.5, mean_service=1)
        >>> round(qcore.simulate(queue, seed=1).mean_time_in_system_given(2).value)
        4
        """
        given = checks.numbers("size", size)
        sizes = given.ravel()
        if (sizes < 0).any():
            raise InvalidInputError(
                f"{arg('size')} holds {sizes.min():g}, below zero. Give 0 or more."
            )
        self._require_settled()
        if self._sizes is not None:
            waits = self._sizes.mean_wait(sizes, self._kept, self.steady_state)
        else:
            waits = floats(astuple(self._mean_delay()))[:, None]
        if not given.ndim and np.isnan(waits).any():
            raise NotAvailableError(
                f"{arg('size')} is {sizes[0]:g}, and the run saw too few jobs of about that size. "
                "Ask for a commoner size, or simulate more customers."
            )
        return shaped(sizes + waits, given.shape)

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
        self._require_settled()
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
        self._require_settled()
        bounds = ratios(self._states, self._states.sum(axis=1, keepdims=True), 1)
        return Estimate(*(_ending_at(up_to, row) for row in bounds))

    def _mean_delay(self) -> Estimate:
        """The mean time in system less the service, where it is the same for every size."""
        if not self.steady_state or self.queue.patience is not None:
            raise NotAvailableError(
                "This run kept no times by size, as its customers may abandon or it has no steady "
                "state.",
                Remedy("Use record=True, and group the customers by their service"),
            )
        return self.mean_wait

    @cached_property
    def _wait(self) -> SimulatedTimes:
        return self._tail(self._waits, self.mean_wait, self.wait_probability)

    @cached_property
    def _stay(self) -> SimulatedTimes:
        return self._tail(self._stays, self.mean_time_in_system, certain(1.0))

    def _tail(self, times: TimeSample, mean: Estimate, positive: Estimate) -> SimulatedTimes:
        self._require_settled()
        return SimulatedTimes(times, self._kept, self.steady_state, self.arrived, mean, positive)

    def _require_settled(self) -> None:
        """Refuse a distribution over customers whose line grows without end."""
        if self._busy_period is not None and self._busy_period.value == math.inf:
            raise OverloadedError(
                "These customers include an overloaded class, whose line grows without end.",
                Remedy(
                    "Ask about a class above it, add servers, or give a horizon", "higher_class"
                ),
            )


def _ending_at(up_to: int | None, listed: Floats) -> Floats:
    return states_up_to(up_to, lambda _: listed)
