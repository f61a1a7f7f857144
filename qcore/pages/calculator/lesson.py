"""The calculator for any queue in Kendall notation."""

import math

from qcore.charts.blocks import Block, Remark
from qcore.charts.chart import Axis, Chart
from qcore.charts.formatting import num
from qcore.errors import NotAvailableError, QueueError
from qcore.exact.birth_death import BirthDeath
from qcore.exact.markov import is_markov
from qcore.exact.solve import solve
from qcore.kendall import SIZES, parse
from qcore.lessons.controls import Choice, Number, Slider, Text, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.measures import MEASURES
from qcore.pages.calculator import figures, study, study_chain
from qcore.pages.calculator import figures_diagram as diagrams
from qcore.pages.calculator import study_sweep as sweeping
from qcore.pages.calculator.figures_worked_steps import working
from qcore.pages.shared import answers
from qcore.pages.shared.queue_figures import measures
from qcore.pages.shared.queue_form import RESULT_UNIT, queue_form, read_problem
from qcore.pages.shared.queue_labels import TIMES, describe
from qcore.pages.shared.simulated_markers import cautions, wait_verdict
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.pages.shared.stated_queue import StatedQueue
from qcore.progress import Progress
from qcore.simulation import Simulation, run
from qcore.units import NAMES

FIRST = queue_form()
SECOND = queue_form("b_", "B: ", model="M/M/1", service=2.0)
DEMAND = Slider("demand", "What if demand changes by (%)", 0, -50, 50, 5)
STATED = [control.key for control in (*FIRST, DEMAND, RESULT_UNIT)]
CHECKED = [*STATED, SIMULATE.key, SEED.key]
SWEPT = {
    "arrival": "Arrivals",
    "service": "Service",
    "servers": "Servers s",
    "capacity": "Capacity K",
    "population": "Population N",
    "patience": "Patience",
    "ca2": "Arrival variability cₐ²",
    "cs2": "Service variability cₛ²",
}


def _answers(
    values: Values, progress: Progress
) -> tuple[StatedQueue, answers.Answer | None, Simulation | None, str]:
    """The problem, what formulas and simulation say of it, and a subtitle."""
    problem = read_problem(values)
    queue, subtitle = problem.queue, describe(problem.queue, problem.unit)
    answer = answers.answer_if_any(queue)
    if values["simulate"]:
        simulation = run(queue, study.CHECK_CUSTOMERS, seed=values["seed"], progress=progress)
        length = f"{study.CHECK_CUSTOMERS:,} customers, seed {values['seed']}"
        return problem, answer, simulation, f"{subtitle}; {length}"
    if answer is None:
        raise NotAvailableError(
            f"No formula here gives the wait in {queue.kendall}. {figures.OFFER}"
        )
    return problem, answer, None, subtitle


def _warnings(simulation: Simulation | None) -> list[Block]:
    return [*cautions(simulation, can_lengthen=False)] if simulation else []


def _assumed_law(problem: StatedQueue) -> list[str]:
    """A note for a model with a G, which fixes two moments and leaves the law open."""
    notation, queue = parse(problem.model), problem.queue
    if {notation.arrival, notation.service}.isdisjoint({"G", "GI"}) or queue.servers == math.inf:
        return []
    mg1 = queue.is_plain and queue.servers == 1 and notation.arrival == "M"
    differs = "the same means but another distribution" if mg1 else "other values"
    return [f"G is taken as in {queue.kendall}. Another law with the same SCV can give {differs}."]


def results(values: Values, progress: Progress) -> list[Block]:
    problem, answer, simulation, subtitle = _answers(values, progress)
    queue, unit, exact = problem.queue, problem.unit, answers.exact_states(answer)
    points = [figures.verdict(queue, answer, unit)] if answer else []
    mean = answer.get("mean_in_system") if answer else math.nan
    if simulation:
        points.append(wait_verdict(simulation.mean_wait, TIMES[unit]))
        mean = simulation.mean_in_system.value if exact is None else mean
    if answer and exact is None and simulation is None:
        chart = figures.mean_counts(queue, answer, unit)
    else:
        simulated = answers.state_estimates(simulation, exact) if simulation else None
        chart = figures.states(exact, simulated, mean, subtitle, " ".join(points))
    chart.notes += _assumed_law(problem)
    blocks = [figures.tiles(queue, answer, simulation, unit), chart, *_warnings(simulation)]
    blocks.append(measures(queue, answer, simulation, unit))
    if answer and queue.is_plain and not is_markov(queue):
        blocks.append(figures.approximations(study.approximations(queue, answer), queue, unit))
    return blocks


def waits(values: Values, progress: Progress) -> list[Block]:
    problem, answer, simulation, subtitle = _answers(values, progress)
    exact = answers.exact_waits(answer)
    if exact is None and simulation is None:
        rare = answer is not None and figures.hardly_waits(problem.queue, answer)
        raise NotAvailableError(
            f"No formula here gives the distribution of the wait in {problem.queue.kendall}. "
            + ("Practically nobody waits: raise the load to see any." if rare else figures.OFFER)
        )
    simulated = answers.wait_estimates(simulation, exact) if simulation else None
    chart = figures.waits(exact, simulated, subtitle, problem.unit)
    if exact is not None:
        figures.mark_quantiles(chart, solve(problem.queue), problem.unit)
    if simulation:
        chart.point = (
            f"{chart.point} {wait_verdict(simulation.mean_wait, TIMES[problem.unit])}".strip()
        )
    chart.notes += _assumed_law(problem)
    return [chart, *_warnings(simulation)]


def diagram(values: Values) -> Chart:
    problem = read_problem(values)
    queue, unit = problem.queue, problem.unit
    symbols = diagrams.rate_symbols(queue)
    return diagrams.diagram(
        study_chain.diagram(queue), symbols, describe(queue, unit), f"per {NAMES[unit]}"
    )


def steps(values: Values) -> Remark:
    problem = read_problem(values)
    return working(problem.queue, answers.answer(problem.queue), problem.unit)


def sweep(
    values: Values,
    vary: str,
    measure: str,
    low: float | None,
    high: float | None,
    progress: Progress,
) -> Chart:
    problem = read_problem(values).opened(vary)
    title = SWEPT[vary]
    if vary in ("arrival", "service", "patience"):
        stated = getattr(problem, vary)
        unit = f"per {NAMES[stated.time_unit]}" if stated.is_rate else TIMES[stated.time_unit]
        kind = "Rate of" if stated.is_rate else "Mean time between" if vary == "arrival" else "Mean"
        title = f"{kind} {title.lower()} ({unit})"
    frame = sweeping.sweep(problem, vary, measure, low, high, progress)
    axis, now = Axis(title, whole=vary in SIZES), sweeping.current(problem, vary)
    return figures.sweep(frame, axis, now, measure, problem.queue, problem.unit)


def compare(values: Values) -> list[Block]:
    problems = {"A": read_problem(values), "B": read_problem(values, "b_")}
    queues, found = {}, {}
    for name, problem in problems.items():
        try:
            queues[name] = problem.queue
            found[name] = answers.answer(problem.queue)
        except QueueError as refusal:
            raise type(refusal)(f"Queue {name}: {refusal}") from None
    own = [answers.exact_waits(answer) for answer in found.values()]
    until = max((cdf["t"].max() for cdf in own if cdf is not None), default=None)
    cdfs = {n: cdf for n, a in found.items() if (cdf := answers.exact_waits(a, until)) is not None}
    return [*figures.comparison(queues, found, cdfs, problems["A"].unit)]


def own_rates(births: str, deaths: str) -> Chart:
    rates = (
        study_chain.read_rates("Birth rates", births),
        study_chain.read_rates("Death rates", deaths),
    )
    own = BirthDeath(birth_rates=rates[0], death_rates=rates[1])
    subtitle = (
        f"A birth–death chain on the states 0 to {len(rates[0])}; exact mean number in system "
        f"L = {num(solve(own).mean_in_system, 5)}"
    )
    return diagrams.diagram(
        study_chain.own_diagram(own), diagrams.indexed, subtitle, "per unit of time"
    )


LESSON = Lesson(
    address="calculator",
    question="How long is the wait in this queue?",
    controls=(
        *FIRST,
        *SECOND,
        Choice("vary", "Vary", "arrival", SWEPT),
        Choice("measure", "Measure", "mean_wait", {k: m.words for k, m in MEASURES.items()}),
        DEMAND,
        SIMULATE,
        SEED,
        RESULT_UNIT,
        Number("low", "From", None, 1e-9, 1e12, blank="automatic", folded=True),
        Number("high", "To", None, 1e-9, 1e12, blank="automatic", folded=True, beside=True),
        Text("births", "Birth rates λ₀, λ₁, …", "3, 3, 2, 1", arguments=("birth_rates",)),
        Text("deaths", "Death rates μ₁, μ₂, …", "2, 4, 4, 4", arguments=("death_rates",)),
    ),
    views=(
        View("results", "Results", results, CHECKED),
        View("wait", "Wait distribution", waits, CHECKED),
        View("diagram", "Diagram", diagram, STATED),
        View("steps", "Step by step", steps, STATED, typeset=True),
        View("sweep", "Sweep", sweep, STATED),
        View("compare", "Compare two", compare, [*STATED, *(control.key for control in SECOND)]),
        View("chain", "Your own rates", own_rates),
    ),
    presets=(
        Preset("A bank with four tellers", "results"),
        Preset(
            "Table 1 of Šeda et al.",
            "results",
            {"arrival": 45, "service": 18, "service_unit": "per_h", "servers": 3, "unit": "min"},
        ),
        Preset(
            "Overloaded, with limited room",
            "results",
            {"model": "M/M/c/K", "arrival": 15, "service": 6, "servers": 1, "capacity": 3},
        ),
        Preset(
            "Callers who hang up",
            "results",
            {"model": "M/M/c+M", "arrival": 200, "service": 3, "servers": 10, "patience": 2},
        ),
        Preset(
            "Machine repair",
            "diagram",
            {
                "model": "M/M/c/∞/N",
                "arrival": 30,
                "arrival_unit": "min",
                "servers": 2,
                "population": 6,
            },
        ),
        Preset("One fast server or four slow", "compare"),
    ),
    prompts=(
        Prompt(
            "Four tellers serve 20 customers an hour, who wait 2.3 minutes. Demand rises by 40%. "
            "Does the wait rise by 40% too?",
            "results",
            {"demand": 40},
            "The wait grows like 1/(1 − ρ), and the spare capacity fell from a third to a"
            " fifteenth.",
        ),
        Prompt(
            "Four slow servers, or one that is four times as fast: which gives the shorter wait, "
            "and which the shorter visit?",
            "compare",
            {},
            "More servers start you sooner, but the fast server uses its whole speed on one"
            " customer.",
        ),
        Prompt(
            "One server gets half as much work again as it can do, with room for three. Is it busy "
            "all the time?",
            "results",
            {"model": "M/M/c/K", "arrival": 15, "service": 6, "servers": 1, "capacity": 3},
            "Load is the work offered. Utilisation is the work done, and a small room often"
            " empties.",
        ),
    ),
    formulas={
        "In a birth–death chain the flows between neighbours balance:": (
            r"\lambda_n p_n = \mu_{n+1} p_{n+1}, \qquad \sum_n p_n = 1"
        ),
        "Erlang’s loss and delay formulas, for offered load a = λ/μ and ρ = a/s:": (
            r"B = \frac{a^s/s!}{\sum_{n=0}^{s} a^n/n!}, \qquad \alpha = \frac{B}{1-\rho(1-B)}"
        ),
        "The wait in M/M/s:": r"P(\text{wait} > t) = \alpha\,e^{-(s\mu-\lambda)t}",
        "Little’s law, with the rate λₑ of admitted customers:": (
            r"L = \lambda_e W, \qquad L_q = \lambda_e W_q"
        ),
    },
    corrections=(
        (
            "The usual closed forms for M/M/c/K are 0/0 at ρ = 1. We sum the chain instead, which "
            "passes smoothly through that load."
        ),
        (
            "Šeda et al. write M/M/n/n for a queue with unlimited room. Here the fourth field is"
            " the capacity, so M/M/n/n has no waiting places."
        ),
    ),
    source=(
        "Standard results, as in Šeda, Šedová and Hladký, “Theoretical approaches to queuing "
        "systems and their simulation in multichannel environment”."
    ),
)
