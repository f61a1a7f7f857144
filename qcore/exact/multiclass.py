"""Classes of customer in order of arrival, or by priority with and without preemption.

One server takes any laws: Cobham (1954), and its preemptive form. Several servers take one
exponential law: Cobham again, and with preemption the top k classes are an M/M/s of their own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from qcore.distributions import Distribution, Exponential, PhaseType
from qcore.errors import NotAvailableError, OverloadedError, TooLargeError
from qcore.exact.erlang import log_erlang_b, log_erlang_c, log_poisson
from qcore.exact.mms import is_exponential
from qcore.exact.multiclass_result import ClassSolution, MulticlassSolution
from qcore.exact.scheduling_sizes import size_grid
from qcore.frozen import Named
from qcore.multiclass import CustomerClass, MulticlassQueue
from qcore.queue import Queue, overloaded

MOST_PREEMPTIVE_SERVERS = 100_000
_MOST_PHASES = 100
_ROUNDING = 1e-14  # a load this near to 1 is 1

Waits = list[tuple[float, float]]  # each stable class's mean wait and chance of waiting


@dataclass(frozen=True)
class _Rank:
    """One class, with the work offered above it in erlangs."""

    customers: CustomerClass
    above: float
    servers: int

    @property
    def down_to(self) -> float:
        return self.above + self.customers.offered_load

    @property
    def is_stable(self) -> bool:
        return _fits(self.down_to, self.servers)

    @property
    def carried(self) -> float:
        """The mean number of servers busy with this class."""
        if self.is_stable:
            return self.customers.offered_load
        return self.servers - self.above if _fits(self.above, self.servers) else 0.0

    @property
    def free_shares(self) -> float:
        """(1 − σₖ₋₁)(1 − σₖ), the denominator of Cobham's formula."""
        return (1 - self.above / self.servers) * (1 - self.down_to / self.servers)


def solve_multiclass(desk: MulticlassQueue) -> MulticlassSolution:
    """Every class's means. A class that the servers cannot keep up with has infinite ones."""
    require_some_stable(desk)
    ranks = _ranks(desk)
    if desk.discipline == "FIFO" or len(ranks) == 1:
        method, waits = _in_order_of_arrival(desk)
    else:
        if desk.servers > 1:
            _require_one_exponential_law(desk)
        if desk.discipline == "PRI":
            method, waits = "Priorities without preemption: Cobham's formula", _cobham(ranks)
        elif desk.servers == 1:
            method, waits = "Preemptive priorities: Cobham's formula", _preemptive(ranks)
        else:
            method = "Preemptive priorities: the top classes as an M/M/s of their own"
            waits = _preemptive_mms(ranks)
    waits += [(math.inf, 1.0)] * (len(ranks) - len(waits))
    parts = [_class_solution(rank, *wait) for rank, wait in zip(ranks, waits, strict=True)]
    shares = [each.arrival_rate / desk.arrival_rate for each in desk.classes.values()]

    def total(measure: str) -> float:
        return math.fsum(getattr(part, measure) for part in parts)

    def mean(measure: str) -> float:
        return math.fsum(p * getattr(part, measure) for p, part in zip(shares, parts, strict=True))

    busy = desk.offered_load if ranks[-1].is_stable else desk.servers
    return MulticlassSolution(
        queue=desk,
        method=method,
        classes=Named(dict(zip(desk.classes, parts, strict=True))),
        mean_wait=mean("mean_wait"),
        mean_time_in_system=mean("mean_time_in_system"),
        mean_queue_length=total("mean_queue_length"),
        mean_in_system=total("mean_in_system"),
        wait_probability=min(mean("wait_probability"), 1.0),
        utilization=busy / desk.servers,
        throughput=total("throughput"),
        idle_servers=float(desk.servers - busy),
    )


def require_some_stable(desk: MulticlassQueue) -> None:
    """Raise ``OverloadedError`` if not even the highest class has a steady state."""
    name, top = next(iter(desk.classes.items()))
    fifo = desk.discipline == "FIFO" or len(desk.classes) == 1
    if _fits(desk.offered_load if fifo else top.offered_load, desk.servers):
        return
    needed = max(round(desk.offered_load), 1)
    refusal = overloaded(
        desk.offered_load, desk.servers, needed + (not _fits(desk.offered_load, needed))
    )
    if fifo:
        raise refusal
    raise OverloadedError(f"{refusal} Even the highest class, {name!r}, is too much by itself.")


def _fits(erlangs: float, servers: int) -> bool:
    return erlangs / servers < 1 - _ROUNDING


def _ranks(desk: MulticlassQueue) -> list[_Rank]:
    classes = list(desk.classes.values())
    loads = [each.offered_load for each in classes]
    return [_Rank(each, math.fsum(loads[:k]), desk.servers) for k, each in enumerate(classes)]


def _class_solution(rank: _Rank, wait: float, chance: float) -> ClassSolution:
    rate, mean = rank.customers.arrival_rate, rank.customers.service.mean
    return ClassSolution(
        mean_wait=wait,
        mean_time_in_system=wait + mean,
        mean_queue_length=rate * wait,
        mean_in_system=rate * wait + rank.carried,
        wait_probability=min(chance, 1.0),
        utilization=rank.carried / rank.servers,
        throughput=rate if rank.is_stable else rank.carried / mean,
    )


def _residual(rank: _Rank) -> float:
    """What an arrival finds left, on average, of this class's service in progress."""
    law = rank.customers.service
    return rank.carried * law.mean * (1 + law.scv) / 2


def _in_order_of_arrival(desk: MulticlassQueue) -> tuple[str, Waits]:
    """Every class waits as in the single queue whose service law is the mixture of theirs."""
    from qcore.exact.solve import solve  # which imports this module

    count = len(desk.classes)
    if desk.servers == 1:
        wait = math.fsum(map(_residual, _ranks(desk))) / (1 - desk.load)
        return "M/G/1: the Pollaczek–Khinchine formula", [(wait, desk.load)] * count
    merged = Queue(Exponential(mean=1 / desk.arrival_rate), _mixture(desk), desk.servers)
    try:
        result = solve(merged)
        return result.method, [(result.mean_wait, result.wait_probability)] * count
    except NotAvailableError as refusal:
        raise _only_simulated(desk) from refusal


def _mixture(desk: MulticlassQueue) -> Distribution:
    shares: dict[Distribution, float] = {}
    for each in desk.classes.values():
        shares[each.service] = shares.get(each.service, 0) + each.arrival_rate / desk.arrival_rate
    if len(shares) == 1:
        return next(iter(shares))
    if sum(law.phases or math.inf for law in shares) > _MOST_PHASES:
        raise _only_simulated(desk)
    starts, generators = zip(*(law.phase_type() for law in shares), strict=True)
    initial = np.concatenate([p * start for p, start in zip(shares.values(), starts, strict=True)])
    return PhaseType(initial=initial.tolist(), generator=block_diag(*generators).tolist())


def _require_one_exponential_law(desk: MulticlassQueue) -> None:
    laws = [each.service for each in desk.classes.values()]
    if not all(
        is_exponential(law) and math.isclose(law.mean, laws[0].mean, rel_tol=1e-12) for law in laws
    ):
        raise _only_simulated(desk)


def _only_simulated(desk: MulticlassQueue) -> NotAvailableError:
    return NotAvailableError(
        f"No exact method here solves these classes under {desk.discipline} with {desk.servers:,} "
        "servers. Use qcore.simulate, or give one server, or give every class the same "
        "exponential service."
    )


def _cobham(ranks: list[_Rank]) -> Waits:
    """An overloaded class keeps every server busy, and so delays those above it."""
    last = ranks[-1]
    if last.servers == 1:
        busy = last.down_to if last.is_stable else 1.0
        first_free = math.fsum(map(_residual, ranks))
    else:
        busy = math.exp(log_erlang_c(last.servers, last.down_to)) if last.is_stable else 1.0
        first_free = busy * last.customers.service.mean / last.servers
    return [(first_free / rank.free_shares, busy) for rank in ranks if rank.is_stable]


def _preemptive(ranks: list[_Rank]) -> Waits:
    """One server. A class does not notice those below it."""
    waits, residual, interrupting = [], 0.0, 0.0
    for rank in ranks:
        if not rank.is_stable:
            break
        law, grid = rank.customers.service, size_grid(rank.customers.service)
        residual += _residual(rank)
        wait = residual / rank.free_shares + law.mean * rank.above / (1 - rank.above)
        interrupted = -np.expm1(-interrupting * law.mean * grid.nodes.size) @ grid.probabilities
        waits.append((wait, rank.down_to + (1 - rank.down_to) * float(interrupted)))
        interrupting += rank.customers.arrival_rate * float(law.sf(0))
    return waits


def _preemptive_mms(ranks: list[_Rank]) -> Waits:
    if ranks[0].servers > MOST_PREEMPTIVE_SERVERS:
        raise TooLargeError(
            f"servers is {ranks[0].servers:,}, and the limit with preemption is "
            f"{MOST_PREEMPTIVE_SERVERS:,}. Give fewer, or use PRI."
        )
    return [
        (_added_waiting(rank) * rank.customers.service.mean, _chance_of_losing_time(rank))
        for rank in ranks
        if rank.is_stable
    ]


def _added_waiting(rank: _Rank) -> float:
    """The growth of M/M/s's L_q for each erlang that this class adds to those above it."""
    s, added = rank.servers, rank.customers.offered_load

    def waiting(a: float) -> float:
        return math.exp(log_erlang_c(s, a)) * a / (s - a) if a else 0.0

    a = rank.above + added / 2
    blocking = math.exp(log_erlang_b(s, a))
    growth = s / a - 1 + blocking  # of log B
    growth += (1 - blocking - a * blocking * growth) / (s - a + a * blocking) + s / (a * (s - a))
    if added * growth < 1e-4:  # a difference would cancel, so take the slope half way
        return waiting(a) * growth
    return (waiting(rank.down_to) - waiting(rank.above)) / added


def _chance_of_losing_time(rank: _Rank) -> float:
    """The chance that s customers are ahead of one of this class at some time before it leaves.

    Those ahead are the ones of its own or a higher class whom it finds, and later higher ones.
    """
    s, a = rank.servers, rank.down_to
    rises, rise = np.empty(s), 0.0  # the chance that n ahead become n + 1 before it leaves
    for n in range(s):
        rises[n] = rise = rank.above / (rank.above + 1 + n * (1 - rise))
    logs = log_poisson(np.arange(float(s)), a)
    found = np.exp(logs - logs.max())
    delayed = math.exp(log_erlang_c(s, a))
    return delayed + (1 - delayed) * float(found @ np.cumprod(rises[::-1])[::-1] / found.sum())
