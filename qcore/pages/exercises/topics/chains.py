"""Small Markov chains that no named formula covers, and networks with two classes."""

from qcore.pages.exercises.problem import Case, Draw, Problem, joined, kind, num4
from qcore.pages.exercises.topics.common import normalising

EDITION = 3


@kind("chain_unequal", "chains", "A fast clerk and a slow one", EDITION)
def chain_unequal(draw: Draw) -> Problem:
    rate, fast, slow = draw("rate", (3, 5, 7, 9)), draw("fast", (6, 8, 10)), draw("slow", (2, 3, 4))
    at_slow = fast / (rate + slow)
    at_fast = (fast + slow) / rate - at_slow
    weights = [(fast * at_fast + slow * at_slow) / rate, at_fast, at_slow, 1]
    moves = (
        f"empty,fast,{rate};fast,empty,{fast};fast,both,{rate};slow,empty,{slow};slow,both,{rate};"
        f"both,slow,{fast};both,fast,{slow}"
    )
    return Problem(
        f"Calls reach two clerks as a Poisson process, {rate} an hour. Their service times are "
        f"exponential: one can finish {fast} calls an hour, and the other {slow}. A call goes to "
        "the fast clerk if both are free, and is lost if both are busy.",
        "What share of calls is lost?",
        1 / sum(weights),
        "share",
        [
            (
                "The states are empty, fast, slow and both, by who is busy. Give “both” the weight "
                "1, and balance “slow”.",
                f"({rate} + {slow})·slow = {fast}·1, so slow = {num4(at_slow)}",
            ),
            (
                "Balance “both”.",
                f"{fast} + {slow} = {rate}·(fast + slow), so fast = {num4(at_fast)}",
            ),
            (
                "Balance “empty”.",
                f"{rate}·empty = {fast}·fast + {slow}·slow, so empty = {num4(weights[0])}",
            ),
            normalising(weights),
            (
                "Poisson arrivals see both busy for that share of time.",
                f"1/{num4(sum(weights))} = {num4(1 / sum(weights))}",
            ),
        ],
        {"That is the share for the fast clerk alone.": rate / (rate + fast)},
        Case("markov_chains", {"moves": moves, "states": "empty,0,0;fast,1,1;slow,1,1;both,2,2"}),
    )


@kind("chain_restock", "chains", "A shop that runs out", EDITION)
def chain_restock(draw: Draw) -> Problem:
    demand, delivery = draw("demand", (2, 3, 4, 5, 6)), draw("delivery", (2, 3, 4, 7))
    full, rate = draw("full", (3, 4)), 7 / delivery
    weights = [demand / rate, 1, *[(demand + rate) / demand] * (full - 1)]
    moves = [f"{n},{n - 1},{demand}" for n in range(full, 0, -1)]
    moves += [f"{n},{full},7/{delivery}" for n in (1, 0)]
    return Problem(
        f"A shop sells pianos to a Poisson stream of {demand} buyers a week. When one piano is "
        f"left it orders more, and the delivery brings the stock up to {full}. That takes an "
        f"exponential time with mean {delivery} days. Buyers who find no piano go elsewhere.",
        "For what share of the time is the shop sold out?",
        weights[0] / sum(weights),
        "share",
        [
            (
                "The state is the stock. Write the rate of delivery per week.",
                f"7/{delivery} = {num4(rate)}",
            ),
            (
                "Give a stock of 1 the weight 1, and balance a stock of 0.",
                f"{num4(rate)}·w₀ = {demand}·1, so w₀ = {num4(weights[0])}",
            ),
            (
                "Balance a stock of 1. Every higher stock is left only by a sale, so has the same "
                "weight.",
                f"({demand} + {num4(rate)})·1 = {demand}·w₂, so w₂ = {num4(weights[2])}",
            ),
            normalising(weights),
            (
                "Divide the weight of a stock of 0 by the sum.",
                f"p₀ = {num4(weights[0] / sum(weights))}",
            ),
        ],
        {"That orders only once the shop is sold out.": 1 / rate / (1 / rate + full / demand)},
        Case("markov_chains", {"moves": ";".join(moves), "states": ""}),
    )


@kind("chain_failure", "chains", "Two pumps and one mechanic", EDITION)
def chain_failure(draw: Draw) -> Problem:
    life, repair = draw("life", (20, 30, 40, 50, 60, 80)), draw("repair", (2, 4, 5, 8, 10))
    from_one = life * (1 + life / (2 * repair))
    moves = f"two,one,2/{life};one,two,1/{repair};one,none,1/{life};none,one,1/{repair}"
    return Problem(
        "A mine has two pumps, both running. Each fails after an exponential time with mean "
        f"{life} hours. One mechanic repairs a pump in an exponential time with mean {repair} "
        "hours.",
        "What is the mean time until both pumps are first down together?",
        life / 2 + from_one,
        "h",
        [
            (
                "Let m₂ and m₁ be the mean times with two pumps and one running. Either of two may "
                "fail.",
                f"m₂ = {life}/2 + m₁",
            ),
            (
                "With one running, the repair or the second failure comes next.",
                f"m₁ = (1 + m₂/{repair})/(1/{life} + 1/{repair})",
            ),
            (
                "Solve the two equations.",
                f"m₁ = {num4(from_one)}, m₂ = {num4(life / 2 + from_one)} h",
            ),
        ],
        {
            "That leaves out the repairs.": 1.5 * life,
            "With two pumps running, failures come at twice the rate of one.": life
            * (2 + life / repair),
        },
        Case("markov_chains", {"view": "reach", "moves": moves, "states": "", "target": "none"}),
    )


def _two_classes(draw: Draw) -> tuple[tuple[float, float], tuple[float, float], str, str]:
    """Draw the demands of searches and of reports at two stations, with a story and a table."""
    a = draw("search_cpu", (0.1, 0.15, 0.2)), draw("search_disk", (0.04, 0.05, 0.08))
    b = draw("report_cpu", (0.3, 0.4, 0.5)), draw("report_disk", (0.8, 1.0, 1.2))
    story = (
        "A computer has a CPU and a disk, each shared equally among the jobs there. In all, a "
        f"search needs {a[0]:g} s at the CPU and {a[1]:g} s at the disk, and a report {b[0]:g} s "
        f"and {b[1]:g} s."
    )
    return a, b, story, f"CPU,1,{a[0]},{b[0]};Disk,1,{a[1]},{b[1]}"


@kind("classes_open", "classes", "Searches among reports", EDITION)
def classes_open(draw: Draw) -> Problem:
    a, b, story, demands = _two_classes(draw)
    searches, reports = draw("searches", (2, 2.5, 3)), draw("reports", (0.3, 0.4, 0.5))
    loads = [searches * x + reports * y for x, y in zip(a, b, strict=True)]
    times = [x / (1 - load) for x, load in zip(a, loads, strict=True)]
    classes = f"Searches,,,{searches};Reports,,,{reports}"
    return Problem(
        f"{story} They arrive as Poisson processes: {searches:g} searches and {reports:g} reports "
        "a second.",
        "What is a search’s mean time in the computer?",
        sum(times),
        "s",
        [
            ("Both classes load each station.", f"U = ΣλD = {joined(loads)}"),
            (
                "A job’s time at a station is its own demand, stretched.",
                f"D/(1 − U) = {joined(times)} s",
            ),
            ("Add up the stations.", f"W = {num4(sum(times))} s"),
        ],
        {
            "That leaves the reports out of the utilisations.": sum(
                x / (1 - searches * x) for x in a
            ),
            "That is the service alone, with no slowing by other jobs.": sum(a),
        },
        Case("networks", {"view": "classes", "classes": classes, "demands": demands, "unit": "s"}),
    )


@kind("classes_closed", "classes", "One job of each class", EDITION)
def classes_closed(draw: Draw) -> Problem:
    a, b, story, demands = _two_classes(draw)
    found = [y / sum(b) for y in b]
    time = sum(x * (1 + number) for x, number in zip(a, found, strict=True))
    return Problem(
        f"{story} One search and one report are always running: a job that ends is replaced at "
        "once.",
        "What is the throughput of searches?",
        1 / time,
        "per_s",
        [
            (
                "A search finds what the computer holds on average without it: the report alone.",
                f"L = D/ΣD = {joined(found)}",
            ),
            (
                "Stretch each of its demands by the number that it finds.",
                f"W = ΣD(1 + L) = {num4(time)} s",
            ),
            ("Use Little’s law, with one search.", f"X = 1/W = {num4(1 / time)} a second"),
        ],
        {"That is the throughput with no report in the way.": 1 / sum(a)},
        Case(
            "networks",
            {"view": "classes", "classes": "Searches,1;Reports,1", "demands": demands, "unit": "s"},
        ),
    )
