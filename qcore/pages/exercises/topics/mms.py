"""M/M/1 and M/M/s: means, and the distribution of the wait."""

import math

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Draw, Problem, kind, num4
from qcore.pages.exercises.topics import common
from qcore.pages.exercises.topics.common import MMs

_USES_LOAD = "That uses the utilisation ρ. A customer waits only if all the servers are busy."
_IF_DELAYED = "That holds for those who must wait. Allow for those who are served at once."


@kind("mm1_wait", "single", "The wait for one server")
def mm1_wait(draw: Draw) -> Problem:
    q = MMs.drawn(draw)
    return Problem(
        q.story,
        "What is the mean wait before service starts?",
        q.wait,
        "min",
        [
            q.rates(),
            ("This is M/M/1.", f"W_q = ρ/(μ − λ) = {num4(q.rho)}/{q.spare} h = {num4(q.wait)} min"),
        ],
        {common.W_FOR_WQ: q.wait + q.mean},
        q.case("M/M/1"),
    )


@kind("mm1_number", "single", "The number present")
def mm1_number(draw: Draw) -> Problem:
    q = MMs.drawn(draw)
    number = q.rate / q.spare
    return Problem(
        q.story,
        f"How many {q.scene.customers} are there on average, counting anyone being served?",
        number,
        "number",
        [
            q.rates(),
            ("This is M/M/1.", f"L = ρ/(1 − ρ) = {num4(q.rho)}/{num4(1 - q.rho)} = {num4(number)}"),
        ],
        {
            common.LQ_FOR_L: number - q.rho,
            "That is the utilisation ρ, the mean number in service.": q.rho,
        },
        q.case("M/M/1"),
    )


@kind("mm1_crowd", "single", "The chance of a crowd")
def mm1_crowd(draw: Draw) -> Problem:
    q, n = MMs.drawn(draw), draw("n", (3, 4, 5))
    return Problem(
        q.story,
        f"For what share of the time are {n} or more {q.scene.customers} present, counting the "
        "one being served?",
        q.rho**n,
        "share",
        [
            q.rates(),
            (
                f"In M/M/1, pₙ = (1 − ρ)ρⁿ. Add these from n = {n} upwards.",
                f"P(n ≥ {n}) = ρ^{n} = {num4(q.rho)}^{n} = {num4(q.rho**n)}",
            ),
        ],
        {
            f"That is the share with exactly {n} present.": (1 - q.rho) * q.rho**n,
            f"That is the share with more than {n}. Include {n} itself.": q.rho ** (n + 1),
        },
        q.case("M/M/1"),
    )


@kind("mm1_speed", "single", "How fast is fast enough?")
def mm1_speed(draw: Draw) -> Problem:
    q, target = MMs.drawn(draw), draw("target", (4, 5, 6, 10, 12, 15))
    mu = q.rate + 60 / target
    return Problem(
        f"{q.arrivals} {q.staff} Service times are exponential. The mean time from arriving to "
        f"leaving is to be {target} minutes.",
        "What service rate μ does that take?",
        mu,
        "per_h",
        [
            ("Put the target in hours.", f"W = {target}/60 = {num4(target / 60)} h"),
            (
                "In M/M/1, W = 1/(μ − λ).",
                f"μ = λ + 1/W = {q.rate} + {num4(60 / target)} = {num4(mu)} per hour",
            ),
        ],
        {
            common.MIXED_UNITS: q.rate + 1 / target,
            "That is the spare capacity μ − λ. Add the arrival rate.": 60 / target,
            "That is the mean service time in minutes. The question asks for the rate.": 60 / mu,
        },
        common.calculator("M/M/1", q.rate, mu, service_unit="per_h", unit="min"),
    )


@kind("mms_delay", "several", "The chance of waiting")
def mms_delay(draw: Draw) -> Problem:
    q = MMs.drawn(draw, draw("servers", (2, 3, 4)))
    return Problem(
        q.story,
        "What is the probability that a new arrival has to wait?",
        q.delay,
        "share",
        [q.rates(), *q.erlang_c()],
        {
            common.LOAD_FOR_DELAY: q.rho,
            common.LOSS_FOR_DELAY: common.loss_formula(q.servers, q.load),
        },
        q.case(),
    )


@kind("mms_line", "several", "The length of the line")
def mms_line(draw: Draw) -> Problem:
    q = MMs.drawn(draw, draw("servers", (2, 3)))
    line = q.rate * q.wait / 60
    return Problem(
        q.story,
        f"How many {q.scene.customers} are waiting on average, not counting those being served?",
        line,
        "number",
        [
            q.rates(),
            *q.erlang_c(),
            (
                "While every server is busy, the line behaves like M/M/1.",
                f"L_q = αρ/(1 − ρ) = {num4(q.delay)} × {num4(q.rho)}/{num4(1 - q.rho)} = "
                f"{num4(line)}",
            ),
        ],
        {
            common.L_FOR_LQ: line + q.load,
            "That is the line while all are busy. Multiply by α.": line / q.delay,
        },
        q.case(),
    )


@kind("mms_time", "several", "From door to door")
def mms_time(draw: Draw) -> Problem:
    q = MMs.drawn(draw, draw("servers", (2, 3)))
    stay = q.wait + q.mean
    return Problem(
        q.story,
        "What is the mean time from arriving to leaving?",
        stay,
        "min",
        [
            q.rates(),
            *q.erlang_c(),
            q.waiting(),
            ("Add the service.", f"W = W_q + 1/μ = {num4(q.wait)} + {q.mean} = {num4(stay)} min"),
        ],
        {common.WQ_FOR_W: q.wait, _IF_DELAYED: 60 / q.spare + q.mean},
        q.case(),
    )


@kind("wait_tail", "waits", "A long wait")
def wait_tail(draw: Draw) -> Problem:
    q = MMs.drawn(draw, 2)
    t = draw("services", (1, 2)) * q.mean
    decay = math.exp(-q.spare * t / 60)
    return Problem(
        q.story,
        f"What share of the {q.scene.customers} wait more than {count(t, 'minute')} before "
        "service starts?",
        q.delay * decay,
        "share",
        [
            q.rates(),
            *q.erlang_c(),
            (
                "A wait, if there is one, is exponential with rate sμ − λ.",
                f"P(wait > t) = α exp(−(sμ − λ)t) = {num4(q.delay)} × exp(−{q.spare} × {t}/60) = "
                f"{num4(q.delay * decay)}",
            ),
        ],
        {_IF_DELAYED: decay, _USES_LOAD: q.rho * decay},
        q.case(view="wait"),
    )


@kind("wait_quantile", "waits", "A promise on the door")
def wait_quantile(draw: Draw) -> Problem:
    q, kept = MMs.drawn(draw), draw("kept", (80, 90, 95))
    tail, scale = (100 - kept) / 100, 60 / q.spare
    t = scale * math.log(q.rho / tail)
    return Problem(
        q.story,
        f"Within what time of arriving do {kept}% of the {q.scene.customers} start service?",
        t,
        "min",
        [
            q.rates(),
            (
                "Use the tail of the wait in M/M/1.",
                f"P(wait > t) = ρ exp(−(μ − λ)t) = {num4(tail)}",
            ),
            ("Solve for t.", f"t = ln({num4(q.rho)}/{num4(tail)})/{q.spare} h = {num4(t)} min"),
        ],
        {
            "That is for the time in the system. The tail of the wait has a factor ρ.": (
                -scale * math.log(tail)
            ),
            "That is the mean wait W_q, not a percentile.": q.wait,
            "Use the natural logarithm, not the one to base 10.": t / math.log(10),
        },
        q.case("M/M/1", view="wait"),
    )


@kind("stay_quantile", "waits", "In and out", edition=2)
def stay_quantile(draw: Draw) -> Problem:
    q, kept = MMs.drawn(draw), draw("kept", (80, 90, 95))
    mean, late = 60 / q.spare, 1 - kept / 100
    time = -mean * math.log(late)
    return Problem(
        q.story,
        f"Within what time of arriving have {kept}% of the {q.scene.customers} been served and "
        "left?",
        time,
        "min",
        [
            q.rates(),
            (
                "In M/M/1 the time in the system is exponential. Find its mean.",
                f"W = 1/(μ − λ) = 1/{q.spare} h = {num4(mean)} min",
            ),
            (
                f"Solve exp(−t/W) = {num4(late)} for t.",
                f"t = −W ln {num4(late)} = {num4(mean)} × {num4(-math.log(late))} = "
                f"{num4(time)} min",
            ),
        ],
        {
            "That is the mean time in the system. Many stay longer.": mean,
            "That is for the wait alone. Include the service.": mean * math.log(q.rho / late),
        },
        q.case("M/M/1"),
    )


@kind("busy_period", "single", "Time for a break?", edition=2)
def busy_period(draw: Draw) -> Problem:
    q = MMs.drawn(draw)
    idle = 60 / q.rate
    busy = idle * q.rho / (1 - q.rho)
    return Problem(
        f"{q.arrivals} {q.staff} {q.scene.job} takes a mean of {q.mean} minutes. The "
        f"{q.scene.server} was idle, and somebody has just arrived.",
        f"How long is it, on average, until the {q.scene.server} is next idle?",
        busy,
        "min",
        [
            q.rates(),
            (
                "An idle spell lasts until the next arrival.",
                f"1/λ = 60/{q.rate} = {num4(idle)} min",
            ),
            (
                "Busy and idle spells alternate, and share the time as ρ to 1 − ρ.",
                f"{num4(idle)} × {num4(q.rho)}/{num4(1 - q.rho)} = {num4(busy)} min",
            ),
        ],
        {
            "That is one service. Others may arrive meanwhile, and prolong the work.": q.mean,
            "That is the mean idle spell. The question asks for the busy one.": idle,
        },
        q.case("M/M/1"),
    )
