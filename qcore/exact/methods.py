"""The table of exact methods for one queue: when each applies, what it costs and how it solves.

The first entry that covers a queue solves it. A cost is in seconds, estimated from the size of the
problem and never from a clock, so a choice that rests on it is the same on any machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from qcore.distributions import Exponential
from qcore.distributions.kinds import is_exponential, is_phase_type
from qcore.exact import refusals
from qcore.exact.constant import dds, gids, mds_distribution
from qcore.exact.limited import (
    batches as limited_batches,
    insensitive,
    mg1,
    patience,
    phph,
    sharing,
)
from qcore.exact.markov import batches, family, gims, mms
from qcore.exact.mg1.means import solve_mg1
from qcore.exact.phph.solver import estimated_seconds, phph_details, solve_phph
from qcore.exact.scheduling import policies
from qcore.model.features import BLIND_ORDERS, LIMITS, SCHEDULED_ORDERS, Accepts, features
from qcore.model.queue import Queue, has_constant_times
from qcore.results.solution import Details, Solution


@dataclass(frozen=True)
class Method:
    """One exact method. It covers a queue if it accepts all its features and ``applies`` holds.

    ``seconds`` is the cost of the means: 0 for a method that is quick up to its own limit of
    size. ``distribution_seconds`` is the further cost of a solution's distributions.
    """

    key: str
    accepts: frozenset[str]
    applies: Callable[[Queue], bool]
    solve: Callable[[Queue], Solution]
    seconds: Callable[[Queue], float] = lambda queue: 0.0
    distribution_seconds: Callable[[Solution], float] = lambda found: (
        found._details.distribution_seconds()
    )


def _never_overlaps(queue: Queue) -> bool:
    """Whether this is D/D/s with a load of at most 1, where a server is always free in time."""
    return has_constant_times(queue) and queue.load <= 1


def _is_mms(queue: Queue) -> bool:
    return is_exponential(queue.interarrival) and is_exponential(queue.service)


def _is_mg1(queue: Queue) -> bool:
    return queue.servers == 1 and is_exponential(queue.interarrival)


def _is_phph(queue: Queue) -> bool:
    return is_phase_type(queue.interarrival) and is_phase_type(queue.service)


def _phph_seconds(queue: Queue) -> float:
    """The cost of the Ph/Ph/s solution, or 0 if the queue has none."""
    if queue.batch is not None or not _is_phph(queue):
        return 0.0
    return estimated_seconds(queue.interarrival, queue.service, int(queue.servers))


def _solve_constant_service(queue: Queue) -> Solution:
    """Solve GI/D/s. Any memoryless arrivals go as ``Exponential``, which gives more measures."""
    if not is_exponential(queue.interarrival):
        return gids.solve_gids(queue)
    poisson = replace(queue, interarrival=Exponential(mean=queue.interarrival.mean))
    return replace(gids.solve_gids(poisson), queue=queue)


def _mg1_distributions(queue: Queue) -> Details | None:
    """The distributions of M/G/1 from a method made for its service law, if there is one."""
    if queue.batch is not None:
        return None
    if queue.service.scv == 0 and queue.load <= mds_distribution.MAX_LOAD:
        return _solve_constant_service(queue)._details
    return phph_details(queue) if _is_phph(queue) else None


METHODS = (
    Method("mms", BLIND_ORDERS, _is_mms, mms.solve_mms),
    # Nobody waits, so nobody finds the room full or runs out of patience.
    Method("dds", BLIND_ORDERS | {"capacity", "patience"}, _never_overlaps, dds.solve_dds),
    Method(
        "gims",
        BLIND_ORDERS,
        lambda queue: is_exponential(queue.service),
        gims.solve_gims,
        gims.estimated_seconds,
    ),
    Method("batch_mms", BLIND_ORDERS | {"batch"}, _is_mms, batches.solve_batch_mms),
    Method(
        "mg1",
        BLIND_ORDERS | {"batch"},
        _is_mg1,
        lambda queue: solve_mg1(queue, partial(_mg1_distributions, queue)),
        distribution_seconds=lambda found: _phph_seconds(found.queue),
    ),
    Method(
        "gids",
        BLIND_ORDERS,
        lambda queue: queue.service.scv == 0,
        _solve_constant_service,
        gids.estimated_seconds,
    ),
    Method(
        "phph",
        BLIND_ORDERS,
        _is_phph,
        solve_phph,
        _phph_seconds,
        lambda found: _phph_seconds(found.queue),
    ),
    Method("mg1_policy", SCHEDULED_ORDERS, _is_mg1, policies.solve_scheduled),
    Method(
        "infinite_servers",
        BLIND_ORDERS | LIMITS - {"population"},
        lambda queue: queue.servers == math.inf,
        insensitive.solve_infinite_servers,
    ),
    Method(
        "birth_death",
        family.ACCEPTS.features,
        lambda queue: not insensitive.general_laws(queue) and not has_constant_times(queue),
        insensitive.solve_as_markov,
    ),
    Method(
        "mms_patience",
        frozenset({"capacity", "population", "patience"}),
        _is_mms,
        patience.solve_patience,
        patience.estimated_seconds,
    ),
    Method(
        "mg1_limited",
        BLIND_ORDERS | {"capacity", "population"},
        _is_mg1,
        mg1.solve_single_server,
        mg1.estimated_seconds,
    ),
    Method(
        "phph_limited",
        BLIND_ORDERS | {"capacity", "patience"},
        lambda queue: _is_phph(queue) and not family.can_abandon(queue),
        phph.solve_finite,
        phph.estimated_seconds,
    ),
    Method(
        "batch_limited",
        BLIND_ORDERS | LIMITS | {"batch"},
        limited_batches.applies,
        limited_batches.solve_limited_batches,
        limited_batches.estimated_seconds,
    ),
    Method(
        "sharing",
        frozenset({"PS", "PLCFS", "capacity", "population"}),
        sharing.applies,
        sharing.solve_sharing,
    ),
)
_ACCEPTS = Accepts("the exact solver", frozenset().union(*(method.accepts for method in METHODS)))


def choose(queue: Queue) -> Method:
    """The method for ``queue``, or a refusal: it is overloaded, or no method covers it."""
    queue = without_idle_policy(queue)
    found = features(queue)
    for method in METHODS:
        if method.accepts.issuperset(found) and method.applies(queue):
            queue.require_stable()
            return method
    _ACCEPTS.require(queue)
    queue.require_stable()
    raise refusals.no_method(queue)


def without_idle_policy(queue: Queue) -> Queue:
    """The queue under FIFO if everybody finds a free server, so that its policy decides nothing."""
    if queue.discipline in SCHEDULED_ORDERS and (
        not family.can_wait(queue) or (_never_overlaps(queue) and queue.population is None)
    ):
        return replace(queue, discipline="FIFO")
    return queue


def solve(queue: Queue) -> Solution:
    """Solve ``queue`` by the method that ``choose`` gives. Recent results are kept."""
    return (_cached_plain if queue.is_plain else _cached_other)(queue)


def _solve(queue: Queue) -> Solution:
    same = without_idle_policy(queue)
    found = choose(same).solve(same)
    return found if same is queue else replace(found, queue=queue)


_cached_plain = lru_cache(maxsize=64)(_solve)
_cached_other = lru_cache(maxsize=4)(_solve)  # such a result may hold millions of states
