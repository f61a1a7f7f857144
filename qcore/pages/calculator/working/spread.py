"""The working beyond the means: the wait's variance, the time in system and the busy period."""

import math

from qcore.analysis.evaluate import Evaluation
from qcore.distributions.kinds import is_exponential
from qcore.exact.markov.family import is_markov
from qcore.model.features import LIMITS, features
from qcore.model.queue import batch_sizes
from qcore.pages.calculator.working.numbers import Steps, aligned, tex, tex_time
from qcore.results.solution import Solution


def steps(answer: Evaluation, unit: str) -> Steps:
    """Yield the steps that can be worked by hand, which all need Poisson arrivals."""
    found = answer.result
    if not isinstance(found, Solution) or not is_exponential(found.queue.interarrival):
        return
    if not features(found.queue) and is_markov(found.queue):
        yield from _exponential_service(found, unit)
    elif not features(found.queue) and found.queue.servers == 1:
        third, queue = found.queue.service.moment(3), found.queue
        variance = found.mean_wait**2 + queue.arrival_rate * third / (3 * (1 - queue.load))
        yield (
            "Takács’ formula for the variance of the wait needs the third moment of the service "
            "time S, which the mean and variability alone do not fix.",
            aligned(
                r"\operatorname{Var}(\text{wait}) &= W_q^2 + \frac{\lambda E[S^3]}{3(1-\rho)}",
                rf"&= ({tex(found.mean_wait)})^2 + \frac{{{tex(queue.arrival_rate)} \cdot "
                rf"{tex(third)}}}{{3(1-{tex(queue.load)})}} = {tex_time(variance, unit)}^2",
            ),
        )
    yield from _busy_period(answer, found, unit)


def _exponential_service(found: Solution, unit: str) -> Steps:
    queue, alpha, mu = found.queue, found.wait_probability, 1 / found.queue.service.mean
    gamma = mu * (queue.servers - queue.offered_load)
    yield (
        "A share α wait, and their waits are exponential with the rate γ. That gives the variance "
        "over everybody.",
        aligned(
            rf"\gamma &= s\mu - \lambda = {tex(gamma)}",
            r"P(\text{wait} > t) &= \alpha\,e^{-\gamma t}",
            r"\operatorname{Var}(\text{wait}) &= \frac{\alpha(2-\alpha)}{\gamma^2} = "
            f"{tex_time(alpha * (2 - alpha) / gamma**2, unit)}^2",
        ),
    )
    longest = tex_time(found.time_in_system_quantile(0.95), unit)
    if queue.servers == 1:
        yield (
            "The time in system T is exponential too. 95% of customers leave within t₉₅.",
            aligned(r"P(T > t) &= e^{-\gamma t}", rf"t_{{95}} &= -\ln(0.05)/\gamma = {longest}"),
        )
        return
    tail = (
        r"(1 + \alpha\mu t)\,e^{-\mu t}"
        if math.isclose(gamma, mu)
        else r"e^{-\mu t} + \frac{\alpha\mu}{\gamma-\mu}\left(e^{-\mu t} - e^{-\gamma t}\right)"
    )
    yield (
        "The time in system T adds an exponential service to the wait. 95% of customers leave "
        "within t₉₅, where this chance has fallen to 0.05.",
        aligned(f"P(T > t) &= {tail}", f"t_{{95}} &= {longest}"),
    )


def _busy_period(answer: Evaluation, found: Solution, unit: str) -> Steps:
    queue = found.queue
    words = "A busy period runs from an arrival to an empty system until it is empty again."
    if queue.servers == 1 and LIMITS.isdisjoint(features(queue)):
        work = batch_sizes(queue).mean * queue.service.mean
        first = r"E[X]/\mu" if queue.batch else r"1/\mu"
        yield (
            f"{words} Its mean is the work that starts it, stretched by later arrivals.",
            rf"\text{{busy period}} = \frac{{{first}}}{{1-\rho}} = \frac{{{tex(work)}}}"
            rf"{{1-{tex(queue.load)}}} = {tex_time(found.mean_busy_period, unit)}",
        )
    elif answer.with_distributions() and math.isfinite(mean := answer.get("mean_busy_period")):
        rate = r"N\lambda" if queue.population else r"\lambda_b" if queue.batch else r"\lambda"
        empty = 1 / (1 + mean * (queue.population or 1) / queue.interarrival.mean)
        yield (
            f"{words} Its mean is the share of time that the system is not empty, over the rate at "
            f"which busy periods begin.",
            aligned(
                f"p_0 &= {tex(empty)}",
                rf"\text{{busy period}} &= \frac{{1-p_0}}{{{rate}\,p_0}} = {tex_time(mean, unit)}",
            ),
        )
