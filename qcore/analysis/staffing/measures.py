"""The measures of one queue, each from the best method that gives it."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import special

from qcore._util.arrays import Floats, floats
from qcore.analysis.evaluate import Basis, Evaluation
from qcore.analysis.staffing.result import Performance, least_certain
from qcore.analysis.staffing.targets import MEASURES
from qcore.distributions import Distribution
from qcore.distributions.kinds import is_exponential
from qcore.distributions.tails import up_to
from qcore.errors import NotAvailableError
from qcore.exact.markov.birth_death import ChainDetails
from qcore.exact.markov.erlang import log_erlang_c
from qcore.exact.markov.family import can_wait
from qcore.model.features import LIMITS, features
from qcore.model.queue import Queue
from qcore.results.estimates import batched, shares
from qcore.results.solution import Solution
from qcore.simulation import Estimate, Simulation, run

# The errors that `python -m benchmarks.staffing` measures.
MEASURED_ERROR = (
    "On a grid of test queues, 9 in 10 approximate service levels were within 2.5 points of the "
    "truth (at worst 8), and mean waits within 25% (at worst 45%). Rare waits were not tested."
)
TOO_SHORT = (
    "The simulation was short for this queue, or saw few waits or losses, so its intervals may be "
    "too narrow."
)
SOLVED = (*(name for name in MEASURES.values() if name != "service_level"), "mean_queue_length")
Known = Mapping[str, float]  # the measures that are known exactly, by name


def serves_everybody(queue: Queue) -> bool:
    """Whether nothing limits the line, so that the servers can be overloaded."""
    return LIMITS.isdisjoint(features(queue))


def exact(
    queue: Queue, best: Evaluation | None, within: float | None, budget: float, to_finish: bool
) -> dict[str, float]:
    """The measures that are known exactly. Some follow from the queue's form alone."""
    known = {}
    if queue.capacity is None:
        known["blocking_probability"] = 0.0
    if queue.patience is None or not can_wait(queue):
        known["abandon_probability"] = 0.0
    if not can_wait(queue):
        known |= dict.fromkeys(("mean_wait", "wait_probability", "mean_queue_length"), 0.0)
        known["mean_time_in_system"] = queue.service.mean
    if serves_everybody(queue):
        known["utilization"] = min(queue.load, 1.0)
    if best is not None and isinstance(best.result, Solution):
        known |= {name: x for name in SOLVED if not math.isnan(x := best.get(name))}
        if within is not None and (within == 0 or best.with_distributions(budget)):
            with suppress(NotAvailableError):
                known["service_level"] = (_finished if to_finish else _started)(best.result, within)
    return known


def approximated(
    queue: Queue, best: Evaluation, known: Known, within: float | None, to_finish: bool
) -> Performance:
    """Complete the ``known`` measures of a GI/G/s queue by formulas.

    Erlang's C formula with servers and load divided by the peakedness, as Hayward did for losses,
    gives the chance of waiting. Those who wait are given an exponential wait with the mean that
    makes the overall mean right.
    """
    wait, source = best.result.mean_wait, best.method
    guessed = {"mean_wait": wait, "mean_queue_length": wait * queue.arrival_rate}
    guessed["mean_time_in_system"] = wait + queue.service.mean
    if (delay := known.get("wait_probability")) is None:
        z = max(1 + (queue.interarrival.scv - 1) * _overlap(queue.service), 0.01)
        delay = math.exp(log_erlang_c(queue.servers / z, queue.offered_load / z))
        guessed["wait_probability"] = delay
        method = f"mean wait by {source}; delays by Erlang C with Hayward's scaling"
    else:
        method = f"service level by an exponential tail; the rest exact, by {source}"
    if within is not None:
        allowed, chances = _allowed_waits(queue, within, to_finish)
        late = delay * (np.exp(-allowed * delay / wait) if wait else allowed == 0)
        guessed["service_level"] = float(chances @ (1 - late))
    return performance(queue, method, known, guessed)


def simulated(
    queue: Queue, known: Known, within: float | None, customers: int, seed: int, to_finish: bool
) -> Performance:
    """Complete the ``known`` measures by simulation.

    One seed gives the same customers for any servers, which keeps neighbours in order.
    """
    record = keeps_records(queue, within)
    found = run(queue, customers, seed=seed, record=record)
    intervals: dict[str, Estimate] = {n: getattr(found, n) for n in SOLVED if n not in known}
    if "mean_time_in_system" in intervals and (
        queue.patience is None or is_exponential(queue.patience)
    ):
        intervals["mean_time_in_system"] = _with_service(queue, found.mean_wait)
    if within is not None and "service_level" not in known:
        allowed, chances = _allowed_waits(queue, within, to_finish)
        if record:
            level = _served_in_time(found, within, queue.service if to_finish else None)
        else:
            each = found.wait_cdf(allowed)
            level = Estimate(*(chances @ end for end in (each.value, each.low, each.high)))
        at_once = (
            float(chances.sum())
            * (1 - known.get("blocking_probability", 1))
            * (1 - known.get("wait_probability", 1))
        )
        ends = level.value, level.low, level.high
        intervals["service_level"] = Estimate(*(max(float(end), at_once) for end in ends))
    method = f"simulation of {found.arrived:,} customers, seed {seed}"
    if list(intervals) == ["service_level"]:
        method = f"service level by {method}; the rest exact"
    guessed = {name: float(estimate) for name, estimate in intervals.items()}
    return performance(queue, method, known, guessed, intervals, short=bool(found.warnings))


def _with_service(queue: Queue, wait: Estimate) -> Estimate:
    """The mean time in system, free of the noise in the services that happened to be drawn.

    With exponential patience, the share who give up is the mean wait over the mean patience.
    """
    slope = 1.0 if queue.patience is None else 1 - queue.service.mean / queue.patience.mean
    value, *ends = (queue.service.mean + slope * x for x in (wait.value, wait.low, wait.high))
    return Estimate(value, min(ends), max(ends))


def _allowed_waits(queue: Queue, within: float, to_finish: bool) -> tuple[Floats, Floats]:
    """The longest waits that are in time, with their chances: a service leaves less to wait in."""
    if not to_finish:
        return floats([within]), np.ones(1)
    services, chances = up_to(queue.service, within, within * (1 - 0.5 ** np.arange(1, 16)))
    return np.maximum(within - services, 0), chances


def keeps_records(queue: Queue, within: float | None) -> bool:
    """Whether a simulation must keep every customer, to tell the served from the lost."""
    return within is not None and (queue.patience is not None or queue.capacity is not None)


def performance(
    queue: Queue,
    method: str,
    known: Known,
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


def _finished(solution: Solution, within: float) -> float:
    """The share of all arrivals whose service ends within this time."""
    gone = float(solution.time_in_system_cdf(within))
    if solution.log_mean_wait > -math.inf:
        gone -= solution._derived.abandoned_by(within)
    return (1 - solution.blocking_probability) * max(gone, 0.0)


def _started(solution: Solution, within: float) -> float:
    """The share of all arrivals whose service starts within this time.

    With patience at the rate θ and servers who together finish at the rate r, one who finds j
    waiting is served at all with probability r/(r + (j + 1)θ). Given that, the wait is a sum of
    exponential times at the rates r + θ, …, r + (j + 1)θ, whose cdf is the incomplete beta
    function I(1 − e^(−θt); j + 1, r/θ + 1). All terms are positive.
    """
    queue, details = solution.queue, solution._details
    admitted = 1 - solution.blocking_probability
    balks = queue.patience is not None and queue.patience.cdf(0) > 0
    if (within == 0 and not balks) or solution.log_mean_wait == -math.inf:
        return admitted * (1 - solution.wait_probability)
    if queue.discipline != "FIFO":
        raise NotAvailableError("The service level is known here only in order of arrival.")
    if queue.patience is None or not isinstance(details, ChainDetails):
        ended = float(solution.wait_cdf(within))
        return admitted * max(ended - solution._derived.abandoned_by(within), 0.0)
    line = details.line
    likely = np.flatnonzero(line.found > 1e-20)
    moves, size = line.ahead + likely + 1.0, line.service_rate / line.impatience
    in_time = special.betainc(moves, size + 1, -math.expm1(-line.impatience * within))
    after_waiting = float(line.found[likely] @ (size / (size + moves) * in_time))
    return admitted * min(1 - solution.wait_probability + after_waiting, 1.0)


def _served_in_time(found: Simulation, within: float, service: Distribution | None) -> Estimate:
    """With a ``service`` law, each counts by the chance of also finishing in time."""
    rows = found.customers.iloc[found.warmup :]
    rows = rows[rows["outcome"] != "waiting"]
    spare = floats((within - rows["wait"]).where(rows["service_start"].notna(), -1.0))
    hits = floats(spare >= 0 if service is None else service.cdf(spare))[:, None]
    if not hits.size:
        return Estimate(0.0, 0.0, 1.0)
    return Estimate(*shares(batched(hits), batched(np.ones_like(hits)))[:, 0].tolist())
