"""The working for birth–death chains. It uses logarithms, since aˢ/s! can overflow."""

import decimal
import math

import numpy as np

from qcore.analysis.solve import solve
from qcore.exact.markov.birth_death import log_total
from qcore.exact.markov.family import can_wait, is_markov, last_state
from qcore.exact.methods import without_idle_policy
from qcore.model.queue import Queue
from qcore.pages.calculator.study.chain import as_markov, log_weights
from qcore.pages.calculator.working.numbers import Steps, terms, tex, tex_log
from qcore.results.solution import Solution

# Near ρ = 1 the formulas lose most of their digits, and above it ρ to a power can overflow.
_WIDE = decimal.Context(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


def erlang_c(found: Solution, unit: str) -> Steps:
    queue, s, rho = found.queue, int(found.queue.servers), tex(found.queue.load)
    delay, waiting = tex(found.wait_probability), tex(found.mean_queue_length)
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
            rf"\alpha = \frac{{a^s}}{{s!\,(1-\rho)}}\,p_0 = {tex_log(logs[-1])} \cdot"
            rf" {tex_log(log_empty)} = {delay}",
        )
    yield (
        "The mean number waiting.",
        rf"L_q = \frac{{\alpha\rho}}{{1-\rho}} = \frac{{{delay} \cdot {rho}}}{{1-{rho}}} ="
        rf" {waiting}",
    )


def birth_death(found: Solution, unit: str) -> Steps:
    """Work M/M/s/K by its closed forms, and any other chain by its balance equations."""
    queue = without_idle_policy(found.queue)
    if is_markov(queue) and can_wait(queue) and not queue.patience and not queue.population:
        return _limited_room(queue)
    return _balance(as_markov(queue), found)


def limited_room_logs(queue: Queue, m: int) -> tuple[np.ndarray, float, float]:
    """Return the logarithms of the terms of 1/p₀, of pₛ and of L_q, for ``m`` waiting places."""
    with decimal.localcontext(_WIDE):
        rho = decimal.Decimal(queue.load)
        if _is_fully_loaded(queue):
            log_states, log_line = math.log(m + 1), math.log(m * (m + 1) / 2)
        else:
            log_states = float(((1 - rho ** (m + 1)) / (1 - rho)).ln())
            log_line = float((rho * (1 - (m * (1 - rho) + 1) * rho**m) / (1 - rho) ** 2).ln())
    weights = log_weights(queue, int(queue.servers))
    logs = np.append(weights[:-1], weights[-1] + log_states)
    log_all_busy = float(weights[-1]) - log_total(logs)
    return logs, log_all_busy, log_all_busy + log_line


def _is_fully_loaded(queue: Queue) -> bool:
    return abs(queue.load - 1) < 1e-12


def _limited_room(queue: Queue) -> Steps:
    assert queue.capacity is not None
    m, rho = int(queue.capacity - queue.servers), tex(queue.load)
    logs, log_all_busy, log_waiting = limited_room_logs(queue, m)
    all_busy, full = tex_log(log_all_busy), tex_log(log_all_busy + m * math.log(queue.load))
    yield "The number of waiting places.", f"m = K - s = {queue.capacity} - {queue.servers} = {m}"
    if _is_fully_loaded(queue):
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
        rf"\frac{{a^s}}{{s!}}\,{states}\right]^{{-1}} \\ &= [{terms(logs)}]^{{-1}} "
        rf"= {tex_log(-log_total(logs))} \end{{aligned}}",
    )
    yield (
        "The share of time with exactly s in the system, and the share of arrivals who find it "
        "full and are turned away.",
        rf"\begin{{aligned}} p_s &= \frac{{a^s}}{{s!}}\,p_0 = {all_busy} \\ "
        rf"P_b &= p_K = p_s\,\rho^m = {full} \end{{aligned}}",
    )
    yield (
        "The mean number waiting.",
        rf"\begin{{aligned}} L_q &= p_s\,{line} \\ &= {all_busy} \cdot {numbers} = "
        rf"{tex_log(log_waiting)} \end{{aligned}}",
    )


def _balance(chain: Queue, found: Solution) -> Steps:
    end = last_state(chain)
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
    blocking = tex(found.blocking_probability)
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
    total = f"{terms(parts)} = {tex(found.mean_queue_length)}" if parts.size else "0"
    yield "The mean number waiting.", rf"L_q = \sum_{{n>s}} (n-s)\,p_n = {total}"
