"""Scale, staffing, and queues that have not settled."""

import math
from dataclasses import replace
from statistics import NormalDist

from qcore.pages.exercises.problem import Case, Draw, Problem, kind, num4
from qcore.pages.exercises.topics import common
from qcore.pages.exercises.topics.common import MMs


@kind("pooling", "scale", "Separate lines or one?")
def pooling(draw: Draw) -> Problem:
    alone, s = MMs.drawn(draw), draw("servers", (2, 3))
    q = replace(alone, servers=s, rate=s * alone.rate)
    saved = alone.wait - q.wait
    return Problem(
        f"At {q.scene.place}, {s} {q.scene.server}s have a line each. Every line gets Poisson "
        f"arrivals at {alone.rate} an hour, and nobody changes line. {q.service}",
        "By how much does the mean wait fall if they all share one line?",
        saved,
        "min",
        [
            (
                f"Apart, each is M/M/1 with μ = {q.mu} per hour.",
                f"W_q = ρ/(μ − λ) = {num4(q.rho)}/{alone.spare} h = {num4(alone.wait)} min",
            ),
            (f"Together they are M/M/{s}, and the arrival rates add.", q.rates()[1]),
            *q.erlang_c(),
            q.waiting(),
            ("Take the difference.", f"{num4(alone.wait)} − {num4(q.wait)} = {num4(saved)} min"),
        ],
        {
            "That is the new wait. The question asks by how much it falls.": q.wait,
            "That is the old wait. Subtract the new one.": alone.wait,
        },
        common.calculator(
            "M/M/1",
            alone.rate,
            q.mean,
            view="compare",
            **{f"b_{key}": value for key, value in q.case().settings.items() if key != "view"},
        ),
    )


@kind("halfin_whitt", "scale", "Large and nearly full")
def halfin_whitt(draw: Draw) -> Problem:
    s, beta = draw("servers", (100, 400, 900)), draw("k", (0.25, 1, 1.5, 2))
    mean, a = draw("mean", (3, 5, 6)), s - beta * math.sqrt(s)
    below, density = NormalDist().cdf(beta), NormalDist().pdf(beta)
    delay = 1 / (1 + beta * below / density)
    return Problem(
        f"A call centre with {s} agents is an M/M/s queue with {num4(a * 60 / mean)} calls an "
        f"hour, of mean length {mean} minutes. Halfin and Whitt’s limit for the chance of waiting "
        "is 1/(1 + βΦ(β)/φ(β)), where β = (1 − ρ)√s and φ(β) = "
        "exp(−β²/2)/√(2π). At 0.25, 1, 1.5 and 2, the normal cdf Φ is 0.5987, 0.8413, 0.9332 and "
        "0.9772.",
        "Use the limit to estimate the probability that a caller waits.",
        delay,
        "share",
        [
            (
                "Find the utilisation.",
                f"ρ = {num4(a * 60 / mean)} × {mean}/(60 × {s}) = {num4(a / s)}",
            ),
            (
                "Find the slack factor.",
                f"β = {num4(1 - a / s)} × √{s} = {beta}, φ(β) = {num4(density)}",
            ),
            (
                "Apply the limit.",
                f"α ≈ 1/(1 + {beta} × {num4(below)}/{num4(density)}) = {num4(delay)}",
            ),
        ],
        {
            common.LOAD_FOR_DELAY: a / s,
            "That is the normal tail 1 − Φ(β), which ignores the queue that builds up.": 1 - below,
        },
        Case("heavy_traffic", {"view": "delay", "ks": f"{beta:g}", "n": s}),
        "approximate",
    )


@kind("square_root", "staffing", "Staffing a large centre")
def square_root(draw: Draw) -> Problem:
    a, mean = draw("load", (30, 40, 50, 60, 80, 120, 150, 200)), draw("mean", (3, 4, 5, 6))
    beta, waiting = draw("slack", ((0.5, 50), (1, 22), (1.5, 8)))
    rate, needed = a * 60 // mean, a + beta * math.sqrt(a)
    s = math.ceil(needed)
    return Problem(
        f"A support centre takes {num4(rate)} calls an hour, of mean length {mean} minutes. It "
        "follows the square-root rule, s ≥ a + β√a for offered load a, with β = "
        f"{beta}. In a large centre that makes about {waiting}% of callers wait.",
        "What is the smallest number of agents that the rule allows?",
        s,
        "whole",
        [
            ("Find the offered load.", f"a = λ/μ = {num4(rate)} × {mean}/60 = {a}"),
            (
                "Add the safety margin.",
                f"a + β√a = {a} + {beta} × {num4(math.sqrt(a))} = {num4(needed)}",
            ),
            ("Round up.", f"s = {s}"),
        ],
        {
            "Round up: one agent fewer falls short of the rule.": s - 1,
            "That is the offered load alone. Add the margin β√a.": a,
            "That is the margin alone. Add the offered load.": s - a,
        },
        common.calculator("M/M/s", rate, mean, servers=s),
        "approximate",
    )


@kind("fewest_servers", "staffing", "Just enough staff")
def fewest_servers(draw: Draw) -> Problem:
    q, target = MMs.drawn(draw, 3, (45, 90)), draw("target", (10, 20, 30))
    s = least = math.floor(q.load) + 1
    load = f"a = {q.rate} × {q.mean}/60 = {num4(q.load)}"
    steps = [("Find the offered load, which s must exceed.", load)]
    while True:
        blocked, delay = common.loss_formula(s, q.load), common.delay_formula(s, q.load)
        how = ", with B = (aˢ/s!)/(1 + a + … + aˢ/s!) and α = B/(1 − ρ(1 − B))" * (s == least)
        met = round(100 * delay, 9) <= target
        verdict = "low enough" if met else "too high"
        steps.append(
            (f"Try s = {s}{how}.", f"B = {num4(blocked)}, α = {num4(delay)}, which is {verdict}")
        )
        if met:
            break
        s += 1
    slips = {
        f"With {n}, the queue is stable but too many still wait.": n for n in range(least, s)
    } | {
        "With so few, work arrives at least as fast as it can be done.": least - 1,
        "That meets the target, but fewer would too.": s + 1,
    }
    return Problem(
        f"{q.arrivals} {q.service} There is one line, and at most {target}% of arrivals should have"
        " to wait.",
        f"What is the smallest number of {q.scene.server}s that will do?",
        s,
        "whole",
        steps,
        slips,
        replace(q, servers=s).case(),
    )


@kind("transient_busy", "transient", "Soon after opening")
def transient_busy(draw: Draw) -> Problem:
    thing = draw("thing", ("photo booth", "massage chair", "flight simulator"))
    q = MMs.drawn(draw, loads=(40, 110))
    mean, rho, rate, mu = q.mean, q.rho, q.rate, q.mu
    steady = rate / (rate + mu)
    busy = steady * -math.expm1(-1 - rho)
    settings = {"rho": rho, "servers": 1, "start": 0, "horizon": 1, "line": "limited", "places": 0}
    return Problem(
        f"A shopping centre’s one {thing} is free at opening time. Users come as a Poisson process,"
        f" {rate} an hour on average, and walk on if it is taken. A session lasts an exponential"
        f" time with mean {mean} minutes.",
        f"What is the probability that it is taken {mean} minutes after opening?",
        busy,
        "share",
        [
            ("Put both rates per hour.", f"λ = {rate}, μ = 60/{mean} = {mu}"),
            ("The probability p that it is taken starts at 0.", "p′ = λ(1 − p) − μp"),
            (
                "Solve that equation.",
                f"p(t) = λ/(λ + μ) × (1 − exp(−(λ + μ)t)) = {num4(steady)} × (1 − exp(−{rate + mu}"
                f" × {mean}/60)) = {num4(busy)}",
            ),
        ],
        {
            "That is the steady state, which has not been reached yet.": steady,
            "That is the chance that someone has come. They may also have left.": -math.expm1(-rho),
        },
        Case("transient", {"view": "mean", **settings}, "Open this case, in mean service times"),
    )


@kind("relaxation", "transient", "How long to settle?")
def relaxation(draw: Draw) -> Problem:
    q = MMs.drawn(draw, loads=(60, 80))
    gap = (math.sqrt(q.mu) - math.sqrt(q.rate)) ** 2
    settings = {"rho": q.rho, "servers": 1, "start": 0, "horizon": math.ceil(2 * q.mu / gap)}
    return Problem(
        f"{q.story} The day starts with nobody there. In the long run, the distance from the steady"
        " state shrinks roughly like exp(−t/τ), where τ = 1/(√μ − √λ)² is the relaxation time.",
        "What is τ?",
        1 / gap,
        "h",
        [
            q.rates(),
            (
                "Rates per hour give a time in hours.",
                f"τ = 1/(√{q.mu} − √{q.rate})² = 1/{num4(math.sqrt(gap))}² = {num4(1 / gap)} h",
            ),
        ],
        {
            "That is 1/(μ − λ), the mean time in the system. Settling takes longer.": 1 / q.spare,
        },
        Case("transient", {"view": "mean", **settings}, "Open this case, in mean service times"),
    )
