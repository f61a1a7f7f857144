"""From the tallies of a finished run to its measures, its warm-up and its warnings."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import Message, Remedy
from qcore.model.features import LIMITS, features
from qcore.model.queue import Queue, batch_sizes, has_constant_times
from qcore.results.estimates import BATCHES, UNSEEN, Estimate, batched, certain, ratios
from qcore.simulation.policies.tallies import ClassTallies
from qcore.simulation.result import Simulation
from qcore.simulation.station import event_loop
from qcore.simulation.station.engine import UNLIMITED, Engine
from qcore.simulation.statistics import heavy_tails

if TYPE_CHECKING:
    import pandas as pd

FEWEST_CUSTOMERS = 1000
RELAXATIONS = 100  # a run should last this many of the queue's relaxation times
MOST_CORRELATION = 0.5  # between neighbouring cells, of which about four make a batch
_SHARES = ("utilization", "wait_probability", "blocking_probability", "abandon_probability")


def summarise(
    queue: Queue,
    engine: Engine | ClassTallies,
    method: str,
    steady: bool,
    warmup: int | None,
    customers: "pd.DataFrame | None" = None,
    share: float = 1.0,
) -> Simulation:
    """Turn the tallies of a finished run into a ``Simulation``.

    It drops the warm-up and, in a steady-state run, the emptying at the end, unless ``warmup`` is
    0. ``share`` is the part of the run's arrivals that these tallies follow.
    """
    assert engine.waits is not None and engine.stays is not None
    sizes = engine.sizes if isinstance(engine, ClassTallies) else None
    most = np.flatnonzero(engine.states.any(axis=0)).max(initial=0)
    tally, states = engine.tally, engine.states[:, : most + 1]
    totals, notes = tally.sum(axis=0), []
    first = int(bool(warmup))
    if steady:
        if warmup == 0:
            tally[-2] += tally[-1]
            states[-2] += states[-1]
        elif warmup is None:
            first = _warmup_cells(tally[:-1], states[:-1])
    kept = slice(first, len(tally) - steady)
    states = batched_states(states[kept])
    sums = batched(np.column_stack([tally, engine.still_waiting(), engine.by_class])[kept])
    unlimited = engine.staff.max() == UNLIMITED
    measures, by_class = _measures(queue, sums, states, steady, unlimited, sizes is not None)
    busy_period = measures.pop("mean_busy_period")
    periods = np.count_nonzero(sums[:, event_loop.BUSY_PERIODS])
    if steady:
        still_filling = warmup is None and first >= (len(tally) - 1) // 2
        notes = heavy_tails.doubts([queue.service], [queue.interarrival])
        notes += _doubts(queue, tally[kept], still_filling, share)
    elif sums[0, event_loop.ARRIVED] == sums[0, event_loop.BLOCKED] + sums[0, event_loop.COLUMNS]:
        notes = ["No wait was measured in this run, so the waits are given as 0. Lengthen it."]
    result = Simulation(
        queue=queue,
        method=method,
        steady_state=steady,
        **measures,
        mean_wait_by_class=by_class,
        arrived=engine.seen,
        served=int(totals[event_loop.COMPLETED]),
        blocked=int(totals[event_loop.BLOCKED]),
        abandoned=int(totals[event_loop.ABANDONED]),
        remaining=engine.present,
        warmup=int(tally[:first, event_loop.ARRIVED].sum()),
        warnings=tuple(notes),
        _states=states,
        _waits=engine.waits,
        _stays=engine.stays,
        _sizes=sizes,
        _busy_period=busy_period if 2 * periods >= len(sums) else None,
        _kept=kept,
        _customers=customers,
    )
    return heavy_tails.with_infinities(result, heavy_tails.wait_index(queue)) if steady else result


def _measures(
    queue: Queue, sums: Floats, states: Floats, steady: bool, unlimited: bool, on_leaving: bool
) -> tuple[dict[str, Estimate], tuple[Estimate, ...]]:
    """Estimate every measure, and each class's mean wait, from the batches' sums.

    ``on_leaving`` says that waits are tallied at departure, so that nothing is known of the waits
    of those who are still present.
    """
    column = sums.T
    arrived, time, wait = column[[event_loop.ARRIVED, event_loop.TIME, event_loop.WAIT]]
    area, busy, staffed = column[[event_loop.AREA, event_loop.BUSY_AREA, event_loop.STAFF_AREA]]
    admitted, waiting = arrived - column[event_loop.BLOCKED], column[event_loop.COLUMNS]
    numbers = np.arange(states.shape[1])
    deviations = numbers - states.sum(axis=0) @ numbers / states.sum()
    ended = admitted - waiting
    delayed = column[event_loop.DELAYED]
    parts = {
        "utilization": (busy * (not unlimited), staffed),
        "wait_probability": (delayed, ended) if on_leaving else (delayed + waiting, admitted),
        "blocking_probability": (column[event_loop.BLOCKED], arrived),
        "abandon_probability": (column[event_loop.ABANDONED], arrived),
        "mean_wait": (wait, ended),
        "mean_time_in_system": (wait + column[event_loop.WORK], ended),
        "mean_queue_length": (area - busy, time),
        "mean_in_system": (area, time),
        "throughput": (column[event_loop.COMPLETED], time),
        "idle_servers": (staffed - busy, time),
        "variance_in_system": (states @ deviations**2, time),
        "variance_wait": variance_parts(ended, wait, column[event_loop.SQUARED_WAIT]),
        "mean_busy_period": (states[:, 1:].sum(axis=1), column[event_loop.BUSY_PERIODS]),
    }
    waits, counts = np.split(column[event_loop.COLUMNS + 1 :], 2)
    classes = {f"class {k}": (waits[k], counts[k]) for k in range(len(waits)) if len(waits) > 1}
    measures = estimates(parts | classes)
    if unlimited:
        measures["idle_servers"] = certain(math.inf)
    for key, _, _ in _possible_events(queue) if steady else ():
        allow_unseen(measures, key, arrived)
    return measures, tuple(map(measures.pop, classes)) or (measures["mean_wait"],)


def estimates(parts: Mapping[str, tuple[Floats, Floats]]) -> dict[str, Estimate]:
    """Estimate each measure from its numerator and its denominator in each batch."""
    tops, bottoms = np.array(list(parts.values())).transpose(1, 2, 0)
    most = [1.0 if key in _SHARES else math.inf for key in parts]
    rows = ratios(tops, bottoms, most).T.tolist()
    return {key: Estimate(*bounds) for key, bounds in zip(parts, rows, strict=True)}


def variance_parts(count: Floats, total: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Return each batch's sum of squared deviations from the overall mean, and its count."""
    mean = total.sum() / max(count.sum(), 1)
    return squares - mean * (2 * total - mean * count), count


def allow_unseen(measures: dict[str, Estimate], key: str, trials: Floats) -> None:
    """Widen the interval of a share, to allow for an outcome too rare for this run to have seen."""
    found, missed = measures[key], UNSEEN / max(float(trials.sum()), UNSEEN)
    measures[key] = Estimate(found.value, min(found.low, 1 - missed), max(found.high, missed))


def batched_states(cells: Floats) -> Floats:
    """Return each batch's time with 0, 1, 2, … present, up to the most that were seen."""
    states = batched(cells)
    states = states[:, : np.flatnonzero(states.any(axis=0)).max(initial=0) + 1].copy()
    if not states.any():  # no time has passed
        states[:, 0] = 1
    return states


def _warmup_cells(tally: Floats, states: Floats) -> int:
    """Choose the warm-up: twice the cells that the run takes to reach its later mean level.

    It is at least one cell and at most half of them. Unlike a rule that minimises the variance
    of what is left, it does not favour dropping the congested stretches.
    """
    half = len(tally) // 2
    later = tally[half:].sum(axis=0)
    level = int(later[event_loop.AREA] / later[event_loop.TIME]) if later[event_loop.TIME] else 0
    return min(2 * int(states[:, level:].any(axis=1).argmax()) + 1, half)


def _possible_events(queue: Queue) -> list[tuple[str, int, str]]:
    """List which of waiting, abandoning and being blocked can happen in this queue.

    Each entry is the measure, its column in the tally and a verb for a warning.
    """
    if has_constant_times(queue):
        return []
    gaps, needs = queue.interarrival, queue.service
    singly = queue.batch is None and not queue.population and gaps._least > 0
    if singly and needs.quantile(1) / min(queue.servers, 1e300) <= gaps._least:
        return []
    members = queue.population or math.inf
    events = []
    if min(queue.capacity or math.inf, members) > queue.servers:
        events.append(("wait_probability", event_loop.DELAYED, "waited"))
        if queue.patience is not None:
            events.append(("abandon_probability", event_loop.ABANDONED, "abandoned"))
    if queue.capacity is not None and queue.capacity < members:
        events.append(("blocking_probability", event_loop.BLOCKED, "were blocked"))
    return events


def _doubts(queue: Queue, cells: Floats, still_filling: bool, share: float) -> list[str]:
    """Warn of whatever may make the intervals cover the truth less often than they claim."""
    count, batch = int(cells[:, event_loop.ARRIVED].sum()), batch_sizes(queue)
    spread = float(batch.chances @ (batch.sizes - batch.mean) ** 2) / batch.mean
    wanted = FEWEST_CUSTOMERS * (batch.mean + spread) / share  # the size of a customer's batch
    if queue.load < 1 and LIMITS.isdisjoint(features(queue)):
        # The relaxation time of the heavy-traffic limit, in customers.
        variability = batch.mean * queue.interarrival.scv + spread + queue.service.scv
        variability = variability if variability < math.inf else 0  # which has its own warning
        wanted = max(wanted, RELAXATIONS * variability * (queue.load / (1 - queue.load)) ** 2)
    run = count / share
    linked = correlation(cells[:, event_loop.AREA], cells[:, event_loop.TIME])
    if run < wanted or still_filling or linked > MOST_CORRELATION:
        return [too_short(count, "queue", max(1.1 * wanted, 0 if run < wanted else 10 * run))]
    return [
        too_few(f"{verb} ({cells[:, column].sum():,.0f} of {count:,})", measure)
        for measure, column, verb in _possible_events(queue)
        if np.count_nonzero(cells[:, column]) < BATCHES
    ]


def too_few(event: str, measure: str) -> str:
    """The warning that an event, which ``measure`` counts, was too rare in a run."""
    cause = f"Too few customers {event} to trust the measures that depend on them."
    return Message(cause, Remedy("Simulate more customers", "lengthen"), kind=f"rare_{measure}")


def too_short(count: int, model: str, advice: float) -> str:
    """The warning for a short run, with the advised length rounded up to one digit."""
    unit = 10 ** math.floor(math.log10(advice))
    return Message(
        f"The run is too short to trust: {count:,} customers are too few for this {model} to "
        "forget its past, so the intervals may be too narrow.",
        Remedy(f"Simulate {math.ceil(advice / unit) * unit:,} or more", "lengthen"),
        kind="too_short",
    )


def correlation(area: Floats, time: Floats) -> float:
    """The lag-one autocorrelation of the number in system from cell to cell."""
    if not area.any():
        return 0.0
    residuals = area / area.sum() - time / time.sum()
    squares = float(residuals @ residuals)
    return float(residuals[1:] @ residuals[:-1]) / squares if squares > 1e-12 else 0.0
