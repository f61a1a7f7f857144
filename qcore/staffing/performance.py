"""What a number of servers achieve, by the best method that is quick enough to search with."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from qcore import checks
from qcore.approx import approximate
from qcore.arrays import floats
from qcore.errors import InvalidInputError, NotAvailableError, TooLargeError
from qcore.exact import phph
from qcore.exact.birth_death import ChainDetails
from qcore.exact.erlang import log_erlang_c
from qcore.exact.markov import can_wait
from qcore.exact.mms import is_exponential
from qcore.exact.solve import solve
from qcore.queue import Queue
from qcore.simulation import Estimate, Simulation, run
from qcore.simulation.estimates import batched, shares
from qcore.simulation.inputs import require_kind
from qcore.solution import Solution
from qcore.staffing.result import Basis, Performance

MAX_LOAD, MAX_SIMULATED_LOAD = 1e7, 2000
MAX_SERVERS = 10**8
BUDGET = 0.5  # estimated seconds for one exact solution; a search takes about ten
_SHARED = (
    "mean_wait",
    "wait_probability",
    "blocking_probability",
    "abandon_probability",
    "utilization",
    "mean_queue_length",
)


def achieved(queue: Queue, *, within: float | None = None, seed: int = 1) -> Performance:
    """What ``queue.servers`` achieve, with the service level if ``within`` is given.

    The method is chosen as in ``staff``, and ``seed`` matters only if it is simulation.
    """
    within = None if within is None else checks.non_negative("within", within)
    return Model(queue, within, seed).at(own_servers(queue))


def own_servers(queue: Queue) -> int:
    if queue.servers > MAX_SERVERS:
        raise InvalidInputError(
            f"servers is {queue.servers:g}. Give the queue at most {MAX_SERVERS:,} servers."
        )
    return int(queue.servers)


@dataclass
class Model:
    """A queue with any number of servers. Its waiting places stay as they are."""

    queue: Queue
    within: float | None
    seed: int = 1
    budget: float = BUDGET
    customers: int = 200_000  # in one simulation, and more in proportion past 200 erlangs
    tick: Callable[[], object] = lambda: None  # called before each new solution
    _known: dict[int, Performance] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        require_kind("queue", self.queue, Queue)
        self.seed = checks.whole("seed", self.seed, minimum=0)
        if self.load > MAX_LOAD:
            raise TooLargeError(
                f"The offered load is {self.load:.3g} erlangs, and the limit is {MAX_LOAD:,.0f}. "
                "Check that arrivals and service are in the same unit of time."
            )

    @property
    def load(self) -> float:
        """The mean number of servers that would be busy if there were enough for all."""
        a, members = self.queue.offered_load, self.queue.population
        return a if members is None else members * a / (1 + a)

    @property
    def fewest(self) -> int:
        """The fewest servers with which there is a steady state."""
        return math.floor(self.load * (1 + 1e-13)) + 1 if self.resized(1).is_plain else 1

    @property
    def run_length(self) -> int:
        return int(self.customers * max(self.load / 200, 1))

    def resized(self, servers: int) -> Queue:
        queue = self.queue
        room = None if queue.capacity is None else queue.capacity - int(queue.servers) + servers
        return replace(queue, servers=servers, capacity=room)

    def at(self, servers: int) -> Performance:
        if servers not in self._known:
            self.tick()
            self._known[servers] = self._evaluate(self.resized(servers))
        return self._known[servers]

    def _evaluate(self, queue: Queue) -> Performance:
        queue.require_stable()
        if self.within and queue.discipline != "FIFO" and can_wait(queue):
            return self._simulated(queue)
        solution = None
        try:
            if not queue.is_plain or self._is_quick(int(queue.servers)):
                solution = solve(queue)
                measures = {name: getattr(solution, name) for name in _SHARED}
                level = None if self.within is None else _service_level(solution, self.within)
                return self._result(queue, "exact", solution.method, level, measures)
        except NotAvailableError as refusal:
            if not queue.is_plain and isinstance(refusal, TooLargeError):
                raise
        return self._approximate(queue, solution) if queue.is_plain else self._simulated(queue)

    def _is_quick(self, servers: int) -> bool:
        """Judged at the servers that the load suggests, so that a search keeps to one method."""
        laws = self.queue.interarrival, self.queue.service
        if is_exponential(laws[1]) or not all(map(phph.is_phase_type, laws)):
            return True
        usual = math.ceil(self.load + 2 * math.sqrt(self.load))
        return (
            phph.estimated_seconds(*laws, usual) <= self.budget
            and phph.estimated_seconds(*laws, servers) <= 10 * self.budget
        )

    @cached_property
    def _peakedness(self) -> float:
        """z = 1 + (cₐ² − 1)·E[min(S, S′)]/E[S], for two independent service times."""
        service, u = self.queue.service, (np.arange(200) + 0.5) / 200
        overlap = float(np.mean(2 * (1 - u) * service.quantile(u))) / service.mean
        return max(1 + (self.queue.interarrival.scv - 1) * overlap, 0.01)

    def _approximate(self, queue: Queue, solution: Solution | None) -> Performance:
        """Erlang's C formula with servers and load divided by the peakedness, as Hayward did for
        losses, gives the chance of waiting. Those who wait are given an exponential wait with
        the mean that makes the overall mean right.
        """
        if solution is None:
            wait, source = _approximate_wait(queue)
        else:
            wait, source = solution.mean_wait, solution.method
        z = self._peakedness
        delay = math.exp(log_erlang_c(queue.servers / z, queue.offered_load / z))
        level = None
        if self.within is not None:
            level = 1 - delay * math.exp(-self.within * delay / wait) if wait else 1.0
        values = wait, delay, 0.0, 0.0, queue.load, wait * queue.arrival_rate
        method = f"mean wait by {source}; delays by Erlang C with Hayward's scaling"
        measures = dict(zip(_SHARED, values, strict=True))
        return self._result(queue, "approximate", method, level, measures)

    def _simulated(self, queue: Queue) -> Performance:
        """One seed gives the same customers for any servers, which keeps neighbours in order."""
        if self.load > MAX_SIMULATED_LOAD:
            raise TooLargeError(
                f"{queue} has no formula, and at {self.load:,.0f} erlangs it is past the limit of "
                f"{MAX_SIMULATED_LOAD:,} for staffing by simulation. Make its times exponential "
                "and its order of service FIFO."
            )
        if queue.servers > (most := int(20 * self.load) + 1000):
            raise TooLargeError(
                f"{queue} has no formula, and the limit for staffing it by simulation is {most:,} "
                "servers at this load. Relax the targets, or make its times exponential."
            )
        losing = queue.patience is not None or queue.capacity is not None
        record = losing and self.within is not None
        found = run(queue, self.run_length, seed=self.seed, record=record)
        intervals: dict[str, Estimate] = {name: getattr(found, name) for name in _SHARED}
        measures = {name: float(estimate) for name, estimate in intervals.items()}
        level = None
        if self.within is not None:
            prompt = _served_in_time(found, self.within) if record else found.wait_cdf(self.within)
            intervals["service_level"], level = prompt, float(prompt)
        method = f"simulation of {found.arrived:,} customers, seed {self.seed}"
        result = self._result(queue, "simulated", method, level, measures)
        return replace(result, intervals=intervals, warnings=found.warnings)

    def _result(
        self,
        queue: Queue,
        basis: Basis,
        method: str,
        level: float | None,
        measures: Mapping[str, Any],
    ) -> Performance:
        rate = queue.arrival_rate
        if queue.population is not None:  # only idle members arrive
            present = measures["mean_queue_length"] + measures["utilization"] * queue.servers
            rate *= max(queue.population - present, 0)
        return Performance(
            queue=queue,
            servers=int(queue.servers),
            basis=basis,
            method=method,
            arrival_rate=rate,
            offered_load=rate * queue.service.mean,
            service_level=level,
            **measures,
        )


def _approximate_wait(queue: Queue) -> tuple[float, str]:
    try:
        if (estimate := approximate(queue, "recommended")).valid:
            return estimate.mean_wait, "Kimura's formula (1.1)"
    except NotAvailableError:
        pass
    return approximate(queue, "allen_cunneen").mean_wait, "Allen and Cunneen's formula"


def _service_level(solution: Solution, within: float) -> float:
    """The share of all arrivals whose service starts within this time.

    With patience at the rate θ and servers who together finish at the rate r, one who finds j
    waiting is served at all with probability r/(r + (j + 1)θ). Given that, the wait is a sum of
    exponential times at the rates r + θ, …, r + (j + 1)θ, whose cdf is the incomplete beta
    function I(1 − e^(−θt); j + 1, r/θ + 1). All terms are positive.
    """
    queue, details = solution.queue, solution._details
    admitted = 1 - solution.blocking_probability
    if within == 0 or not can_wait(queue):
        return admitted * (1 - solution.wait_probability)
    if queue.patience is None:
        return admitted * float(solution.wait_cdf(within))
    assert isinstance(details, ChainDetails)
    line = details.line
    likely = np.flatnonzero(line.found > 1e-20)
    moves, size = line.ahead + likely + 1.0, line.service_rate / line.impatience
    in_time = special.betainc(moves, size + 1, -math.expm1(-line.impatience * within))
    after_waiting = float(line.found[likely] @ (size / (size + moves) * in_time))
    return admitted * min(1 - solution.wait_probability + after_waiting, 1.0)


def _served_in_time(found: Simulation, within: float) -> Estimate:
    rows = found.customers.iloc[found.warmup :]
    rows = rows[rows["outcome"] != "waiting"]
    hits = floats(rows["service_start"].notna() & (rows["wait"] <= within))[:, None]
    if not hits.size:
        return Estimate(0.0, 0.0, 1.0)
    return Estimate(*shares(batched(hits), batched(np.ones_like(hits)))[:, 0].tolist())
