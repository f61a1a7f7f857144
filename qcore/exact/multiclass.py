"""Classes of customer in order of arrival, or by priority with and without preemption.

One server takes any laws: Cobham (1954), and its preemptive form. Several servers take one
exponential law: Cobham again, and with preemption the top k classes are an M/M/s of their own. The
second moment without preemption is that of Kesten and Runnenburg (1957).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from qcore._util.frozen import Named
from qcore.distributions import Distribution, Exponential, PhaseType
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError, OverloadedError, Remedy, TooLargeError, arg
from qcore.exact import methods
from qcore.exact.markov.erlang import log_erlang_c, log_poisson
from qcore.exact.scheduling.sizes import size_grid
from qcore.model.multiclass import CustomerClass, MulticlassQueue
from qcore.model.queue import Queue, overloaded
from qcore.results.multiclass import ClassSolution, MulticlassSolution
from qcore.results.solution import Solution

MOST_PREEMPTIVE_SERVERS = 100_000
_MOST_PHASES = 100
_ROUNDING = 1e-14  # a load this near to 1 is 1


class _Wait(NamedTuple):
    """The wait of one class. A ``Solution`` stands for its variance, which may take long."""

    mean: float
    chance: float
    variance: float | Solution


_ENDLESS = _Wait(math.inf, 1.0, math.inf)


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

    def moment_rate(self, order: int) -> float:
        """λE[S^order], over those of this class who are served."""
        law = self.customers.service
        return self.carried / law.mean * law.moment(order) if self.carried else 0.0


def solve_multiclass(queue: MulticlassQueue) -> MulticlassSolution:
    """Every class's means. A class that the servers cannot keep up with has infinite ones."""
    require_some_stable(queue)
    classes = list(queue.classes.values())
    loads = [each.offered_load for each in classes]
    ranks = [_Rank(each, math.fsum(loads[:k]), queue.servers) for k, each in enumerate(classes)]
    if queue.discipline == "FIFO" or len(ranks) == 1:
        method, waits = _in_order_of_arrival(queue, ranks)
    else:
        if queue.servers > 1 and not _has_one_exponential_law(queue):
            raise _only_simulated(queue)
        if queue.discipline == "PRI":
            method, waits = "Priorities without preemption: Cobham's formula", _cobham(ranks)
        elif queue.servers == 1:
            method, waits = "Preemptive priorities: Cobham's formula", _preemptive(ranks)
        else:
            method = "Preemptive priorities: the top classes as an M/M/s of their own"
            waits = _preemptive_mms(ranks)
    waits += [_ENDLESS] * (len(ranks) - len(waits))
    parts = [_class_solution(rank, wait) for rank, wait in zip(ranks, waits, strict=True)]
    shares = [each.arrival_rate / queue.arrival_rate for each in classes]

    def total(measure: str) -> float:
        return math.fsum(getattr(part, measure) for part in parts)

    def mean(measure: str) -> float:
        return math.fsum(p * getattr(part, measure) for p, part in zip(shares, parts, strict=True))

    variance = waits[0].variance
    if mean("mean_wait") == math.inf:
        variance = math.inf
    elif not isinstance(variance, Solution):
        overall = mean("mean_wait")
        between = (p * (wait.mean - overall) ** 2 for p, wait in zip(shares, waits, strict=True))
        variance = mean("variance_wait") + math.fsum(between)
    busy = queue.offered_load if ranks[-1].is_stable else queue.servers
    period: float | Solution = math.inf
    if ranks[-1].is_stable:  # no order changes it, with one server or with one exponential law
        rho = queue.load
        period = rho / queue.arrival_rate / (1 - rho) if queue.servers == 1 else _pooled(queue)
    return MulticlassSolution(
        queue=queue,
        method=method,
        classes=Named(dict(zip(queue.classes, parts, strict=True))),
        mean_wait=mean("mean_wait"),
        mean_time_in_system=mean("mean_time_in_system"),
        mean_queue_length=total("mean_queue_length"),
        mean_in_system=total("mean_in_system"),
        wait_probability=min(mean("wait_probability"), 1.0),
        utilization=busy / queue.servers,
        throughput=total("throughput"),
        idle_servers=float(queue.servers - busy),
        _variance=variance,
        _busy_period=period,
    )


def require_some_stable(queue: MulticlassQueue) -> None:
    """Raise ``OverloadedError`` if not even the highest class has a steady state."""
    name, top = next(iter(queue.classes.items()))
    fifo = queue.discipline == "FIFO" or len(queue.classes) == 1
    if _fits(queue.offered_load if fifo else top.offered_load, queue.servers):
        return
    needed = max(round(queue.offered_load), 1)
    refusal = overloaded(
        queue.offered_load, queue.servers, needed + (not _fits(queue.offered_load, needed))
    )
    if fifo:
        raise refusal
    raise OverloadedError(
        refusal.message, f"Even the highest class, {name!r}, is too much by itself"
    )


def _fits(erlangs: float, servers: int) -> bool:
    return erlangs / servers < 1 - _ROUNDING


def _class_solution(rank: _Rank, found: _Wait) -> ClassSolution:
    wait, chance, variance = found
    variance = math.inf if wait == math.inf else variance
    rate, mean = rank.customers.arrival_rate, rank.customers.service.mean
    return ClassSolution(
        mean_wait=wait,
        mean_time_in_system=wait + mean,
        mean_queue_length=rate * wait,
        mean_in_system=rate * wait + rank.carried,
        wait_probability=min(chance, 1.0),
        utilization=rank.carried / rank.servers,
        throughput=rate if rank.is_stable else rank.carried / mean,
        _variance=variance,
    )


def _in_order_of_arrival(queue: MulticlassQueue, ranks: list[_Rank]) -> tuple[str, list[_Wait]]:
    """Return the name of the method and each class's wait under FIFO.

    Every class waits as in the single queue whose service law is the mixture of theirs.
    """
    count = len(ranks)
    if queue.servers == 1:
        mean, variance = _work_found(ranks)
        return "M/G/1: the Pollaczek–Khinchine formula", [_Wait(mean, queue.load, variance)] * count
    result = _pooled(queue)
    return result.method, [_Wait(result.mean_wait, result.wait_probability, result)] * count


def _work_found(ranks: list[_Rank]) -> tuple[float, float]:
    """The mean and variance of the work of the top classes at one server that is all theirs."""
    free = 1 - ranks[-1].down_to
    mean = _total_rate(ranks, 2) / (2 * free)
    return mean, mean * mean + _total_rate(ranks, 3) / (3 * free)


def _total_rate(ranks: list[_Rank], order: int) -> float:
    return math.fsum(rank.moment_rate(order) for rank in ranks)


def _pooled(queue: MulticlassQueue) -> Solution:
    """Solve the queue in order of arrival, with all classes merged into one."""
    pooled = Queue(Exponential(mean=1 / queue.arrival_rate), _mixture(queue), queue.servers)
    try:
        return methods.solve(pooled)
    except NotAvailableError as refusal:
        raise _only_simulated(queue) from refusal


def _mixture(queue: MulticlassQueue) -> Distribution:
    shares: dict[Distribution, float] = {}
    for each in queue.classes.values():
        shares[each.service] = shares.get(each.service, 0) + each.arrival_rate / queue.arrival_rate
    if len(shares) == 1 or _has_one_exponential_law(queue):
        return next(iter(shares))
    if sum(law.phases or math.inf for law in shares) > _MOST_PHASES:
        raise _only_simulated(queue)
    starts, generators = zip(*(law.phase_type() for law in shares), strict=True)
    initial = np.concatenate([p * start for p, start in zip(shares.values(), starts, strict=True)])
    return PhaseType(initial=initial.tolist(), generator=block_diag(*generators).tolist())


def _has_one_exponential_law(queue: MulticlassQueue) -> bool:
    laws = [each.service for each in queue.classes.values()]
    return all(
        is_exponential(law) and math.isclose(law.mean, laws[0].mean, rel_tol=1e-12) for law in laws
    )


def _only_simulated(queue: MulticlassQueue) -> NotAvailableError:
    return NotAvailableError(
        f"No exact method here solves these classes under {queue.discipline} with "
        f"{queue.servers:,} servers.",
        Remedy("Use qcore.simulate", "simulate"),
        "give one server, or give every class the same exponential service",
    )


def _cobham(ranks: list[_Rank]) -> list[_Wait]:
    """Return the wait of each stable class without preemption, by Cobham's formula.

    An overloaded class keeps every server busy, and so delays those above it.
    """
    last, s = ranks[-1], ranks[-1].servers
    if s == 1:
        busy = last.down_to if last.is_stable else 1.0
        second, third = _total_rate(ranks, 2), _total_rate(ranks, 3)
    else:  # while all are busy, they are one exponential server, s times as fast
        busy = math.exp(log_erlang_c(s, last.down_to)) if last.is_stable else 1.0
        gap = last.customers.service.mean / s
        second, third = 2 * busy * gap, 6 * busy * gap**2
    waits, above = [], 0.0
    for rank in ranks:
        if not rank.is_stable:
            break
        down_to = above + rank.moment_rate(2) / s**2
        free_above, free = 1 - rank.above / s, 1 - rank.down_to / s
        mean = second / (2 * free_above * free)
        square = third / (3 * free_above**2 * free)
        square += mean * (down_to / free + above / free_above) / free_above
        waits.append(_Wait(mean, busy, square - mean * mean))
        above = down_to
    return waits


def _preemptive(ranks: list[_Rank]) -> list[_Wait]:
    """Return the wait of each stable class at one server, with preemption.

    A customer stays for the work found and their own, and for higher classes that arrive meanwhile.
    """
    waits, interrupting = [], 0.0
    for k, rank in enumerate(ranks):
        if not rank.is_stable:
            break
        law, grid = rank.customers.service, size_grid(rank.customers.service)
        (found, spread), free = _work_found(ranks[: k + 1]), 1 - rank.above
        mean = (found + law.mean * rank.above) / free
        variance = (spread + law.variance * rank.above**2) / free**2
        variance += (found + law.mean) * _total_rate(ranks[:k], 2) / free**3
        interrupted = -np.expm1(-interrupting * law.mean * grid.nodes.size) @ grid.probabilities
        waits.append(_Wait(mean, rank.down_to + (1 - rank.down_to) * float(interrupted), variance))
        interrupting += rank.customers.arrival_rate * float(law.sf(0))
    return waits


def _preemptive_mms(ranks: list[_Rank]) -> list[_Wait]:
    if ranks[0].servers > MOST_PREEMPTIVE_SERVERS:
        raise TooLargeError(
            f"{arg('servers')} is {ranks[0].servers:,}, and the limit with preemption is "
            f"{MOST_PREEMPTIVE_SERVERS:,}. Give fewer, or use PRI."
        )
    return [_time_out_of_service(rank) for rank in ranks if rank.is_stable]


def _time_out_of_service(rank: _Rank) -> _Wait:
    """Return one class's wait in M/M/s with preemption: the time with s or more ahead.

    Those ahead are the ones of their own or a higher class whom they find, and later higher ones.
    From s up, each step down takes a busy period of the higher classes at one server s times as
    fast. So the wait is the sum of a random number of these, in which nothing cancels.
    """
    s, a = rank.servers, rank.down_to
    rises, rise = np.empty(s), 0.0  # the chance that n ahead become n + 1 before the service ends
    for n in range(s):
        again = rank.above / (1 + n * (1 - rise))  # at last, the mean number of returns to s ahead
        rises[n] = rise = again / (1 + again)
    logs = log_poisson(np.arange(float(s)), a)
    found = np.exp(logs - logs.max())
    delayed = math.exp(log_erlang_c(s, a))
    ousted = (1 - delayed) * float(found @ np.cumprod(rises[::-1])[::-1] / found.sum())
    line = a / (s - a)  # the mean number waiting, as found by one who is delayed
    steps = delayed * (1 + line + again) + ousted * (1 + again)
    spread = again * (1 + again)  # both counts are geometric
    square = delayed * ((1 + line + again) ** 2 + line * (1 + line) + spread)
    square += ousted * ((1 + again) ** 2 + spread)
    step = rank.customers.service.mean / (s - rank.above)
    step_scv = (s + rank.above) / (s - rank.above)
    return _Wait(steps * step, delayed + ousted, (steps * step_scv + square - steps**2) * step**2)
