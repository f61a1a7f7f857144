"""Limited room, unlimited servers, finite populations and impatient customers."""

import math

from qcore.analysis.solve import solve
from qcore.model.queue import Queue
from qcore.pages.exercises.problem import Draw, Problem, Step, joined, kind, num4
from qcore.pages.exercises.topics import common
from qcore.pages.exercises.topics.common import MMs, delay_formula, loss_formula, poisson_terms


def _small_room(draw: Draw) -> tuple[MMs, int, list[float], str, list[Step]]:
    q, places = MMs.drawn(draw, loads=(75, 150)), draw("places", (2, 3))
    weights = [q.rho**n for n in range(places + 2)]
    story = f"{q.story} There is room for {places} to wait, and anyone who finds it full goes away."
    steps = [
        q.rates(),
        (
            f"With the one in service, the capacity is K = {places + 1}. State n has weight ρⁿ.",
            joined(weights),
        ),
        common.normalising(weights),
        (
            "Poisson arrivals find the room full as often as it is full.",
            f"p_K = {num4(weights[-1])}/{num4(sum(weights))} = {num4(weights[-1] / sum(weights))}",
        ),
    ]
    return q, places + 1, weights, story, steps


@kind("room_blocking", "room", "A small waiting room")
def room_blocking(draw: Draw) -> Problem:
    q, capacity, weights, story, steps = _small_room(draw)
    return Problem(
        story,
        f"What share of the {q.scene.customers} go away unserved?",
        weights[-1] / sum(weights),
        "share",
        steps,
        {"The capacity K also counts the one in service.": weights[-2] / sum(weights[:-1])},
        q.case("M/M/s/K", capacity=capacity),
    )


@kind("room_time", "room", "Those who get in")
def room_time(draw: Draw) -> Problem:
    q, capacity, weights, story, steps = _small_room(draw)
    terms, total = [n * weight for n, weight in enumerate(weights)], sum(weights)
    number, admitted = sum(terms) / total, q.rate * (1 - weights[-1] / total)
    stay = 60 * number / admitted
    return Problem(
        story,
        "For those who get in, what is the mean time from arriving to leaving?",
        stay,
        "min",
        [
            *steps,
            (
                "Find the mean number present.",
                f"L = Σ n pₙ = ({joined(terms[1:], ' + ')})/{num4(total)} = {num4(number)}",
            ),
            (
                "Count only those admitted.",
                f"λₑ = {q.rate} × (1 − {num4(weights[-1] / total)}) = {num4(admitted)} per hour",
            ),
            (
                "Apply Little’s law.",
                f"W = L/λₑ = {num4(number)}/{num4(admitted)} h = {num4(stay)} min",
            ),
        ],
        {
            "That divides by λ. Little’s law needs the admitted rate λₑ.": 60 * number / q.rate,
            common.WQ_FOR_W: stay - q.mean,
        },
        q.case("M/M/s/K", capacity=capacity),
    )


@kind("erlang_loss", "room", "Nowhere to wait")
def erlang_loss(draw: Draw) -> Problem:
    scenes = (
        ("A car park", "charging points", "Drivers"),
        ("A sports centre", "squash courts, which cannot be booked", "Pairs of players"),
        ("A library", "study rooms", "Groups"),
    )
    place, things, who = draw("scene", scenes)
    s, mean = draw("servers", (3, 4, 5)), draw("mean", (30, 40, 45))
    rate = draw("rate", [r for r in range(2, 12) if 30 * s <= r * mean < 57 * s])
    a = rate * mean / 60
    terms, lost = poisson_terms(a, s), loss_formula(s, a)
    return Problem(
        f"{place} has {s} {things}. {who} arrive as a Poisson process, {rate} an hour on average, "
        f"and occupy one for a mean of {mean} minutes. Those who find them all taken go elsewhere.",
        "What share of the arrivals is lost?",
        lost,
        "share",
        [
            ("Find the offered load.", f"a = λ/μ = {rate} × {mean}/60 = {num4(a)}"),
            (f"State n has weight aⁿ/n!, for n = 0 to {s}.", joined(terms)),
            common.normalising(terms),
            (
                "This is Erlang’s loss formula, which holds for any distribution of the stay.",
                f"B = {num4(terms[-1])}/{num4(sum(terms))} = {num4(lost)}",
            ),
        ],
        {
            "That is Erlang C, for customers who wait. Here they leave.": delay_formula(s, a),
            common.RATE_FOR_MEAN: loss_formula(s, rate * 60 / mean),
            common.MIXED_UNITS: loss_formula(s, rate * mean),
        },
        common.calculator("M/M/s/s", rate, mean, servers=s),
    )


@kind("self_service", "room", "Room for everyone")
def self_service(draw: Draw) -> Problem:
    place = draw("scene", ("a hilltop viewpoint", "a sculpture garden", "a reading room"))
    rate, mean = draw("rate", (6, 8, 9, 10, 12)), draw("mean", (10, 12, 15, 20))
    n, a = draw("n", (1, 2)), rate * mean / 60
    terms = poisson_terms(a, n)
    chance = sum(terms) * math.exp(-a)
    return Problem(
        f"Visitors reach {place} singly, as a Poisson process, {rate} an hour on average. Each "
        f"stays for a mean of {mean} minutes, regardless of the others, and nobody has to wait.",
        f"In the long run, for what share of the time is the number of visitors at most {n}?",
        chance,
        "share",
        [
            (
                "With unlimited servers, the number present is Poisson with mean a.",
                f"a = λ/μ = {rate} × {mean}/60 = {num4(a)}",
            ),
            (
                f"Add exp(−a)aⁿ/n! for n = 0 to {n}.",
                f"P(n ≤ {n}) = exp(−{num4(a)}) × ({joined(terms, ' + ')}) = {num4(chance)}",
            ),
        ],
        {
            f"That is the share with exactly {n}.": terms[-1] * math.exp(-a),
            f"That is the share with fewer than {n}. Include {n} itself.": (
                sum(terms[:-1]) * math.exp(-a)
            ),
        },
        common.calculator("M/M/∞", rate, mean),
    )


def _repair(draw: Draw, time_down: bool) -> Problem:
    place, machine = draw(
        "scene", (("A mill", "loom"), ("A print shop", "printer"), ("A warehouse", "robot"))
    )
    size, up, mean = draw("size", (3, 4)), draw("up", (2, 2.5, 4)), draw("mean", (24, 30, 36, 48))
    ratio = mean / 60 / up
    weights = [math.perm(size, n) * ratio**n for n in range(size + 1)]
    terms, total = [n * weight for n, weight in enumerate(weights)], sum(weights)
    down, busy = sum(terms) / total, 1 - 1 / total
    story = (
        f"{place} has {size} {machine}s and one technician. A {machine} runs for a mean of {up} "
        f"hours before it stops, and a repair takes a mean of {mean} minutes. Both times are "
        "exponential."
    )
    steps = [
        (
            "Compare a repair with a run, in hours.",
            f"r = λ/μ = {num4(mean / 60)}/{up} = {num4(ratio)}",
        ),
        (
            f"With n stopped, only {size} − n can stop. So each weight is the one before it times "
            f"({size} − n)r.",
            joined(weights),
        ),
        common.normalising(weights),
    ]
    case = common.calculator("M/M/s/∞/N", up, mean, arrival_unit="h", servers=1, population=size)
    if not time_down:
        steps.append(
            ("The technician is idle only in state 0.", f"1 − 1/{num4(total)} = {num4(busy)}")
        )
        slips = {f"That lets a stopped {machine} stop again. Only running ones can.": size * ratio}
        question = "For what share of the time is the technician busy?"
        return Problem(story, question, busy, "share", steps, slips, case)
    rate = (size - down) / up
    stay = 60 * down / rate
    steps += [
        (
            "Find the mean number stopped.",
            f"L = ({joined(terms[1:], ' + ')})/{num4(total)} = {num4(down)}",
        ),
        ("Only running ones stop.", f"λₑ = ({size} − {num4(down)})/{up} = {num4(rate)} per hour"),
        ("Apply Little’s law.", f"W = L/λₑ = {num4(down)}/{num4(rate)} h = {num4(stay)} min"),
    ]
    slips = {
        common.WQ_FOR_W: stay - mean,
        f"That uses the rate with all {size} running. Little’s law needs the actual rate λₑ.": (
            60 * down * up / size
        ),
    }
    question = f"Once a {machine} stops, how long is it on average until it runs again?"
    return Problem(story, question, stay, "min", steps, slips, case)


@kind("repair_busy", "population", "One technician")
def repair_busy(draw: Draw) -> Problem:
    return _repair(draw, time_down=False)


@kind("repair_downtime", "population", "Out of action")
def repair_downtime(draw: Draw) -> Problem:
    return _repair(draw, time_down=True)


_LINES = ("a travel helpline", "a surgery’s booking line", "a box office")


@kind("abandon_share", "abandonment", "Callers who hang up")
def abandon_share(draw: Draw) -> Problem:
    s, mean = draw("servers", (4, 5, 6, 8)), draw("mean", (3, 4, 5))
    rate, patience = s * 60 // mean + draw("excess", (-10, -5, 0, 5)), draw("patience", (2, 4, 5))
    queue = Queue.from_kendall(
        f"M/M/{s}+M", arrival_rate=rate / 60, mean_service=mean, mean_patience=patience
    )
    wait = round(60 * solve(queue).mean_wait, 1)
    share = wait / 60 / patience
    return Problem(
        f"The {s} agents of {draw('scene', _LINES)} are offered {rate} calls an hour, which take a "
        f"mean of {mean} minutes. Callers on hold hang up after an exponential time with mean "
        f"{patience} minutes. Over all callers, served or not, the mean wait is {num4(wait)} "
        "seconds.",
        "What share of the callers hang up?",
        share,
        "share",
        [
            ("Each caller on hold leaves at rate θ.", f"θ = 1/{60 * patience} per second"),
            (
                "So θL_q callers leave out of every λ, and L_q = λW_q by Little’s law.",
                f"P(abandon) = θW_q = {num4(wait)}/{60 * patience} = {num4(share)}",
            ),
        ],
        {
            "Seconds and minutes are mixed. Put both times in one unit.": wait / patience,
            common.RATE_FOR_MEAN: wait / 60 * patience,
        },
        common.calculator("M/M/s+M", rate, mean, servers=s, patience=patience, patience_unit="min"),
    )


@kind("abandon_delay", "abandonment", "Patience as long as a call")
def abandon_delay(draw: Draw) -> Problem:
    s, mean = draw("servers", (2, 3, 4)), draw("mean", (3, 5, 6))
    a = s + draw("excess", (-0.5, 0, 0.5, 1))
    rate, terms = round(a * 60 / mean), poisson_terms(a, s - 1)
    delay = 1 - sum(terms) * math.exp(-a)
    return Problem(
        f"Calls reach {draw('scene', _LINES)} with {s} agents as a Poisson process, {rate} an hour "
        f"on average. A call takes an exponential time with mean {mean} minutes. Callers on hold "
        f"hang up after an exponential time, also with mean {mean} minutes.",
        "What is the probability that a caller is put on hold?",
        delay,
        "share",
        [
            (
                "Everyone leaves at rate μ, whether served or on hold. So the number present is "
                "Poisson with mean a, as with unlimited servers.",
                f"a = λ/μ = {rate} × {mean}/60 = {num4(a)}",
            ),
            (
                f"A caller is put on hold unless fewer than {s} are present.",
                f"α = 1 − exp(−{num4(a)}) × ({joined(terms, ' + ')}) = {num4(delay)}",
            ),
        ],
        {
            f"A caller who finds exactly {s} present must wait too.": (
                1 - sum(poisson_terms(a, s)) * math.exp(-a)
            ),
            "That is Erlang B, for callers who never wait.": loss_formula(s, a),
        },
        common.calculator("M/M/s+M", rate, mean, servers=s, patience=mean, patience_unit="min"),
    )
