"""Watching a simulated queue, and how far to trust it."""

from collections.abc import Collection
from functools import partial

import numpy as np

from qcore.errors import QueueError
from qcore.lessons.controls import Choice, Number, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.kendall import DISCIPLINES
from qcore.pages.shared.glossary import SCV_HELP
from qcore.pages.shared.law_input import is_blank, law_field
from qcore.pages.shared.simulation_controls import SEED
from qcore.pages.simulation import figures, figures_animation, study, text

SHOP: tuple[str, ...] = ("arrivals", "services", "servers", "ca2", "cs2", "places", "patience")
SHOP += ("interarrival_law", "service_law")
_SCVS = (0, 0.25, 0.5, 1, 2, 4)


def upgrade(values: Values, given: Collection[str]) -> Values:
    """Give an older link its time: that of its ``frame`` of 65, or the first with a long line."""
    if values["view"] != "watch" or "time" in given:
        return {}
    frame = values["frame"]
    if frame is None or frame > 64:
        try:
            shop = {key: values[key] for key in SHOP}
            film, _ = figures_animation.filmed(shop, values["order"], values["few"], values["seed"])
        except QueueError:  # the view will say why
            return {}
        frame = int(np.minimum(film.waiting(np.linspace(0, film.end, 65)), 6).argmax()) or 32
    return {"time": 100 * frame / 64}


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
        Slider(
            "length",
            "Time to reach the peak (min)",
            90,
            30,
            210,
            15,
            help="The rush takes as long again to die away.",
        ),
        Slider(
            "services",
            "Services per hour μ, each server",
            18.0,
            1,
            120,
            1,
            when=partial(is_blank, "service"),
        ),
        Slider("servers", "Servers s", 3, 1, 12),
        Slider("few", "Customers", 30, 5, 100, 5),
        Steps.over("customers", "Customers", 100_000, study.LENGTHS),
        Steps.over("runs", "Runs of each length", 200, (20, 50, 100, 200, 500, 1000)),
        SEED,
        Choice(
            "order",
            "Order of service",
            "FIFO",
            {key: DISCIPLINES[key].capitalize() for key in ("FIFO", "LIFO", "SIRO")},
            folded=True,
        ),
        Steps.over(
            "ca2",
            "Arrival variability cₐ²",
            1.0,
            _SCVS,
            folded=True,
            help=SCV_HELP,
            when=partial(is_blank, "interarrival"),
        ),
        law_field("interarrival", shape_only=True, folded=True),
        Steps.over(
            "cs2",
            "Service variability cₛ²",
            1.0,
            _SCVS,
            folded=True,
            help=SCV_HELP,
            when=partial(is_blank, "service"),
        ),
        law_field("service", folded=True),
        Number("places", "Waiting places", None, 0, 1000, "unlimited", counts=True, folded=True),
        Number("patience", "Mean patience (min)", None, 0.01, 1000, "unlimited", folded=True),
    ),
    views=(
        View("watch", "Watch", figures_animation.watch, SHOP),
        View("gantt", "Gantt chart", figures_animation.gantt, SHOP),
        View("exact", "Against exact", figures.against_exact, SHOP),
        View("convergence", "Convergence", figures.convergence, SHOP),
        View("short", "Short runs", figures.short_runs, SHOP),
        View("orders", "Order of service", figures.disciplines, SHOP),
        View("rush", "Rush hour", figures.rush_hour, SHOP[1:]),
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
