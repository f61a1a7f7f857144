"""``queuescope solve``: the exact measures of a queue, as a table or as JSON."""

import argparse
import json
import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from qcore import checks, kendall
from qcore.cli import typed_units
from qcore.cli.solve_table import GIVE_UNITS, Units, table
from qcore.cli.typed_units import Amount, number
from qcore.errors import InvalidInputError, NotAvailableError, QueueError, TooLargeError
from qcore.exact.solve import solve
from qcore.measures import MEASURES
from qcore.queue import Queue
from qcore.solution import Solution

MAX_STATES = 1_000_000

_SCV = "squared coefficient of variation of the {} times, for laws such as G and H2"
_ARGUMENTS = {
    "arrival_rate": "arrivals a unit of time, as 26/h; with a population, for each idle member",
    "mean_interarrival": "or the mean time between arrivals",
    "mean_service": "mean service time, as 90s",
    "service_rate": "or the services a unit of time of one busy server",
    "mean_patience": "mean time that a customer will wait, for a notation with +M",
    "abandon_rate": "or the rate at which one waiting customer leaves",
    "servers": "number of servers, or inf",
    "capacity": "most customers present, counting those in service",
    "population": "number of members who can arrive",
    "interarrival_scv": _SCV.format("interarrival"),
    "service_scv": _SCV.format("service"),
    "patience_scv": _SCV.format("patience"),
}
_RATES = ("arrival_rate", "service_rate", "abandon_rate")
_TIMES = ("mean_interarrival", "mean_service", "mean_patience")
_LETTERS = "csKNk"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "The exact steady state of a queue. Give every time and rate with a unit (us, ms, s, min, "
        "h, day or week), or all as bare numbers in one unit of your choice. Times come back in "
        "the unit of the service, and rates in that of the arrivals. "
        f"Example: queuescope solve M/M/1 {typed_units.EXAMPLE}"
    )
    parser.add_argument("notation", nargs="+", help="such as M/M/3, M/M/c/K, M/G/inf or M/M/5+M")
    queue = parser.add_argument_group("the queue (a number may be a fraction, such as 20/60)")
    for name, meaning in _ARGUMENTS.items():
        if name in _RATES:
            queue.add_argument(_flag(name), type=typed_units.rate, metavar="RATE", help=meaning)
        elif name in _TIMES:
            queue.add_argument(_flag(name), type=typed_units.time, metavar="TIME", help=meaning)
        else:
            queue.add_argument(_flag(name), type=number, metavar="X", help=meaning)
    queue.add_argument("--discipline", metavar="ORDER", help="FIFO, LIFO, SIRO, PRI or GD")
    letters = parser.add_argument_group("letters in the notation")
    for letter in _LETTERS:
        letters.add_argument(f"-{letter}", f"--{letter}", type=number, metavar="X")
    letters.add_argument(
        "--let", type=_letter, action="append", default=[], metavar="m=X", help="any other letter"
    )
    output = parser.add_argument_group("the output")
    output.add_argument(
        "--within",
        type=typed_units.time,
        action="append",
        default=[],
        metavar="TIME",
        help="add P(wait <= TIME); may repeat",
    )
    output.add_argument(
        "--quantile",
        type=number,
        action="append",
        metavar="P",
        help="quantile of the wait; may repeat (default: 0.5, 0.9 and 0.99)",
    )
    output.add_argument("--states", type=number, metavar="N", help="list P(0) to P(N)")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    text = " ".join(options.notation)
    units = _units(options)
    try:
        given = {name: getattr(options, name) for name in (*_ARGUMENTS, *_LETTERS, "discipline")}
        given |= {name: x.in_unit(units.time) for name, x in given.items() if isinstance(x, Amount)}
        for letter, value in options.let:
            if given.get(letter) not in (None, value):
                raise InvalidInputError(f"The letter {letter} has two values. Give only one.")
            given[letter] = value
        queue = Queue.from_kendall(text, **given)
        report = _report(queue, options, units)
    except QueueError as error:
        raise type(error)(_with_units(_with_flags(str(error)), units)) from None
    if options.json:
        infinite = {key: None for key, value in report.items() if value in (math.inf, -math.inf)}
        print(json.dumps(report | infinite, allow_nan=False))
    else:
        print(table(queue, kendall.parse(text), report, units))


def _units(options: argparse.Namespace) -> Units:
    """Times follow the service as it was typed, and rates the arrivals."""
    given = [(_flag(name), x) for name in (*_RATES, *_TIMES) if (x := getattr(options, name))]
    within = [("--within", t) for t in options.within]
    typed_units.require_all_or_none({f"{flag} {x.text}": x for flag, x in given + within})
    for flag, x in given + within:  # before conversion, so that a refusal quotes what was typed
        if x.unit:
            (checks.non_negative if flag == "--within" else checks.positive)(flag, x.value)
    service = options.mean_service or options.service_rate
    arrivals = options.arrival_rate or options.mean_interarrival
    return Units(service.unit if service else None, arrivals.unit if arrivals else None)


def _report(queue: Queue, options: argparse.Namespace, units: Units) -> dict[str, Any]:
    """The measures under their names in ``solve``; what is unavailable is None, with a reason."""
    times = [checks.non_negative("--within", t.in_unit(units.time)) for t in options.within]
    levels = [checks.number("--quantile", p) for p in options.quantile or [0.5, 0.9, 0.99]]
    for p in levels:
        if not 0 <= p < 1:
            raise InvalidInputError(f"--quantile is {p:g}. Give 0 or more and below 1, as in 0.95.")
    last = None if options.states is None else checks.whole("--states", options.states, minimum=0)
    if last is not None and last > MAX_STATES:
        raise TooLargeError(f"--states is {last:.7g}. Give at most {MAX_STATES:,}.")
    result = solve(queue)
    wanted: dict[str, Callable[[], Any]] = {
        name: partial(getattr, result, name) for name in (*MEASURES, "log_mean_wait")
    }
    wanted["throughput"] = lambda: units.typed_rate(result.throughput)
    wanted["wait_cdf"] = lambda: {f"{t:.15g}": result.wait_cdf(t) for t in times}
    wanted["wait_quantile"] = lambda: {f"{p:.15g}": result.wait_quantile(p) for p in levels}
    if options.json or last is not None:
        wanted["state_probabilities"] = partial(_states, result, last)
    report: dict[str, Any] = {"queue": queue.kendall, "method": result.method}
    if units.time:
        report["units"] = {"time": units.time, "rate": f"1/{units.rate}"}
    reasons = {}
    for name, measure in wanted.items():
        try:
            report[name] = measure()
        except NotAvailableError as error:
            report[name], reasons[name] = None, _with_flags(str(error))
    return report | {"unavailable": reasons}


def _states(result: Solution, last: int | None) -> list[float]:
    states = result.state_probabilities(last)
    if states.size > MAX_STATES + 1:
        raise TooLargeError(f"There are over {MAX_STATES:,} states. Give --states for the first.")
    return list(states.tolist())


def _with_units(message: str, units: Units) -> str:
    """Bare numbers may be in mixed units; with units, a refusal quotes converted values."""
    if units.time is None:
        return re.sub(r"(?<=mixed units)(.*)\.$", rf"\1, or {GIVE_UNITS}.", message)
    message = re.sub(r" [^.]*mixed units.*", "", message)
    quotes_values = re.match(rf"({'|'.join(map(_flag, _RATES + _TIMES))}) is", message)
    return (
        f"{message} Values here are in {units.time} and per {units.time}."
        if quotes_values
        else message
    )


def _with_flags(message: str) -> str:
    """A refusal of the library, reworded for the command line."""
    message = re.sub(
        r"Use qcore\.approximate.*",
        "Write G in place of such a law, with its scv above 0.",
        message,
    )
    message = re.sub(r"qcore\.two_moment\(mean, scv\) with scv", "G with an scv", message)
    message = re.sub(r"(qcore\.)?two_moment(\(mean, scv\))?", "G", message)
    message = re.sub(r"qcore\.\w+(\([^()]*\))?", "the dashboard", message)
    message = re.sub(r"\b(servers|capacity|population|[A-Za-z])=…", _assignment, message)
    message = re.sub(r"^(servers|capacity|population|discipline)(?= is given)", r"--\1", message)
    names = "|".join(name for name in _ARGUMENTS if "_" in name)
    return re.sub(rf"\b({names})\b", lambda m: _flag(m[1]), message).replace("up_to", "--states")


def _assignment(match: re.Match[str]) -> str:
    name = match[1]
    if len(name) > 1:
        return _flag(name)
    return f"-{name}" if name in _LETTERS else f"--let {name}=…"


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _letter(text: str) -> tuple[str, float]:
    if not re.match("[A-Za-z]=", text):
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not of the form m=3")
    return text[0], number(text[2:])
