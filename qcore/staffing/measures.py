"""The measures of one queue, each from the best method that gives it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import special

from qcore.arrays import floats
from qcore.best_answer import Answer, Basis
from qcore.distributions import Distribution
from qcore.errors import NotAvailableError
from qcore.exact.birth_death import ChainDetails
from qcore.exact.erlang import log_erlang_c
from qcore.exact.markov import can_wait
from qcore.queue import Queue
from qcore.simulation import Estimate, Simulation, run
from qcore.simulation.estimates import batched, shares
from qcore.solution import Solution
from qcore.staffing.result import Performance, least_certain

# The errors that `python -m benchmarks.staffing` measures.
MEASURED_ERROR = (
    "On a grid of test queues, 9 in 10 approximate service levels were within 2.5 points of the "
    "truth (at worst 8), and mean waits within 25% (at worst 45%). Rare waits were not tested."
)
TOO_SHORT = (
    "The simulation was short for this queue, or saw few waits or losses, so its intervals may be "
    "too narrow."
)
_SOLVED = (
    "mean_wait",
    "wait_probability",
    "blocking_probability",
    "abandon_probability",
    "utilization",
    "mean_queue_length",
)


def exact(
    queue: Queue, best: Answer | None, within: float | None, budget: float
) -> dict[str, float]:
    """The measures that are known exactly. Some follow from the queue's form alone."""
    known = {}
    if queue.capacity is None:
        known["blocking_probability"] = 0.0
    if queue.patience is None or not can_wait(queue):
        known["abandon_probability"] = 0.0
    if not can_wait(queue):
        known |= dict.fromkeys(("mean_wait", "wait_probability", "mean_queue_length"), 0.0)
    if queue.is_plain:
        known["utilization"] = min(queue.load, 1.0)
    if best is not None and isinstance(best.result, Solution):
        known |= {name: getattr(best.result, name) for name in _SOLVED}
        if within is not None and (within == 0 or best.with_distributions(budget)):
            with suppress(NotAvailableError):
                known["service_level"] = _service_level(best.result, within)
    return known


def is_complete(known: Mapping[str, float], within: float | None) -> bool:
    return len(known) == len(_SOLVED) + (within is not None)


def approximated(
    queue: Queue, best: Answer, known: Mapping[str, float], within: float | None
) -> Performance:
    """Complete the ``known`` measures of a GI/G/s queue by formulas.

    Erlang's C formula with servers and load divided by the peakedness, as Hayward did for losses,
    gives the chance of waiting. Those who wait are given an exponential wait with the mean that
    makes the overall mean right.
    """
    wait, source = best.result.mean_wait, best.method.replace("Formula", "Kimura's formula")
    guessed = {"mean_wait": wait, "mean_queue_length": wait * queue.arrival_rate}
    if (delay := known.get("wait_probability")) is None:
        z = max(1 + (queue.interarrival.scv - 1) * _overlap(queue.service), 0.01)
        delay = math.exp(log_erlang_c(queue.servers / z, queue.offered_load / z))
        guessed["wait_probability"] = delay
        method = f"mean wait by {source}; delays by Erlang C with Hayward's scaling"
    else:
        method = f"service level by an exponential tail; the rest exact, by {source}"
    if within is not None:
        late = delay * math.exp(-within * delay / wait) if wait else delay * (within == 0)
        guessed["service_level"] = 1 - late
    return performance(queue, method, known, guessed)


def simulated(
    queue: Queue, known: Mapping[str, float], within: float | None, customers: int, seed: int
) -> Performance:
    """Complete the ``known`` measures by simulation.

    One seed gives the same customers for any servers, which keeps neighbours in order.
    """
    record = keeps_records(queue, within)
    found = run(queue, customers, seed=seed, record=record)
    intervals: dict[str, Estimate] = {n: getattr(found, n) for n in _SOLVED if n not in known}
    if within is not None and "service_level" not in known:
        level = _served_in_time(found, within) if record else found.wait_cdf(within)
        at_once = (1 - known.get("blocking_probability", 1)) * (
            1 - known.get("wait_probability", 1)
        )
        ends = level.value, level.low, level.high
        intervals["service_level"] = Estimate(*(max(float(end), at_once) for end in ends))
    method = f"simulation of {found.arrived:,} customers, seed {seed}"
    if list(intervals) == ["service_level"]:
        method = f"service level by {method}; the rest exact"
    guessed = {name: float(estimate) for name, estimate in intervals.items()}
    return performance(queue, method, known, guessed, intervals, short=bool(found.warnings))


def keeps_records(queue: Queue, within: float | None) -> bool:
    """Whether a simulation must keep every customer, to tell the served from the lost."""
    return within is not None and (queue.patience is not None or queue.capacity is not None)


def performance(
    queue: Queue,
    method: str,
    known: Mapping[str, float],
    guessed: Mapping[str, float] | None = None,
    intervals: Mapping[str, Estimate] | None = None,
    short: bool = False,
) -> Performance:
    """A ``known`` measure always prevails over a ``guessed`` one."""
    values = {**(guessed or {}), **known}
    otherwise: Basis = "simulated" if intervals else "approximate"
    bases: dict[str, Basis] = {name: "exact" if name in known else otherwise for name in values}
    basis, rate = least_certain(bases.values()), queue.arrival_rate
    if queue.population is not None:  # only idle members arrive
        present = values["mean_queue_length"] + values["utilization"] * queue.servers
        rate *= max(queue.population - present, 0)
    return Performance(
        queue=queue,
        servers=int(queue.servers),
        basis=basis,
        method=method,
        arrival_rate=rate,
        offered_load=rate * queue.service.mean,
        service_level=values.pop("service_level", None),
        intervals=intervals or {},
        warnings=(MEASURED_ERROR,) if basis == "approximate" else (TOO_SHORT,) * short,
        bases=bases,
        **values,
    )


@lru_cache(maxsize=8)
def _overlap(service: Distribution) -> float:
    """E[min(S, S′)]/E[S], for two independent service times."""
    u = (np.arange(200) + 0.5) / 200
    return float(np.mean(2 * (1 - u) * service.quantile(u))) / service.mean


def _service_level(solution: Solution, within: float) -> float:
    """The share of all arrivals whose service starts within this time.

    With patience at the rate θ and servers who together finish at the rate r, one who finds j
    waiting is served at all with probability r/(r + (j + 1)θ). Given that, the wait is a sum of
    exponential times at the rates r + θ, …, r + (j + 1)θ, whose cdf is the incomplete beta
    function I(1 − e^(−θt); j + 1, r/θ + 1). All terms are positive.
    """
    queue, details = solution.queue, solution._details
    admitted = 1 - solution.blocking_probability
    if within == 0 or solution.log_mean_wait == -math.inf:
        return admitted * (1 - solution.wait_probability)
    if queue.discipline != "FIFO":
        raise NotAvailableError("The service level is known here only in order of arrival.")
    if queue.patience is None:
        return admitted * float(solution.wait_cdf(within))
    assert isinstance(details, ChainDetails)
    line = details.line
    likely = np.flatnonzero(line.found > 1e-20)
    moves, size = line.ahead + likely + 1.0, line.service_rate / line.impatience
    in_time = special.betainc(moves, size + 1, -math.expm1(-line.impatience * within))
    after_waiting = float(line.found[likely] @ (size / (size + moves) * in_time))
    return admitted * min(1 - solution.wait_probability + after_waiting, 1.0)


def _served_in_time(found: Simulation, within: float) -> Estimate:
    rows = found.customers.iloc[found.warmup :]
    rows = rows[rows["outcome"] != "waiting"]
    hits = floats(rows["service_start"].notna() & (rows["wait"] <= within))[:, None]
    if not hits.size:
        return Estimate(0.0, 0.0, 1.0)
    return Estimate(*shares(batched(hits), batched(np.ones_like(hits)))[:, 0].tolist())
