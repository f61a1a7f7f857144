"""Times that are not exponential: M/G/1, batches, approximations, and the overshoot."""

import math

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Case, Draw, Problem, kind, num4
from qcore.pages.exercises.topics import common
from qcore.pages.exercises.topics.common import MMs

_MARKOV = "W_q(M/M/s)"


@kind("mg1_wait", "general", "Any service time")
def mg1_wait(draw: Draw) -> Problem:
    q, c = MMs.drawn(draw), draw("c", (0.5, 1.5, 2))
    wait = q.wait * (1 + c**2) / 2
    return Problem(
        f"{q.arrivals} {q.staff} {q.scene.job} takes {q.mean} minutes on average, with a standard "
        f"deviation of {count(c * q.mean, 'minute')}.",
        "What is the mean wait before service starts?",
        wait,
        "min",
        [
            q.rates(),
            (
                "Find the variability of service.",
                f"cₛ² = ({num4(c * q.mean)}/{q.mean})² = {num4(c**2)}",
            ),
            (
                "This is M/G/1: use the Pollaczek–Khinchine formula.",
                "W_q = (1 + cₛ²)/2 × ρ/(μ − λ) = "
                f"{num4((1 + c**2) / 2)} × {num4(q.rho)}/{q.spare} h = {num4(wait)} min",
            ),
        ],
        {
            common.W_FOR_WQ: wait + q.mean,
            common.AS_EXPONENTIAL: q.wait,
            common.NO_SQUARE: q.wait * (1 + c) / 2,
        },
        q.case("M/G/1", cs2=c**2),
    )


@kind("batch_wait", "general", "They come together", edition=2)
def batch_wait(draw: Draw) -> Problem:
    scene, mean = draw("scene", common.SCENES), draw("mean", (2, 3, 4))
    size, percent = draw("size", (3, 4, 5)), draw("percent", (20, 25, 40, 50))
    large, alone = percent / 100, (100 - percent) / 100
    first, second = alone + large * size, alone + large * size**2
    rate = draw("rate", [r for r in range(2, 20) if 32.9 < r * first * mean < 51.1])
    rho, ahead = rate * first * mean / 60, (second / first - 1) / 2
    wait = (rho + ahead) * mean / (1 - rho)
    return Problem(
        f"Parties of {scene.customers} reach {scene.place} as a Poisson process, {rate} parties "
        f"an hour on average. Of the parties, {percent}% are {size} people and the rest are one "
        f"person. One {scene.server} serves people one at a time, in order of arrival. "
        f"{scene.job} takes an exponential time with mean {mean} minutes.",
        "What is a person’s mean wait before their own service starts?",
        wait,
        "min",
        [
            (
                "Find the mean and the mean square of a party’s size X.",
                f"E[X] = {num4(alone)} + {num4(large)} × {size} = {num4(first)}, "
                f"E[X²] = {num4(alone)} + {num4(large)} × {size**2} = {num4(second)}",
            ),
            (
                "The load counts people, each with a mean service time S.",
                f"ρ = λS = {rate} × {num4(first)} × {mean}/60 = {num4(rho)}",
            ),
            (
                "Find the mean number J ahead of a person in their own party. Large parties "
                "hold more than their share of the people.",
                f"J = (E[X²]/E[X] − 1)/2 = ({num4(second)}/{num4(first)} − 1)/2 = {num4(ahead)}",
            ),
            (
                "A person waits for those J, and for the L whom the party finds. So "
                "W_q = (J + L)S, where Little’s law gives L = λ × W_q + ρ. Solve for the wait.",
                f"W_q = (J + ρ)S/(1 − ρ) = {num4(ahead + rho)} × {mean}/{num4(1 - rho)} = "
                f"{num4(wait)} min",
            ),
        ],
        {
            common.W_FOR_WQ: wait + mean,
            "That is the wait if people came one by one. Parties make it longer.": (
                rho * mean / (1 - rho)
            ),
            "That is the wait of the first in a party. The others wait for their own party too.": (
                wait - ahead * mean
            ),
            "That gives every party the mean size. A person is likelier to be in a large one.": (
                (rho + (first - 1) / 2) * mean / (1 - rho)
            ),
        },
        common.calculator("M^X/M/c", rate, mean, servers=1, batch=f"1: {alone}, {size}: {large}"),
    )


@kind("mds_cosmetatos", "general", "Machines that never vary")
def mds_cosmetatos(draw: Draw) -> Problem:
    scenes = (
        common.Scene("a car wash", "cars", "washing bay", "A wash"),
        common.Scene("a freight depot", "lorries", "scanner", "A scan"),
    )
    q = MMs.drawn(draw, draw("servers", (3, 4)), (50, 65))
    q = MMs(draw("machines", scenes), q.servers, q.rate, q.mean)
    s = q.servers
    term = (1 - q.rho) * (s - 1) * (math.sqrt(4 + 5 * s) - 2) / (16 * s * q.rho)
    markov = 60 * q.wait
    wait = markov * (1 + term) / 2
    return Problem(
        f"{q.arrivals} {q.staff} {q.scene.job} takes exactly {q.mean} minutes. With exponential "
        f"times the mean wait would be {num4(markov)} seconds. Cosmetatos’ approximation "
        "multiplies that by (1 + C)/2, where C = (1 − ρ)(s − 1)(√(4 + 5s) − 2)/(16sρ).",
        "What mean wait does it give?",
        wait,
        "s",
        [
            q.rates(),
            (
                "Work out the correction.",
                f"C = {num4(1 - q.rho)} × {s - 1} × (√{4 + 5 * s} − 2)/({16 * s} × {num4(q.rho)}) "
                f"= {num4(term)}",
            ),
            ("Scale the wait.", f"W_q ≈ {num4(markov)} × {num4(1 + term)}/2 = {num4(wait)} s"),
        ],
        {
            "That is half the exponential wait, without the correction C.": markov / 2,
            "The division by 2 is missing.": 2 * wait,
            common.W_FOR_WQ: wait + 60 * q.mean,
        },
        q.case("M/D/s", unit="s"),
        "approximate",
    )


@kind("gigs_two_moments", "general", "Two moments of each time")
def gigs_two_moments(draw: Draw) -> Problem:
    q = MMs.drawn(draw, 2)
    ca2, cs2 = draw(
        "variabilities", ((0.5, 0.25), (0.5, 0.5), (2, 0.5), (1.5, 2), (0.5, 3), (2, 2))
    )
    wait = q.wait * (ca2 + cs2) / 2
    return Problem(
        f"On average {q.rate} {q.scene.customers} an hour reach {q.scene.place}. {q.staff} "
        f"{q.scene.job} takes a mean of {q.mean} minutes. The squared coefficients of variation "
        f"are cₐ² = {ca2} for the gaps between arrivals and cₛ² = {cs2} for service.",
        "Estimate the mean wait before service as (cₐ² + cₛ²)/2 times that of M/M/2 (the "
        "Allen–Cunneen approximation).",
        wait,
        "min",
        [
            q.rates(),
            *q.erlang_c(),
            q.waiting(_MARKOV),
            (
                "Allow for variability.",
                f"W_q ≈ ({ca2} + {cs2})/2 × {num4(q.wait)} = {num4(wait)} min",
            ),
        ],
        {
            common.AS_EXPONENTIAL: q.wait,
            common.W_FOR_WQ: wait + q.mean,
            "The coefficients given are already squared.": q.wait * (ca2**2 + cs2**2) / 2,
        },
        q.case("G/G/s", ca2=ca2, cs2=cs2),
        "approximate",
    )


def _workload(draw: Draw) -> tuple[str, int, int, dict[str, float]]:
    scenes = (
        ("a print shop", "press"),
        ("a workshop", "laser cutter"),
        ("a laboratory", "analyser"),
    )
    place, machine = draw("scene", scenes)
    mean, rate = draw("mean", (6, 9, 12)), draw("rate", (2, 3, 4))
    threshold = mean * draw("threshold", (3, 4, 5))
    story = (
        f"Jobs reach the one {machine} of {place} as a Poisson process, {rate} an hour on average. "
        f"It starts idle, and an alarm rings when the work in hand first exceeds {threshold} "
        "minutes."
    )
    return story, mean, threshold, {"rho": rate * mean / 60, "k": threshold / mean}


_IN_SERVICE_TIMES = "Open this case, in mean service times"


@kind("overshoot_exponential", "overshoot", "Past the alarm")
def overshoot_exponential(draw: Draw) -> Problem:
    story, mean, threshold, settings = _workload(draw)
    y = draw("y", (2, 3, 5, 10, 12, 15))
    chance = math.exp(-y / mean)
    return Problem(
        f"{story} The work in a job is exponential with mean {mean} minutes.",
        "What is the probability that, as the alarm rings, the work in hand is more than"
        f" {threshold + y} minutes?",
        chance,
        "share",
        [
            ("Find the overshoot that this needs.", f"y = {threshold + y} − {threshold} = {y} min"),
            (
                "An exponential job has no memory. Whatever part of it reaches the threshold,"
                " the rest is exponential with the same mean, at any load.",
                f"P(overshoot > y) = exp(−{y}/{mean}) = {num4(chance)}",
            ),
        ],
        {
            "Use only the distance beyond the threshold, not the whole level.": math.exp(
                -(threshold + y) / mean
            ),
        },
        Case("overshoot", {"view": "law", "n": 1, **settings}, _IN_SERVICE_TIMES),
    )


@kind("overshoot_mean", "overshoot", "How far past?")
def overshoot_mean(draw: Draw) -> Problem:
    story, mean, _, settings = _workload(draw)
    k = draw("stages", (2, 3, 4, 6))
    variance = mean**2 / k
    rest = (variance + mean**2) / (2 * mean)
    return Problem(
        f"{story} A job S is the sum of {k} independent exponential stages, and takes {mean} "
        "minutes in all on average. Lee and Ahn approximate the overshoot by what is left "
        "of a job in progress, whose mean is E[S²]/(2E[S]).",
        "By that approximation, how far above the threshold is the work in hand, on average, "
        "when the alarm rings?",
        rest,
        "min",
        [
            ("The variances of the stages add.", f"Var S = {k} × ({mean}/{k})² = {num4(variance)}"),
            (
                "Add the squared mean.",
                f"E[S²] = {num4(variance)} + {mean}² = {num4(variance + mean**2)}",
            ),
            (
                "The estimate ignores the load and the threshold.",
                f"E[overshoot] ≈ {num4(variance + mean**2)}/(2 × {mean}) = {num4(rest)} min",
            ),
        ],
        {
            "E[S²] is not the square of the mean: add the variance.": mean / 2,
            "E[S²] is not the variance: add the square of the mean.": variance / (2 * mean),
            "That is the mean of a whole job, which is right only for exponential jobs.": mean,
        },
        Case("overshoot", {"view": "moments", "n": k, **settings}, _IN_SERVICE_TIMES),
        "approximate",
    )
