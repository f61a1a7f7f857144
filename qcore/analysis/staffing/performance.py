"""What a number of servers achieve: quickly for a search, and closely for its last steps."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from qcore._util import checks
from qcore.analysis.evaluate import evaluate
from qcore.analysis.staffing import measures
from qcore.analysis.staffing.result import Performance
from qcore.analysis.staffing.targets import MEASURES, Targets, checked_deadline
from qcore.errors import InvalidInputError, NotAvailableError, TooLargeError, arg
from qcore.exact.markov.family import is_markov
from qcore.model.features import BLIND_ORDERS, LIMITS, Accepts
from qcore.model.queue import Queue, batch_sizes

ACCEPTS = Accepts("staffing", LIMITS | BLIND_ORDERS | {"batch"})
MAX_LOAD, MAX_SIMULATED_LOAD = 1e7, 2000
MAX_SERVERS = 10**8
# Estimated seconds for an exact solution: one of a search's dozen, and one that stands alone.
SEARCH_BUDGET, SINGLE_BUDGET = 0.15, 5.0
CLOSER = 10  # the last steps of a search may take this many times its budget
FIRST_CHECK = 1_000_000  # customers in the first run that checks an approximation
MOST_RECORDED = 1_000_000  # customers in a longer run that keeps a row for each


def achieved(
    queue: Queue, *, within: float | None = None, finish_within: float | None = None, seed: int = 1
) -> Performance:
    """What the queue's own servers achieve in the long run.

    Each measure is exact where a quick method gives it. The others come from a named
    approximation, or from simulation where none applies.

    Parameters
    ----------
    queue
        Any ``Queue`` with finitely many servers.
    within
        The time in which service should start, in the queue's unit. Without it there is no
        service level.
    finish_within
        In place of ``within``: the time in which service should end.
    seed
        Fixes the random numbers, if the method is simulation.

    Returns
    -------
    Performance
        The service level, mean wait and other measures. ``bases`` says which are exact, and
        ``warnings`` how far to trust the others.

    Examples
    --------
    Fourteen agents take 100 calls in half an hour, of 180 seconds each:

    >>> import qcore
    >>> calls = qcore.Queue.from_kendall("M/M/14", arrival_rate=100 / 1800, mean_service=180)
    >>> found = qcore.achieved(calls, within=20)
    >>> round(found.service_level, 3), round(found.mean_wait, 2), found.basis
    (0.888, 7.84, 'exact')
    """
    within, to_finish = checked_deadline(within, finish_within)
    return Model(queue, within, seed, SINGLE_BUDGET, to_finish=to_finish).at(own_servers(queue))


def own_servers(queue: Queue) -> int:
    if queue.servers > MAX_SERVERS:
        raise InvalidInputError(
            f"{arg('servers')} is {queue.servers:g}. Give the queue at most {MAX_SERVERS:,} "
            "servers."
        )
    return int(queue.servers)


@dataclass
class Model:
    """A queue with any number of servers. Its waiting places stay as they are."""

    queue: Queue
    within: float | None
    seed: int = 1
    budget: float = SEARCH_BUDGET
    customers: int = 200_000  # in one simulation, and more in proportion past 200 erlangs
    longest: int = 16_000_000  # customers in the longest simulation that settles a close call
    tick: Callable[[], object] = lambda: None  # called before each new solution
    to_finish: bool = False  # whether the service level counts to the end of service
    _known: dict[tuple[int, bool, int], Performance] = field(
        default_factory=dict, init=False, repr=False
    )

    def __post_init__(self) -> None:
        checks.instance("queue", self.queue, Queue)
        ACCEPTS.require(self.queue)
        self.seed = checks.whole("seed", self.seed, minimum=0)
        if self.load > MAX_LOAD:
            raise TooLargeError(
                f"The offered load is above the limit of {MAX_LOAD:,.0f} erlangs. "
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
        if self.resized(1).is_stable:
            return 1
        whole = math.floor(self.load * (1 + 1e-13))
        return whole if self.resized(whole or 1).is_stable else whole + 1

    @property
    def run_length(self) -> int:
        return int(self.customers * max(self.load / 200, 1))

    def with_means(self, arrival_rate: float, service: float) -> "Model":
        """The same model with another arrival rate and mean service time."""
        queue = self.queue
        gaps = queue.interarrival.with_mean(batch_sizes(queue).mean / arrival_rate)
        work = queue.service.with_mean(service)
        return replace(self, queue=replace(queue, interarrival=gaps, service=work))

    def resized(self, servers: int) -> Queue:
        queue = self.queue
        room = None if queue.capacity is None else queue.capacity - int(queue.servers) + servers
        return replace(queue, servers=servers, capacity=room)

    def at(self, servers: int, closer: bool = False, customers: int = 0) -> Performance:
        """The quick answer, or a ``closer`` one from a larger budget. Each is found only once."""
        key = servers, closer, customers
        if key not in self._known:
            self.tick()
            budget = CLOSER * self.budget if closer else self.budget
            self._known[key] = self._evaluate(self.resized(servers), budget, customers)
        return self._known[key]

    def settled(self, servers: int, targets: Targets) -> Performance:
        """The quick answer if it is exact, or else a better one by which to judge the targets.

        That is the exact solution if a larger budget allows it. Otherwise the queue is simulated
        for longer and longer, until the intervals say whether the targets are met. An
        approximation stands only where simulation can do no better.
        """
        found = self.at(servers)
        if found.basis == "approximate":
            found = self.at(servers, closer=True)
        if targets.basis(found) == "exact" or targets.missed_exactly(found):
            return found
        if found.basis == "simulated" and not targets.in_doubt(found):
            return found
        longer = found
        for customers in self._run_lengths(found):
            longer = self.at(servers, closer=True, customers=customers)
            if not longer.warnings and not targets.in_doubt(longer):
                return longer
        if found.basis == "simulated" or _improves(longer, found, targets):
            return longer
        return found

    def _run_lengths(self, found: Performance) -> list[int]:
        """Runs that are long beside the time that the queue takes to forget its start."""
        queue, longest = found.queue, self.longest
        if found.basis == "simulated":
            if measures.keeps_records(queue, self.within):
                longest = min(longest, MOST_RECORDED)
            least = 2.0 * self.run_length
        elif self.load > MAX_SIMULATED_LOAD or queue.servers > self._most_simulated:
            return []
        else:
            variability = queue.interarrival.scv + queue.service.scv
            memory = variability / max(1 - queue.load, 1e-9) ** 2  # in customers
            between_waits = 1 / max(found.wait_probability, 1e-12)
            least = 200 * (memory + self.load * (1 + queue.service.scv)) + 20 * between_waits
            least = max(least, min(longest // 4, FIRST_CHECK))
        return [n for n in (longest // 16, longest // 4, longest) if n >= max(least, 20_000)]

    def _evaluate(self, queue: Queue, budget: float, customers: int) -> Performance:
        """With ``customers``, simulation takes the place of the approximation."""
        try:
            best = evaluate(queue, budget)
        except TooLargeError as refusal:
            if is_markov(queue):
                raise _too_many_present(queue) from refusal
            best = None
        except NotAvailableError:
            best = None
        known = measures.exact(queue, best, self.within, budget, self.to_finish)
        if best is not None and len(known) == len(measures.SOLVED) + (self.within is not None):
            return measures.performance(queue, best.method, known)
        order_matters = bool(self.within) and queue.discipline != "FIFO"
        if best is not None and queue.is_plain and not customers and not order_matters:
            return measures.approximated(queue, best, known, self.within, self.to_finish)
        self._require_simulable(queue)
        length = customers or self.run_length
        try:
            return measures.simulated(queue, known, self.within, length, self.seed, self.to_finish)
        except TooLargeError as refusal:
            raise _too_many_present(queue) from refusal

    def _require_simulable(self, queue: Queue) -> None:
        order = "" if queue.discipline == "FIFO" else " and its order of service FIFO"
        remedy = f"make its times exponential (an SCV of 1){order}"
        remedy += "" if queue.batch is None else ", and leave out the batches"
        if self.load > MAX_SIMULATED_LOAD:
            raise TooLargeError(
                f"This queue has no formula, and at {self.load:,.0f} erlangs it is past the limit "
                f"of {MAX_SIMULATED_LOAD:,} for staffing by simulation. Lower the load, or "
                f"{remedy}."
            )
        if queue.servers > self._most_simulated:
            raise TooLargeError(
                "This queue has no formula, and the limit for staffing it by simulation is "
                f"{self._most_simulated:,} servers at this load. Ask about fewer servers or for "
                f"easier targets, or {remedy}."
            )

    @property
    def _most_simulated(self) -> int:
        return int(20 * self.load) + 1000


def _too_many_present(queue: Queue) -> TooLargeError:
    return TooLargeError(
        f"The answer depends on {queue}, which has too many states to work through. Allow fewer "
        "waiting places or less patience, lower the load, or ease the targets."
    )


def _improves(simulated: Performance, approximate: Performance, targets: Targets) -> bool:
    """Whether a run that leaves a target in doubt still knows more than the approximation.

    It does if it rules the approximation out, or if its interval is within a fifth of the
    target. That fails for a target so rare that the run hardly saw it missed.
    """
    if simulated.warnings:
        return False
    for name in targets.in_doubt(simulated):
        goal, interval = targets.given[name], simulated.intervals[MEASURES[name]]
        size = abs(goal - targets.ideal(name, simulated.queue))
        possible = interval.low <= getattr(approximate, MEASURES[name]) <= interval.high
        if possible and interval.high - interval.low > 0.4 * size:
            return False
    return True
