"""M/M/1 and M/M/s: means, and the distribution of the wait."""

import math

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Draw, Problem, f, kind
from qcore.pages.exercises.topics import common as st
from qcore.pages.exercises.topics.common import Station

_IF_DELAYED = "That holds for those who must wait. Allow for those who are served at once."


@kind("mm1_wait", "single", "The wait for one server")
def mm1_wait(draw: Draw) -> Problem:
    q = Station.drawn(draw)
    return Problem(
        q.story,
        "What is the mean wait before service starts?",
        q.wait,
        "min",
        [
            q.rates(),
            ("This is M/M/1.", f"W_q = ρ/(μ − λ) = {f(q.rho)}/{q.spare} h = {f(q.wait)} min"),
        ],
        {st.W_FOR_WQ: q.wait + q.mean},
        q.case("M/M/1"),
    )


@kind("mm1_number", "single", "The number present")
def mm1_number(draw: Draw) -> Problem:
    q = Station.drawn(draw)
    number = q.rate / q.spare
    return Problem(
        q.story,
        f"How many {q.scene.customers} are there on average, counting anyone being served?",
        number,
        "number",
        [q.rates(), ("This is M/M/1.", f"L = ρ/(1 − ρ) = {f(q.rho)}/{f(1 - q.rho)} = {f(number)}")],
        {
            st.LQ_FOR_L: number - q.rho,
            "That is the utilisation ρ, the mean number in service.": q.rho,
        },
        q.case("M/M/1"),
    )


@kind("mm1_crowd", "single", "The chance of a crowd")
def mm1_crowd(draw: Draw) -> Problem:
    q, n = Station.drawn(draw), draw("n", (3, 4, 5))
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
                f"P(n ≥ {n}) = ρ^{n} = {f(q.rho)}^{n} = {f(q.rho**n)}",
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
    q, target = Station.drawn(draw), draw("target", (4, 5, 6, 10, 12, 15))
    mu = q.rate + 60 / target
    return Problem(
        f"{q.arrivals} {q.staff} Service times are exponential. The mean time from arriving to "
        f"leaving is to be {target} minutes.",
        "What service rate μ does that take?",
        mu,
        "per_h",
        [
            ("Put the target in hours.", f"W = {target}/60 = {f(target / 60)} h"),
            (
                "In M/M/1, W = 1/(μ − λ).",
                f"μ = λ + 1/W = {q.rate} + {f(60 / target)} = {f(mu)} per hour",
            ),
        ],
        {
            st.MIXED_UNITS: q.rate + 1 / target,
            "That is the spare capacity μ − λ. Add the arrival rate.": 60 / target,
            "That is the mean service time in minutes. The question asks for the rate.": 60 / mu,
        },
        st.calculator("M/M/1", q.rate, mu, service_unit="per_h", unit="min"),
    )


@kind("mms_delay", "several", "The chance of waiting")
def mms_delay(draw: Draw) -> Problem:
    q = Station.drawn(draw, draw("servers", (2, 3, 4)))
    return Problem(
        q.story,
        "What is the probability that a new arrival has to wait?",
        q.delay,
        "share",
        [q.rates(), *q.erlang_c()],
        {st.LOAD_FOR_DELAY: q.rho, st.LOSS_FOR_DELAY: st.loss_formula(q.servers, q.load)},
        q.case(),
    )


@kind("mms_line", "several", "The length of the line")
def mms_line(draw: Draw) -> Problem:
    q = Station.drawn(draw, draw("servers", (2, 3)))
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
                f"L_q = αρ/(1 − ρ) = {f(q.delay)} × {f(q.rho)}/{f(1 - q.rho)} = {f(line)}",
            ),
        ],
        {
            st.L_FOR_LQ: line + q.load,
            "That is the line while all are busy. Multiply by α.": line / q.delay,
        },
        q.case(),
    )


@kind("mms_time", "several", "From door to door")
def mms_time(draw: Draw) -> Problem:
    q = Station.drawn(draw, draw("servers", (2, 3)))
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
            ("Add the service.", f"W = W_q + 1/μ = {f(q.wait)} + {q.mean} = {f(stay)} min"),
        ],
        {st.WQ_FOR_W: q.wait, _IF_DELAYED: 60 / q.spare + q.mean},
        q.case(),
    )


@kind("wait_tail", "waits", "A long wait")
def wait_tail(draw: Draw) -> Problem:
    q = Station.drawn(draw, 2)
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
                f"P(wait > t) = α exp(−(sμ − λ)t) = {f(q.delay)} × exp(−{q.spare} × {t}/60) = "
                f"{f(q.delay * decay)}",
            ),
        ],
        {_IF_DELAYED: decay, st.LOAD_FOR_DELAY.replace("is the", "uses the", 1): q.rho * decay},
        q.case(view="wait"),
    )


@kind("wait_quantile", "waits", "A promise on the door")
def wait_quantile(draw: Draw) -> Problem:
    q, kept = Station.drawn(draw), draw("kept", (80, 90, 95))
    tail, scale = (100 - kept) / 100, 60 / q.spare
    t = scale * math.log(q.rho / tail)
    return Problem(
        q.story,
        f"Within what time of arriving do {kept}% of the {q.scene.customers} start service?",
        t,
        "min",
        [
            q.rates(),
            ("Use the tail of the wait in M/M/1.", f"P(wait > t) = ρ exp(−(μ − λ)t) = {f(tail)}"),
            ("Solve for t.", f"t = ln({f(q.rho)}/{f(tail)})/{q.spare} h = {f(t)} min"),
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
    q, kept = Station.drawn(draw), draw("kept", (80, 90, 95))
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
                f"W = 1/(μ − λ) = 1/{q.spare} h = {f(mean)} min",
            ),
            (
                f"Solve exp(−t/W) = {f(late)} for t.",
                f"t = −W ln {f(late)} = {f(mean)} × {f(-math.log(late))} = {f(time)} min",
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
    q = Station.drawn(draw)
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
            ("An idle spell lasts until the next arrival.", f"1/λ = 60/{q.rate} = {f(idle)} min"),
            (
                "Busy and idle spells alternate, and share the time as ρ to 1 − ρ.",
                f"{f(idle)} × {f(q.rho)}/{f(1 - q.rho)} = {f(busy)} min",
            ),
        ],
        {
            "That is one service. Others may arrive meanwhile, and prolong the work.": q.mean,
            "That is the mean idle spell. The question asks for the busy one.": idle,
        },
        q.case("M/M/1"),
    )


KINDS = (
    *(mm1_wait, mm1_number, mm1_crowd, mm1_speed),
    *(mms_delay, mms_line, mms_time, wait_tail, wait_quantile),
    stay_quantile,
    busy_period,
)
