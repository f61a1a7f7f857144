"""How many servers a queue needs, how much load they take, and what they cost."""

from qcore.best_answer import Basis
from qcore.charts.blocks import Block, Remark, Tiles
from qcore.charts.formatting import as_text, count, num
from qcore.lessons.controls import Number, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.pages.staffing import figures, form, study
from qcore.pages.staffing import labels as say
from qcore.pages.staffing import lesson_day as day
from qcore.progress import Progress
from qcore.staffing import square_root
from qcore.staffing.measures import MEASURED_ERROR
from qcore.staffing.questions import decide, limit, loaded
from qcore.staffing.result import Performance
from qcore.staffing.targets import Costs, Targets


def _warnings(found: Performance, curve: Basis) -> list[Block]:
    """The doubts about an answer, and the usual error of an approximate curve."""
    doubts = [text for text in found.warnings if text != MEASURED_ERROR]
    remarks: list[Block] = [Remark(as_text(text), "warning") for text in doubts]
    if curve == "approximate" or MEASURED_ERROR in found.warnings:
        remarks.append(Remark(as_text(MEASURED_ERROR), "note"))
    return remarks


def fewest(values: Values, shrinkage: float, progress: Progress) -> list[Block]:
    targets = form.read_targets(values)
    model = form.read_model(values, targets, progress)
    plan = decide(model, targets, shrinkage / 100)
    stated = say.stated(model.queue, study.Period.of(values["arrival_unit"]), say.goals(targets))
    by_root = square_root.servers_needed(model, targets)
    frame, near = study.trade_off(model, plan), study.neighbours(model, plan.servers, targets)
    return [
        figures.answer_tiles(plan, targets),
        figures.trade_off(frame, plan, model.at(plan.servers), near, targets, by_root, stated),
        *_warnings(plan, targets.basis(model.at(plan.servers))),
        figures.neighbours(near, targets, stated),
    ]


def reverse(values: Values, servers: int, progress: Progress) -> list[Block]:
    targets, per = form.read_targets(values), study.Period.of(values["arrival_unit"])
    model = form.read_model(values, targets, progress, servers)
    most = limit(model, targets)
    stated = say.stated(model.queue, per, f"s = {servers:,}", say.goals(targets))
    frame, quick = study.load_curve(model, most), loaded(model, most.offered_load).at(servers)
    chart = figures.most_load(frame, most, quick, targets, model.queue.arrival_rate, per, stated)
    if servers < model.fewest:
        overload = (
            f"The queue is overloaded: a load of {say.erlangs(model.load)} needs at least "
            f"{count(model.fewest, 'server')}. Add servers, lower the arrivals or shorten the "
            "service."
        )
        return [Remark(overload, "warning"), chart, *_warnings(most, targets.basis(quick))]
    now = model.settled(servers, targets)
    volume = most.arrival_rate * per.seconds
    shown = num(volume, 4) if targets.basis(most) == "exact" else f"≈ {num(volume)}"
    head = {f"Most arrivals per {per.name}": shown}
    return [
        Tiles(figures.measure_tiles(now, targets) | head),
        chart,
        *_warnings(most, targets.basis(quick)),
        figures.neighbours(study.neighbours(model, servers, targets), targets, stated),
    ]


def cheapest(
    values: Values, server_cost: float, waiting_cost: float, lost_cost: float, progress: Progress
) -> list[Block]:
    targets = form.read_targets(values, required=False)
    model = form.read_model(values, targets, progress)
    lost = 0.0 if model.queue.is_plain else lost_cost
    costs = Costs(server_cost=server_cost / 3600, waiting_cost=waiting_cost / 3600, lost_cost=lost)
    free = decide(model, Targets(), costs=costs)
    bound = decide(model, targets, costs=costs)
    prices = f"{num(server_cost, 6)} a server-hour, {num(waiting_cost, 6)} an hour of waiting"
    prices += f", {num(lost, 6)} a lost customer" if lost else ""
    per = study.Period.of(values["arrival_unit"])
    stated = say.stated(model.queue, per, prices, say.goals(targets))
    tiles = {}
    for name, plan in {"Cheapest": free, **({"On target": bound} if targets.given else {})}.items():
        mark = "" if study.cost_basis(plan) == "exact" else "≈ "
        tiles[f"{name}: servers"] = f"{plan.servers:,}"
        tiles[f"{name}: cost per hour"] = mark + num(3600 * costs.total(plan), 4)
    frame = study.cost_curve(model, costs, free, bound)
    return [
        Tiles(tiles),
        figures.costs(frame, free, bound, model.at(free.servers), stated),
        *_warnings(bound, study.cost_basis(model.at(free.servers))),
        figures.neighbours(study.neighbours(model, bound.servers, targets), targets, stated),
    ]


LESSON = Lesson(
    address="staffing",
    question="How many servers do you need?",
    controls=(
        day.UPLOAD,
        Number("servers", "Servers at work s", 14, 1, 100_000),
        *form.ARRIVALS,
        *form.SERVICE,
        *form.PATIENCE,
        Number(
            "server_cost",
            "Server cost",
            30.0,
            1e-6,
            1e9,
            help="For an hour, in any currency; the waiting cost is for one customer for an hour.",
        ),
        Number("waiting_cost", "Waiting cost", 20.0, 1e-6, 1e9, beside=True),
        Number(
            "lost_cost",
            "Cost of a lost customer",
            5.0,
            0,
            1e9,
            when=lambda values: values["patience"] is not None or values["places"] is not None,
        ),
        *form.LEVEL,
        form.SHRINKAGE,
        SIMULATE,
        SEED,
        *day.READING,
        *form.CEILINGS,
        *form.ROOM,
        *form.SHAPES,
    ),
    views=(
        View("fewest", "Fewest servers", fewest, form.STEADY),
        View("reverse", "Given the servers", reverse, form.STEADY),
        View("cheapest", "Cheapest", cheapest, form.STEADY),
        View("day", "Day plan", day.day_plan, day.KEYS),
    ),
    presets=(
        Preset("Call centre: Erlang C", "fewest"),
        Preset("Callers hang up: Erlang A", "fewest", {"patience": 2, "abandon_probability": 3}),
        Preset(
            "Phone lines: Erlang B",
            "fewest",
            {"places": 0, "service_level": 0, "blocking_probability": 1, "shrinkage": 0},
        ),
        Preset(
            "Bank tellers",
            "fewest",
            {"arrival": 20, "arrival_unit": "per_h", "service": 8}
            | {"service_level": 0, "mean_wait": 180},
        ),
        Preset("Bursty arrivals, uneven service", "fewest", {"ca2": 2, "cs2": 2}),
        Preset("15,000 erlangs", "fewest", {"arrival": 150_000}),
        Preset("A day, checked by simulation", "day", {"simulate": True}),
    ),
    prompts=(
        Prompt(
            "100 calls in half an hour need 14 agents. Do 1,000 calls need 140?",
            "fewest",
            {"arrival": 1000},
            "Chance swings grow only as the square root of the load, so a large team needs a"
            " smaller share of spare agents.",
        ),
        Prompt(
            "Callers hang up after 2 minutes on average, and each who does counts as late. Do you"
            " need more than 14 agents?",
            "fewest",
            {"patience": 2},
            "Each caller who leaves shortens the wait of everybody behind.",
        ),
        Prompt(
            "Calls take 20 minutes, and every half hour is staffed to meet the target. Does the"
            " day meet it?",
            "day",
            {"service": 20, "simulate": True},
            "Work lags behind arrivals by about a service time, so the plan is generous while"
            " demand rises and short while it falls.",
        ),
    ),
    formulas={
        "Erlang C, with offered load a = λ/μ and delay probability α = C(s, a):": (
            r"\text{service level} = 1 - \alpha\, e^{-(s\mu - \lambda)t},\qquad"
            r" W_q = \frac{\alpha}{s\mu - \lambda}"
        ),
        "Erlang A, with mean patience 1/θ, r = sμ/θ and the incomplete beta function I. The "
        "service level is the share of all arrivals whose service starts within t:": (
            r"\sum_{n<s} p_n + \sum_{j\ge 0} p_{s+j}\,\frac{r}{r+j+1}\,"
            r"I_{1-e^{-\theta t}}(j+1,\; r+1)"
        ),
        "Square-root staffing, which takes all times to be exponential; here for Erlang C:": (
            r"s = a + k\sqrt a,\qquad \alpha \approx \frac{1}{1 + k\,\Phi(k)/\varphi(k)}"
        ),
        "Shrinkage is applied, and rounded, once:": (
            r"\text{to schedule} = \left\lceil \frac{s}{1 - \text{shrinkage}} \right\rceil"
        ),
        "The cost per hour, with prices for a server, for waiting and for a lost customer:": (
            r"c_\text{server}\, s + c_\text{wait}\, L_q + c_\text{lost}\,\lambda\,P(\text{lost})"
        ),
    },
    source=(
        "Sources: Erlang (1917); Palm (1957) for abandonment; Halfin and Whitt (1981), Jagerman "
        "(1974) and Garnett, Mandelbaum and Reiman (2002) for square-root staffing; Green, Kolesar "
        "and Whitt (2007) for staffing through a day."
    ),
)
