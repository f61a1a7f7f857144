"""Little's law, the Poisson process, and logs worked by hand."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Case, Draw, Problem, joined, kind, num4
from qcore.pages.exercises.topics import common

_VISITS = (("a museum", "visitors"), ("a swimming pool", "swimmers"), ("a canteen", "diners"))
_STREAMS = (
    ("Calls reach a taxi office", "calls"),
    ("Cars pass a point on a country road", "cars"),
    ("Orders reach an online bookshop", "orders"),
    ("Messages reach a support inbox", "messages"),
)
_SAME_FIGURES = "Open a queue with these figures"


@kind("little_number", "little", "How many are inside?")
def little_number(draw: Draw) -> Problem:
    place, who = draw("scene", _VISITS)
    rate, stay = draw("rate", range(72, 181, 12)), draw("stay", (20, 25, 35, 40, 45, 50))
    inside = rate * stay / 60
    return Problem(
        f"On average {rate} {who} an hour enter {place}, and they stay for {stay} minutes. The "
        "flow is steady, but nothing else is known about it.",
        f"How many {who} are inside, on average?",
        inside,
        "number",
        [
            ("Put the stay in hours, to match the rate.", f"W = {stay}/60 = {num4(stay / 60)} h"),
            (
                "Little’s law needs only means.",
                f"L = λW = {rate} × {num4(stay / 60)} = {num4(inside)}",
            ),
        ],
        {common.MIXED_UNITS: rate * stay, common.RATE_FOR_MEAN: rate * 60 / stay},
        common.calculator("M/M/∞", rate, stay)._replace(label=_SAME_FIGURES),
    )


@kind("little_time", "little", "How long is a visit?")
def little_time(draw: Draw) -> Problem:
    place, who = draw("scene", _VISITS)
    gap, inside = draw("gap", (15, 20, 30, 40, 45)), draw("inside", range(48, 109, 12))
    stay = inside * gap / 60
    return Problem(
        f"On average, someone enters {place} every {gap} seconds. Head counts through a steady "
        f"day find a mean of {inside} {who} inside.",
        "How long does a visit last, on average?",
        stay,
        "min",
        [
            ("The rate is one over the mean gap.", f"λ = 60/{gap} = {num4(60 / gap)} per minute"),
            ("Apply Little’s law.", f"W = L/λ = {inside}/{num4(60 / gap)} = {num4(stay)} min"),
        ],
        {common.RATE_FOR_MEAN: inside * 60 / gap},
        common.calculator("M/M/∞", gap, stay, arrival_unit="s")._replace(label=_SAME_FIGURES),
    )


@kind("poisson_count", "poisson", "Counting arrivals")
def poisson_count(draw: Draw) -> Problem:
    stream, what = draw("scene", _STREAMS)
    rate, minutes = draw("rate", (18, 24, 30, 36, 42, 48)), draw("minutes", (3, 4, 5))
    n, mean = draw("k", (2, 3)), rate * minutes / 60
    chances = [term * math.exp(-mean) for term in common.poisson_terms(mean, n)]
    return Problem(
        f"{stream} as a Poisson process, {rate} an hour on average.",
        f"What is the probability of exactly {n} {what} in the next {minutes} minutes?",
        chances[n],
        "share",
        [
            ("Find the mean count in that time.", f"λt = {rate} × {minutes}/60 = {num4(mean)}"),
            (
                f"The count has a Poisson distribution. Take n = {n}.",
                f"pₙ = exp(−λt)(λt)ⁿ/n! = exp(−{num4(mean)}) × {num4(mean**n)}/"
                f"{math.factorial(n)} = {num4(chances[n])}",
            ),
        ],
        {
            f"That is the probability of at most {n}, not of exactly {n}.": sum(chances),
            "The division by n! is missing.": chances[n] * math.factorial(n),
        },
        Case(
            "foundations",
            {
                "view": "poisson",
                "show": "poisson",
                "rate": rate / 60,
                "largest": n,
                "minutes": minutes,
            },
        ),
    )


@kind("poisson_gap", "poisson", "A quiet spell")
def poisson_gap(draw: Draw) -> Problem:
    stream, what = draw("scene", _STREAMS)
    gap, minutes = draw("gap", (2, 2.5, 4, 5)), draw("minutes", (1, 2, 3, 4))
    past, quiet = draw("past", (2, 3, 5, 6)), math.exp(-minutes / gap)
    return Problem(
        f"{stream} as a Poisson process, one every {gap} minutes on average. There have been none "
        f"for {past} minutes.",
        f"What is the probability of no {what} for a further {count(minutes, 'minute')}?",
        quiet,
        "share",
        [
            ("The rate is one over the mean gap.", f"λ = 1/{gap} = {num4(1 / gap)} per minute"),
            (
                f"Gaps are exponential, so the {past} minutes gone by make no difference.",
                f"p_0 = exp(−λt) = exp(−{num4(1 / gap)} × {minutes}) = {num4(quiet)}",
            ),
        ],
        {
            common.RATE_FOR_MEAN: math.exp(-minutes * gap),
            "The process has no memory: leave out the time that has already passed.": (
                math.exp(-(minutes + past) / gap)
            ),
        },
        Case(
            "foundations",
            {
                "view": "poisson",
                "show": "poisson",
                "rate": 1 / gap,
                "largest": 1,
                "minutes": minutes,
            },
        ),
    )


def _observed_chain(levels: Sequence[int], spells: Sequence[int]) -> Case:
    """Return the birth–death chain with a log's own rates.

    A log that starts and ends empty steps up from each state as often as it steps down to it, so
    its shares of time solve that chain's balance equations exactly.
    """
    time: Counter[int] = Counter()
    for level, spell in zip(levels, spells, strict=True):
        time[level] += spell
    moves = Counter(pairwise([*levels, levels[0]]))
    cuts = range(max(levels))
    births = ", ".join(f"{moves[n, n + 1] / time[n]:.8g}" for n in cuts)
    deaths = ", ".join(f"{moves[n + 1, n] / time[n + 1]:.8g}" for n in cuts)
    settings = {"view": "chain", "births": births, "deaths": deaths}
    return Case("calculator", settings, "Open the chain with this log’s rates")


@kind("log_state", "logs", "Reading a door log")
def log_state(draw: Draw) -> Problem:
    paths = ((0, 1, 2, 1, 2, 3, 2, 1), (0, 1, 0, 1, 2, 3, 2, 1), (0, 1, 2, 3, 2, 1, 2, 1))
    levels, n = draw("levels", paths), draw("n", (1, 2))
    spells = [draw(f"spell{i}", range(2, 10)) for i in range(len(levels))]
    *times, end = accumulate(spells)
    ins = [t for t, (before, after) in zip(times, pairwise(levels), strict=True) if after > before]
    outs = [*(t for t in times if t not in ins), end]
    held = [spell for level, spell in zip(levels, spells, strict=True) if level == n]
    at_least = sum(spell for level, spell in zip(levels, spells, strict=True) if level >= n)
    place = draw("scene", ("A bakery", "A launderette", "A small gallery"))
    return Problem(
        f"{place} opens empty at minute 0. Its door log shows one person entering at each of "
        f"minutes {joined(ins)}, and one leaving at each of minutes {joined(outs)}.",
        f"For what share of these {end} minutes is the number inside exactly {n}?",
        sum(held) / end,
        "share",
        [
            (
                "Put the events in order, and follow the number inside.",
                "; ".join(
                    f"{level} until minute {t}"
                    for level, t in zip(levels, [*times, end], strict=True)
                ),
            ),
            (
                f"Add the spells with {n} inside, and divide by the whole time.",
                f"p_{n} = ({joined(held, ' + ')})/{end} = {num4(sum(held) / end)}",
            ),
        ],
        {
            "That counts the spells. Weigh each by how long it lasts.": len(held) / len(levels),
            f"That is the share with at least {n} inside, not exactly {n}.": at_least / end,
        },
        _observed_chain(levels, spells),
    )


@kind("hand_simulation", "logs", "Five customers by hand")
def hand_simulation(draw: Draw) -> Problem:
    scene = draw("scene", common.SCENES)
    gaps = ((1, 2, 3), (1, 2), (2, 3, 4), (4, 6, 8, 10), (1, 2, 3))
    arrivals = list(accumulate(draw(f"gap{i}", options) for i, options in enumerate(gaps)))
    services = [draw(f"service{i}", (3, 4, 5, 6)) for i in range(5)]
    starts, ends = [], [0]
    for arrival, service in zip(arrivals, services, strict=True):
        starts.append(max(arrival, ends[-1]))
        ends.append(starts[-1] + service)
    ends = ends[1:]
    waits = [start - arrival for start, arrival in zip(starts, arrivals, strict=True)]
    total, stays = sum(waits), sum(waits) + sum(services)
    levels = [sum(a <= t < e for a, e in zip(arrivals, ends, strict=True)) for t in range(ends[-1])]
    return Problem(
        f"One {scene.server} at {scene.place} is free at minute 0. Five {scene.customers} arrive "
        f"at minutes {joined(arrivals)}. They are served in that order, and need "
        f"{joined(services)} minutes.",
        "What is their mean wait before service starts?",
        total / 5,
        "min",
        [
            (
                "Each starts on arrival or when the one before leaves, whichever is later.",
                f"starts: {joined(starts)}; departures: {joined(ends)}",
            ),
            (
                "A wait is the start less the arrival.",
                f"W_q = ({joined(waits, ' + ')})/5 = {num4(total / 5)} min",
            ),
            (
                "As a by-product, all the waits and services over the time elapsed give the mean "
                "number present.",
                f"L = ({total} + {sum(services)})/{ends[-1]} = {num4(stays / ends[-1])}",
            ),
        ],
        {
            common.W_FOR_WQ: stays / 5,
            "Average over all five, counting the waits of zero.": total / sum(w > 0 for w in waits),
            "That is the total of the waits. Divide it by five.": total,
        },
        _observed_chain(levels, [1] * len(levels)),
    )
