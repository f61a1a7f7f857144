"""``queuescope solve``: the exact measures of a queue, as a table or as JSON."""

import argparse
import json
import math
import re
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from qcore import checks, kendall
from qcore.cli.console import legible
from qcore.errors import InvalidInputError, NotAvailableError, QueueError, TooLargeError
from qcore.exact.solve import solve
from qcore.measures import MEASURES
from qcore.queue import Queue
from qcore.solution import Solution

MAX_STATES = 1_000_000

_SCV = "squared coefficient of variation of the {} times, for laws such as G and H2"
_ARGUMENTS = {
    "arrival_rate": "arrivals a unit of time; with a population, for each idle member",
    "mean_interarrival": "or the mean time between arrivals",
    "mean_service": "mean service time",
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
_LETTERS = "csKNk"
_GLOSSES = {
    "wait_probability": " (of those admitted)",
    "utilization": " (share of servers busy)",
    "blocking_probability": " (of all arrivals)",
    "abandon_probability": " (of all arrivals)",
    "throughput": " (completed services)",
}
_Row = tuple[str, str, float | None]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "The exact steady state of a queue. Give all times and rates in one unit of your choice. "
        "Example: queuescope solve M/D/10 --arrival-rate 9 --mean-service 1"
    )
    parser.add_argument("notation", nargs="+", help="such as M/M/3, M/M/c/K, M/G/inf or M/M/5+M")
    queue = parser.add_argument_group("the queue (a number may be a fraction, such as 20/60)")
    for name, meaning in _ARGUMENTS.items():
        queue.add_argument(_flag(name), type=_number, metavar="X", help=meaning)
    queue.add_argument("--discipline", metavar="ORDER", help="FIFO, LIFO, SIRO, PRI or GD")
    letters = parser.add_argument_group("letters in the notation")
    for letter in _LETTERS:
        letters.add_argument(f"-{letter}", f"--{letter}", type=_number, metavar="X")
    letters.add_argument(
        "--let", type=_letter, action="append", default=[], metavar="m=X", help="any other letter"
    )
    output = parser.add_argument_group("the output")
    repeated: dict[str, Any] = {"type": _number, "action": "append"}
    output.add_argument("--within", **repeated, metavar="T", help="add P(wait <= T); may repeat")
    output.add_argument(
        "--quantile",
        **repeated,
        metavar="P",
        help="quantile of the wait; may repeat (default: 0.5, 0.9 and 0.99)",
    )
    output.add_argument("--states", type=_number, metavar="N", help="list P(0) to P(N)")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    text = " ".join(options.notation)
    try:
        given = {name: getattr(options, name) for name in (*_ARGUMENTS, *_LETTERS, "discipline")}
        for letter, value in options.let:
            if given.get(letter) not in (None, value):
                raise InvalidInputError(f"The letter {letter} has two values. Give only one.")
            given[letter] = value
        queue = Queue.from_kendall(text, **given)
        report = _report(queue, options)
    except QueueError as error:
        raise type(error)(_with_flags(str(error))) from None
    if options.json:
        infinite = {key: None for key, value in report.items() if value in (math.inf, -math.inf)}
        print(json.dumps(report | infinite, allow_nan=False))
    else:
        print(_table(queue, kendall.parse(text), report))


def _report(queue: Queue, options: argparse.Namespace) -> dict[str, Any]:
    """The measures under their names in ``solve``; what is unavailable is None, with a reason."""
    times = [checks.non_negative("--within", t) for t in options.within or []]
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
    wanted["wait_cdf"] = lambda: {f"{t:.15g}": result.wait_cdf(t) for t in times}
    wanted["wait_quantile"] = lambda: {f"{p:.15g}": result.wait_quantile(p) for p in levels}
    if options.json or last is not None:
        wanted["state_probabilities"] = partial(_states, result, last)
    report: dict[str, Any] = {"queue": queue.kendall, "method": result.method}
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


def _table(queue: Queue, typed: kendall.Notation, report: dict[str, Any]) -> str:
    each = "" if queue.population is None else " of one idle member"
    inputs: list[_Row] = [
        (f"Arrival rate{each}", "λ", queue.arrival_rate),
        ("Service rate of one server", "μ", 1 / queue.service.mean),
        ("Servers", "s", queue.servers),
        (f"Offered load{each}, in erlangs", "a", queue.offered_load),
    ]
    if queue.population is None and queue.servers < math.inf:
        inputs.append(("Load per server", "ρ", queue.load))
    if queue.capacity is not None:
        inputs.append(("Capacity, with those in service", "K", queue.capacity))
        inputs.append(("Waiting places", "", queue.capacity - queue.servers))
    if queue.population is not None:
        inputs.append(("Population", "N", queue.population))
    if queue.patience is not None:
        inputs.append(("Mean patience", "", queue.patience.mean))
    measures: list[_Row] = [
        (m.words + _GLOSSES.get(key, ""), m.symbol, report[key]) for key, m in MEASURES.items()
    ]
    waits: list[_Row] = [
        (f"Share who wait at most {t}", "", share)
        for t, share in (report["wait_cdf"] or {}).items()
    ]
    for p, wait in (report["wait_quantile"] or {}).items():
        waits.append((f"{100 * float(p):.12g}% wait at most", "", wait))
    states: list[_Row] = [
        (f"Share of time with {n} present", f"P({n})", share)
        for n, share in enumerate(report.get("state_probabilities") or [])
    ]
    spell = partial(legible, stream=sys.stdout)
    groups = [group for group in (inputs, measures, waits, states) if group]
    width = max(len(words) for group in groups for words, _, _ in group)
    blocks = [
        "\n".join(f"{words:{width}}  {spell(sign):7} {_shown(x)}" for words, sign, x in group)
        for group in groups
    ]
    notes = ["Times and rates are in the unit that you gave."]
    fitted = typed.arrival_needs_scv or typed.service_needs_scv
    if fitted and (typed.arrival, typed.service) != (
        queue.interarrival.symbol,
        queue.service.symbol,
    ):
        notes.append(
            f"{typed} was solved as {queue}, with the same means and variances. "
            "Other laws that share them may give other values."
        )
    notes += dict.fromkeys(report["unavailable"].values())
    return spell("\n\n".join([f"{queue}: exact ({report['method']})", *blocks, "\n".join(notes)]))


def _shown(value: float | None) -> str:
    if value is None:
        return "not available"
    return "∞" if value == math.inf else f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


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


def _number(text: str) -> float:
    top, slash, bottom = text.replace("∞", "inf").partition("/")
    try:
        return float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} is not a number such as 0.75 or 3/4"
        ) from None


def _letter(text: str) -> tuple[str, float]:
    if not re.match("[A-Za-z]=", text):
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is not of the form m=3")
    return text[0], _number(text[2:])
