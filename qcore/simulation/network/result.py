"""What a run of a network found, as ``simulate`` returns it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qcore.errors import NotAvailableError, arg
from qcore.model.network import Network
from qcore.results.estimates import Estimate
from qcore.results.network import COLUMNS
from qcore.simulation.result import SimulatedResult, Simulation
from qcore.simulation.statistics.tails import SimulatedTimes
from qcore.simulation.statistics.waits import TimeSample

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class StationSimulation(Simulation):
    """One station of a simulated network: the measures of a ``Simulation``, for one visit.

    ``utilization`` counts servers that are working, not those that are blocked, and
    ``mean_time_in_system`` is the wait, the service and any time blocked. ``queue`` is the station
    alone, fed at its throughput. The counts are of visits, and ``warmup`` is the network's.

    Attributes
    ----------
    visits
        The mean number of visits from entry to exit, or in one cycle of a closed network.
    mean_blocked
        The mean number who have been served, and keep their server until the next station has room.
    blocking_probability, blocked
        The share and the number of this station's arrivals from outside who were lost.
    arrival_scv, departure_scv
        The squared coefficient of variation of the times between customers who enter the station,
        and between those who leave it. It is 1 for a Poisson stream, and NaN if hardly any came.

    Examples
    --------
    Constant service smooths a Poisson stream: the departures have c² = 1 − ρ².

    >>> import qcore
    >>> press = qcore.Station(qcore.Deterministic(mean=0.7))
    >>> network = qcore.Network({"press": press}, arrivals={"press": qcore.Exponential(mean=1)})
    >>> station = qcore.simulate(network, seed=1).stations["press"]
    >>> round(station.arrival_scv.value, 1), round(station.departure_scv.value, 1)
    (1.0, 0.5)
    """

    visits: Estimate
    mean_blocked: Estimate
    arrival_scv: Estimate
    departure_scv: Estimate
    _has_tails: bool = field(repr=False, compare=False)

    _own_measures = ("visits", "mean_blocked", "arrival_scv", "departure_scv")

    @property
    def customers(self) -> pd.DataFrame:
        """Refused: a network keeps no row for each customer."""
        raise NotAvailableError(
            "A network keeps no row for each customer. Use wait_cdf or time_in_system_cdf."
        )

    def _mean_delay(self) -> Estimate:
        if not self.steady_state or self.mean_blocked.value:
            raise NotAvailableError(
                "This run kept no times by size, which it needs where customers are blocked or "
                f"there is no steady state. Use {arg('mean_time_in_system')}."
            )
        return self.mean_wait

    def _tail(self, times: TimeSample, mean: Estimate, positive: Estimate) -> SimulatedTimes:
        if not self._has_tails:
            raise NotAvailableError(
                "The network has too many stations to keep the distribution of times at each. "
                "Merge some, or use the time_in_system_cdf of the whole."
            )
        return super()._tail(times, mean, positive)


@dataclass(frozen=True, kw_only=True)
class NetworkSimulation(SimulatedResult):
    """What ``simulate`` returns for a ``Network``: the measures of ``solve``, as estimates.

    Attributes
    ----------
    network, method
        What was simulated, and how.
    steady_state
        False after a horizon. The measures are then facts about one run, so their intervals have
        no width, and times are over the visits, journeys or cycles that have ended.
    stations
        Each station's name and its ``StationSimulation``.
    throughput
        Customers who leave an open network a unit of time, or who finish a service at the first
        station of a closed one.
    mean_time_in_system, mean_wait
        The mean time from entry to exit, or of a cycle, and the part spent waiting for a server.
    mean_in_system, mean_queue_length
        The mean number at all stations together, and the mean number waiting.
    blocking_probability
        The share of arrivals from outside who are lost.
    bottleneck
        The name of the station whose servers have the most work each. It is None if every station
        has infinitely many.
    arrived, served, blocked, remaining
        Counts over the whole run: those who came, left, were lost and are still there. In a closed
        network ``served`` counts services at the first station, ``remaining`` is the population,
        and the other two are 0.
    warmup
        The number of early customers that the measures leave out and the counts include.
    warnings
        Reasons to doubt the intervals, if any.

    Examples
    --------
    >>> import qcore
    >>> desk = qcore.Station(qcore.Exponential(mean=1))
    >>> line = qcore.Network(
    ...     {"a": desk, "b": desk}, {"a": {"b": 1}}, arrivals={"a": qcore.Exponential(mean=2)}
    ... )
    >>> result = qcore.simulate(line, seed=1)
    >>> round(result.mean_time_in_system.value), round(result.stations["b"].mean_wait.value)
    (4, 1)
    """

    network: Network = field(repr=False)
    method: str
    steady_state: bool
    throughput: Estimate
    mean_time_in_system: Estimate
    mean_wait: Estimate
    mean_in_system: Estimate
    mean_queue_length: Estimate
    blocking_probability: Estimate
    bottleneck: str | None
    stations: Mapping[str, StationSimulation] = field(repr=False)
    arrived: int
    served: int
    blocked: int
    remaining: int
    warmup: int
    warnings: tuple[str, ...]
    _stay: SimulatedTimes = field(repr=False, compare=False)

    _parts = "stations", "station", (*COLUMNS, "arrival_scv", "departure_scv")
