"""Who goes first: priorities, the conservation law, the cμ rule, sharing, and short jobs first."""

from dataclasses import dataclass
from itertools import accumulate

from qcore.charts.formatting import count, with_unit
from qcore.pages.exercises.problem import Case, Draw, Problem, Step, joined, kind, num4
from qcore.pages.exercises.topics import common

_AS_FIFO = "That is the answer in order of arrival (FIFO). Here the order is different."
_ORDER = "The next job is always an urgent one if any is waiting, but no job is interrupted."


@dataclass(frozen=True)
class _TwoClasses:
    """Two classes at one exponential server. Rates are per hour; a routine job takes 1 minute."""

    urgent_rate: int
    routine_rate: int
    mean: float

    @classmethod
    def drawn(cls, draw: Draw) -> "_TwoClasses":
        mean = draw("mean", (0.5, 1.5, 2, 3))
        urgent_rate = round(draw("urgent_work", (12, 18, 24)) / mean)
        return cls(urgent_rate, draw("routine_rate", (15, 18, 21, 24, 27)), mean)

    @property
    def loads(self) -> tuple[float, float]:
        return self.urgent_rate * self.mean / 60, self.routine_rate / 60

    @property
    def rho(self) -> float:
        return sum(self.loads)

    @property
    def residual(self) -> float:
        return self.loads[0] * self.mean + self.loads[1]

    @property
    def fifo(self) -> float:
        return self.residual / (1 - self.rho)

    def waits(self, first: int = 0) -> tuple[float, float]:
        """Return the urgent and the routine mean wait, if class ``first`` has priority."""
        high, low = (work / (1 - self.loads[first]) for work in (self.residual, self.fifo))
        return (low, high) if first else (high, low)

    @property
    def story(self) -> str:
        return (
            f"One computer gets {self.urgent_rate} urgent and {self.routine_rate} routine jobs an "
            "hour, as Poisson processes. Service is exponential, with mean "
            f"{count(self.mean, 'minute')} for an urgent job and 1 minute for a routine one."
        )

    def load_step(self) -> Step:
        return (
            "Find the load of the urgent class (1), of the routine class (2), and of both.",
            f"ρ₁ = {self.urgent_rate} × {num4(self.mean)}/60 = {num4(self.loads[0])}, "
            f"ρ₂ = {self.routine_rate}/60 = {num4(self.loads[1])}, ρ = {num4(self.rho)}",
        )

    def residual_step(self) -> Step:
        return (
            "Find the mean work R left in the job being served. An exponential job has its "
            "whole mean still to go.",
            f"R = {num4(self.loads[0])} × {num4(self.mean)} + {num4(self.loads[1])} × 1 = "
            f"{num4(self.residual)} min",
        )

    def case(self, view: str = "priorities", **settings: float) -> Case:
        stated = {"rho": self.rho, "share": self.loads[0] / self.rho, "mean": self.mean}
        return Case("scheduling", {"view": view} | stated | settings)


@kind("priority_wait", "scheduling", "Urgent jobs first", edition=2)
def priority_wait(draw: Draw) -> Problem:
    jobs = _TwoClasses.drawn(draw)
    (urgent, routine), load = jobs.waits(), jobs.loads[0]
    return Problem(
        f"{jobs.story} {_ORDER}",
        "What is the mean wait of an urgent job before its service starts?",
        urgent,
        "min",
        [
            jobs.load_step(),
            jobs.residual_step(),
            (
                "An urgent job waits for R and for the urgent jobs in line (Cobham’s formula).",
                f"W_q = R/(1 − ρ₁) = {num4(jobs.residual)}/{num4(1 - load)} = {num4(urgent)} min",
            ),
        ],
        {
            _AS_FIFO: jobs.fifo,
            common.W_FOR_WQ: urgent + jobs.mean,
            "That is the wait of a routine job.": routine,
            "That leaves out a routine job in service, which is not interrupted.": (
                load * jobs.mean / (1 - load)
            ),
        },
        jobs.case(),
    )


@kind("priority_preempt", "scheduling", "Interrupted work", edition=2)
def priority_preempt(draw: Draw) -> Problem:
    jobs = _TwoClasses.drawn(draw)
    before, free = jobs.waits()[1], 1 - jobs.loads[0]
    lost = before + 1 / free - 1
    return Problem(
        f"{jobs.story} An urgent job interrupts a routine one, which later carries on from where "
        "it stopped.",
        "How long does a routine job wait in all, on average, counting its interruptions?",
        lost,
        "min",
        [
            jobs.load_step(),
            jobs.residual_step(),
            (
                "Before it starts, it waits for all work present and for urgent jobs that come.",
                "R/((1 − ρ₁)(1 − ρ)) = "
                f"{num4(jobs.residual)}/({num4(free)} × {num4(1 - jobs.rho)}) = {num4(before)} min",
            ),
            (
                "Interruptions stretch its 1 minute of service to 1/(1 − ρ₁). Add the extra time.",
                f"W_q = {num4(before)} + 1/{num4(free)} − 1 = {num4(lost)} min",
            ),
        ],
        {
            _AS_FIFO: jobs.fifo,
            common.W_FOR_WQ: lost + 1,
            "That is the wait before it first starts. Add the interruptions.": before,
        },
        jobs.case(),
    )


@kind("conservation", "scheduling", "Somebody pays", edition=2)
def conservation(draw: Draw) -> Problem:
    jobs = _TwoClasses.drawn(draw)
    high, low = jobs.loads
    plain, urgent = round(jobs.fifo, 3), round(jobs.waits()[0], 3)
    routine = (jobs.rho * plain - high * urgent) / low
    return Problem(
        f"Urgent jobs keep a computer busy {num4(100 * high)}% of the time, and routine jobs "
        f"another {num4(100 * low)}%. Both arrive as Poisson processes. In order of arrival the "
        f"mean wait is {with_unit(plain, 'minutes', 5)}. Letting urgent jobs go first, without "
        f"interrupting any job, cuts theirs to {with_unit(urgent, 'minutes', 5)}.",
        "What is the mean wait of a routine job then?",
        routine,
        "min",
        [
            (
                "Weight each class’s wait by its load. No such order changes the sum.",
                f"({num4(high)} + {num4(low)}) × {num4(plain)} = {num4(jobs.rho * plain)} min",
            ),
            (
                "Take away the urgent class’s part, and divide by the routine load.",
                f"W_q = ({num4(jobs.rho * plain)} − {num4(high)} × {num4(urgent)})/{num4(low)} = "
                f"{num4(routine)} min",
            ),
        ],
        {
            _AS_FIFO: plain,
            "That is the routine wait times the routine load. Divide by that load.": low * routine,
        },
        jobs.case(),
    )


@kind("c_mu", "scheduling", "The cheaper order", edition=2)
def c_mu(draw: Draw) -> Problem:
    jobs = _TwoClasses.drawn(draw)
    cost = draw("cost", [c for c in (1.5, 2, 2.5, 3, 4, 5) if abs(c - jobs.mean) > 0.4])
    first = int(cost < jobs.mean)

    def bill(urgent: float, routine: float) -> float:
        return (cost * jobs.urgent_rate * urgent + jobs.routine_rate * routine) / 60

    waits = jobs.waits(first)
    return Problem(
        f"{jobs.story} A minute of waiting costs {num4(cost)} for an urgent job and 1 for a "
        "routine one. You may give either class priority, but no job is interrupted.",
        "With the better choice, what is the mean cost of all waiting per minute?",
        bill(*waits),
        "number",
        [
            (
                "Put first the class with the larger cost divided by mean service time, cμ.",
                f"{num4(cost)}/{num4(jobs.mean)} = {num4(cost / jobs.mean)} against 1/1 = 1: "
                f"{('urgent', 'routine')[first]} first",
            ),
            jobs.load_step(),
            jobs.residual_step(),
            (
                "Use Cobham’s formula for the first class, then divide by 1 − ρ for the second.",
                f"{num4(jobs.residual)}/(1 − {num4(jobs.loads[first])}) = "
                f"{num4(waits[first])} min, {num4(waits[first])}/{num4(1 - jobs.rho)} = "
                f"{num4(waits[1 - first])} min",
            ),
            (
                "By Little’s law, λW_q jobs of each class are waiting. Add up their costs.",
                f"{num4(cost)} × {jobs.urgent_rate}/60 × {num4(waits[0])} + {jobs.routine_rate}/60 "
                f"× {num4(waits[1])} = {num4(bill(*waits))}",
            ),
        ],
        {
            _AS_FIFO: bill(jobs.fifo, jobs.fifo),
            "That is the dearer order. Compare cost divided by mean service time.": bill(
                *jobs.waits(1 - first)
            ),
        },
        jobs.case("cost", cost=cost),
        per="min",
    )


@kind("sharing_time", "scheduling", "All at once", edition=2)
def sharing_time(draw: Draw) -> Problem:
    rate, cs2 = draw("rate", range(33, 55, 3)), draw("variability", (2, 3, 4, 5, 6, 8))
    size, rho = draw("size", (0.5, 2, 3, 4, 5, 10)), rate / 60
    stay = size / (1 - rho)
    return Problem(
        f"Jobs reach a computer as a Poisson process, {rate} an hour. The work they need has mean "
        f"1 minute and variability cₛ² = {cs2}. The computer shares its time equally among all "
        f"jobs present. Your job would take {num4(size)} minutes if it ran alone.",
        "What is the mean time from its arrival until it is finished?",
        stay,
        "min",
        [
            ("Find the load.", f"ρ = {rate}/60 × 1 = {num4(rho)}"),
            (
                "Processor sharing slows every job by 1/(1 − ρ), whatever the variability.",
                f"W(x) = x/(1 − ρ) = {num4(size)}/{num4(1 - rho)} = {num4(stay)} min",
            ),
        ],
        {
            "That is the mean over all jobs. Yours has a known size.": 1 / (1 - rho),
            common.WQ_FOR_W: stay - size,
        },
        Case(
            "scheduling",
            {"view": "slowdown", "rho": rho, "spread": cs2},
            "See the slowdown of every size",
        ),
    )


@kind("srpt_by_hand", "scheduling", "Four jobs", edition=2)
def srpt_by_hand(draw: Draw) -> Problem:
    came = [0, *accumulate(draw(f"gap{i}", (1, 2)) for i in range(3))]
    options = ((7, 8, 9), (3, 4), (1, 2), (2, 3, 5))
    sizes = [draw(f"size{i}", each) for i, each in enumerate(options)]
    left, served = list(sizes), []
    for now in range(sum(sizes)):  # the first job outlasts the arrivals, so no minute is idle
        job = min((i for i in range(4) if came[i] <= now and left[i]), key=left.__getitem__)
        left[job] -= 1
        served.append(job + 1)
    ends = [len(served) - served[::-1].index(job) for job in range(1, 5)]
    stays = [end - start for start, end in zip(came, ends, strict=True)]
    mean = sum(stays) / 4
    return Problem(
        f"Four jobs reach an idle computer at minutes {joined(came)}, and need {joined(sizes)} "
        "minutes of work. It always runs the job with the least work left, interrupting another "
        "if need be (SRPT). The earlier arrival wins a tie.",
        "What is their mean time from arriving to leaving?",
        mean,
        "min",
        [
            ("Write down which job runs in each minute.", joined(served)),
            ("Read off when each job ends.", f"minutes {joined(ends)}"),
            (
                "Take away the arrival times, and average.",
                f"W = ({joined(stays, ' + ')})/4 = {num4(mean)} min",
            ),
        ],
        {
            _AS_FIFO: (sum(accumulate(sizes)) - sum(came)) / 4,
            common.WQ_FOR_W: mean - sum(sizes) / 4,
            "That is the mean time of leaving. Take away the arrival times.": sum(ends) / 4,
        },
        Case("scheduling", {"view": "jobs", "arrivals": joined(came), "sizes": joined(sizes)}),
    )
