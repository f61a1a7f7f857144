"""A first lecture: why queues form."""

from dataclasses import replace

from qcore.approx.registry import KINGMAN
from qcore.charts.chart import Chart
from qcore.lessons.controls import Choice, Slider, Steps
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.foundations import figures, figures_runs, study
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.simulation_controls import SEED

# Below 0.5 a service time has three or more stages, and ten such servers are slow to solve.
_SERVICE_VARIABILITIES = (0, *(quarters / 4 for quarters in range(2, 17)))


def wait(rho: float, ca2: float, cs2: float, s: int) -> Chart:
    return figures.wait(study.Desk(s, ca2, cs2), rho)


def busy(rho: float, c2: float, seed: int) -> Chart:
    return figures_runs.busy_periods(rho, c2, seed)


def inspection(waiting_for: str, mean: int, c2: float, rho: float, seed: int) -> Chart:
    if waiting_for == "bus":
        return figures_runs.bus(mean, c2, seed)
    return figures_runs.residual_service(mean, c2, rho, seed)


LESSON = Lesson(
    address="foundations",
    question="Why do queues form?",
    summary="Customers come at uneven times and need uneven service, so they wait even when "
    "there is time to spare.",
    controls=(
        Choice(
            "waiting_for", "Waiting for", "bus", {"bus": "A bus", "service": "A service to end"}
        ),
        Slider(
            "rho",
            "Utilisation ρ",
            0.8,
            0.1,
            0.99,
            0.01,
            help="The share of time that a server is busy.",
            when=lambda values: values["view"] != "bus" or values["waiting_for"] == "service",
        ),
        Slider("ca2", "Arrival variability cₐ²", 1.0, 0.25, 4.0, 0.25, help=SCV_HELP),
        Steps.over("cs2", "Service variability cₛ²", 1.0, _SERVICE_VARIABILITIES, help=SCV_HELP),
        Slider("s", "Servers s", 1, 1, 10, help="They share one line. Arrivals grow to keep ρ."),
        Choice(
            "random",
            "What is random",
            "both",
            {key: name for key, (name, _, _) in figures_runs.RANDOM.items()},
        ),
        Slider("customers", "Customers", 12, 2, 40),
        Slider("c2", "Variability c²", 1.0, 0.0, 4.0, 0.05, help=SCV_HELP),
        Slider("mean", "Mean gap or service (min)", 10, 2, 30, 2),
        Slider("smooth", "Smooth arrivals’ cₐ²", 0.0, 0.0, 0.95, 0.05, help=SCV_HELP),
        Slider("bursty", "Bursty arrivals’ cₐ²", 4.0, 1.25, 10.0, 0.25, help=SCV_HELP),
        replace(SEED, default=8, when=None),
    ),
    views=(
        View(
            "wait",
            "The wait",
            wait,
            reading="Utilisation ρ is the share of time that a server is busy, and the dot is at "
            "your value. Variability is variance ÷ mean²: 0 for clockwork, 1 for pure chance "
            "and more for bursts. cₐ² is that of the gaps between arrivals, and cₛ² that of the "
            "service times. For one server, Kingman’s formula is ρ/(1 − ρ) × (cₐ² + cₛ²)/2 × the "
            "mean service time.",
        ),
        View(
            "chance",
            "Even or random",
            figures_runs.even_and_random,
            reading="Each triangle is an arrival. The first customer present is in service, and "
            "any above are waiting. Where nothing is shaded the server is idle, and that time "
            "cannot be saved for the next rush.",
        ),
        View(
            "little",
            "Little’s law",
            figures_runs.little,
            reading="One staircase counts arrivals and the other departures. Each level strip "
            "between them is one customer’s stay. The height between them is the number in the "
            "system, drawn again below with the same area. λ is the arrival rate.",
        ),
        View(
            "busy",
            "Busy periods",
            busy,
            reading="A busy period begins when a customer finds the server idle, and ends when the "
            "system is next empty. Above, each thick stroke marks one. Below, busy periods are "
            "sorted by how many they serve: the left bar is their share of all busy periods, and "
            "the right bar their share of all customers.",
        ),
        View(
            "bus",
            "Waiting for a bus",
            inspection,
            reading="Above, each tooth counts down one gap between buses, or one service. Pick a "
            "moment at random: you will probably hit a wide tooth, and wide teeth are also tall. "
            "Below, long intervals catch more than their share of people: the inspection paradox.",
        ),
        View(
            "arrivals",
            "What arrivals see",
            figures.sights,
            reading="At each n, the left bar is the share of time with n customers in the system, "
            "and the right bar is the share of arrivals who find n there; bars past n = 8 are left "
            "out. cₐ² is the variability of the gaps: 0 if even, and 1 for Poisson arrivals, which "
            "come purely at random.",
        ),
    ),
    idea={
        "What is modelled.": "Customers arrive, wait in one line if every server is busy, are "
        "served in order and leave. On average the servers can keep up: the utilisation ρ, the "
        "share of time that each is busy, is below 100%. The simplest case is called M/M/1: purely "
        "random (Poisson) arrivals, exponential service times and one server. Each M is a "
        "variability of 1.",
        "Where it matters.": "A manager sees a clerk idle a fifth of the day, and sends more work. "
        "With random arrivals and service, going from 80% to 95% busy serves 19% more customers, "
        "and takes the mean wait from 4 service times to 19. Hospital beds, motorways and web "
        "servers need slack for the same reason.",
        "Why it holds.": "By chance, arrivals bunch and some services run long, so a backlog "
        "builds. Idle time cannot be stored, and only the spare share 1 − ρ of the servers’ time "
        "works the backlog off. So the wait grows with variability, and in proportion to "
        "1/(1 − ρ) near full load. Kingman’s formula multiplies these two effects by the service "
        "time.",
        "When not to trust it.": "These are long-run means, for steady demand, independent times "
        "and customers who never give up. Near 100% a queue takes very long to reach them. "
        "Kingman’s formula is made for heavy traffic: with several servers or smooth arrivals at "
        "modest load it can be many times too high. Only Little’s law, that the mean number "
        "present is the arrival rate times the mean stay, needs no assumption about chance.",
    },
    presets=(
        Preset("Pure chance at 90%", "wait", {"rho": 0.9}),
        Preset("Appointments and a machine", "wait", {"rho": 0.9, "ca2": 0.25, "cs2": 0}),
        Preset("Bursts and uneven jobs", "wait", {"ca2": 4, "cs2": 4}),
        Preset("Ten servers, one line", "wait", {"rho": 0.9, "s": 10}),
        Preset("No break in sight", "busy", {"rho": 0.95}),
        Preset("Buses on time", "bus", {"c2": 0}),
        Preset("Buses in bunches", "bus", {"c2": 3}),
        Preset("Behind Pollaczek–Khinchine", "bus", {"waiting_for": "service"}),
    ),
    prompts=(
        Prompt(
            "One server is busy 90% of the time, with random arrivals and service. Demand grows "
            "by about 6%. By how much does the wait grow?",
            "wait",
            {"rho": 0.9},
            "It more than doubles. What clears a backlog is the idle time, and that has halved.",
        ),
        Prompt(
            "Buses come purely at random, one every 10 minutes on average. You reach the stop "
            "without looking at a clock. Is your mean wait 5 minutes?",
            "bus",
            {"c2": 1, "mean": 10},
            "A gap twice as long catches twice as many passengers. With exponential gaps that "
            "exactly cancels the gain from arriving part of the way through.",
        ),
        Prompt(
            "A doctor is busy half the time, and patients come at evenly spaced appointments. Do "
            "half of them find the doctor busy?",
            "arrivals",
            {"rho": 0.5, "smooth": 0},
            "An evenly spaced patient always comes a full gap after the last one, when the doctor "
            "has had the longest time to finish. Poisson arrivals pick their moments blindly.",
        ),
    ),
    formulas={
        "**Utilisation.** λ is the arrival rate, 1/μ the mean service time and s the number of "
        "servers. The variability c² of a time X is its variance over its mean squared:": (
            r"\rho = \frac{\lambda}{s\mu},\qquad c^2 = \frac{\operatorname{Var} X}{E[X]^2}"
        ),
        "**Kingman’s formula** for the mean wait before service, where cₐ² and cₛ² are the "
        "variabilities of the gaps between arrivals and of service. It treats s servers as one "
        "that is s times as fast, and its relative error vanishes as ρ nears 1:": KINGMAN.formula,
        "**Little’s law.** If m customers come and go in a time T, and A is the area between the "
        "staircases, the mean number in the system L and the mean stay W satisfy:": (
            r"L = \frac{A}{T} = \frac{m}{T}\cdot\frac{A}{m} = \lambda W"
        ),
        "**The busy period,** for Poisson arrivals and one server. Idle periods average 1/λ and "
        "fill a share 1 − ρ of the time, which fixes the mean busy period B. It serves exactly n "
        "customers with the chance fₙ:": (
            r"\begin{gathered} \frac{B}{1/\lambda} = \frac{\rho}{1-\rho},\qquad"
            r" B = \frac{1/\mu}{1-\rho} \\[4pt]"
            r" f_n = \frac{1}{n}\,P(n-1 \text{ arrivals in } n \text{ services}) \end{gathered}"
        ),
        "**The inspection paradox.** A gap X makes a tooth of area X²/2, so the mean time from a "
        "random moment to the end of its gap is:": (
            r"\frac{E[X^2]}{2E[X]} = \frac{1+c^2}{2}\,E[X]"
        ),
        "**Pollaczek–Khinchine,** for Poisson arrivals and one server. An arrival waits for the "
        "rest of the service in progress, R on average, and for each of those in line, who number "
        "$L_q = \\lambda W_q$ on average:": (
            r"\begin{gathered} R = \rho\,\frac{1+c_s^2}{2\mu} \\[4pt]"
            r" W_q = R + \frac{\lambda W_q}{\mu} = \frac{R}{1-\rho} \end{gathered}"
        ),
        "**What arrivals see,** with one exponential server. A share πₙ of arrivals find n in the "
        "system, and pₙ is the share of time. The share σ who must wait is the root below 1 of the "
        "last equation, where X is a gap between arrivals. For Poisson arrivals σ = ρ, so πₙ = pₙ "
        "(“Poisson arrivals see time averages”, or PASTA):": (
            r"\begin{gathered} \pi_n = (1-\sigma)\sigma^n,\quad p_0 = 1-\rho,\quad"
            r" p_n = \rho\,\pi_{n-1} \\[4pt] \sigma = E\left[e^{-\mu(1-\sigma)X}\right]"
            r" \end{gathered}"
        ),
    },
    source=(
        "Sources: J. F. C. Kingman (1961), “The single server queue in heavy traffic”, and for "
        "several servers J. Köllerström (1974), “Heavy traffic theory for queues with several "
        "servers. I”; J. D. C. Little (1961), “A proof for the queuing formula: L = λW”; R. W. "
        "Wolff (1982), “Poisson arrivals see time averages”. Exact waits take times to be "
        "constant (D), exponential (M), Erlang or mixed Erlang (E) below a variability of 1, and "
        "hyperexponential (H2) above it. The exact curve is solved at twelve utilisations and at "
        "yours, and drawn smoothly between them."
    ),
)
