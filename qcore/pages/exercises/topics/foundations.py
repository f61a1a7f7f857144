"""The first lecture: Kingman's formula, Little's area, the bus, and what arrivals see."""

import math
from itertools import accumulate

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Case, Draw, Problem, joined, kind, num4
from qcore.pages.exercises.topics import common


@kind("kingman_wait", "foundations", "Busy and uneven", edition=2)
def kingman_wait(draw: Draw) -> Problem:
    scene, mean = draw("scene", common.SCENES), draw("mean", (2, 3, 4, 5, 6))
    busy = draw("busy", (80, 85, 90, 92, 95))
    ca2, cs2 = draw("variabilities", ((0.5, 0.5), (0.25, 0.5), (2, 0.5), (1.5, 2), (0.5, 3)))
    rho, variability = busy / 100, (ca2 + cs2) / 2
    crowding = rho / (1 - rho)
    wait = variability * crowding * mean
    return Problem(
        f"The one {scene.server} at {scene.place} is busy {busy}% of the time. {scene.job} takes "
        f"a mean of {mean} minutes. The variability (variance over mean squared) is cₐ² = {ca2} "
        f"for the gaps between arrivals and cₛ² = {cs2} for service.",
        "Estimate the mean wait before service by Kingman’s formula.",
        wait,
        "min",
        [
            (
                "Average the variabilities.",
                f"(cₐ² + cₛ²)/2 = ({ca2} + {cs2})/2 = {num4(variability)}",
            ),
            (
                "Divide busy time by idle time.",
                f"ρ/(1 − ρ) = {num4(rho)}/{num4(1 - rho)} = {num4(crowding)}",
            ),
            (
                "Multiply both by the mean service time.",
                f"W_q ≈ {num4(variability)} × {num4(crowding)} × {mean} = {num4(wait)} min",
            ),
        ],
        {
            common.AS_EXPONENTIAL: crowding * mean,
            common.W_FOR_WQ: wait + mean,
            "That is in service times. Multiply by the mean service time.": wait / mean,
        },
        Case(
            "foundations",
            {"view": "wait", "rho": rho, "ca2": ca2, "cs2": cs2},
            "Open this case, with a mean service of 1 minute",
        ),
        "approximate",
    )


@kind("little_area", "foundations", "Five visits", edition=2)
def little_area(draw: Draw) -> Problem:
    scene = draw("scene", common.SCENES)
    came = [0, *accumulate(draw(f"gap{i}", (1, 2, 3)) for i in range(4))]
    left = list(accumulate(draw(f"service{i}", (4, 5, 6, 7)) for i in range(5)))
    stays = [end - start for start, end in zip(came, left, strict=True)]
    area, end = sum(stays), left[-1]
    return Problem(
        f"Five {scene.customers} enter {scene.place} at minutes {joined(came)}. They leave, in "
        f"the same order, at minutes {joined(left)}. Nobody else comes.",
        f"What is the mean number present over these {end} minutes?",
        area / end,
        "number",
        [
            (
                "The area between the arrival and departure curves is the sum of the stays.",
                f"A = {joined(stays, ' + ')} = {area} customer-minutes",
            ),
            (
                "Its mean height is the mean number present.",
                f"L = {area}/{end} = {num4(area / end)}",
            ),
            ("Little’s law agrees.", f"λW = 5/{end} × {area}/5 = {num4(area / end)}"),
        ],
        {
            "That is the mean stay W. Divide the area by the time, not by the customers.": area / 5,
            common.LQ_FOR_L: area / end - 1,
        },
        Case("foundations", {"view": "little", "customers": 5}, "See the area for another run"),
    )


@kind("bus_wait", "foundations", "At the bus stop", edition=2)
def bus_wait(draw: Draw) -> Problem:
    mean, spread = draw("mean", (8, 10, 12, 16, 20, 24, 30)), draw("spread", (0.4, 0.5, 0.6, 0.8))
    off = round(mean * spread)
    short, long = mean - off, mean + off
    wait = (short**2 + long**2) / (4 * mean)
    return Problem(
        f"Half of the gaps between buses last {short} minutes and half last {long} minutes. You "
        "reach the stop at a random moment.",
        "What is your mean wait for the next bus?",
        wait,
        "min",
        [
            (
                "A gap catches passengers in proportion to its length.",
                f"P(long gap) = {long}/({short} + {long}) = {num4(long / (2 * mean))}",
            ),
            (
                "On average you wait for half of the gap that you land in.",
                f"{num4(short / (2 * mean))} × {short}/2 + {num4(long / (2 * mean))} × {long}/2 = "
                f"{num4(wait)} min",
            ),
        ],
        {
            "That is half the mean gap, but you are more likely to land in a long gap.": mean / 2,
            "That is the mean length of the gap that you land in. You wait half of it.": 2 * wait,
        },
        Case(
            "foundations",
            {"view": "bus", "mean": mean, "c2": (off / mean) ** 2},
            "Open gaps with the same mean and variance",
        ),
    )


@kind("arrivals_see", "foundations", "By appointment", edition=2)
def arrivals_see(draw: Draw) -> Problem:
    gap = draw("gap", (10, 12, 15, 20, 25, 30))
    mean = draw("mean", [m for m in range(gap) if 60 * gap <= 100 * m <= 85 * gap])
    rho, waiting = mean / gap, 0.0
    for _ in range(300):  # the root below 1 of σ = exp(−(1 − σ)/ρ)
        waiting = math.exp((waiting - 1) / rho)
    found = round(waiting / (1 - waiting), 3)
    stay = (found + 1) * mean
    return Problem(
        f"A patient reaches a clinic exactly every {gap} minutes. The one doctor takes an "
        f"exponential time with mean {count(mean, 'minute')} for each. On average, an arriving "
        f"patient finds {num4(found)} others there, counting any with the doctor.",
        "What is the mean number of patients in the clinic, averaged over time?",
        stay / gap,
        "number",
        [
            (
                "A patient stays for their own service and that of each patient found. An "
                "exponential service in progress has its whole mean still to go.",
                f"W = ({num4(found)} + 1) × {mean} = {num4(stay)} min",
            ),
            ("Use Little’s law.", f"L = λW = {num4(stay)}/{gap} = {num4(stay / gap)}"),
        ],
        {
            "That is what arrivals find. They are not Poisson, so L is different.": found,
            "That is L for Poisson arrivals, but these are evenly spaced.": rho / (1 - rho),
            common.LQ_FOR_L: rho * found,
        },
        Case("foundations", {"view": "arrivals", "rho": rho, "smooth": 0}),
    )
