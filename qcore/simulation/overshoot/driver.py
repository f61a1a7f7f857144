"""``simulate_overshoot``: the overshoot in M/G/1 from paths of the workload alone."""

from __future__ import annotations

import math

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.errors import Remedy, TooLargeError, arg
from qcore.model.queue import Queue
from qcore.simulation.overshoot.result import Sample, SimulatedOvershoot
from qcore.simulation.overshoot.sampling import Plain, Tilted
from qcore.workload_overshoot.solve import require_mg1

FEWEST_CROSSINGS, MOST_CROSSINGS = 1_000, 1_000_000
# The budget: arrivals simulated, and weighted crossings kept.
MOST_ARRIVALS, MOST_KEPT = 50_000_000, 4_000_000
# In mean service times.
HIGHEST_LEVEL = 1e6
BATCH = 50_000
# Plain simulation is kept if a trial batch needs at most this many arrivals for a crossing.
COMMON = 50
Source = Plain | Tilted


def simulate_overshoot(
    queue: Queue,
    threshold: float,
    *,
    crossings: int = 20_000,
    seed: int | None = None,
    progress: Progress | None = None,
) -> SimulatedOvershoot:
    """Simulate the excess when the workload of an M/G/1 queue first exceeds ``threshold``.

    Busy periods are independent, so the overshoot from an empty start is that of one busy period
    given that it crosses. Where crossings are rare they are made common by importance sampling,
    and each gets a weight w.

    Parameters
    ----------
    queue
        A stable ``Queue`` with Poisson arrivals, one server, and no capacity, population or
        patience.
    threshold
        The level of unfinished work, in the queue's unit of time.
    crossings
        The effective sample size to reach, (Σw)²/Σw², from 1,000 to 1,000,000. A run also stops at
        50 million arrivals. It then notes that in ``warnings``, or is refused if under 1,000.
    seed
        A whole number, which makes the run repeatable.
    progress
        A function to call with the share done, from 0 to 1.

    Returns
    -------
    SimulatedOvershoot
        The mean, coefficient of variation and cdf of the overshoot, with 95% intervals.

    Examples
    --------
    Exponential service has no memory, so the overshoot is distributed as a service time.

    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.25, mean_service=2)
    >>> round(qcore.simulate_overshoot(queue, threshold=10, seed=1).mean.value, 1)
    2.0
    """
    require_mg1(queue)
    threshold = checks.non_negative("threshold", threshold)
    crossings = checks.whole("crossings", crossings, minimum=FEWEST_CROSSINGS)
    if crossings > MOST_CROSSINGS:
        raise TooLargeError(
            f"{arg('crossings')} is {crossings:,}. Ask for at most {MOST_CROSSINGS:,}."
        )
    rng = np.random.default_rng(None if seed is None else checks.whole("seed", seed, minimum=0))
    unit = queue.service.mean
    service, level = queue.service.with_mean(1.0), threshold / unit
    remedies = "Lower the threshold", Remedy("use qcore.overshoot")
    if level > HIGHEST_LEVEL:
        raise TooLargeError(
            f"{arg('threshold')} is {level:g} mean service times, but a simulation reaches at most "
            f"{HIGHEST_LEVEL:,.0f}.",
            *remedies,
        )
    source: Source = Plain(service, queue.load)
    if _batch(source, level, rng, np.zeros(2))[0].size * COMMON < BATCH:
        source = Tilted(service, queue.load, level)
    values, log_weights, size, arrivals = _collect(source, level, crossings, rng, progress)
    warnings = []
    if size < crossings:
        stopped = (
            f"stopped at its budget ({MOST_ARRIVALS:,} arrivals or {MOST_KEPT:,} weighted "
            f"crossings) with an effective sample size of {size:,}"
        )
        if size < FEWEST_CROSSINGS:
            raise TooLargeError(
                f"{arg('threshold')} is {threshold:g}, where {source.method} {stopped}. An answer "
                f"needs {FEWEST_CROSSINGS:,}.",
                *remedies,
            )
        warnings.append(f"The run {stopped}, not {crossings:,}, so the intervals are wider.")
    sample = Sample(values, log_weights, unit)
    if sample.is_long_tailed():
        warnings.append(
            "A few very large overshoots carry the variance, so the interval of the cv, and less "
            "so that of the mean, may be too narrow. Those of the cdf are not affected."
        )
    mean, cv, notes = sample.mean(), sample.cv(), tuple(warnings)
    return SimulatedOvershoot(mean, cv, threshold, source.method, size, arrivals, notes, sample)


def _batch(
    source: Source, level: float, rng: np.random.Generator, state: Floats
) -> tuple[Floats, Floats]:
    """Simulate ``BATCH`` arrivals, and return the overshoots and their log weights."""
    from qcore.simulation.overshoot.loop import cross

    out = np.empty((2, BATCH))
    found = cross(*source.draw(rng, BATCH), source.tilt, level, state, out)
    return out[0, :found].copy(), out[1, :found].copy()


def _collect(
    source: Source, level: float, wanted: int, rng: np.random.Generator, progress: Progress | None
) -> tuple[Floats, Floats, int, int]:
    """Simulate batches until the effective sample size is ``wanted``, or the budget is spent.

    It returns the overshoots, their log weights, that size and the number of arrivals.
    """
    state, batches = np.zeros(2), []
    log_sum = log_squares = -math.inf
    size = kept = arrivals = 0
    while size < wanted and arrivals < MOST_ARRIVALS and kept < MOST_KEPT:
        values, logs = _batch(source, level, rng, state)
        if not source.tilt:
            values, logs = values[: wanted - kept], logs[: wanted - kept]
        batches.append((values, logs))
        kept, arrivals = kept + values.size, arrivals + BATCH
        if values.size:
            top = logs.max()
            weights = np.exp(logs - top)
            log_sum = np.logaddexp(log_sum, top + math.log(weights.sum()))
            log_squares = np.logaddexp(log_squares, 2 * top + math.log(weights @ weights))
            size = round(math.exp(2 * log_sum - log_squares))
        if progress:
            progress(min(max(size / wanted, arrivals / MOST_ARRIVALS, kept / MOST_KEPT), 1.0))
    values, logs = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    return values, logs, size, arrivals
