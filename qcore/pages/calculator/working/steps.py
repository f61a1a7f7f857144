"""The formulas of a queue with its numbers put in, step by step, as Markdown with LaTeX."""

import math
from collections.abc import Callable

from qcore._util.units import NAMES
from qcore.analysis.evaluate import Evaluation
from qcore.analysis.solve import solve
from qcore.charts.blocks import Remark
from qcore.distributions.kinds import is_exponential
from qcore.exact import methods
from qcore.model.queue import Queue, batch_sizes
from qcore.model.stated import StatedQueue
from qcore.pages.calculator.study.chain import as_markov, has_markov_means
from qcore.pages.calculator.working import general, markov, spread
from qcore.pages.calculator.working.numbers import Steps, aligned, numbered, tex, tex_log
from qcore.pages.shared.queue_labels import TIMES, as_typed, loses_nobody
from qcore.results.solution import Solution


def working(problem: StatedQueue, answer: Evaluation) -> Remark:
    """From the rates to Little's law, and then what else can be worked by hand."""
    queue, unit = problem.queue, problem.unit
    steps = [*_rates(queue, unit), *_body(answer, unit), *_little(queue, answer, unit)]
    head = f"{as_typed(problem)}. **{answer.basis.capitalize()}** ({answer.method})."
    return numbered(head, [*steps, *spread.steps(answer, unit)])


def _rates(queue: Queue, unit: str) -> Steps:
    arrival, service = tex(queue.arrival_rate), tex(1 / queue.service.mean)
    rates = rf"\lambda = {arrival}, \quad \mu = \frac{{1}}{{{tex(queue.service.mean)}}} = {service}"
    if queue.batch:
        yield (
            f"Batches of X customers come at the rate $\\lambda_b$ per {NAMES[unit]}, so single "
            "customers arrive at the rate λ.",
            rf"\lambda = \lambda_b\,E[X] = {tex(1 / queue.interarrival.mean)} \cdot "
            f"{tex(batch_sizes(queue).mean)} = {arrival}",
        )
    if queue.patience and is_exponential(queue.patience):
        rates += rf", \quad \theta = {tex(1 / queue.patience.mean)}"
    yield f"Put every rate in one unit, here per {NAMES[unit]}.", rates
    load = rf"a = \frac{{\lambda}}{{\mu}} = \frac{{{arrival}}}{{{service}}} = "
    load += tex(queue.offered_load)
    if queue.population:
        yield "The load that one idle member offers.", load
    elif queue.servers == math.inf:
        yield "The offered load a is how many servers the work keeps busy.", load
    else:
        share = rf"\rho &= \frac{{a}}{{s}} = \frac{{{tex(queue.offered_load)}}}{{{queue.servers}}}"
        name = "utilisation" if loses_nobody(queue) else "load per server"
        yield (
            f"The offered load a is how many servers the work would keep busy; ρ is the {name}.",
            aligned(load.replace("=", "&=", 1), f"{share} = {tex(queue.load)}"),
        )


def _body(answer: Evaluation, unit: str) -> Steps:
    """Work up to the mean number waiting, by the method that solved the queue."""
    if not isinstance(answer.result, Solution):  # the approximations are for GI/G/s alone
        return _estimate(answer.model, answer.get("mean_queue_length"), exact=False)
    return BY_METHOD.get(methods.choose(answer.model).key, general.computed)(answer.result, unit)


def _infinite_servers(found: Solution, unit: str) -> Steps:
    queue = found.queue
    if is_exponential(queue.interarrival):
        empty = rf"p_0 = e^{{-{tex(queue.offered_load)}}} = {tex_log(-queue.offered_load)}"
        yield (
            "The number in the system is Poisson, however the service times are distributed.",
            r"p_n = \frac{a^n}{n!}e^{-a}, \quad " + empty,
        )
    yield "Nobody waits.", "L_q = 0"


def _pollaczek_khinchine(found: Solution, unit: str) -> Steps:
    if found.queue.batch:
        yield from general.batches(found, unit)
        return
    rho, scv = tex(found.queue.load), tex(found.queue.service.scv)
    yield (
        "The Pollaczek–Khinchine formula gives the mean number waiting from the "
        "variability cₛ² of the service times.",
        r"L_q = \frac{\rho^2(1+c_s^2)}{2(1-\rho)} = "
        rf"\frac{{{rho}^2(1+{scv})}}{{2(1-{rho})}} = {tex(found.mean_queue_length)}",
    )


def _constant_times(found: Solution, unit: str) -> Steps:
    if found.queue.is_plain:
        yield "Each server is free again by the time its next customer comes.", "L_q = 0"
    else:
        yield from general.computed(found, unit)


def _numerical(found: Solution, unit: str) -> Steps:
    return _estimate(found.queue, found.mean_queue_length, exact=True)


def _estimate(queue: Queue, waiting: float, exact: bool) -> Steps:
    markovian = solve(as_markov(queue)).mean_queue_length
    ca2, cs2 = queue.interarrival.scv, queue.service.scv
    yield (
        "By hand we can only estimate. Allen and Cunneen scale the M/M/s answer by the mean "
        "variability of arrivals, cₐ², and of service, cₛ².",
        r"L_q \approx \frac{c_a^2+c_s^2}{2}\,L_q^{M/M/s} = "
        rf"\frac{{{tex(ca2)}+{tex(cs2)}}}{{2}} \cdot {tex(markovian)} ="
        rf" {tex((ca2 + cs2) / 2 * markovian)}",
    )
    basis, sign = ("exact", "=") if exact else ("approximate", r"\approx")
    yield f"The {basis} value needs a computer.", f"L_q {sign} {tex(waiting)}"


# The working for each key of ``methods.METHODS``. Any other shows the solver's numbers.
BY_METHOD: dict[str, Callable[[Solution, str], Steps]] = {
    "mms": markov.erlang_c,
    "dds": _constant_times,
    "gims": _numerical,
    "batch_mms": general.batches,
    "mg1": _pollaczek_khinchine,
    "gids": _numerical,
    "phph": _numerical,
    "mg1_policy": general.policy,
    "infinite_servers": _infinite_servers,
    "birth_death": markov.birth_death,
    "mms_patience": general.any_patience,
    "mg1_limited": general.one_limited_server,
}


def _little(queue: Queue, answer: Evaluation, unit: str) -> Steps:
    waiting, total = answer.get("mean_queue_length"), answer.get("mean_in_system")
    stay, time = answer.get("mean_time_in_system"), rf"\text{{ {TIMES[unit]}}}"
    admitted, symbol = tex(total / stay), r"\lambda"
    if queue.capacity or queue.population:
        symbol = r"\lambda_e"
        formula = r"\lambda(1-P_b)"
        if queue.population:
            formula = r"\sum_{n<K} (N-n)\,\lambda\,p_n" if queue.capacity else r"(N-L)\,\lambda"
            if has_markov_means(queue):
                formula = r"\sum_n \lambda_n p_n"
            elif queue.servers == 1 and not queue.patience:
                formula = r"\mu(1-p_0)"
        yield "The rate at which customers are admitted.", f"{symbol} = {formula} = {admitted}"
    memoryless = queue.patience is not None and is_exponential(queue.patience)
    if memoryless:
        yield (
            "The share who give up. Each waiting customer does so at the rate θ.",
            r"P_a = \frac{\theta L_q}{\text{rate of all arrivals}} ="
            rf" {tex(answer.get('abandon_probability'))}",
        )
    serving = rf"({symbol} - \theta L_q)" if memoryless else symbol
    if queue.patience and not memoryless:
        offered = r"(N-L)\,\lambda" if queue.population else r"\lambda"
        serving = offered + ("(1-P_b-P_a)" if queue.capacity else "(1-P_a)")
    yield (
        "Add those in service to get the mean number in the system.",
        rf"L = L_q + {serving}/\mu = {tex(waiting)} + {tex(total - waiting)} = {tex(total)}",
    )
    yield (
        "Little’s law gives the mean wait and the mean time in the system.",
        aligned(
            rf"W_q &= \frac{{L_q}}{{{symbol}}} = \frac{{{tex(waiting)}}}{{{admitted}}} ="
            rf" {tex(answer.get('mean_wait'))}{time}",
            rf"W &= \frac{{L}}{{{symbol}}} = \frac{{{tex(total)}}}{{{admitted}}} = "
            rf"{tex(stay)}{time}",
        ),
    )
