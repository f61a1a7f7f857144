"""The calculator for any queue in Kendall notation."""

import math
from dataclasses import replace
from functools import partial

from qcore._util import typed
from qcore._util.progress import Progress
from qcore._util.units import NAMES
from qcore.analysis.evaluate import Evaluation, evaluate, evaluate_if_possible, exactly
from qcore.charts.blocks import Block, Link, Remark
from qcore.charts.chart import Chart
from qcore.charts.formatting import listed, num, with_unit
from qcore.charts.style import Style, style_of
from qcore.errors import NotAvailableError, QueueError
from qcore.exact.markov.birth_death import BirthDeath
from qcore.exact.markov.family import is_markov
from qcore.lessons.controls import Choice, Number, Slider, Text, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.features import SCHEDULED_ORDERS
from qcore.model.kendall import SIZES, parse
from qcore.model.stated import LAWS, StatedQueue
from qcore.model.stated_laws import read_law
from qcore.pages.calculator import form_classes as classes, text
from qcore.pages.calculator.explore_link import link_to_explore
from qcore.pages.calculator.figures import (
    classes as figures_classes,
    diagram as diagrams,
    results as figures,
    times as figures_times,
)
from qcore.pages.calculator.study import answers as study, chain, sweep as sweeping
from qcore.pages.calculator.working import classes as worked_classes
from qcore.pages.calculator.working.numbers import numbered
from qcore.pages.calculator.working.steps import working
from qcore.pages.shared import answers, curves
from qcore.pages.shared.law_input import family, with_other_tails
from qcore.pages.shared.queue_figures import measure_tiles, measures
from qcore.pages.shared.queue_form import MODELS, RESULT_UNIT, queue_form, read_problem
from qcore.pages.shared.queue_labels import TIMES, as_typed, loses_nobody
from qcore.pages.shared.simulated_markers import cautions, interval, wait_verdict
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.results.measures import QUICK_MEASURES
from qcore.simulation import Simulation, run

FIRST = queue_form()
SECOND = queue_form("b_", "B: ", model="M/M/1", service=2.0)
DEMAND = Slider("demand", "Change in demand (%)", 0, -50, 50, unit="%")
STATED = [control.key for control in (*FIRST, *classes.CONTROLS, DEMAND, RESULT_UNIT)]
CHECKED = [*STATED, SIMULATE.key, SEED.key]
BOTH = [*STATED, *(control.key for control in SECOND)]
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
_SMALL_ROOM = {"model": "M/M/c/K", "arrival": 15, "service": 6, "servers": 1, "capacity": 3}
_SIX_MACHINES = {"arrival": 30, "arrival_unit": "min", "servers": 2, "population": 6}
_NO_CLASS_FORMULA = (
    "With several servers, the formulas here need the same exponential service for every class."
)


def _answers(
    values: Values, progress: Progress
) -> tuple[StatedQueue, Evaluation | None, Simulation | None, str]:
    """Return the stated queue, its answers by formula and by simulation, and a subtitle."""
    problem = _one_class(values)
    queue, subtitle = problem.queue, as_typed(problem)
    answer = evaluate_if_possible(queue)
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


def _notes(problem: StatedQueue, values: Values) -> list[str]:
    """Write notes on what the notation leaves open: the law behind a G, what counts as waiting."""
    notation, queue, notes = parse(problem.model), problem.queue, []
    if queue.discipline in SCHEDULED_ORDERS - {"SJF"}:
        notes.append("The wait is the time in system less the customer’s own service.")
    if notation.discipline == "PRI":
        notes.append(
            "This is one class alone. For priorities, list the arrivals of the lower classes."
        )
    general = _assumed(problem, values)
    if general and queue.servers < math.inf:
        families = [f"{family(getattr(queue, role))} {role} times" for role in general]
        mg1 = loses_nobody(queue) and queue.servers == 1 and notation.arrival == "M"
        by_size = queue.discipline in SCHEDULED_ORDERS - {"PS", "PLCFS"}
        same = (mg1 and not by_size) or (chain.has_markov_means(queue) and notation.arrival == "M")
        notes.append(
            f"G is modelled as in {queue.kendall}: we assumed {listed(families)}. Other times with "
            "the same mean and variability "
            + ("give the same mean wait." if same else "can give different answers.")
        )
    return notes


def _assumed(problem: StatedQueue, values: Values) -> list[str]:
    """List the laws that are written G and whose family we chose."""
    notation = parse(problem.model)
    return [
        role
        for role, key in LAWS.items()
        if getattr(notation, key) in ("G", "GI")
        and (role not in problem.shapes or read_law(values[f"{role}_law"]).assumed)
    ]


def _second_opinion(problem: StatedQueue, values: Values, answer: Evaluation | None) -> list[Block]:
    """Warn if another law with the same two moments changes the exact mean wait by over a tenth."""
    other = with_other_tails(problem.queue, _assumed(problem, values))
    if other is None or answer is None or answer.basis != "exact":
        return []
    found, wait = evaluate_if_possible(other, 0.1), answer.get("mean_wait")
    if found is None or found.basis != "exact" or abs(found.get("mean_wait") - wait) <= 0.1 * wait:
        return []
    if max(wait, found.get("mean_wait")) < 0.01 * other.service.mean:
        return []
    times = (with_unit(x, TIMES[problem.unit]) for x in (found.get("mean_wait"), wait))
    text = (
        "The law that we assumed matters here. Times with the same mean and variability, but as "
        "skewed as lognormal ones, give a mean wait of {}, not {}. Describe them if you can."
    )
    return [Remark(text.format(*times), "warning")]


def _one_class(values: Values) -> StatedQueue:
    """Read the stated queue, and refuse priority classes, which the view cannot show."""
    if classes.are_stated(values):
        raise NotAvailableError(
            "This tab shows one class of customer. For priority classes, open “Results” or “Step "
            "by step”, or choose a model without priorities."
        )
    return read_problem(values)


def _class_results(values: Values, progress: Progress) -> list[Block]:
    stated, queue = classes.classes(values)
    subtitle = figures_classes.subtitle(queue, stated)
    exact, simulation = study.solve_classes(queue), None
    if values["simulate"]:
        simulation = run(queue, study.CHECK_CUSTOMERS, seed=values["seed"], progress=progress)
        subtitle += f"; {study.CHECK_CUSTOMERS:,} customers, seed {values['seed']}"
    elif exact is None:
        raise NotAvailableError(f"{_NO_CLASS_FORMULA} {figures.OFFER}")
    return [
        figures_classes.waits(queue, exact, simulation, stated, subtitle),
        *_warnings(simulation),
        *(figures_classes.table(r, stated[0].unit, subtitle) for r in (exact, simulation) if r),
    ]


def results(values: Values, progress: Progress) -> list[Block]:
    if classes.are_stated(values):
        return _class_results(values, progress)
    problem, answer, simulation, subtitle = _answers(values, progress)
    queue, unit, exact = problem.queue, problem.unit, answers.exact_states(answer)
    points = [figures.verdict(queue, answer, unit, exact is not None)] if answer else []
    mean = answer.get("mean_in_system") if answer else math.nan
    if simulation:
        points.append(wait_verdict(simulation.mean_wait, TIMES[unit]))
        mean = simulation.mean_in_system.value if exact is None else mean
    if answer and exact is None and simulation is None:
        chart = figures.mean_counts(queue, answer, unit, subtitle)
    else:
        simulated = answers.state_estimates(simulation, exact) if simulation else None
        chart = figures.states(queue, exact, simulated, mean, subtitle, " ".join(points))
    chart.notes += _notes(problem, values)
    blocks = [figures.tiles(queue, answer, simulation, unit), chart, *_warnings(simulation)]
    blocks += _second_opinion(problem, values, answer)
    blocks.append(measures(queue, answer, simulation, unit, as_typed(problem)))
    blocks += link_to_explore(problem, values)
    general = parse(problem.model).service in ("G", "GI")  # even if its variability is 1
    if (
        answer
        and queue.is_plain
        and queue.service.scv + queue.interarrival.scv < math.inf
        and (general or not is_markov(queue))
    ):
        blocks.append(figures.approximations(study.approximations(queue, answer), problem))
    return blocks


def times(
    values: Values, of: str, t: float | None, percentile: float, progress: Progress
) -> list[Block]:
    problem, answer, simulation, subtitle = _answers(values, progress)
    queue, unit, exact = problem.queue, problem.unit, answers.exact_times(answer, of)
    if exact is None and simulation is None:
        rare = of == "wait" and answer is not None and figures.hardly_waits(queue, answer)
        raise NotAvailableError(
            f"No formula here gives the distribution of the {figures_times.NAMES[of].lower()} in "
            f"{queue.kendall}. "
            + ("Practically nobody waits: raise the load to see any." if rare else figures.OFFER)
        )
    simulated = answers.time_estimates(simulation, of, exact) if simulation else None
    chart = figures_times.distribution(of, exact, simulated, subtitle, unit)
    solution = answer.with_distributions() if answer and exact is not None else None
    if solution:
        figures_times.mark_quantiles(chart, of, solution, unit)
        if t is not None:
            figures_times.mark_time(chart, of, solution, t, unit)
    if simulation:
        said = wait_verdict(simulation.mean_wait, TIMES[unit])
        if of != "wait":
            stay = simulation.mean_time_in_system
            mean = interval(stay.value, stay.low, stay.high, TIMES[unit])
            said = f"The **simulated** mean time in system is {mean}."
        chart.point = f"{chart.point} {said}".strip()
    chart.notes += _notes(problem, values)
    table = figures_times.lookup(of, solution, simulation, t, percentile, unit, subtitle)
    return [chart, *_warnings(simulation), table]


def diagram(values: Values) -> Chart:
    problem = _one_class(values)
    if values["unit"] == "auto" and (arrival := problem.value("arrival")).is_rate:
        problem = replace(problem, unit=arrival.time_unit)  # so that λ reads as it was typed
    queue, unit = problem.queue, problem.unit
    symbols = partial(diagrams.rate_symbols, queue)
    return diagrams.diagram(chain.diagram(queue), symbols, as_typed(problem), f"per {NAMES[unit]}")


def steps(values: Values) -> Remark:
    if classes.are_stated(values):
        stated, queue = classes.classes(values)
        if (found := study.solve_classes(queue)) is None:
            raise NotAvailableError(f"{_NO_CLASS_FORMULA} “Results” can simulate them.")
        head = f"{figures_classes.subtitle(queue, stated)}. **Exact** ({found.method})."
        return numbered(head, worked_classes.steps(found, stated[0].unit))
    problem = read_problem(values)
    return working(problem, evaluate(problem.queue))


def sweep(
    values: Values,
    vary: str,
    measure: str,
    low: float | None,
    high: float | None,
    progress: Progress,
) -> Chart:
    problem = _one_class(values).opened(vary)
    title, unit = SWEPT[vary], ""
    if vary in ("arrival", "service", "patience"):
        stated = problem.value(vary)
        unit = f"per {NAMES[stated.time_unit]}" if stated.is_rate else TIMES[stated.time_unit]
        kind = "Rate of" if stated.is_rate else "Mean time between" if vary == "arrival" else "Mean"
        title = f"{kind} {title.lower()}"
    frame = sweeping.sweep(problem, vary, measure, low, high, progress)
    name = "number of " * (vary == "servers") + title[0].lower() + title[1:]
    across, asked = (
        curves.Parameter(name, title, unit, whole=vary in SIZES),
        curves.Asked(measure, problem.unit),
    )
    chart = Chart(f"{asked.label} against {name}", f"Now {as_typed(problem)}", names_at_ends=False)
    panel = chart.panel(across.axis(), asked.axis([frame]))
    curves.draw(chart, [curves.Curve("exact", "Exact", style_of("exact"), frame)], across, asked)
    if (full := sweeping.full_load(problem, vary)) <= 1.06 * frame[
        "x"
    ].max() and full >= 0.94 * frame["x"].min():
        panel.vline(full, style=Style("orange", "dash", 1.6))
        chart.notes.append(f"The line at {num(full, 4)} {unit} is 100% utilisation.")
    if frame["x"].min() <= (now := sweeping.current(problem, vary)) <= frame["x"].max():
        panel.vline(now, f"Now: {num(now, 4)}")
    return chart


def compare(values: Values) -> list[Block]:
    problems = {"A": _one_class(values), "B": read_problem(values, "b_")}
    found = {}
    for name, problem in problems.items():
        try:
            found[name] = evaluate(problem.queue)
        except QueueError as refusal:
            raise refusal.saying(refusal.message.after(f"Queue {name}: ")) from None
    own = [answers.exact_times(answer) for answer in found.values()]
    until = max((cdf["t"].max() for cdf in own if cdf is not None), default=None)
    curves = {name: answers.exact_times(answer, until=until) for name, answer in found.items()}
    cdfs = {name: cdf for name, cdf in curves.items() if cdf is not None}
    return [*figures.comparison(problems, found, cdfs)]


def own_rates(births: str, deaths: str, chain_servers: int) -> list[Block]:
    rates = typed.numbers("Birth rates", births), typed.numbers("Death rates", deaths)
    own = BirthDeath(birth_rates=rates[0], death_rates=rates[1], servers=chain_servers)
    solved = exactly(own)
    subtitle = (
        f"A birth–death chain on the states 0 to {len(rates[0])}; exact mean number in system "
        f"L = {num(solved.get('mean_in_system'), 5)}"
    )
    chart = diagrams.diagram(chain.own_diagram(own), diagrams.indexed, subtitle, "per unit of time")
    keys = "mean_wait", "mean_time_in_system", "mean_queue_length", "mean_in_system", "throughput"
    tiles = measure_tiles({key: solved.get(key) for key in keys})
    return [tiles, chart, Link("Type any Markov chain", "markov_chains", {})]


LESSON = Lesson(
    address="calculator",
    question="How long is the wait in this queue?",
    controls=(
        Choice("of", "Distribution of the", "wait", figures_times.NAMES),
        *FIRST,
        *classes.CONTROLS,
        *SECOND,
        Choice("vary", "Input to vary", "arrival", SWEPT),
        Choice(
            "measure",
            "Measure to draw",
            "mean_wait",
            {k: m.words for k, m in QUICK_MEASURES.items()},
        ),
        Number(
            "t",
            "Time t",
            None,
            0,
            1e12,
            blank="none",
            help="The table under the figure gives the shares who take at most this time, and "
            "longer. It is in the unit of the figure.",
        ),
        Number("percentile", "Percentile", 95.0, 0.001, 99.999, beside=True, unit="%"),
        DEMAND,
        SIMULATE,
        SEED,
        RESULT_UNIT,
        Number("low", "From", None, 1e-9, 1e12, blank="automatic", folded=True),
        Number("high", "To", None, 1e-9, 1e12, blank="automatic", folded=True, beside=True),
        Text(
            "births",
            "Birth rates λ₀, λ₁, …",
            "3, 3, 2, 1",
            numbers=True,
            arguments=("birth_rates",),
        ),
        Text(
            "deaths",
            "Death rates μ₁, μ₂, …",
            "2, 4, 4, 4",
            numbers=True,
            arguments=("death_rates",),
        ),
        Number(
            "chain_servers", "Servers s", 1, 1, 100_000, help="Whoever is beyond them is waiting."
        ),
    ),
    views=(
        View("results", "Results", results, CHECKED),
        View("wait", "Distributions", times, CHECKED),
        View("diagram", "Diagram", diagram, STATED),
        View("steps", "Step by step", steps, STATED, typeset=True),
        View("compare", "Compare two", compare, BOTH),
        View("chain", "Your own rates", own_rates),
    ),
    unlisted=(View("sweep", "Sweep", sweep, STATED),),  # the page "explore" has taken its place
    presets=(
        Preset("A bank with four tellers", "results"),
        Preset(
            "Table 1 of Šeda et al.",
            "results",
            {"arrival": 45, "service": 18, "service_unit": "per_h", "servers": 3, "unit": "min"},
        ),
        Preset("Overloaded, with limited room", "results", _SMALL_ROOM),
        Preset(
            "Callers who hang up",
            "results",
            {"model": "M/M/c+M", "arrival": 200, "service": 3, "servers": 10, "patience": 2},
        ),
        Preset(
            "Machine repair",
            "diagram",
            {"model": "M/M/c/∞/N"} | _SIX_MACHINES,
            "machine repairman, interference, finite source",
        ),
        Preset("How long is the whole visit?", "wait", {"of": "time_in_system", "t": 15}),
        Preset("Customers who come in groups", "results", {"model": "M^X/M/c"}),
        Preset(
            "Urgent cases go first",
            "results",
            {"model": "M/M/c/PRI", "arrival": 5, "lower_arrivals": "8, 12"},
        ),
        Preset("One fast server or four slow", "compare"),
    ),
    examples=[
        Preset(label, view, {"model": model} | ({"arrival": 6} if "/1" in model else {}), terms)
        for model, label in MODELS.items()
        for view, terms in [text.MODEL_TERMS.get(model, ("results", ""))]
    ],
    prompts=(
        Prompt(
            "Four tellers serve 20 customers an hour, who wait 2.3 minutes. Demand rises by 40%. "
            "Does the wait rise by 40% too?",
            "results",
            {"demand": 40},
            "The wait depends on how much time the tellers have to spare, 1 − ρ, and that fell"
            " from a third to a fifteenth.",
        ),
        Prompt(
            "Four slow servers, or one that is four times as fast: which gives the shorter wait, "
            "and which the shorter time in the system?",
            "compare",
            {},
            "With four servers, one is more often free when you arrive. But the fast server"
            " finishes your own service in a quarter of the time.",
        ),
        Prompt(
            "One server is offered 50% more work than it can do, and only three customers fit in "
            "the system. Is it busy all the time?",
            "results",
            _SMALL_ROOM,
            "The load counts all the work offered, but utilisation only the work done. Customers"
            " who are turned away never come back, so the small room sometimes empties.",
        ),
    ),
    **text_of(text),
)
