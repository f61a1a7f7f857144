"""The birth–death chain behind a Markov queue, for diagrams and for working by hand."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from qcore.analysis.solve import solve
from qcore.distributions import Exponential
from qcore.errors import NotAvailableError
from qcore.exact.limited.insensitive import general_laws
from qcore.exact.markov import family as markov
from qcore.exact.markov.birth_death import BirthDeath
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.queue import Queue

SLOTS = 8


def landmarks(servers: float, last: int | None) -> list[int | None]:
    """Choose the states to draw: the ends, and those near s. None marks omitted states."""
    if last is not None and last < SLOTS:
        return list(range(last + 1))
    end = math.inf if last is None else last
    wanted = [0, 1, end, servers, servers + 1, end - 1, servers - 1, *range(2, SLOTS)]
    chosen: list[int | None] = []
    for count in range(len(wanted)):
        states = sorted({int(n) for n in wanted[: count + 1] if 0 <= n <= end and n < math.inf})
        slots: list[int | None] = []
        for state, following in zip(states, [*states[1:], end + 1], strict=True):
            gap = {1: [], 2: [state + 1]}.get(int(min(following - state, 3)), [None])
            slots += [state, *gap]
        if len(slots) <= SLOTS:
            chosen = slots
    return chosen


def diagram(queue: Queue) -> pd.DataFrame:
    """Tabulate the states to draw, with their birth and death rates and any probabilities."""
    if queue.batch or queue.discipline in SCHEDULED_ORDERS:
        raise NotAvailableError(
            f"The diagram is for customers who come one at a time and are served in turn, and "
            f"{queue.kendall} is not such a model. Choose one such as M/M/s or M/M/s/K."
        )
    if not markov.is_markov(queue):
        raise NotAvailableError(
            f"{queue.kendall} has no diagram of this kind: its future depends on more than the "
            "number in the system, such as how long a service has already run. Choose a model "
            "whose times are all exponential (M)."
        )
    slots = landmarks(queue.servers, markov.last_state(queue))
    top = max(state for state in slots if state is not None)
    births, deaths = markov.rates(queue, top + 1)
    p = solve(queue).state_probabilities(top) if queue.is_stable else np.full(top + 1, np.nan)
    return _slot_frame(slots, births, deaths, p)


def own_diagram(chain: BirthDeath) -> pd.DataFrame:
    """Tabulate the states to draw for a birth–death chain with the user's own rates."""
    last = len(chain.birth_rates)
    births, deaths = np.append(chain.birth_rates, 0), np.append(0, chain.death_rates)
    return _slot_frame(landmarks(1, last), births, deaths, solve(chain).state_probabilities(last))


def _slot_frame(
    slots: list[int | None], births: np.ndarray, deaths: np.ndarray, p: np.ndarray
) -> pd.DataFrame:
    """Build a row for each position. ``births[n]`` and ``deaths[n]`` are the rates out of n."""
    rows = [
        {} if n is None else {"n": n, "up": births[n], "down": deaths[n], "p": p[n]} for n in slots
    ]
    return pd.DataFrame(rows)


def as_markov(queue: Queue) -> Queue:
    """Return the same queue with every time exponential."""
    laws = {name: getattr(queue, name) for name in ("interarrival", "service", "patience")}
    memoryless: dict[str, Any] = {n: law and Exponential(mean=law.mean) for n, law in laws.items()}
    return replace(queue, **memoryless)


def has_markov_means(queue: Queue) -> bool:
    """Return whether the queue is insensitive: its pₙ are those of ``as_markov(queue)``."""
    return markov.ACCEPTS.covers(queue) and not general_laws(queue)


def log_weights(queue: Queue, last: int) -> np.ndarray:
    """Return log(pₙ/p₀) for n = 0 … ``last``, from the products of birth over death rates."""
    births, deaths = markov.rates(queue, last)
    return np.concatenate([[0.0], np.cumsum(np.log(births[:last] / deaths[1:]))])
