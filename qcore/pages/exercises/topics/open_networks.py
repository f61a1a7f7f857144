"""Open networks: the traffic equations, the bottleneck, and Jackson's theorem."""

from typing import NamedTuple

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Case, Draw, Problem, Step, joined, kind, num4

_ONE_RETURN = "That allows for one return only. Those who have come back may come back again."


@kind("traffic_equations", "open_networks", "Tested again", edition=2)
def traffic_equations(draw: Draw) -> Problem:
    new, returned = draw("new", range(10, 21)), draw("returned", (2, 3, 4, 5))
    fail, mended = draw("fail", (25, 30, 35, 40)), draw("mended", (60, 70, 75, 80, 90))
    p, q = fail / 100, mended / 100
    first = new + q * returned
    tests = first / (1 - p * q)
    return Problem(
        f"New phones reach a test bench at {new} an hour. A test takes a mean of 1 minute, and "
        f"{fail}% of all tests send the phone to repair; the other phones are shipped. Repair also "
        f"gets {returned} phones an hour from shops, and takes a mean of 2 minutes. It sends "
        f"{mended}% of its phones to the test bench, and scraps the rest.",
        "At what rate do phones arrive at the test bench, counting every visit?",
        tests,
        "per_h",
        [
            (
                "Write what flows into the test bench (1) and into repair (2), per hour.",
                f"λ₁ = {new} + {num4(q)} λ₂, λ₂ = {returned} + {num4(p)} λ₁",
            ),
            (
                "Put the second equation into the first.",
                f"λ₁ = {new} + {num4(q)} × ({returned} + {num4(p)} λ₁) = "
                f"{num4(first)} + {num4(p * q)} λ₁",
            ),
            ("Solve it.", f"λ₁ = {num4(first)}/{num4(1 - p * q)} = {num4(tests)} per hour"),
            (
                "These flows hold only if both stations keep up, and they do.",
                f"ρ₁ = {num4(tests)}/60 = {num4(tests / 60)}, ρ₂ = "
                f"{num4(returned + p * tests)}/30 = {num4((returned + p * tests) / 30)}",
            ),
        ],
        {
            "That counts first tests only. Add the phones that fail and come back.": first,
            _ONE_RETURN: first * (1 + p * q),
            "That leaves out the phones from shops, which are tested too.": new / (1 - p * q),
            "That sends every phone from repair to the bench, but some are scrapped.": (
                (new + returned) / (1 - p)
            ),
        },
        Case(
            "networks",
            {
                "view": "working",
                "stations": f"Test,1,1/60,1,,{new};Repair,1,2/60,1,,{returned}",
                "routing": f"Test,Repair,{p};Repair,Test,{q}",
                "unit": "h",
            },
        ),
    )


class Clinic(NamedTuple):
    """Reception, doctors and a lab, which sends its patients back. Means are in minutes."""

    means: tuple[int, int, int]
    percent: int
    doctors: int = 1

    @property
    def chance(self) -> float:
        return self.percent / 100

    @property
    def visits(self) -> tuple[float, float, float]:
        return 1, 1 / (1 - self.chance), self.chance / (1 - self.chance)

    @property
    def demands(self) -> list[float]:
        return [visits * mean for visits, mean in zip(self.visits, self.means, strict=True)]

    @property
    def story(self) -> str:
        reception, doctor, lab = self.means
        who = "the one doctor" if self.doctors == 1 else f"one of {count(self.doctors, 'doctor')}"
        return (
            f"Each patient of a clinic sees the one receptionist (a mean of {reception} minutes), "
            f"then {who} ({doctor} minutes). After any consultation, {self.percent}% go to the one "
            f"lab technician ({lab} minutes) and then queue for another consultation. The others "
            "leave."
        )

    def traffic(self) -> Step:
        p, (_, doctor, lab) = num4(self.chance), self.visits
        return (
            "Count one patient’s mean visits to reception (1), a doctor (2) and the lab (3).",
            f"V₁ = 1, V₂ = 1 + V₃ and V₃ = {p} V₂, so V₂ = 1/(1 − {p}) = {num4(doctor)} and "
            f"V₃ = {num4(lab)}",
        )

    def case(self, view: str, rate: int, unit: str) -> Case:
        """Return the link to the clinic. ``rate`` is per hour, whatever the ``unit``."""
        in_hours = unit == "h"
        reception, doctor, lab = (f"{mean}/60" if in_hours else mean for mean in self.means)
        arrivals = rate if in_hours else f"{rate}/60"
        stations = (
            f"Reception,1,{reception},1,,{arrivals};Doctor,{self.doctors},{doctor},1;Lab,1,{lab},1"
        )
        routing = f"Reception,Doctor,1;Doctor,Lab,{self.chance};Lab,Doctor,1"
        settings = {"view": view, "stations": stations, "routing": routing, "unit": unit}
        return Case("networks", settings)


@kind("network_capacity", "open_networks", "How many can we take?", edition=2)
def network_capacity(draw: Draw) -> Problem:
    doctors, percent = draw("doctors", (2, 3)), draw("percent", (20, 25, 30, 40))
    means = draw("reception", (2, 3)), draw("doctor", (10, 12, 14, 16)), draw("lab", (13, 17, 19))
    clinic = Clinic(means, percent, doctors)
    reception, doctor, lab = clinic.demands
    loads = {"reception": reception, "the doctors": doctor / doctors, "the lab": lab}
    busiest = max(loads, key=loads.__getitem__)
    most = 60 / loads[busiest]
    slips = {
        f"That is the limit of {name}, but another station fills up first.": 60 / load
        for name, load in loads.items()
        if load < 0.99 * loads[busiest]
    }
    slips["That is the lab’s rate of service, but it has fewer visits than there are patients."] = (
        60 / means[2]
    )
    slips["The stations work at the same time, so do not add their work. Find the busiest."] = (
        60 / sum(clinic.demands)
    )
    if busiest == "the doctors":
        slips["That is the doctors’ rate of consultations, but some patients need several."] = (
            60 * doctors / means[1]
        )
    return Problem(
        clinic.story,
        "Below what arrival rate of new patients can the clinic keep up?",
        most,
        "per_h",
        [
            clinic.traffic(),
            (
                "Multiply by the mean service times, for the work that a patient brings to each.",
                f"D = VS = {joined(clinic.demands)} min",
            ),
            (
                f"Divide by the servers. The largest marks the bottleneck: {busiest}.",
                f"D/s = {joined(list(loads.values()))} min",
            ),
            (
                "Its utilisation λD/s must stay below 1.",
                f"λ < 60/{num4(loads[busiest])} = {num4(most)} per hour",
            ),
        ],
        slips,
        clinic.case("time", int(0.85 * most), "h"),
    )


def _jackson(draw: Draw) -> tuple[Clinic, int, list[float], str, list[Step]]:
    """Draw a clinic. Return it, its arrivals an hour, utilisations, story and first steps."""
    means = draw("reception", (2, 3, 4)), draw("doctor", (5, 6, 7)), draw("lab", (8, 9, 10))
    clinic = Clinic(means, draw("percent", (20, 25, 30, 40)))
    rate = draw("rate", [r for r in range(1, 12) if 36.1 < r * clinic.demands[1] < 51.1])
    loads = [rate * demand / 60 for demand in clinic.demands]
    story = (
        f"{clinic.story} New patients come as a Poisson process, {rate} an hour on average, and "
        "all service times are exponential."
    )
    utilisations = (
        "Find each station’s utilisation from its visits V and its mean service time S.",
        f"ρ = λVS = {rate}/60 × ({joined(clinic.demands)}) = {joined(loads)}",
    )
    return clinic, rate, loads, story, [clinic.traffic(), utilisations]


@kind("jackson_time", "open_networks", "From entry to exit", edition=2)
def jackson_time(draw: Draw) -> Problem:
    clinic, rate, loads, story, steps = _jackson(draw)
    present = [rho / (1 - rho) for rho in loads]
    time = 60 * sum(present) / rate
    return Problem(
        story,
        "What is a patient’s mean time in the clinic, from entry to exit?",
        time,
        "min",
        [
            *steps,
            (
                "By Jackson’s theorem, each station holds as many as an M/M/1 queue would.",
                f"L = Σ ρ/(1 − ρ) = {joined(present, ' + ')} = {num4(sum(present))}",
            ),
            (
                "Use Little’s law on the whole clinic, with the arrivals from outside.",
                f"W = L/λ = {num4(sum(present))}/{rate} h = {num4(time)} min",
            ),
        ],
        {
            "That is the service alone. Add the waits.": sum(clinic.demands),
            "That is the waiting alone. Add the services.": time - sum(clinic.demands),
            "That divides by the flow through all stations. Use the arrivals from outside.": (
                time / sum(clinic.visits)
            ),
            "That divides by the flow to the doctor. Use the arrivals from outside.": (
                time / clinic.visits[1]
            ),
        },
        clinic.case("working", rate, "min"),
    )


@kind("jackson_state", "open_networks", "A look round the clinic", edition=2)
def jackson_state(draw: Draw) -> Problem:
    clinic, rate, (first, second, third), story, steps = _jackson(draw)
    n = draw("n", (1, 2, 3))
    factors = [1 - first, (1 - second) * second**n, 1 - third]
    chance = factors[0] * factors[1] * factors[2]
    return Problem(
        story,
        f"What is the probability that the clinic holds exactly {count(n, 'patient')}, with "
        "nobody at reception or at the lab?",
        chance,
        "share",
        [
            *steps,
            (
                f"Each station is as in M/M/1. They must hold 0, {n} and 0 patients.",
                f"pₙ = (1 − ρ)ρⁿ = {joined(factors)}",
            ),
            (
                "By Jackson’s theorem, the numbers at one moment are independent.",
                f"P = {joined(factors, ' × ')} = {num4(chance)}",
            ),
        ],
        {
            "That is for the doctor alone. The other two stations must be empty too.": factors[1],
            f"That is for {n} or more at the doctor. For exactly {n}, multiply by 1 − ρ.": (
                chance / (1 - second)
            ),
            "That is the chance of an empty clinic.": chance / second**n,
        },
        clinic.case("working", rate, "min"),
    )
