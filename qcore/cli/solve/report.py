"""What ``queuescope solve`` found, as plain data: the JSON, from which the table is made too."""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from qcore._util import checks
from qcore.analysis.solve import solve
from qcore.cli.solve.refusals import with_flags
from qcore.cli.typed_units import Units
from qcore.errors import (
    SIMULATE,
    InvalidInputError,
    Message,
    NotAvailableError,
    OverloadedError,
    Remedy,
    TooLargeError,
)
from qcore.model import kendall
from qcore.model.multiclass import MulticlassQueue
from qcore.model.queue import Queue
from qcore.results.measures import MEASURES

MAX_STATES = 1_000_000
CUSTOMERS = 1_000_000
_NUMBERS = (*MEASURES, "log_mean_wait")
_QUANTILES = [0.5, 0.9, 0.99]
_UNAVAILABLE = NotAvailableError, OverloadedError  # the second, of one class among several

Report = dict[str, Any]


def _points(options: argparse.Namespace, units: Units) -> dict[str, list[float]]:
    """Return each method of a result with the points asked for, in the queue's unit of time."""
    levels = [checks.number("--quantile", p) for p in options.quantile or _QUANTILES]
    for p in levels:
        if not 0 <= p < 1:
            raise InvalidInputError(f"--quantile is {p:g}. Give 0 or more and below 1, as in 0.95.")
    return {
        "wait_cdf": [t.in_unit(units.time or "") for t in options.within],
        "wait_quantile": levels,
        "time_in_system_cdf": [t.in_unit(units.time or "") for t in options.leave_within],
        "time_in_system_quantile": levels,
        "mean_time_in_system_given": [t.in_unit(units.time or "") for t in options.size],
    }


def _last_state(options: argparse.Namespace) -> int | None:
    last = None if options.states is None else checks.whole("--states", options.states, 0)
    if last is not None and last > MAX_STATES:
        raise TooLargeError(f"--states is {last:.7g}. Give at most {MAX_STATES:,}.")
    return last


def _run(options: argparse.Namespace) -> tuple[int, int] | None:
    """Return the customers and seed of a simulation, if one is asked for."""
    customers, seed = options.customers, options.seed
    if options.simulate:
        return (
            CUSTOMERS if customers is None else checks.whole("--customers", customers),
            1 if seed is None else checks.whole("--seed", seed, minimum=0),
        )
    if customers is not None or seed is not None:
        name = "--seed" if customers is None else "--customers"
        raise InvalidInputError(f"{name} is for a simulation. Add --simulate, or leave it out.")
    return None


def report_on(queue: Queue | MulticlassQueue, options: argparse.Namespace, units: Units) -> Report:
    """Solve or simulate the queue, and collect its measures. One that is unavailable is None."""
    asked, last, run = _points(options, units), _last_state(options), _run(options)
    result = _solved(queue) if run is None else _simulated(queue, *run)
    report: Report = {"queue": _notation(queue), "method": result.method, "basis": "exact"}
    if run is not None:
        report |= {"basis": "simulated", "customers": run[0], "seed": run[1]}
        report["warnings"] = [with_flags(sentence) for sentence in result.warnings]
    if units.time:
        report["units"] = {"time": units.time, "rate": f"1/{units.rate}"}
    reasons: dict[str, str] = {}

    def measures(result: Any, complete: bool) -> Report:
        """Collect a result's measures: unless ``complete``, only the means and those asked for."""
        known = {*dir(result)}
        wanted: dict[str, Callable[[], Any]] = {
            name: partial(getattr, result, name) for name in _NUMBERS if name in known
        }
        for name, points in asked.items():
            if complete or (points and (options.quantile or not name.endswith("quantile"))):
                wanted[name] = partial(_at_points, result, name, points, reasons)
        if last is not None or (complete and options.json):
            wanted["state_probabilities"] = partial(_states, result, last)
        found: Report = {}
        for name, measure in wanted.items():
            try:
                found[name] = measure()
            except _UNAVAILABLE as error:
                found[name], reasons[name] = None, with_flags(error.message)
        values = {name: _part(x, "value") for name, x in found.items()}
        values["throughput"] = units.typed_rate(values["throughput"])
        if run is None:
            return values
        intervals = {name: _interval(x) for name, x in found.items() if x is not None}
        intervals["throughput"] = [units.typed_rate(end) for end in intervals["throughput"]]
        return values | {"intervals": intervals}

    report |= measures(result, complete=isinstance(queue, Queue))
    if isinstance(queue, MulticlassQueue):
        classes = result.classes.items()
        report["classes"] = {name: measures(each, complete=False) for name, each in classes}
    return report | {"unavailable": reasons}


def _solved(queue: Queue | MulticlassQueue) -> Any:
    try:
        return solve(queue)
    except NotAvailableError as refusal:
        remedies = refusal.message.remedies
        offered = any(isinstance(each, Remedy) and each.key == SIMULATE.key for each in remedies)
        if offered or refusal.kind == "not_simulated":
            raise
        advice = SIMULATE if remedies else "Or add --simulate"
        raise refusal.saying(Message(refusal.message, advice)) from None


def _simulated(queue: Queue | MulticlassQueue, customers: int, seed: int) -> Any:
    from qcore.simulation import SimulationWarning, simulate  # which loads the compiler

    with warnings.catch_warnings():  # they are printed with the result
        warnings.simplefilter("ignore", SimulationWarning)
        return simulate(queue, customers, seed=seed)


def _notation(queue: Queue | MulticlassQueue) -> str:
    if isinstance(queue, Queue):
        return queue.kendall
    symbols = {each.service.symbol for each in queue.classes.values()}
    service = symbols.pop() if len(symbols) == 1 else "G"
    return str(kendall.Notation("M", service, queue.servers, discipline=queue.discipline))


def _at_points(
    result: Any, name: str, points: list[float], reasons: dict[str, str]
) -> dict[str, Any] | None:
    """Evaluate a method at each point. Skip a point that fails, and record the reason."""
    found = {}
    for x in points:
        try:
            found[f"{x:.15g}"] = getattr(result, name)(x)
        except _UNAVAILABLE as error:
            reasons[name] = with_flags(error.message)
    return found if found or not points else None


def _states(result: Any, last: int | None) -> Any:
    if hasattr(result, "state_probability_intervals"):
        return result.state_probability_intervals(last)
    states = result.state_probabilities(last)
    if states.size > MAX_STATES + 1:
        raise TooLargeError(f"There are over {MAX_STATES:,} states. Give --states for the first.")
    return states


def _part(found: Any, part: str) -> Any:
    """Extract an estimate's value or one of its ends as plain numbers, or an exact value."""
    if isinstance(found, dict):
        return {key: _part(each, part) for key, each in found.items()}
    return np.asarray(getattr(found, part, found)).tolist()


def _interval(found: Any) -> Any:
    """Replace each estimate by its interval, [low, high]."""
    if isinstance(found, dict):
        return {key: _interval(each) for key, each in found.items()}
    return np.stack([_part(found, "low"), _part(found, "high")], axis=-1).tolist()
