"""What ``queuescope solve`` found, as plain data: the JSON, from which the table is made too."""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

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


@dataclass(frozen=True)
class Questions:
    """The flags for the output, checked, with times in the queue's unit."""

    points: dict[str, list[float]]  # each method of a result, and where to take it
    usual_quantiles: bool
    last_state: int | None
    all_states: bool
    run: tuple[int, int] | None  # the customers and seed of a simulation

    @classmethod
    def of(cls, options: argparse.Namespace, units: Units) -> Self:
        levels = [checks.number("--quantile", p) for p in options.quantile or _QUANTILES]
        for p in levels:
            if not 0 <= p < 1:
                raise InvalidInputError(
                    f"--quantile is {p:g}. Give 0 or more and below 1, as in 0.95."
                )
        last = None if options.states is None else checks.whole("--states", options.states, 0)
        if last is not None and last > MAX_STATES:
            raise TooLargeError(f"--states is {last:.7g}. Give at most {MAX_STATES:,}.")
        points = {
            "wait_cdf": [t.in_unit(units.time or "") for t in options.within],
            "wait_quantile": levels,
            "time_in_system_cdf": [t.in_unit(units.time or "") for t in options.leave_within],
            "time_in_system_quantile": levels,
            "mean_time_in_system_given": [t.in_unit(units.time or "") for t in options.size],
        }
        return cls(points, not options.quantile, last, options.json, _run(options))


def _run(options: argparse.Namespace) -> tuple[int, int] | None:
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


def report_on(queue: Queue | MulticlassQueue, asked: Questions, units: Units) -> Report:
    """Solve or simulate the queue, and collect its measures. One that is unavailable is None."""
    result = _solved(queue) if asked.run is None else _simulated(queue, *asked.run)
    report: Report = {"queue": _notation(queue), "method": result.method, "basis": "exact"}
    if asked.run is not None:
        report |= {"basis": "simulated", "customers": asked.run[0], "seed": asked.run[1]}
        report["warnings"] = [with_flags(sentence) for sentence in result.warnings]
    if units.time:
        report["units"] = {"time": units.time, "rate": f"1/{units.rate}"}
    reasons: dict[str, str] = {}
    measures = partial(_measures, asked=asked, units=units, reasons=reasons)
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


def _measures(
    result: Any, *, asked: Questions, units: Units, reasons: dict[str, str], complete: bool
) -> Report:
    """Collect a result's measures: unless ``complete``, only the means and those asked for."""
    known = {*dir(result)}
    wanted: dict[str, Callable[[], Any]] = {
        name: partial(getattr, result, name) for name in _NUMBERS if name in known
    }
    for name, points in asked.points.items():
        if complete or (points and not (asked.usual_quantiles and name.endswith("quantile"))):
            wanted[name] = partial(_at_points, result, name, points, reasons)
    if asked.last_state is not None or (complete and asked.all_states):
        wanted["state_probabilities"] = partial(_states, result, asked.last_state)
    found: Report = {}
    for name, measure in wanted.items():
        try:
            found[name] = measure()
        except _UNAVAILABLE as error:
            found[name], reasons[name] = None, with_flags(error.message)
    values = {name: _part(x, "value") for name, x in found.items()}
    values["throughput"] = units.typed_rate(values["throughput"])
    if asked.run is None:
        return values
    intervals = {name: _interval(x) for name, x in found.items() if x is not None}
    intervals["throughput"] = [units.typed_rate(end) for end in intervals["throughput"]]
    return values | {"intervals": intervals}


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
