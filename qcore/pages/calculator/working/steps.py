"""The formulas of a queue with its numbers put in, step by step, as Markdown with LaTeX."""

import math

import numpy as np

from qcore._util.units import NAMES
from qcore.analysis.evaluate import Evaluation
from qcore.analysis.solve import solve
from qcore.charts.blocks import Remark
from qcore.distributions.kinds import is_exponential
from qcore.exact import methods
from qcore.exact.markov import family as markov
from qcore.exact.markov.birth_death import log_total
from qcore.model.queue import Queue, batch_sizes, has_constant_times
from qcore.model.stated import StatedQueue
from qcore.pages.calculator.study.chain import as_markov, has_markov_means, log_weights
from qcore.pages.calculator.working import general, limited_room, spread
from qcore.pages.calculator.working.numbers import Steps, aligned, numbered, terms, tex, tex_log
from qcore.pages.shared.queue_labels import TIMES, as_typed, loses_nobody
from qcore.results.solution import Solution


def working(problem: StatedQueue, answer: Evaluation) -> Remark:
    """From the rates to Little's law, and then what else can be worked by hand."""
    queue, unit = problem.queue, problem.unit
    steps = [*_rates(queue, unit), *_body(queue, answer, unit), *_little(queue, answer, unit)]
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


def _body(queue: Queue, answer: Evaluation, unit: str) -> Steps:
    """Work the exact method by hand where it has a textbook form, and otherwise outline it."""
    key = methods.choose(queue).key if answer.basis == "exact" and not queue.batch else ""
    by_hand = {"mms": _erlang_c, "mg1": _pollaczek_khinchine, "infinite_servers": _nobody_waits}
    if key in by_hand:
        return by_hand[key](queue, answer)
    if queue.is_plain:
        return _numerical(queue, answer)
    if limited_room.applies(queue):
        return _limited_room(queue)
    if has_markov_means(queue):
        return _birth_death(as_markov(queue), answer)
    assert isinstance(answer.result, Solution)  # the approximations are for GI/G/s alone
    return general.steps(answer.result, unit)


def _nobody_waits(queue: Queue, answer: Evaluation) -> Steps:
    if is_exponential(queue.interarrival):
        empty = rf"p_0 = e^{{-{tex(queue.offered_load)}}} = {tex_log(-queue.offered_load)}"
        yield (
            "The number in the system is Poisson, however the service times are distributed.",
            r"p_n = \frac{a^n}{n!}e^{-a}, \quad " + empty,
        )
    yield "Nobody waits.", "L_q = 0"


def _pollaczek_khinchine(queue: Queue, answer: Evaluation) -> Steps:
    rho, scv = tex(queue.load), tex(queue.service.scv)
    yield (
        "The Pollaczek–Khinchine formula gives the mean number waiting from the "
        "variability cₛ² of the service times.",
        r"L_q = \frac{\rho^2(1+c_s^2)}{2(1-\rho)} = "
        rf"\frac{{{rho}^2(1+{scv})}}{{2(1-{rho})}} = {tex(answer.get('mean_queue_length'))}",
    )


def _erlang_c(queue: Queue, answer: Evaluation) -> Steps:
    s, rho = int(queue.servers), tex(queue.load)
    delay, waiting = tex(answer.get("wait_probability")), tex(answer.get("mean_queue_length"))
    if s == 1:
        yield (
            "With one server, the number in the system has a geometric distribution.",
            rf"p_n = (1-\rho)\rho^n, \quad p_0 = 1 - {rho} = {tex(1 - queue.load)}",
        )
        yield (
            "The chance of waiting α is the chance that the server is busy.",
            rf"\alpha = \rho = {rho}",
        )
    else:
        logs = log_weights(queue, s)
        logs[-1] -= math.log1p(-queue.load)
        log_empty = -log_total(logs)
        yield (
            "The share of time that the system is empty.",
            r"\begin{aligned} p_0 &= \left[\sum_{n=0}^{s-1}\frac{a^n}{n!} + "
            rf"\frac{{a^s}}{{s!\,(1-\rho)}}\right]^{{-1}} \\ &= [{terms(logs)}]^{{-1}} "
            rf"= {tex_log(log_empty)} \end{{aligned}}",
        )
        yield (
            "The chance of waiting, by Erlang’s C formula.",
            (
                rf"\alpha = \frac{{a^s}}{{s!\,(1-\rho)}}\,p_0 = {tex_log(logs[-1])} \cdot"
                rf" {tex_log(log_empty)} = {delay}"
            ),
        )
    yield (
        "The mean number waiting.",
        (
            rf"L_q = \frac{{\alpha\rho}}{{1-\rho}} = \frac{{{delay} \cdot {rho}}}{{1-{rho}}} ="
            rf" {waiting}"
        ),
    )


def _limited_room(queue: Queue) -> Steps:
    form = limited_room.closed_form(queue)
    m, rho, all_busy = form.places, tex(queue.load), tex_log(form.log_all_busy)
    yield "The number of waiting places.", f"m = K - s = {queue.capacity} - {queue.servers} = {m}"
    if form.full_load:
        why = " At ρ = 1 the usual formula is 0/0, but the m + 1 states s to K are equally likely."
        states, line = "(m+1)", r"\frac{m(m+1)}{2}"
        numbers = rf"\frac{{{m} \cdot {m + 1}}}{{2}}"
    else:
        why, states = "", r"\frac{1-\rho^{m+1}}{1-\rho}"
        line = r"\rho\,\frac{1-[m(1-\rho)+1]\,\rho^m}{(1-\rho)^2}"
        power = rf"({rho})^{{{m}}}"
        numbers = rf"{rho} \cdot \frac{{1-[{m}(1-{rho})+1]\,{power}}}{{(1-{rho})^2}}"
    yield (
        f"The share of time that the system is empty.{why}",
        r"\begin{aligned} p_0 &= \left[\sum_{n=0}^{s-1}\frac{a^n}{n!} + "
        rf"\frac{{a^s}}{{s!}}\,{states}\right]^{{-1}} \\ &= [{terms(form.log_terms)}]^{{-1}} "
        rf"= {tex_log(form.log_empty)} \end{{aligned}}",
    )
    yield (
        "The share of time with exactly s in the system, and the share of arrivals who find it "
        "full and are turned away.",
        rf"\begin{{aligned}} p_s &= \frac{{a^s}}{{s!}}\,p_0 = {all_busy} \\ "
        rf"P_b &= p_K = p_s\,\rho^m = {tex_log(form.log_full)} \end{{aligned}}",
    )
    yield (
        "The mean number waiting.",
        rf"\begin{{aligned}} L_q &= p_s\,{line} \\ &= {all_busy} \cdot {numbers} = "
        rf"{tex_log(form.log_queue_length)} \end{{aligned}}",
    )


def _birth_death(chain: Queue, answer: Evaluation) -> Steps:
    end = markov.last_state(chain)
    logs = log_weights(chain, len(solve(chain).state_probabilities()) - 1 if end is None else end)
    log_empty = -log_total(logs)
    births = r"(N-n)\lambda" if chain.population else r"\lambda"
    deaths = r"\min(n,s)\,\mu" + (r" + (n-s)^+\theta" if chain.patience else "")
    states = "" if end is None else rf", \quad n \le {end}"
    yield (
        "The rates of arrival and of departure when n are in the system.",
        rf"\lambda_n = {births}, \quad \mu_n = {deaths}{states}",
    )
    yield (
        "Steps up and down balance, which gives each pₙ from p₀. They must sum to 1.",
        r"\begin{aligned} p_n &= p_0\,\frac{\lambda_0\cdots\lambda_{n-1}}{\mu_1\cdots\mu_n} \\ "
        rf"p_0 &= [{terms(logs)}]^{{-1}} = {tex_log(log_empty)} \end{{aligned}}",
    )
    blocking = tex(answer.get("blocking_probability"))
    if chain.capacity and chain.population:
        yield (
            "The share turned away. Each state counts in proportion to its arrival rate.",
            rf"P_b = \frac{{(N-K)\,p_K}}{{\sum_n (N-n)\,p_n}} = {blocking}",
        )
    elif chain.capacity:
        yield (
            "An arrival is turned away if the system is full.",
            rf"P_b = p_K = {tex_log(logs[-1])} \cdot {tex_log(log_empty)} = {blocking}",
        )
    first = int(min(chain.servers + 1, len(logs)))
    parts = np.log(np.arange(1, len(logs) - first + 1)) + logs[first:] + log_empty
    total = f"{terms(parts)} = {tex(answer.get('mean_queue_length'))}" if parts.size else "0"
    yield "The mean number waiting.", rf"L_q = \sum_{{n>s}} (n-s)\,p_n = {total}"


def _numerical(queue: Queue, answer: Evaluation) -> Steps:
    if has_constant_times(queue):
        yield "Each server is free again by the time its next customer comes.", "L_q = 0"
        return
    markovian = solve(as_markov(queue)).mean_queue_length
    ca2, cs2 = queue.interarrival.scv, queue.service.scv
    yield (
        "By hand we can only estimate. Allen and Cunneen scale the M/M/s answer by the mean "
        "variability of arrivals, cₐ², and of service, cₛ².",
        r"L_q \approx \frac{c_a^2+c_s^2}{2}\,L_q^{M/M/s} = "
        rf"\frac{{{tex(ca2)}+{tex(cs2)}}}{{2}} \cdot {tex(markovian)} ="
        rf" {tex((ca2 + cs2) / 2 * markovian)}",
    )
    sign = r"\approx" if answer.why_not_exact else "="
    yield (
        f"The {answer.basis} value needs a computer.",
        f"L_q {sign} {tex(answer.get('mean_queue_length'))}",
    )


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
            (
                r"P_a = \frac{\theta L_q}{\text{rate of all arrivals}} ="
                rf" {tex(answer.get('abandon_probability'))}"
            ),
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
