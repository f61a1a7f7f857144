"""The fewest or cheapest servers for a load, and the most load for some servers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from qcore._util.text import counted
from qcore.analysis.staffing import measures, search
from qcore.analysis.staffing.performance import Model, own_servers
from qcore.analysis.staffing.result import LoadLimit, Performance, Staffing
from qcore.analysis.staffing.targets import (
    MEASURES,
    Costs,
    Targets,
    checked_costs,
    checked_shrinkage,
    scheduled,
)
from qcore.errors import InvalidInputError, NotAvailableError
from qcore.model.queue import Queue, batch_sizes, has_constant_times

_LIGHTEST, _HEAVIEST = 1e-12, 100.0  # offered load per server


def staff(
    queue: Queue,
    *,
    service_level: float | None = None,
    within: float | None = None,
    finish_within: float | None = None,
    mean_wait: float | None = None,
    mean_time_in_system: float | None = None,
    wait_probability: float | None = None,
    blocking_probability: float | None = None,
    abandon_probability: float | None = None,
    max_occupancy: float | None = None,
    shrinkage: float = 0.0,
    server_cost: float | None = None,
    waiting_cost: float | None = None,
    lost_cost: float | None = None,
    seed: int = 1,
) -> Staffing:
    """The fewest servers that meet every target given; with costs, the cheapest that do.

    Each measure is exact where a quick method gives it. Otherwise an approximation finds the
    neighbourhood of the answer, and a slower exact method or simulation settles it.

    Parameters
    ----------
    queue
        Its servers are ignored, but its waiting places, capacity − servers, are kept: a loss
        system stays one. Times below are in its unit, and shares run from 0 to 1.
    service_level, within
        At least this share of all arrivals must start service within this time. Whoever abandons
        or is turned away counts as late.
    finish_within
        In place of ``within``: that share must have finished service within this time.
    mean_wait, wait_probability
        Ceilings on the mean wait and on the share who wait, among admitted customers.
    mean_time_in_system
        A ceiling on the mean of wait plus service. It must be above the mean service time.
    blocking_probability
        A ceiling on the share turned away. The queue needs a capacity.
    abandon_probability
        A ceiling on the share who give up. The queue needs a patience.
    max_occupancy
        A ceiling on the share of time that a server is busy.
    shrinkage
        The share of scheduled servers who are not at work.
    server_cost, waiting_cost
        For one server at work, and for one waiting customer, for a unit of time.
    lost_cost
        For each customer who is turned away or abandons.
    seed
        Fixes the random numbers, if simulation is needed.

    Returns
    -------
    Staffing
        ``servers``, the number ``scheduled`` before shrinkage, the ``binding`` targets, the
        ``cost`` and the measures achieved. Of equally cheap numbers it holds the fewest.
        ``bases`` says which measures are exact, and ``warnings`` if the call stayed in doubt.

    Examples
    --------
    100 calls come in half an hour and take 180 seconds each. Answer 80% in 20 seconds:

    >>> import qcore
    >>> calls = qcore.Queue.from_kendall("M/M/1", arrival_rate=100 / 1800, mean_service=180)
    >>> plan = qcore.staff(calls, service_level=0.8, within=20, shrinkage=0.3)
    >>> plan.servers, plan.scheduled, round(plan.service_level, 3), plan.basis
    (14, 20, 0.888, 'exact')
    >>> qcore.staff(calls, server_cost=30, waiting_cost=20).servers
    12
    """
    targets = Targets.from_arguments(locals())
    model = Model(queue, targets.within, seed, to_finish=targets.to_finish)
    return decide(model, targets, shrinkage, checked_costs(server_cost, waiting_cost, lost_cost))


def decide(
    model: Model, targets: Targets, shrinkage: float = 0.0, costs: Costs | None = None
) -> Staffing:
    """Do the work of ``staff``, on a ``Model``, which caches the queues that it has solved."""
    shrinkage = checked_shrinkage(shrinkage)
    if costs is None or not (costs.waiting_cost or costs.lost_cost):
        targets.require_some(", or server_cost with waiting_cost or lost_cost")
    targets.require_relevant(model.queue)
    servers = fewest = model.fewest
    judged = partial(model.settled, targets=targets)
    if targets.given:
        guess = search.for_occupancy(model.load, targets.max_occupancy)
        guess = search.first_enough(
            lambda s: not targets.missed(model.at(s)), fewest, model.load, guess
        )
        servers = search.first_enough(
            lambda s: not targets.missed(judged(s)), fewest, model.load, guess
        )
    binding: tuple[str, ...] = ("stability",) if fewest > 1 else ()
    deciding = [judged(servers)]
    if servers > fewest:
        deciding.append(judged(servers - 1))
        binding = targets.missed(deciding[-1])
    if costs is not None and (best := _cheapest(model, costs, servers)) > servers:
        servers, binding, deciding = best, ("cost",), []
    found = judged(servers)
    doubts = [_doubt(one, targets) for one in deciding]
    warnings = tuple(dict.fromkeys(filter(None, (*doubts, *found.warnings))))
    return Staffing(
        **vars(replace(found, warnings=warnings)),
        scheduled=scheduled(servers, shrinkage),
        binding=binding,
        cost=None if costs is None else costs.total(found),
    )


def _cheapest(model: Model, costs: Costs, fewest: int) -> int:
    """Find the cheapest number of servers, and refine an approximate answer with exact costs."""
    best = search.cheapest(model, costs, fewest)
    if model.at(best).bases["mean_queue_length"] == "approximate":
        for step in (1, -1):
            while best + step >= fewest:
                here, there = (model.settled(s, Targets()) for s in (best, best + step))
                exact = here.bases["mean_wait"] == there.bases["mean_wait"] == "exact"
                if not exact or costs.total(there) >= costs.total(here):
                    break
                best += step
    return best


def _doubt(found: Performance, targets: Targets) -> str:
    """Return a warning if the verdict on this number of servers may be wrong, and else ""."""
    if targets.missed_exactly(found):
        return ""
    for name, goal in targets.given.items():
        measure, ideal = MEASURES[name], targets.ideal(name, found.queue)
        # A target is safe if it would be met with waits ten times as long or as common.
        safe = 10 * abs(getattr(found, measure) - ideal) < abs(goal - ideal)
        if found.bases[measure] == "approximate" and not safe:
            return (
                "This answer rests on an approximation that simulation could not check in the time "
                "allowed, so it may be off in either direction."
            )
    if targets.in_doubt(found):
        return (
            f"Whether {found.servers:,} would be enough is too close to call: a target lies "
            "inside its simulated 95% interval."
        )
    return ""


def max_load(
    queue: Queue,
    *,
    service_level: float | None = None,
    within: float | None = None,
    finish_within: float | None = None,
    mean_wait: float | None = None,
    mean_time_in_system: float | None = None,
    wait_probability: float | None = None,
    blocking_probability: float | None = None,
    abandon_probability: float | None = None,
    max_occupancy: float | None = None,
    seed: int = 1,
) -> LoadLimit:
    """The highest arrival rate, and load, at which ``queue.servers`` meet the targets.

    The methods are those of ``staff``.

    Parameters
    ----------
    queue
        Its interarrival law keeps its shape, and the mean of that law is ignored.
    service_level, within
        At least this share of all arrivals must start service within this time.
    finish_within
        In place of ``within``: that share must have finished service within this time.
    mean_wait, wait_probability
        Ceilings on the mean wait and on the share who wait, among admitted customers.
    mean_time_in_system
        A ceiling on the mean of wait plus service. It must be above the mean service time.
    blocking_probability, abandon_probability
        Ceilings on the shares who are turned away and who give up.
    max_occupancy
        A ceiling on the share of time that a server is busy.
    seed
        Fixes the random numbers, if simulation is needed.

    Returns
    -------
    LoadLimit
        The highest ``arrival_rate`` and ``offered_load``, the ``binding`` target, and the
        measures at that load.

    Examples
    --------
    How many calls of 180 seconds can 14 agents take in half an hour?

    >>> import qcore
    >>> calls = qcore.Queue.from_kendall("M/M/14", arrival_rate=1, mean_service=180)
    >>> most = qcore.max_load(calls, service_level=0.8, within=20)
    >>> round(1800 * most.arrival_rate, 1), most.binding
    (108.7, ('service_level',))
    """
    targets = Targets.from_arguments(locals())
    return limit(Model(queue, targets.within, seed, to_finish=targets.to_finish), targets)


def loaded(model: Model, load: float) -> Model:
    """The same model at another offered load."""
    queue = model.queue
    gaps = queue.interarrival.with_mean(batch_sizes(queue).mean * queue.service.mean / load)
    return replace(model, queue=replace(queue, interarrival=gaps))


def limit(model: Model, targets: Targets) -> LoadLimit:
    """Do the work of ``max_load``. The answer is a load that was tried and met every target."""
    targets.require_some()
    targets.require_relevant(model.queue)
    servers = own_servers(model.queue)
    overloads = measures.serves_everybody(model.queue)
    if overloads and has_constant_times(model.queue):  # D/D/s can be busy all of the time
        found = loaded(model, servers).at(servers)
        if not targets.missed(found):
            return LoadLimit(**vars(found), binding=("stability",))

    def at(x: float) -> Model:
        """x is log ρ, or the log odds of ρ where ρ must stay below 1."""
        rho = 1 / (1 + math.exp(-x)) if overloads else math.exp(x)
        return loaded(model, rho * servers / (model.queue.population or 1))

    step = 1.0 if overloads else 1 / math.sqrt(servers)
    x, found = _heaviest(lambda x: at(x).at(servers), targets, overloads, 0.0, step)
    if found.basis == "approximate":
        x, found = _heaviest(lambda x: at(x).settled(servers, targets), targets, overloads, x, 0.1)
    slack = targets.margins(vars(found))
    return LoadLimit(**vars(found), binding=(min(slack, key=slack.__getitem__),))


def _heaviest(
    evaluate: Callable[[float], Performance],
    targets: Targets,
    overloads: bool,
    near: float,
    step: float,
) -> tuple[float, Performance]:
    """Find the greatest x that meets the targets, by bracketing and then Brent's method."""
    from scipy.optimize import brentq

    tried: dict[float, Performance] = {}

    def margin(x: float) -> float:
        if x not in tried:
            tried[x] = evaluate(x)
        return max(min(targets.margins(vars(tried[x])).values()), -10.0)

    ends = math.log(_LIGHTEST), -math.log(_LIGHTEST) if overloads else math.log(_HEAVIEST)
    fits = margin(near) >= 0
    step *= 1 if fits else -1
    while (margin(far := min(max(near + step, ends[0]), ends[1])) >= 0) == fits:
        if far in ends:
            raise _no_limit(tried[far].servers, fits, overloads)
        near, step = far, 2 * step
    noisy = any(targets.basis(tried[x]) == "simulated" for x in (near, far))
    brentq(margin, near, far, xtol=1e-11 if not noisy else 5e-3 if overloads else 1e-3)
    best = max(x for x in tried if margin(x) >= 0)
    return best, tried[best]


def _no_limit(servers: int, always_met: bool, overloads: bool) -> Exception:
    """Make the error for targets that are met at every load, or at none."""
    team = f"With {counted(servers, 'server')} the targets"
    if not always_met:
        return NotAvailableError(
            f"{team} are missed at even the lightest load. Relax them, or add servers."
        )
    reach = "any load short of overload" if overloads else f"even {_HEAVIEST:g} times full load"
    return InvalidInputError(
        f"{team} are met at {reach}, so they set no limit. Add a tighter one, such as a ceiling "
        "on occupancy."
    )
