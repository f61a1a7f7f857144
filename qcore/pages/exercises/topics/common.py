"""What the kinds share: everyday settings, the usual first steps, and the names of slips."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qcore.charts.formatting import count
from qcore.pages.exercises.problem import Case, Draw, Step, joined, num4

W_FOR_WQ = "That is W, the time in the system. The wait W_q leaves out the service."
WQ_FOR_W = "That is W_q, the wait alone. The time in the system W includes the service."
L_FOR_LQ = "That is L, the number in the system. L_q leaves out those being served."
LQ_FOR_L = "That is L_q, the number waiting. L also counts those being served."
RATE_FOR_MEAN = "A rate and a mean time have changed places: each is one over the other."
MIXED_UNITS = "Hours and minutes are mixed. Put the rate and the time in the same unit first."
AS_EXPONENTIAL = "That is the wait with exponential times. Allow for their variability."
NO_SQUARE = "The coefficient of variation must be squared: c² = (standard deviation/mean)²."
LOAD_FOR_DELAY = "That is the utilisation ρ. A customer waits only if all the servers are busy."
LOSS_FOR_DELAY = "That uses Erlang’s loss formula B, but here customers wait: use α (Erlang C)."


class Scene(NamedTuple):
    place: str
    customers: str
    server: str
    job: str


SCENES = (
    Scene("a post office", "customers", "clerk", "A transaction"),
    Scene("a pharmacy", "patients", "pharmacist", "A consultation"),
    Scene("a bicycle workshop", "cyclists", "mechanic", "A quick repair"),
    Scene("a library help desk", "readers", "librarian", "An enquiry"),
    Scene("a ferry ticket office", "travellers", "agent", "A booking"),
    Scene("a hotel reception", "guests", "receptionist", "A check-in"),
    Scene("a ski hire shop", "skiers", "fitter", "A fitting"),
    Scene("a market coffee stall", "shoppers", "barista", "An order"),
)


def calculator(model: str, arrival: float, service: float, **settings: Any) -> Case:
    """Return a link to the calculator, by default with arrivals per hour and times in minutes."""
    stated = {"view": "results", "model": model, "arrival": arrival, "service": service}
    return Case("calculator", stated | {"arrival_unit": "per_h", "service_unit": "min"} | settings)


def poisson_terms(mean: float, last: int) -> list[float]:
    """Return meanⁿ/n! for n from 0 to ``last``."""
    return [mean**n / math.factorial(n) for n in range(last + 1)]


def loss_formula(servers: int, load: float) -> float:
    terms = poisson_terms(load, servers)
    return terms[-1] / sum(terms)


def delay_formula(servers: int, load: float) -> float:
    blocked = loss_formula(servers, load)
    return blocked / (1 - load / servers * (1 - blocked))


def normalising(weights: Sequence[float]) -> Step:
    return (
        "The state probabilities are these weights divided by their sum.",
        f"{joined(weights, ' + ')} = {num4(sum(weights))}",
    )


@dataclass(frozen=True)
class MMs:
    """An M/M/s queue with its story. ``rate`` is per hour; ``mean`` and waits are in minutes."""

    scene: Scene
    servers: int
    rate: int
    mean: int

    @classmethod
    def drawn(cls, draw: Draw, servers: int = 1, loads: tuple[int, int] = (60, 85)) -> "MMs":
        """Draw a queue with whole rates an hour, whose load lies between two percentages."""
        mean = draw("mean", (2, 3, 4, 5, 6))
        most = servers * 60 // mean
        rates = [r for r in range(1, 2 * most) if loads[0] * most <= 100 * r <= loads[1] * most]
        return cls(draw("scene", SCENES), servers, draw("rate", rates), mean)

    @property
    def mu(self) -> int:
        return 60 // self.mean

    @property
    def load(self) -> float:
        return self.rate / self.mu

    @property
    def rho(self) -> float:
        return self.load / self.servers

    @property
    def spare(self) -> int:
        return self.servers * self.mu - self.rate

    @property
    def delay(self) -> float:
        return delay_formula(self.servers, self.load)

    @property
    def wait(self) -> float:
        return 60 * self.delay / self.spare

    @property
    def arrivals(self) -> str:
        who, place = self.scene.customers.capitalize(), self.scene.place
        return f"{who} reach {place} as a Poisson process, {self.rate} an hour on average."

    @property
    def staff(self) -> str:
        if self.servers == 1:
            return f"One {self.scene.server} serves them in order of arrival."
        return f"They form one line for {count(self.servers, self.scene.server)}."

    @property
    def service(self) -> str:
        return f"{self.scene.job} takes an exponential time with mean {self.mean} minutes."

    @property
    def story(self) -> str:
        return f"{self.arrivals} {self.staff} {self.service}"

    def rates(self) -> Step:
        load = f"ρ = λ/μ = {num4(self.rho)}"
        if self.servers > 1:
            load = f"a = λ/μ = {num4(self.load)}, ρ = a/s = {num4(self.rho)}"
        return (
            "Write the arrival rate λ and one server’s rate μ per hour, and find the load.",
            f"λ = {self.rate}, μ = 60/{self.mean} = {self.mu}, {load}",
        )

    def erlang_c(self) -> list[Step]:
        *free, full = poisson_terms(self.load, self.servers)
        busy = full / (1 - self.rho)
        return [
            (
                f"Weigh the states with a free server, n = 0 to {self.servers - 1}.",
                f"Σ aⁿ/n! = {joined(free, ' + ')} = {num4(sum(free))}",
            ),
            (
                "Weigh the states with every server busy.",
                f"(aˢ/s!)/(1 − ρ) = {num4(full)}/{num4(1 - self.rho)} = {num4(busy)}",
            ),
            (
                "Their share is the chance of waiting α (Erlang C).",
                f"α = {num4(busy)}/({num4(sum(free))} + {num4(busy)}) = {num4(self.delay)}",
            ),
        ]

    def waiting(self, symbol: str = "W_q") -> Step:
        return (
            "With exponential times, those who wait do so for 1/(sμ − λ) on average.",
            f"{symbol} = α/(sμ − λ) = {num4(self.delay)}/{self.spare} h = {num4(self.wait)} min",
        )

    def case(self, model: str = "M/M/s", **settings: Any) -> Case:
        return calculator(model, self.rate, self.mean, servers=self.servers, **settings)
