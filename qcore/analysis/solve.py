"""Pick the exact method that suits a queue."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import overload

from qcore._util import checks
from qcore.distributions import Deterministic, Exponential
from qcore.errors import InvalidInputError, NotAvailableError
from qcore.exact.constant.dds import is_dds, solve_dds
from qcore.exact.constant.gids import solve_gids
from qcore.exact.constant.mds_distribution import MAX_LOAD as MAX_MDS_LOAD
from qcore.exact.limited.solver import solve_limited
from qcore.exact.markov.batches import solve_batches
from qcore.exact.markov.birth_death import BirthDeath, ChainSolution, solve_birth_death
from qcore.exact.markov.gims import solve_gims
from qcore.exact.markov.mms import is_exponential, solve_mms
from qcore.exact.mg1.means import solve_mg1
from qcore.exact.phph.solver import is_phase_type, phph_details, solve_phph
from qcore.exact.scheduling.classes import solve_multiclass
from qcore.exact.scheduling.policies import solve_scheduled
from qcore.model.features import BLIND_ORDERS, LIMITS, SCHEDULED_ORDERS, Accepts, features
from qcore.model.multiclass import MulticlassQueue
from qcore.model.network import Network
from qcore.model.queue import Queue
from qcore.results.multiclass import MulticlassSolution
from qcore.results.network import NetworkSolution
from qcore.results.solution import Details, Solution

# What any solver takes. Each declares its own part, and refuses the rest.
ACCEPTS = Accepts("the exact solver", BLIND_ORDERS | SCHEDULED_ORDERS | LIMITS | {"batch"})


@overload
def solve(queue: Queue) -> Solution: ...
@overload
def solve(queue: BirthDeath) -> ChainSolution: ...
@overload
def solve(queue: MulticlassQueue) -> MulticlassSolution: ...
@overload
def solve(queue: Network) -> NetworkSolution: ...
def solve(
    queue: Queue | BirthDeath | MulticlassQueue | Network,
) -> Solution | ChainSolution | MulticlassSolution | NetworkSolution:
    """The exact steady state of a queue: its long-run waits, numbers and probabilities.

    It picks the method that fits, and never approximates. It covers:

    - M/M/s, M/G/1, GI/M/s, GI/D/s and Ph/Ph/s;
    - M/M/s with any of a capacity, a population and patience; M/G/1 with a capacity or a
      population; Ph/Ph/s with a capacity;
    - loss systems and infinitely many servers, with any service law;
    - batch arrivals to M/M/s and M/G/1;
    - M/G/1 under PS, PLCFS, SJF, PSJF, SRPT and LAS;
    - classes of customer at one server, or at several with one exponential law;
    - open and closed networks with exponential service wherever customers may wait.

    Parameters
    ----------
    queue
        A ``Queue``, a ``MulticlassQueue``, a ``Network`` or a ``BirthDeath`` chain.

    Returns
    -------
    Solution
        The measures, and in ``method`` the method used. Classes give a ``MulticlassSolution``,
        a network a ``NetworkSolution``, and a chain a ``ChainSolution``.

    Raises
    ------
    OverloadedError
        If the line grows without bound.
    NotAvailableError
        If no exact method covers the queue. The message says what will work.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.solve(queue)
    >>> result.method
    "M/M/s: Erlang's C formula"
    >>> round(result.mean_wait, 4), round(result.wait_probability, 4)
    (0.4444, 0.4444)
    """
    if isinstance(queue, BirthDeath):
        return solve_birth_death(queue)
    if isinstance(queue, MulticlassQueue):
        return solve_multiclass(queue)
    if isinstance(queue, Network):
        from qcore.networks.solve import solve_network  # slow to load

        return solve_network(queue, solve)
    if not isinstance(queue, Queue):
        raise InvalidInputError(
            f"queue is {checks.shown(queue)}, but must be a qcore.Queue. "
            "Build one from its laws, or from its notation with qcore.Queue.from_kendall."
        )
    ACCEPTS.require(queue)
    if queue.discipline in SCHEDULED_ORDERS:
        return _solve_scheduled(queue)
    if queue.batch is not None:
        return solve_batches(queue)
    if is_dds(queue):
        return solve_dds(queue)
    if not LIMITS.isdisjoint(features(queue)):
        return _solve_limited(queue)
    queue.require_stable()
    return _solve(queue)


def _solve_scheduled(queue: Queue) -> Solution:
    """Where everybody finds a free server, the policy has nothing to decide."""
    fifo = replace(queue, discipline="FIFO")
    most_present = min(queue.capacity or math.inf, queue.population or math.inf)
    if most_present <= queue.servers or is_dds(fifo):
        return replace(solve(fifo), queue=queue)
    return solve_scheduled(queue)


@lru_cache(maxsize=4)  # a result may hold millions of states
def _solve_limited(queue: Queue) -> Solution:
    return solve_limited(queue)


@lru_cache(maxsize=64)
def _solve(queue: Queue) -> Solution:
    arrival, service = queue.interarrival, queue.service
    poisson = is_exponential(arrival)
    if is_exponential(service):
        return solve_mms(queue) if poisson else solve_gims(queue)
    if poisson and queue.servers == 1:
        return solve_mg1(queue, partial(_mg1_distributions, queue))
    if isinstance(service, Deterministic):
        return _solve_constant_service(queue)
    if is_phase_type(arrival) and is_phase_type(service):
        return solve_phph(queue)
    laws = {"interarrival": arrival, "service": service}
    causes = " and ".join(
        f"{name} is {law!r}" for name, law in laws.items() if not is_phase_type(law)
    )
    raise NotAvailableError(
        f"No exact method here solves {arrival.symbol}/{service.symbol}/{queue.servers}: {causes}, "
        'which is not phase-type. Use qcore.approximate(queue, "recommended"), or put '
        "qcore.two_moment(mean, scv), with scv above 0, in place of such a law and solve that."
    )


def _solve_constant_service(queue: Queue) -> Solution:
    """Poisson arrivals give more measures, so they are passed on under their own name."""
    if not is_exponential(queue.interarrival):
        return solve_gids(queue)
    poisson = replace(queue, interarrival=Exponential(mean=queue.interarrival.mean))
    return replace(solve_gids(poisson), queue=queue)


def _mg1_distributions(queue: Queue) -> Details | None:
    if isinstance(queue.service, Deterministic) and queue.load <= MAX_MDS_LOAD:
        return _solve_constant_service(queue)._details
    return phph_details(queue) if is_phase_type(queue.service) else None
