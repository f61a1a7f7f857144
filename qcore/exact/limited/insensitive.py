"""Limited queues whose steady state depends on their laws only through the means.

They have the steady state of the Markov queue with the same means, whatever their laws:

- if nobody can wait, the service law does not matter (Sevastyanov, 1957), nor does patience;
- with a population, the law of a member's idle time does not matter (Cohen, 1957; Bunday and
  Scraton, 1980). A member who is turned away or abandons starts a new idle time.
"""

import math
from dataclasses import dataclass

import numpy as np

from qcore._util.arrays import Floats
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError
from qcore.exact.markov.erlang import log_poisson
from qcore.exact.markov.family import can_wait, is_markov, solve_markov
from qcore.model.queue import Queue
from qcore.results.solution import NobodyWaits, Solution, plain_solution, require_listable


def solve_infinite_servers(queue: Queue) -> Solution:
    """Solve GI/G/∞. Only Poisson arrivals give the distribution of the number in system."""
    if is_exponential(queue.interarrival):
        details = _Poisson(queue.offered_load)
        return plain_solution(queue, "M/G/∞: the Poisson law", -math.inf, details)
    return plain_solution(queue, "GI/G/∞: Little's law", -math.inf, _OnlyWaits())


def solve_as_markov(queue: Queue) -> Solution:
    """Solve a queue with no ``general_laws`` as the birth–death chain with the same means."""
    method = f"{_name(queue)}: birth–death balance equations"
    return solve_markov(queue, method if is_markov(queue) else f"{method}, by insensitivity")


def general_laws(queue: Queue) -> list[str]:
    """The names of the laws that are not exponential, and whose shape matters."""
    names = ["interarrival"] if queue.population is None else []
    names += ["service", "patience"] if can_wait(queue) else []
    laws = {name: getattr(queue, name) for name in names}
    return [name for name, law in laws.items() if law is not None and not is_exponential(law)]


def _name(queue: Queue) -> str:
    impatient = queue.patience is not None
    if queue.population is None:
        if not can_wait(queue):
            return "Erlang's loss model"
        return "Erlang A" if impatient else "M/M/s/K"
    if can_wait(queue):
        return "finite population with patience" if impatient else "machine repair"
    return "Engset's loss model" if queue.population > queue.servers else "independent members"


class _OnlyWaits(NobodyWaits):
    """Without Poisson arrivals, the law of the number in system is not known."""

    def _refusal(self, measure: str) -> NotAvailableError:
        return NotAvailableError(
            f"The means of this queue are exact, but no method here gives its {measure}. "
            "With infinitely many servers, that needs exponential interarrival times."
        )


@dataclass(frozen=True)
class _Poisson(NobodyWaits):
    mean: float

    def state_probabilities(self, up_to: int | None) -> Floats:
        if up_to is None:
            up_to = math.ceil(self.mean + 8 * math.sqrt(self.mean) + 12)
            require_listable(up_to)
        return np.exp(log_poisson(np.arange(up_to + 1.0), self.mean))

    def variance(self) -> float:
        return self.mean
