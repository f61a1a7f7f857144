"""The fewest or cheapest servers for a load, and the most load for some servers."""

import math
from dataclasses import replace

from qcore.errors import InvalidInputError, NotAvailableError
from qcore.queue import Queue
from qcore.staffing import search
from qcore.staffing.performance import Model, own_servers
from qcore.staffing.result import LoadLimit, Performance, Staffing
from qcore.staffing.targets import Costs, Targets, checked_costs, checked_shrinkage, scheduled

_LIGHTEST, _HEAVIEST = 1e-12, 100.0  # offered load per server


def staff(
    queue: Queue,
    *,
    service_level: float | None = None,
    within: float | None = None,
    mean_wait: float | None = None,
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

    At least the share ``service_level`` of all arrivals must start service ``within`` that time.
    The other targets are ceilings. ``server_cost`` and ``waiting_cost`` are for one server at work
    and one waiting customer for a unit of time, and ``lost_cost`` is for each customer who is
    turned away or abandons. ``shrinkage`` is the share of scheduled servers who are not at work.

    ``queue.servers`` is ignored, except that the waiting places, capacity − servers, are kept: a
    loss system stays one. The method is exact where that is quick, else a named approximation,
    else simulation from ``seed``; ``basis`` and ``method`` on the result say which.
    """
    targets = Targets(
        service_level=service_level,
        within=within,
        mean_wait=mean_wait,
        wait_probability=wait_probability,
        blocking_probability=blocking_probability,
        abandon_probability=abandon_probability,
        max_occupancy=max_occupancy,
    )
    costs = checked_costs(server_cost, waiting_cost, lost_cost)
    return decide(Model(queue, targets.within, seed), targets, shrinkage, costs)


def decide(
    model: Model, targets: Targets, shrinkage: float = 0.0, costs: Costs | None = None
) -> Staffing:
    """``staff`` for a model that keeps what it has solved."""
    shrinkage = checked_shrinkage(shrinkage)
    if costs is None or not (costs.waiting_cost or costs.lost_cost):
        targets.require_some(", or server_cost with waiting_cost or lost_cost")
    targets.require_relevant(model.queue)
    servers = fewest = model.fewest
    binding: tuple[str, ...] = ("stability",) if fewest > 1 else ()
    if targets.given:
        servers = search.first_enough(lambda s: not targets.missed(model.at(s)), fewest, model.load)
    if servers > fewest:
        binding = targets.missed(model.at(servers - 1))
    if costs is not None:
        best = search.cheapest(
            lambda s: costs.of_customers(model.at(s)), costs.server_cost, servers, model.load
        )
        servers, binding = best, ("cost",) if best > servers else binding
    found = model.at(servers)
    return Staffing(
        **vars(found),
        scheduled=scheduled(servers, shrinkage),
        binding=binding,
        cost=None if costs is None else costs.total(found),
    )


def max_load(
    queue: Queue,
    *,
    service_level: float | None = None,
    within: float | None = None,
    mean_wait: float | None = None,
    wait_probability: float | None = None,
    blocking_probability: float | None = None,
    abandon_probability: float | None = None,
    max_occupancy: float | None = None,
    seed: int = 1,
) -> LoadLimit:
    """The highest arrival rate, and load, at which ``queue.servers`` meet the targets.

    The targets are those of ``staff``. The interarrival law keeps its shape, and its mean is
    ignored.
    """
    targets = Targets(
        service_level=service_level,
        within=within,
        mean_wait=mean_wait,
        wait_probability=wait_probability,
        blocking_probability=blocking_probability,
        abandon_probability=abandon_probability,
        max_occupancy=max_occupancy,
    )
    return limit(Model(queue, targets.within, seed), targets)


def loaded(model: Model, load: float) -> Model:
    """The same model at another offered load."""
    queue = model.queue
    gaps = queue.interarrival.with_mean(queue.service.mean / load)
    return replace(model, queue=replace(queue, interarrival=gaps))


def limit(model: Model, targets: Targets) -> LoadLimit:
    """Brent's method on the least margin, over the logarithm of the load.

    The answer is the heaviest load tried that met every target, so it always meets them.
    """
    from scipy.optimize import brentq

    targets.require_some()
    targets.require_relevant(model.queue)
    servers, plain = own_servers(model.queue), model.queue.is_plain
    tried: dict[float, Performance] = {}

    def margins(x: float) -> dict[str, float]:
        if x not in tried:
            rho = 1 / (1 + math.exp(-x)) if plain else math.exp(x)
            tried[x] = loaded(model, rho * servers / (model.queue.population or 1)).at(servers)
        return targets.margins(vars(tried[x]).__getitem__)

    def margin(x: float) -> float:
        return max(min(margins(x).values()), -10.0)

    # x is log ρ, or the log odds of ρ where ρ must stay below 1.
    ends = math.log(_LIGHTEST), -math.log(_LIGHTEST) if plain else math.log(_HEAVIEST)
    near, fits = 0.0, margin(0.0) >= 0
    step = (1 if fits else -1) * (1.0 if plain else 1 / math.sqrt(servers))
    while (margin(far := min(max(near + step, ends[0]), ends[1])) >= 0) == fits:
        if far in ends:
            raise _no_limit(servers, fits, plain)
        near, step = far, 2 * step
    brentq(margin, near, far, xtol=1e-3 if tried[near].basis == "simulated" else 1e-11)
    best = max(x for x in tried if margin(x) >= 0)
    slack = margins(best)
    return LoadLimit(**vars(tried[best]), binding=(min(slack, key=slack.__getitem__),))


def _no_limit(servers: int, always_met: bool, plain: bool) -> Exception:
    if not always_met:
        return NotAvailableError(
            f"servers is {servers:,}, and they miss the targets at even the lightest load. "
            "Relax the targets, or add servers."
        )
    reach = (
        "any load short of overload" if plain else f"{_HEAVIEST:g} times the load they can serve"
    )
    return InvalidInputError(
        f"servers is {servers:,}, and they meet these targets at {reach}, so the targets set no "
        "limit. Add a tighter one, such as a service level."
    )
