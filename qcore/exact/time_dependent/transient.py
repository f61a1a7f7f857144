"""``transient``: the probabilities of a Markov model's states over time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from qcore._util import checks
from qcore._util.arrays import Floats, plain
from qcore._util.progress import Progress
from qcore.errors import InvalidInputError, NotAvailableError, Remedy, TooLargeError, arg
from qcore.exact.chains.chain import MarkovChain, follow_chain
from qcore.exact.chains.results import MarkovTransient
from qcore.exact.markov import family
from qcore.exact.markov.birth_death import BirthDeath
from qcore.exact.time_dependent.march import MOST_CUSTOMERS, March, last_state, require_cells
from qcore.exact.time_dependent.scheduled import follow
from qcore.model.features import BLIND_ORDERS, LIMITS, Accepts
from qcore.model.queue import Queue
from qcore.model.schedule import Schedule
from qcore.results.tables import Tabular, frame

if TYPE_CHECKING:
    import pandas as pd

ACCEPTS = Accepts("the transient solver", BLIND_ORDERS | LIMITS)

MOST_TIMES = 10_000


@dataclass(frozen=True, eq=False)
class Transient(Tabular):
    """The distribution of the number in system over time, as ``transient`` returns it.

    For a single time, ``probabilities`` is one row and the measures are floats.

    Attributes
    ----------
    times
        As they were given.
    probabilities
        ``probabilities[i, k]`` is the probability of k customers at ``times[i]``.
    mean_in_system, mean_queue_length, variance
        L(t), L_q(t) and the variance of the number in system, at each time.
    error_bound
        A limit on Σₖ |error in pₖ(t)| at every time, states beyond the last column included.
    wait_probability
        The chance that one who is admitted at that time finds no server free.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> result = qcore.transient(queue, [0, 1], initial=2)
    >>> result.probabilities[:, :3].round(3).tolist()
    [[0.0, 0.0, 1.0], [0.112, 0.27, 0.284]]
    """

    times: Any
    probabilities: Floats = field(repr=False)
    mean_in_system: Any
    mean_queue_length: Any
    variance: Any
    error_bound: float
    wait_probability: Any = math.nan

    def _measure_names(self) -> list[str]:
        return []

    def _own_frame(self) -> pd.DataFrame:
        names = "mean_in_system", "mean_queue_length", "variance", "wait_probability"
        columns = {name: np.ravel(getattr(self, name)) for name in names}
        return frame(columns, index=np.ravel(self.times)).rename_axis("time")


@overload
def transient(
    queue: Queue | BirthDeath,
    times: ArrayLike,
    initial: Any = ...,
    *,
    schedule: Schedule | None = ...,
    progress: Progress | None = ...,
) -> Transient: ...
@overload
def transient(
    queue: MarkovChain,
    times: ArrayLike,
    initial: Any = ...,
    *,
    schedule: Schedule | None = ...,
    progress: Progress | None = ...,
) -> MarkovTransient: ...
def transient(
    queue: Queue | BirthDeath | MarkovChain,
    times: ArrayLike,
    initial: Any = 0,
    *,
    schedule: Schedule | None = None,
    progress: Progress | None = None,
) -> Transient | MarkovTransient:
    """How the number in system changes from a given start, with or without a steady state.

    It solves the forward equations p′(t) = p(t)·Q, where pₖ(t) is the probability of k customers at
    time t and Q holds the rates of arrival and departure.

    Parameters
    ----------
    queue
        A ``Queue`` whose times are all exponential, overloaded or not, a ``BirthDeath`` chain or a
        ``MarkovChain``.
    times
        One time or a list of them, 0 or more, in any order.
    initial
        The number in system at time 0, or a list of the probabilities of 0, 1, 2, … For a
        ``MarkovChain`` it is a state or a dict of probabilities, and by default the first state.
    schedule
        Arrival rates and servers that change over time. Its last interval lasts for ever. When
        servers are cut, the first to finish go off duty. At the moment of a change, the new
        interval's servers count.
    progress
        Called now and then with the share of the times that are done.

    Returns
    -------
    Transient
        The probabilities and means at each time, with a bound on their error. A
        ``MarkovChain`` gives a ``MarkovTransient``.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/3", arrival_rate=2, mean_service=1)
    >>> qcore.transient(queue, [1, 10, 100]).mean_in_system.round(2).tolist()
    [1.28, 2.73, 2.89]
    >>> round(qcore.solve(queue).mean_in_system, 2)
    2.89
    """
    if not isinstance(queue, Queue | BirthDeath | MarkovChain):
        raise InvalidInputError(
            f"queue is {checks.shown(queue)}. Give a qcore.Queue, a qcore.BirthDeath or a "
            "qcore.MarkovChain."
        )
    if schedule is not None:
        checks.instance("schedule", schedule, Schedule)
        if not isinstance(queue, Queue):
            raise NotAvailableError(
                f"A {arg('schedule')} changes the arrivals and servers of a queue, and this is a "
                "chain.",
                "Leave it out",
            )
    if isinstance(queue, MarkovChain):
        return follow_chain(queue, _times(times), initial, progress)
    if isinstance(queue, Queue):
        ACCEPTS.require(queue)
    if isinstance(queue, Queue) and not family.is_markov(queue):
        raise NotAvailableError(
            "Transient probabilities need exponential times between arrivals, of service and of "
            "patience, and this queue has others.",
            Remedy("Use qcore.Exponential for each, or simulate it"),
        )
    asked = _times(times)
    ordered, position = np.unique(asked.ravel(), return_inverse=True)
    start = _start(initial, last_state(queue))
    if isinstance(queue, Queue) and schedule is not None:
        laws, waiting, delayed, error = follow(queue, schedule, *start, ordered, progress)
        table = _table(laws)
        require_cells(table.shape[1], asked.size)
    else:
        march = March(queue, *start, rows=asked.size)
        march.foresee(float(ordered[-1]))
        laws = march.through(ordered, progress)
        table, error = _table(laws), march.error
        line = np.arange(table.shape[1], dtype=float) - queue.servers
        births = march.birth_rates(table.shape[1])
        joining = table @ births
        waiting = table @ np.maximum(line, 0)
        delayed = np.divide(
            table @ (births * (line >= 0)), joining, where=joining > 0, out=np.ones_like(joining)
        )
    k = np.arange(table.shape[1], dtype=float)
    means = table @ k
    spreads = [
        law @ (k[first : first + law.size] - mean) ** 2
        for (first, law), mean in zip(laws, means, strict=True)
    ]
    rows = position.reshape(asked.shape)
    measures = means, waiting, np.array(spreads), np.minimum(delayed, 1)
    mean, queued, variance, waits = (plain(column[rows]) for column in measures)
    return Transient(plain(asked), table[rows], mean, queued, variance, error, waits)


def _table(laws: list[tuple[int, Floats]]) -> Floats:
    table = np.zeros((len(laws), max(first + law.size for first, law in laws)))
    for index, (first, law) in enumerate(laws):
        table[index, first : first + law.size] = law
    return table


def _times(times: ArrayLike) -> Floats:
    asked = checks.numbers("times", times)
    if asked.ndim > 1 or not asked.size:
        raise InvalidInputError(
            f"{arg('times')} has shape {asked.shape}. Give one time, or a flat list of one or more."
        )
    if asked.size > MOST_TIMES:
        raise TooLargeError(
            f"{arg('times')} has {asked.size:,} entries. Give at most {MOST_TIMES:,}."
        )
    if np.isinf(asked).any():
        raise InvalidInputError(
            f"{arg('times')} holds an infinite time. Give finite times; qcore.solve gives the "
            "steady state."
        )
    checks.non_negative("the earliest of times", asked.min())
    return asked.copy()


def _start(initial: ArrayLike, last: float) -> tuple[int, Floats]:
    """The first state that has probability, and the law from there on."""
    if checks.numbers("initial", initial).ndim == 0:
        first, law = checks.whole("initial", initial, minimum=0), np.ones(1)
    else:
        law = checks.probabilities("initial", initial)
        if law.ndim > 1 or abs(law.sum() - 1) > 1e-8:
            raise InvalidInputError(
                f"{arg('initial')} has shape {law.shape} and sums to {law.sum():.9g}. Give a "
                "number of customers, or a flat list of the probabilities of 0, 1, 2, … that sums "
                "to 1."
            )
        first, law = int(np.flatnonzero(law)[0]), np.trim_zeros(law) / law.sum()
    highest = first + law.size - 1
    if highest > last:
        raise InvalidInputError(
            f"{arg('initial')} puts {highest:,} in the system, which holds at most {last:,}. Start "
            f"with {last:,} or fewer."
        )
    if highest > MOST_CUSTOMERS:
        raise TooLargeError(
            f"{arg('initial')} puts {highest:,.7g} in the system. Start with at most "
            f"{MOST_CUSTOMERS:,}."
        )
    return first, law
