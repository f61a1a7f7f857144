"""The flags of ``queuescope solve``, and its run."""

import argparse
import json
import math
from functools import partial
from typing import Any

from qcore._util import typed
from qcore.cli import typed_units
from qcore.cli.console import flag
from qcore.cli.solve import queue as solve_queue
from qcore.cli.solve.queue import ARGUMENTS, LETTERS, RATES, TIMES
from qcore.cli.solve.refusals import with_flags
from qcore.cli.solve.report import report_on
from qcore.cli.solve.table import table
from qcore.cli.typed_units import flag_type
from qcore.errors import QueueError
from qcore.model import kendall
from qcore.model.batches import read_batch
from qcore.model.stated import LAWS
from qcore.model.stated_laws import read_law

_NUMBER, _COUNT = flag_type(typed.number), flag_type(partial(typed.number, whole=True))
_TIME, _RATE = flag_type(typed_units.time), flag_type(typed_units.rate)
_KINDS = dict.fromkeys(RATES, (_RATE, "RATE")) | dict.fromkeys(TIMES, (_TIME, "TIME"))
_KINDS |= dict.fromkeys(kendall.SIZES, (_COUNT, "X"))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "The steady state of a queue: exact, unless you add --simulate. Give every time and rate "
        "with a unit (us, ms, s, min, h, day or week), or all as bare numbers in one unit of your "
        "choice. Times come back in the unit of the service, and rates in that of the arrivals. "
        f"Example: queuescope solve M/M/1 {typed_units.EXAMPLE}"
    )
    parser.add_argument(
        "notation", nargs="+", help="such as M/M/3, M/M/c/K, M/M/5+D, M[X]/M/1 or M/G/1/SRPT"
    )
    _add_queue(parser)
    _add_output(parser)
    simulation = parser.add_argument_group("simulation, for what no exact method covers")
    simulation.add_argument(
        "--simulate", action="store_true", help="estimate the measures, with 95%% intervals"
    )
    simulation.add_argument(
        "--customers", type=_COUNT, metavar="N", help="length of the run (default: 1e6)"
    )
    simulation.add_argument("--seed", type=int, metavar="N", help="another run (default: 1)")
    parser.set_defaults(run=_run)


def _add_queue(parser: argparse.ArgumentParser) -> None:
    queue = parser.add_argument_group("the queue (a number may be a fraction, such as 20/60)")
    for name, meaning in ARGUMENTS.items():
        read, metavar = _KINDS.get(name, (_NUMBER, "X"))
        queue.add_argument(flag(name), type=read, metavar=metavar, help=meaning)
    for role in LAWS:
        queue.add_argument(
            flag(f"{role}_law"),
            type=flag_type(read_law),
            metavar="LAW",
            help=f"for a G, the {role} times in place of their mean and scv"
            + ", as 'mean 8min, sd 3min', 'lognormal, median 20ms, p99 400ms', 'uniform from 2 to "
            "6min', 'pareto, shape 1.5, from 1s' or '1s: 0.9, 20s: 0.1'" * (role == "service"),
        )
    queue.add_argument(
        "--discipline",
        metavar="ORDER",
        help="FIFO, LIFO, SIRO, PRI, GD, PS, PLCFS, SJF, PSJF, SRPT or LAS; with --class, PRI "
        "(the default), PR (preemptive) or FIFO",
    )
    queue.add_argument(
        "--batch",
        type=flag_type(read_batch),
        metavar="SIZES",
        help="customers arrive in batches: one size, or each size with its probability, as in "
        "1:0.5,2:0.3,5:0.2; the arrival rate is then that of batches",
    )
    queue.add_argument(
        "--class",
        dest="classes",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME RATE", "TIME SCV"),
        help="a class of customer, with its arrival rate and, where they are its own, its mean "
        "service time and scv, as in --class urgent 2/h 10min; repeat it, highest priority first",
    )
    letters = parser.add_argument_group("letters in the notation")
    for letter in LETTERS:
        letters.add_argument(f"-{letter}", f"--{letter}", type=_COUNT, metavar="X")
    letters.add_argument(
        "--let",
        type=flag_type(solve_queue.letter),
        action="append",
        default=[],
        metavar="m=X",
        help="any other letter",
    )


def _add_output(parser: argparse.ArgumentParser) -> None:
    output = parser.add_argument_group("the output")
    add_times = partial(output.add_argument, type=_TIME, action="append", metavar="TIME")
    for name, meaning in {
        "--within": "P(wait <= TIME)",
        "--leave-within": "P(time in system <= TIME), and the share who stay longer",
        "--size": "the mean time in system of a job whose own service takes TIME",
    }.items():
        add_times(name, default=[], help=f"add {meaning}; may repeat")
    output.add_argument(
        "--quantile",
        type=_NUMBER,
        action="append",
        metavar="P",
        help="quantile of the wait and of the time in system; may repeat (default: 0.5, 0.9 and "
        "0.99)",
    )
    output.add_argument("--states", type=_COUNT, metavar="N", help="list P(0) to P(N)")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")


def _run(options: argparse.Namespace) -> None:
    text = " ".join(options.notation)
    classes = solve_queue.typed_classes(options.classes)
    units = solve_queue.units_of(options, classes)
    try:
        queue = solve_queue.described(text, options, classes, units)
        report = report_on(queue, options, units)
    except QueueError as error:
        raise error.saying(with_flags(error.message, vars(options), units)) from None
    if options.json:
        print(json.dumps(_finite(report), allow_nan=False))
    else:
        print(table(queue, kendall.parse(text), report, units))


def _finite(value: Any) -> Any:
    """Replace infinities and NaN by None, since strict JSON has neither."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
