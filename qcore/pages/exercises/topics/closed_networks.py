"""Closed networks: the bounds and their knee, the response time law, and mean value analysis."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcore.distributions import Exponential
from qcore.model.network import Network, Station
from qcore.networks import mean_values
from qcore.pages.exercises.problem import Case, Draw, Problem, Step, joined, kind, num4

_USERS = "Users"
_NO_THINKING = "That leaves the think time out of a user’s cycle."
_NO_WORK = "A user’s cycle includes the work as well as the thinking."
_SLOWEST = "That takes the slowest visit for the bottleneck. Compare the demands D = VS."


class Circuit(NamedTuple):
    """A closed network of single exponential servers, and of users who think without waiting."""

    means: Mapping[str, float]
    routes: Sequence[tuple[str, str, Fraction | int]]
    unit: str

    def solved(self, population: int) -> mean_values.Step:
        stations = {
            name: Station(Exponential(mean=mean), population if name == _USERS else 1)
            for name, mean in self.means.items()
        }
        routing = {a: {b: float(p) for c, b, p in self.routes if c == a} for a in stations}
        network = Network(stations, routing, population=population)
        *_, last = mean_values.mean_value_steps(network, population)
        return last

    def case(self, view: str, population: int) -> Case:
        rows = (f"{n},{'inf' if n == _USERS else 1},{mean:g},1" for n, mean in self.means.items())
        tables = {
            "stations": ";".join(rows),
            "routing": ";".join(f"{start},{end},{chance}" for start, end, chance in self.routes),
        }
        settings = {"view": view, **tables, "population": population, "unit": self.unit}
        return Case("networks", settings)


class Computer(NamedTuple):
    """A CPU and two disks. ``think`` is in seconds, and ``times`` of a visit in milliseconds."""

    think: int
    visits: tuple[int, int, int]
    times: tuple[int, int, int]

    @classmethod
    def drawn(cls, draw: Draw) -> "Computer":
        """Draw a computer whose slowest device, disk B, is never the bottleneck."""
        a, b = draw("visits_a", (8, 10, 12)), draw("visits_b", (2, 3))
        times = draw("cpu", (10, 15, 25)), draw("disk_a", (20, 24, 30)), draw("disk_b", (40, 50))
        return cls(draw("think", (3, 4, 5, 6)), (a + b + 1, a, b), times)

    @property
    def demands(self) -> list[float]:
        return [v * time / 1000 for v, time in zip(self.visits, self.times, strict=True)]

    @property
    def cycle(self) -> float:
        """The think time plus all the service of a request, with no waiting."""
        return self.think + sum(self.demands)

    @property
    def knee(self) -> float:
        return self.cycle / max(self.demands)

    @property
    def story(self) -> str:
        cpu, a, b = (f"{v} visits of {t} ms" for v, t in zip(self.visits, self.times, strict=True))
        return (
            f"Each user of a computer thinks for a mean of {self.think} seconds, sends a request "
            f"and waits for the reply. On average a request makes {cpu} to the CPU, {a} to disk A "
            f"and {b} to disk B, not counting waits. Each device serves one request at a time."
        )

    def steps(self) -> list[Step]:
        busiest = ("the CPU", "disk A", "disk B")[self.demands.index(max(self.demands))]
        return [
            (
                f"Find the work that a request brings to each device. The most is at {busiest}.",
                f"D = VS = {joined(self.demands)} s",
            ),
            (
                "With no waiting, a user’s cycle is the think time Z and all of that work.",
                f"Z + ΣD = {self.think} + {num4(sum(self.demands))} = {num4(self.cycle)} s",
            ),
        ]

    @property
    def circuit(self) -> Circuit:
        cpu, a, b = self.visits
        means = zip(("CPU", "Disk A", "Disk B"), self.times, strict=True)
        onward = {_USERS: 1, "Disk A": a, "Disk B": b}
        routes: list[tuple[str, str, Fraction | int]] = [(name, "CPU", 1) for name in onward]
        routes += [("CPU", name, Fraction(visits, cpu)) for name, visits in onward.items()]
        return Circuit({_USERS: self.think} | {n: time / 1000 for n, time in means}, routes, "s")


@kind("throughput_bound", "closed_networks", "At the very best", edition=2)
def throughput_bound(draw: Draw) -> Problem:
    computer = Computer.drawn(draw)
    users = round(computer.knee * draw("crowd", (0.5, 0.7, 1.5, 2)))
    work, largest = sum(computer.demands), max(computer.demands)
    unhindered, ceiling = users / computer.cycle, 1 / largest
    bound, looser = sorted((unhindered, ceiling))
    slips = {
        "That is the larger of the two bounds. Both hold, so take the smaller.": looser,
        _NO_THINKING: users / work,
        _SLOWEST: 1 / computer.demands[2],
    }
    if unhindered < ceiling:
        slips[_NO_WORK] = users / computer.think
    else:
        slips["The devices work at the same time. Use the largest demand, not the sum."] = 1 / work
    return Problem(
        f"{computer.story} There are {users} users.",
        "What is the asymptotic upper bound on the throughput of requests?",
        bound,
        "per_s",
        [
            *computer.steps(),
            (
                "No user goes round faster than that.",
                f"X ≤ N/(Z + ΣD) = {users}/{num4(computer.cycle)} = {num4(unhindered)}",
            ),
            (
                "Nor can the bottleneck be busy more than all the time.",
                f"X ≤ 1/max D = 1/{num4(largest)} = {num4(ceiling)}",
            ),
            ("Both hold, so take the smaller.", f"X ≤ {num4(bound)} per second"),
        ],
        slips,
        computer.circuit.case("population", users),
    )


@kind("knee", "closed_networks", "Room for more users?", edition=2)
def knee(draw: Draw) -> Problem:
    computer = Computer.drawn(draw)
    work, largest = sum(computer.demands), max(computer.demands)
    return Problem(
        computer.story,
        "At what number of users do the two asymptotic upper bounds on throughput meet? Do not "
        "round it to a whole number.",
        computer.knee,
        "number",
        [
            *computer.steps(),
            (
                "The bounds are N/(Z + ΣD) and 1/max D. They are equal at the knee.",
                f"N = (Z + ΣD)/max D = {num4(computer.cycle)}/{num4(largest)} = "
                f"{num4(computer.knee)}",
            ),
        ],
        {
            _NO_THINKING: work / largest,
            _NO_WORK: computer.think / largest,
            "That divides by all the work. Divide by the largest demand.": computer.cycle / work,
            _SLOWEST: computer.cycle / computer.demands[2],
        },
        computer.circuit.case("population", round(computer.knee)),
    )


@kind("response_time_law", "closed_networks", "What the monitor shows", edition=2)
def response_time_law(draw: Draw) -> Problem:
    computer = Computer.drawn(draw)
    users = round(computer.knee * draw("crowd", (1.1, 1.3, 1.5)))
    think, visits, time = computer.think, computer.visits[1], computer.times[1]
    demand = computer.demands[1]
    busy = round(computer.circuit.solved(users).throughput * demand, 3)
    rate = busy / demand
    response = users / rate - think
    case = computer.circuit.case("population", users)
    return Problem(
        f"Each of {users} users of a computer thinks for a mean of {think} seconds, sends a "
        f"request and waits for the reply. A monitor shows that one of the disks is busy "
        f"{num4(100 * busy)}% of the time. On average a request visits that disk {visits} times, "
        f"and is served for {time} ms each time.",
        "What is the mean response time, from a request to its reply?",
        response,
        "s",
        [
            (
                "Find the work that a request brings to the disk.",
                f"D = VS = {visits} × {num4(time / 1000)} = {num4(demand)} s",
            ),
            (
                "Its utilisation is XD, which gives the throughput of requests.",
                f"X = {num4(busy)}/{num4(demand)} = {num4(rate)} per second",
            ),
            (
                "By Little’s law a user’s cycle takes N/X. Take away the think time Z.",
                f"R = N/X − Z = {users}/{num4(rate)} − {think} = {num4(response)} s",
            ),
        ],
        {
            "That is a whole cycle. The response time leaves out the thinking.": users / rate,
            "That adds the think time. N/X already includes it.": users / rate + think,
            "That is the work at this disk alone, with no waits and no other devices.": demand,
            "That uses the disk’s throughput. Divide it by the visits that a request makes.": (
                users / (rate * visits) - think
            ),
        },
        case._replace(label="Open a computer with these measurements"),
    )


@kind("mva_step", "closed_networks", "One more pallet", edition=2)
def mva_step(draw: Draw) -> Problem:
    means = draw("load", (4, 5, 6)), draw("mill", (2.5, 3, 3.5)), draw("gauge", (1.5, 2))
    again, n = draw("again", (Fraction(1, 3), Fraction(1, 2))), draw("pallets", (3, 4, 5, 6))
    routes = [("Load", "Mill", 1), ("Mill", "Gauge", 1)]
    cell = Circuit(
        dict(zip(("Load", "Mill", "Gauge"), means, strict=True)),
        [*routes, ("Gauge", "Mill", again), ("Gauge", "Load", 1 - again)],
        "min",
    )
    passes = float(1 / (1 - again))
    before = [round(float(present), 3) for present in cell.solved(n - 1).counts]
    times = [mean * (1 + found) for mean, found in zip(means, before, strict=True)]
    cycle = times[0] + passes * (times[1] + times[2])
    present = n / cycle * passes * times[1]
    return Problem(
        "Pallets go round a loading station, a mill and a gauge. Each has one server and "
        f"exponential times, with means of {means[0]}, {means[1]} and {means[2]} minutes. For each "
        f"loading, a pallet visits the mill and the gauge {num4(passes)} times each on average. "
        f"With {n - 1} pallets, the mean numbers at the three stations are {joined(before[:2])} "
        f"and {num4(before[2])}.",
        f"With {n} pallets, what is the mean number at the mill, counting any being milled?",
        present,
        "number",
        [
            (
                "An arriving pallet finds what the network with one pallet fewer holds on "
                "average. It stays for their services and its own.",
                f"W = S(1 + L) = {joined(times)} min",
            ),
            (
                "Add up a cycle, counting each visit.",
                f"ΣVW = {num4(times[0])} + {num4(passes)} × ({num4(times[1])} + {num4(times[2])}) "
                f"= {num4(cycle)} min",
            ),
            (
                "Little’s law on the whole network gives the loadings per minute.",
                f"X = N/ΣVW = {n}/{num4(cycle)} = {num4(n / cycle)}",
            ),
            (
                "Use it again on the mill.",
                f"L = XVW = {num4(n / cycle)} × {num4(passes)} × {num4(times[1])} = "
                f"{num4(present)}",
            ),
        ],
        {
            "That counts one visit to each station in a cycle. Weigh each time by its visits.": (
                n * times[1] / sum(times)
            ),
            "The mill’s throughput is XV, not X: a pallet may visit it again.": present / passes,
            f"The throughput is N/ΣVW with the new population, N = {n}.": present * (n - 1) / n,
            "The new pallet spends only part of its time at the mill.": before[1] + 1,
        },
        cell.case("working", n),
    )
