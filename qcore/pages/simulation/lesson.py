"""Watching a simulated queue, and how far to trust it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from qcore._util.progress import Progress
from qcore.analysis.evaluate import evaluate_if_possible
from qcore.charts.blocks import Block
from qcore.charts.chart import Chart
from qcore.charts.formatting import count, num
from qcore.errors import QueueError
from qcore.lessons.controls import Choice, Number, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.kendall import DISCIPLINES
from qcore.model.queue import Queue
from qcore.pages.shared import answers
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.queue_figures import measures
from qcore.pages.shared.simulated_markers import cautions
from qcore.pages.shared.simulation_controls import SEED
from qcore.pages.simulation import figures, figures_animation, study, study_animation, text
from qcore.simulation import run

SHOP = ("arrivals", "services", "servers", "ca2", "cs2", "places", "patience")
_LENGTHS = (1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000)
_SCVS = (0, 0.25, 0.5, 1, 2, 4)


def _stated(queue: Queue, *more: str, rate: str = "") -> str:
    parts = [
        rate or f"λ = {num(60 * queue.arrival_rate)} per hour",
        f"μ = {num(60 / queue.service.mean)} per hour",
    ]
    if queue.interarrival.scv != 1 or queue.service.scv != 1:
        parts.append(f"cₐ² = {num(queue.interarrival.scv)}, cₛ² = {num(queue.service.scv)}")
    if queue.patience:
        parts.append(f"mean patience {num(queue.patience.mean)} min")
    return f"{queue.kendall}: {', '.join(parts)}; {', '.join(more)}"


def _film(values: Values, order: str, few: int, seed: int) -> tuple[study_animation.Film, str]:
    """Simulate a few customers, and return their run with its subtitle."""
    queue = replace(study.shop(**values), discipline=order)
    subtitle = _stated(queue, f"{few} simulated customers", f"seed {seed}")
    return study_animation.film(queue, few, seed), subtitle


def watch(values: Values, time: float, order: str, few: int, seed: int) -> Chart:
    film, subtitle = _film(values, order, few, seed)
    return figures_animation.animation(film, film.end * (time / 100), subtitle)


def gantt(values: Values, order: str, few: int, seed: int) -> list[Block]:
    film, subtitle = _film(values, order, few, seed)
    table = figures_animation.customer_table(film.rows, subtitle)
    return [figures_animation.gantt(film, subtitle), table]


def upgrade(values: Values, given: Collection[str]) -> Values:
    """Give an older link its time: that of its ``frame`` of 65, or the first with a long line."""
    if values["view"] != "watch" or "time" in given:
        return {}
    frame = values["frame"]
    if frame is None or frame > 64:
        try:
            shop = {key: values[key] for key in SHOP}
            film, _ = _film(shop, values["order"], values["few"], values["seed"])
        except QueueError:  # the view will say why
            return {}
        frame = int(np.minimum(film.waiting(np.linspace(0, film.end, 65)), 6).argmax()) or 32
    return {"time": 100 * frame / 64}


def against_exact(values: Values, customers: int, seed: int, progress: Progress) -> list[Block]:
    queue = study.shop(**values)
    simulation = run(queue, customers, seed=seed, progress=progress)
    answer = evaluate_if_possible(queue)
    states, waits = answers.exact_states(answer), answers.exact_times(answer)
    simulated = (
        answers.state_estimates(simulation, states),
        answers.time_estimates(simulation, "wait", waits),
    )
    subtitle = _stated(queue, count(customers, "customer"), f"seed {seed}")
    chart = figures.distributions(
        simulated, (states, waits), simulation.mean_wait, answer, subtitle
    )
    unseen = answer is not None and answer.get("wait_probability") * _LENGTHS[-1] < 1
    warnings = cautions(simulation, can_lengthen=customers < _LENGTHS[-1] and not unseen)
    return [chart, *warnings, measures(queue, answer, simulation, "min")]


def convergence(values: Values, customers: int, seed: int, progress: Progress) -> Chart:
    queue = study.shop(**values)
    frame = study.convergence(queue, customers, seed, progress)
    return figures.convergence(frame, evaluate_if_possible(queue), _stated(queue, f"seed {seed}"))


def short_runs(values: Values, runs: int, seed: int, progress: Progress) -> list[Block]:
    queue = study.shop(**values)
    frame, answer = study.short_runs(queue, runs, seed, progress), evaluate_if_possible(queue)
    subtitle = _stated(queue, f"{runs:,} runs of each length", f"seed {seed}")
    return [*figures.short_runs(frame, study.printed_runs(queue), answer, subtitle)]


def disciplines(values: Values, customers: int, seed: int, progress: Progress) -> list[Block]:
    queue = study.shop(**values)
    results = study.disciplines(queue, customers, seed, progress)
    exact = answers.exact_times(evaluate_if_possible(queue))
    subtitle = _stated(queue, f"the same {customers:,} customers", f"seed {seed}")
    return [*figures.disciplines(results, exact, subtitle)]


def rush_hour(
    values: Values, base: float, peak: float, length: int, seed: int, progress: Progress
) -> Chart:
    queue, days = study.shop(arrivals=base, **values), 300
    rates = study.rush_rates(base, peak, length)
    frame = study.rush_hour(queue, rates, days, seed, progress)
    span = f"λ = {base:g} per hour, {peak:g} at {'the peak' if peak >= base else 'its lowest'}"
    subtitle = _stated(
        queue,
        f"a {'rush' if peak >= base else 'lull'} of {length} min",
        f"{days} days",
        f"seed {seed}",
        rate=span,
    )
    capacity = values["servers"] * values["services"]
    return figures.rush_hour(frame, capacity, study.steady_claim(queue, rates.mean()), subtitle)


LESSON = Lesson(
    address="simulation",
    question="What does a queue look like, and how long must you watch it?",
    controls=(
        Slider(
            "time", "Time (% of the run)", 50.0, 0, 100, 0.01, seconds=40, speeds=True, unit="%"
        ),
        Slider("arrivals", "Arrivals per hour λ", 45.0, 1, 120, 1),
        Slider("base", "Arrivals per hour, quiet", 30.0, 1, 120, 1),
        Slider("peak", "Arrivals per hour, peak", 66.0, 1, 200, 1),
        Slider("length", "Length of the rush (min)", 90, 30, 210, 15),
        Slider("services", "Services per hour μ, each server", 18.0, 1, 120, 1),
        Slider("servers", "Servers s", 3, 1, 12),
        Slider("few", "Customers", 30, 5, 100, 5),
        Steps.over("customers", "Customers", 100_000, _LENGTHS),
        Steps.over("runs", "Runs of each length", 200, (20, 50, 100, 200, 500, 1000)),
        SEED,
        Choice(
            "order",
            "Order of service",
            "FIFO",
            {key: DISCIPLINES[key].capitalize() for key in ("FIFO", "LIFO", "SIRO")},
            folded=True,
        ),
        Steps.over("ca2", "Arrival variability cₐ²", 1.0, _SCVS, folded=True, help=SCV_HELP),
        Steps.over("cs2", "Service variability cₛ²", 1.0, _SCVS, folded=True, help=SCV_HELP),
        Number("places", "Waiting places", None, 0, 1000, "unlimited", counts=True, folded=True),
        Number("patience", "Mean patience (min)", None, 0.01, 1000, "unlimited", folded=True),
    ),
    views=(
        View("watch", "Watch", watch, SHOP),
        View("gantt", "Gantt chart", gantt, SHOP),
        View("exact", "Against exact", against_exact, SHOP),
        View("convergence", "Convergence", convergence, SHOP),
        View("short", "Short runs", short_runs, SHOP),
        View("orders", "Order of service", disciplines, SHOP),
        View("rush", "Rush hour", rush_hour, SHOP[1:]),
    ),
    presets=(
        Preset(
            "Two servers (Šeda et al., Fig. 3)",
            "gantt",
            {"arrivals": 13, "services": 7, "servers": 2, "few": 15},
        ),
        Preset("45 customers (their Fig. 4)", "gantt", {"few": 45}),
        Preset("Short runs (their Table 1)", "short"),
        Preset("Overloaded", "watch", {"arrivals": 75, "few": 60}),
        Preset("Impatient customers", "watch", {"arrivals": 70, "patience": 3}),
    ),
    prompts=(
        Prompt(
            "The exact mean wait is 4.7 minutes. You time 500 customers. Will you be within 10%?",
            "short",
            {},
            "Probably not. One long wait makes the next ones long, so 500 waits in a row tell you"
            " about as much as ten independent ones, or fewer.",
        ),
        Prompt(
            "Serve the latest arrival first. Does the mean wait go up?",
            "orders",
            {},
            "No. The order ignores how long a service will take, so the line is just as long on"
            " average, and by Little’s law so is the wait. Only who does the waiting changes.",
        ),
        Prompt(
            "Arrivals peak 3.5 hours into the day, faster than the servers can work. When is the"
            " wait longest?",
            "rush",
            {},
            "The line keeps growing for as long as arrivals outrun the servers, so the wait is"
            " longest after the peak in arrivals.",
        ),
    ),
    upgrade=upgrade,
    **text_of(text),
)
