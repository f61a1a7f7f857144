"""Processor sharing with several servers, a capacity or a population.

Such a queue is symmetric (Kelly 1979), so its number in system is that of the Markov queue with the
same means, whatever the service law. So is one server under preemptive last come, first served.
A job's mean time is in proportion to its size (Cohen 1979).
"""

from dataclasses import dataclass, replace

from qcore._util.arrays import Floats
from qcore.distributions import Exponential
from qcore.distributions.kinds import is_exponential
from qcore.errors import NotAvailableError, Remedy, arg
from qcore.exact.markov import family, mms
from qcore.model.queue import Queue
from qcore.results.solution import Details, Solution


def applies(queue: Queue) -> bool:
    """Whether the queue is symmetric, and is fed at random or by a population."""
    symmetric = queue.discipline == "PS" or (queue.discipline == "PLCFS" and queue.servers == 1)
    if queue.population is None:
        return symmetric and is_exponential(queue.interarrival)
    return symmetric and queue.interarrival.scv + queue.service.scv > 0


def solve_sharing(queue: Queue) -> Solution:
    """The means and the number in system. A wait is the time in system less the job's own size."""
    gaps, service = (Exponential(mean=law.mean) for law in (queue.interarrival, queue.service))
    same = replace(queue, interarrival=gaps, service=service, discipline="FIFO")
    found = mms.solve_mms(same) if same.is_plain else family.solve_markov(same, "")
    order = (
        "processor sharing" if queue.discipline == "PS" else "preemptive last come, first served"
    )
    method = f"{order}: birth–death balance equations, by insensitivity"
    return replace(found, queue=queue, method=method, _details=_Shared(queue, found))


@dataclass(frozen=True)
class _Shared(Details):
    queue: Queue
    markov: Solution

    def state_probabilities(self, up_to: int | None) -> Floats:
        return self.markov.state_probabilities(up_to)

    def variance(self) -> float:
        return self.markov.variance_in_system

    def mean_time_given(self, sizes: Floats) -> Floats:
        return sizes * self.markov.mean_time_in_system / self.queue.service.mean

    def mean_busy_period(self) -> float:
        return self.markov.mean_busy_period

    def _refusal(self, measure: str) -> NotAvailableError:
        return NotAvailableError(
            f"{arg('discipline')} is {self.queue.discipline}, and no exact method here gives this "
            f"queue's {measure}. The means are exact.",
            Remedy("Use qcore.simulate for the rest", "simulate")
            if not self.queue.population
            else "",
        )
