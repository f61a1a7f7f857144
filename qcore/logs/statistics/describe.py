"""What a log shows: its measures, and whether a steady-state model can be trusted with it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import InvalidInputError
from qcore.logs.ledger import require_most_used
from qcore.logs.log import Log
from qcore.logs.statistics.arrival_checks import TOO_FEW, Check, check_arrivals
from qcore.logs.statistics.arrivals import Arrivals, mean_and_scv
from qcore.logs.statistics.patience import fit_patience
from qcore.logs.statistics.states import in_order, most_at_once, time_in_states
from qcore.logs.statistics.warnings import warnings_for
from qcore.logs.values.durations import grain
from qcore.results.tables import Tabular


@dataclass(frozen=True, kw_only=True)
class Description(Tabular):
    r"""What ``describe`` observed in a log. Measures are named as in ``solve``.

    A measure is None if the log cannot tell. Nights and closures count neither as times between
    arrivals nor as idle time.

    Attributes
    ----------
    customers
        The number of arrivals, or of service times if the log has no arrivals.
    unit
        "s" if times are in seconds, or None if they are in the log's own unit.
    mean_interarrival, interarrival_scv, mean_service, service_scv
        The mean and the squared coefficient of variation (variance ÷ mean²) of the times between
        arrivals, and of the service times.
    state_probabilities
        The share of time with 0, 1, 2, … customers present.
    mean_wait, wait_probability, mean_time_in_system
        Averages over customers. One who gave up waits until leaving.
    mean_in_system, mean_queue_length, utilization
        Averages over time.
    abandon_probability, mean_patience
        The share who gave up, and the most likely mean of an exponential patience.
    servers
        The most seen in service at once, so a lower bound.
    closures, closed_time
        The number and the total length of nights and closures.
    steady, poisson, independent
        Checks of the arrivals, each with ``passed``, ``p_value`` and ``finding``.
    warnings
        Sentences that say why these measures, or a steady-state model, might mislead.

    Examples
    --------
    >>> import qcore
    >>> seen = qcore.describe(b"arrival,service\n0,3\n4,1\n6,2")
    >>> seen.customers, seen.mean_interarrival, seen.mean_service, seen.mean_wait
    (3, 3.0, 2.0, None)
    """

    customers: int
    unit: str | None
    mean_interarrival: float | None = None
    interarrival_scv: float | None = None
    mean_service: float | None = None
    service_scv: float | None = None
    state_probabilities: tuple[float, ...] | None = None
    mean_wait: float | None = None
    wait_probability: float | None = None
    mean_time_in_system: float | None = None
    mean_in_system: float | None = None
    mean_queue_length: float | None = None
    utilization: float | None = None
    abandon_probability: float | None = None
    mean_patience: float | None = None
    servers: int | None = None
    closures: int = 0
    closed_time: float = 0.0
    steady: Check = field(default=TOO_FEW, repr=False)
    poisson: Check = field(default=TOO_FEW, repr=False)
    independent: Check = field(default=TOO_FEW, repr=False)
    warnings: tuple[str, ...] = ()

    _basis = "observed"
    _own_measures = (
        *("customers", "servers", "mean_interarrival", "interarrival_scv"),
        *("mean_service", "service_scv", "mean_patience"),
    )


def describe(source: Any, **options: Any) -> Description:
    r"""Measure a log of a real queue, and say when a steady-state model would mislead.

    A state's probability is its share of the time from the first arrival to the last departure
    (Šeda, Šedová and Hladký). The arrivals are checked for a steady rate, for Poisson gaps and
    for independence.

    Parameters
    ----------
    source
        A ``Log``, or what ``read_log`` takes: a path, bytes, an open file or a DataFrame.
    **options
        Passed to ``read_log``, such as ``service="Talk time"`` or ``hours=("09:00", "17:00")``.

    Returns
    -------
    Description
        The observed measures, named as in ``solve``, and ``warnings``. Read those first.

    Examples
    --------
    >>> import qcore
    >>> log = b"arrival,start,departure\n9:00,9:00,9:04\n9:02,9:04,9:07\n9:08,9:08,9:10"
    >>> seen = qcore.describe(log)
    >>> seen.mean_wait, seen.mean_service, seen.unit, seen.servers
    (40.0, 180.0, 's', 1)
    >>> seen.state_probabilities
    (0.1, 0.7, 0.2)
    """
    if not isinstance(source, Log):
        from qcore.logs.read import read_log

        source = read_log(source, **options)
    elif options:
        cause = f"{next(iter(options))} is given, but this log is already read."
        raise InvalidInputError(cause, "Give it to read_log")
    return description_of(require_most_used(source), arrivals_of(source))


def arrivals_of(log: Log) -> Arrivals | None:
    """The log's arrivals, counted from a midnight if it has a clock."""
    if log.arrivals is None:
        return None
    times, in_seconds, tick = log.arrivals, log.unit == "s", log.resolution
    if log.departures is not None:  # arrivals may be rounded more coarsely than the other times
        tick = max(tick, grain(times[:5000] - times[0], in_seconds=in_seconds))
    if log.time_of_day is not None:
        times = times + (log.time_of_day[0] - times[0])
    between_runs = log.runs is not None and np.diff(log.runs) != 0
    return Arrivals(times, in_seconds, log.time_of_day is not None, tick, between_runs)


def quitters(log: Log) -> np.ndarray:
    """True for each arrival who gave up."""
    assert log.arrivals is not None
    return np.zeros(log.arrivals.size, bool) if log.gave_up is None else log.gave_up


def waits_of(log: Log) -> Floats | None:
    """Each arrival's wait, until service or giving up; NaN where that is not known."""
    if log.arrivals is None or log.starts is None:
        return None
    waits = log.starts - log.arrivals
    if log.gave_up is not None and log.departures is not None:
        waits = np.where(log.gave_up, log.departures - log.arrivals, waits)
    return np.maximum(waits, 0, out=waits)


def known(values: Floats | None) -> Floats | None:
    """Without the NaNs, or None if nothing is left."""
    if values is not None and (missing := np.isnan(values)).any():
        values = values[~missing]
    return values if values is not None and values.size else None


def description_of(log: Log, arrivals: Arrivals | None) -> Description:
    services = known(log.services)
    found: dict[str, Any] = {"unit": log.unit}
    found["mean_service"], found["service_scv"] = mean_and_scv(services)
    if arrivals is None:
        found["customers"] = 0 if services is None else services.size
    else:
        found["customers"] = arrivals.times.size
        found["mean_interarrival"], found["interarrival_scv"] = mean_and_scv(arrivals.gaps)
        nights = arrivals.all_gaps[arrivals.closed ^ arrivals.between_runs]
        found["closures"], found["closed_time"] = nights.size, float(nights.sum())
        found["steady"], found["poisson"], found["independent"] = check_arrivals(arrivals)
        found |= _waiting(log) | _occupancy(log, arrivals)
    if "event" in log.roles and "customer" not in log.roles and (found.get("servers") or 0) > 1:
        found["service_scv"] = None  # it depends on who left when, which the log does not say
    return Description(**found, warnings=tuple(warnings_for(found, log, arrivals)))


def _waiting(log: Log) -> dict[str, float]:
    left = quitters(log)
    found = {} if log.gave_up is None else {"abandon_probability": float(left.mean())}
    if (waits := waits_of(log)) is not None and (seen := known(waits)) is not None:
        found["mean_wait"] = float(seen.mean())
        found["wait_probability"] = float(np.mean(seen > 1e-9 * seen.max()))
        # Leaving out only the quitters whose time is unknown would overstate patience.
        if left.any() and not np.isnan(waits[left]).any():
            patience = fit_patience(seen, left[~np.isnan(waits)])
            found |= {"mean_patience": patience.mean} if patience else {}
    return found


def _occupancy(log: Log, arrivals: Arrivals) -> dict[str, Any]:
    if log.arrivals is None or log.departures is None or np.isnan(log.departures).all():
        return {}
    left = ~np.isnan(log.departures)
    departures = log.departures if left.all() else np.where(left, log.departures, log.arrivals)
    stays = float((departures - log.arrivals).sum())
    found: dict[str, Any] = {"mean_time_in_system": stays / int(left.sum())}
    if log.still_present is not None:  # they are there, and perhaps in service, to the end
        last = max(departures.max(), 0 if log.starts is None else np.nan_to_num(log.starts).max())
        departures = np.where(log.still_present, last, departures)
        left = left | (log.still_present & (log.starts is not None))
    leavings = in_order(departures)
    times = time_in_states(log.arrivals, leavings, arrivals.closed)
    if (total := float(times.sum())) <= 0:
        return found
    found["state_probabilities"] = tuple((times / total).tolist())
    found["mean_in_system"] = float(times @ np.arange(times.size)) / total
    starts = log.arrivals if log.starts is None else log.starts
    served = left & ~np.isnan(starts) & ~quitters(log)
    if not served.any():
        return found
    starts, ends = (starts, leavings) if served.all() else (starts[served], departures[served])
    starts, ends = in_order(starts), in_order(ends)
    slack = 0.0 if "departure" in log.roles else arrivals.resolution
    found["servers"] = servers = most_at_once(starts, ends, slack)
    busy = float((ends - starts).sum()) / total
    found["utilization"] = min(busy / servers, 1.0) if servers else None
    if log.starts is not None:
        queued = found["mean_in_system"] - busy
        found["mean_queue_length"] = queued if queued > 1e-9 * busy else 0.0
    return found
