"""Queues with a capacity, a population, patience or infinitely many servers.

Many have the steady state of the Markov queue with the same means, whatever their laws:

- if nobody can wait, the service law does not matter (Sevastyanov, 1957), nor does patience;
- with a population, the law of a member's idle time does not matter (Cohen, 1957; Bunday and
  Scraton, 1980). A member who is turned away or abandons starts a new idle time.

The others go to the solver for their laws, if there is one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions import Deterministic
from qcore.errors import NotAvailableError
from qcore.exact.limited import mg1, patience
from qcore.exact.markov.erlang import log_poisson
from qcore.exact.markov.family import can_wait, is_markov, solve_markov
from qcore.exact.markov.mms import is_exponential
from qcore.exact.phph import finite
from qcore.exact.phph.solver import is_phase_type
from qcore.model.features import BLIND_ORDERS, LIMITS, Accepts, features
from qcore.model.queue import Queue
from qcore.results.solution import Details, Solution, require_listable

ACCEPTS = Accepts("the exact solver for limited queues", BLIND_ORDERS | LIMITS)


def solve_limited(queue: Queue) -> Solution:
    """The steady state of any queue that is not plain GI/G/s, or a refusal."""
    ACCEPTS.require(queue)
    closed = queue.population is not None
    if queue.servers == math.inf and not closed:
        if is_exponential(queue.interarrival):
            return _unhindered(queue, "M/G/∞: the Poisson law", _Poisson(queue.offered_load))
        return _unhindered(queue, "GI/G/∞: Little's law", _NobodyWaits())
    if general := _general_laws(queue):
        if (solver := _solver(queue)) is None:
            raise _no_method(queue, general)
        return solver[0](queue)
    if all(isinstance(law, Deterministic) for law in (queue.interarrival, queue.service)):
        raise NotAvailableError(
            f"{queue} has no one steady state: with a population and only constant times, the "
            "pattern that it starts in repeats for ever. Let one of the two times vary."
        )
    method = f"{_name(queue)}: birth–death balance equations"
    return solve_markov(queue, method if is_markov(queue) else f"{method}, by insensitivity")


def estimated_seconds(queue: Queue) -> float:
    """About how long a solver for general laws would take, or 0 if the queue needs none."""
    limited = ACCEPTS.covers(queue) and not LIMITS.isdisjoint(features(queue))
    if limited and queue.servers < math.inf and _general_laws(queue) and (solver := _solver(queue)):
        return solver[1](queue)
    return 0.0


def _general_laws(queue: Queue) -> list[str]:
    """The names of the laws that are not exponential, and whose shape matters."""
    names = ["interarrival"] if queue.population is None else []
    names += ["service", "patience"] if can_wait(queue) else []
    laws = {name: getattr(queue, name) for name in names}
    return [name for name, law in laws.items() if law is not None and not is_exponential(law)]


def _solver(queue: Queue) -> tuple[Callable[[Queue], Solution], Callable[[Queue], float]] | None:
    """The solver for a queue with general laws, and its estimate of the work."""
    poisson = is_exponential(queue.interarrival)
    if queue.patience is not None and can_wait(queue):
        if poisson and is_exponential(queue.service):
            return patience.solve_patience, patience.estimated_seconds
    elif poisson and queue.servers == 1:
        return mg1.solve_single_server, mg1.estimated_seconds
    elif queue.population is None and all(map(is_phase_type, (queue.interarrival, queue.service))):
        return finite.solve_finite, finite.estimated_seconds
    return None


def _no_method(queue: Queue, general: list[str]) -> NotAvailableError:
    if queue.patience is not None and can_wait(queue):
        need = "with patience, the interarrival and service times must be exponential"
        if general == ["patience"]:
            need = "with a population, the idle times or the patience must be exponential"
        remedy = "Make them so (M)"
    elif queue.population is not None:
        need = (
            "with a population, the service times must be exponential, unless there is one server "
            "and the idle times are"
        )
        remedy = "Make them so (M)"
    else:
        need = (
            "with a capacity, both times must be exponential or phase-type, unless there is one "
            "server and the arrivals are Poisson"
        )
        remedy = "Use such laws (M, Erlang or hyperexponential)"
    return NotAvailableError(
        f"No exact method here solves {queue}: {need}. {remedy}, or simulate the queue."
    )


def _name(queue: Queue) -> str:
    impatient = queue.patience is not None
    if queue.population is None:
        if not can_wait(queue):
            return "Erlang's loss model"
        return "Erlang A" if impatient else "M/M/s/K"
    if can_wait(queue):
        return "finite population with patience" if impatient else "machine repair"
    return "Engset's loss model" if queue.population > queue.servers else "independent members"


def _unhindered(queue: Queue, method: str, details: Details) -> Solution:
    return Solution(
        queue=queue,
        method=method,
        mean_wait=0.0,
        mean_time_in_system=queue.service.mean,
        mean_queue_length=0.0,
        mean_in_system=queue.offered_load,
        utilization=0.0,
        throughput=queue.arrival_rate,
        idle_servers=math.inf,
        blocking_probability=0.0,
        abandon_probability=0.0,
        log_mean_wait=-math.inf,
        _details=details,
    )


class _NobodyWaits(Details):
    def wait_probability(self) -> float:
        return 0.0

    def wait_sf(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def state_probabilities(self, up_to: int | None) -> Floats:
        raise _needs_poisson("state_probabilities")

    def variance(self) -> float:
        raise _needs_poisson("variance_in_system")


@dataclass(frozen=True)
class _Poisson(_NobodyWaits):
    mean: float

    def state_probabilities(self, up_to: int | None) -> Floats:
        if up_to is None:
            up_to = math.ceil(self.mean + 8 * math.sqrt(self.mean) + 12)
            require_listable(up_to)
        return np.exp(log_poisson(np.arange(up_to + 1.0), self.mean))

    def variance(self) -> float:
        return self.mean


def _needs_poisson(measure: str) -> NotAvailableError:
    return NotAvailableError(
        f"The means of this queue are exact, but no method here gives its {measure}. "
        "With infinitely many servers, that needs exponential interarrival times."
    )
