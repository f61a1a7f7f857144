"""How many servers a queue needs, how much load they take, and what they cost."""

from contextlib import suppress
from dataclasses import replace

from qcore._util.progress import Progress
from qcore._util.units import NAMES, SECONDS
from qcore.analysis.evaluate import Basis
from qcore.analysis.staffing.measures import MEASURED_ERROR
from qcore.analysis.staffing.performance import Model
from qcore.analysis.staffing.questions import decide, limit, loaded
from qcore.analysis.staffing.result import Performance
from qcore.analysis.staffing.targets import Costs, Targets
from qcore.charts.blocks import Block, Remark, Tiles
from qcore.charts.formatting import as_text, count, num
from qcore.errors import QueueError
from qcore.lessons.controls import Number, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.shared.law_input import typed_law, with_other_tails
from qcore.pages.shared.simulation_controls import SEED, SIMULATE
from qcore.pages.staffing import figures, form, labels as say, lesson_day as day, study, text


def _warnings(found: Performance, curve: Basis) -> list[Block]:
    """Return an answer's warnings, and a note on the usual error if the curve is approximate."""
    doubts = [doubt for doubt in found.warnings if doubt != MEASURED_ERROR]
    remarks: list[Block] = [Remark(as_text(doubt), "warning") for doubt in doubts]
    if curve == "approximate" or MEASURED_ERROR in found.warnings:
        remarks.append(Remark(as_text(MEASURED_ERROR), "note"))
    return remarks


def _second_opinion(model: Model, targets: Targets, servers: int, values: Values) -> list[Block]:
    """Warn if another law with the same two moments needs another number of servers."""
    laws = {role: typed_law(values, role) for role in ("interarrival", "service")}
    other = with_other_tails(model.queue, [r for r, x in laws.items() if x is None or x.assumed])
    with suppress(QueueError):
        if (
            other
            and abs((needed := decide(replace(model, queue=other), targets).servers) - servers)
            > 0.02 * servers
        ):
            text = (
                "The law that we assumed matters here. Times with the same mean and variability, "
                f"but as skewed as lognormal ones, need {count(needed, 'server')}. Describe them "
                "if you can."
            )
            return [Remark(text, "warning")]
    return []


def fewest(values: Values, shrinkage: float, progress: Progress) -> list[Block]:
    targets = form.read_targets(values)
    model = form.read_model(values, targets, progress)
    plan = decide(model, targets, shrinkage / 100)
    stated = say.stated(model.queue, values, targets)
    near = study.neighbours(model, plan.servers, targets)
    chart = figures.trade_off(model, plan, near, targets, stated)
    chart.point += figures.scheduling(plan, shrinkage / 100)
    head = {f"Servers, {targets.basis(plan)}": f"{plan.servers:,}"}
    head["To schedule, with breaks"] = f"{plan.scheduled:,}"
    return [
        Tiles(head | figures.measure_tiles(plan, targets)),
        chart,
        *_warnings(plan, targets.basis(model.at(plan.servers))),
        *_second_opinion(model, targets, plan.servers, values),
        figures.neighbours(near, targets, stated),
    ]


def reverse(values: Values, servers: int, progress: Progress) -> list[Block]:
    targets, per = form.read_targets(values), form.period(values)
    model = form.read_model(values, targets, progress, servers)
    most = limit(model, targets)
    stated = say.stated(model.queue, values, targets, f"s = {servers:,}")
    quick = loaded(model, most.offered_load).at(servers)
    chart = figures.most_load(model, most, quick, targets, per, stated)
    if servers < model.fewest:
        overload = (
            f"The queue is overloaded: a load of {say.erlangs(model.load)} needs at least "
            f"{count(model.fewest, 'server')}. Add servers, lower the arrivals or shorten the "
            "service."
        )
        return [Remark(overload, "warning"), chart, *_warnings(most, targets.basis(quick))]
    now = model.settled(servers, targets)
    volume = most.arrival_rate * SECONDS[per]
    shown = num(volume, 4) if targets.basis(most) == "exact" else f"≈ {num(volume)}"
    head = {f"Most arrivals per {NAMES[per]}": shown}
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
    prices = f"hourly costs: server {num(server_cost, 6)}, waiting {num(waiting_cost, 6)}"
    prices += f"; each lost customer {num(lost, 6)}" if lost else ""
    stated = say.stated(model.queue, values, targets, prices)
    tiles = {}
    for name, plan in {"Cheapest": free, **({"On target": bound} if targets.given else {})}.items():
        mark = "" if study.cost_basis(plan) == "exact" else "≈ "
        tiles[f"{name}: servers"] = f"{plan.servers:,}"
        tiles[f"{name}: cost per hour"] = mark + num(3600 * costs.total(plan), 4)
    return [
        Tiles(tiles),
        figures.costs(model, costs, free, bound, stated),
        *_warnings(bound, study.cost_basis(model.at(free.servers))),
        figures.neighbours(study.neighbours(model, bound.servers, targets), targets, stated),
    ]


LESSON = Lesson(
    address="staffing",
    question="How many servers do you need?",
    controls=(
        day.UPLOAD,
        day.QUEUE,
        day.PLAN,
        Number("servers", "Number of servers s", 14, 1, 100_000),
        *form.ARRIVALS,
        *form.SERVICE,
        *form.PATIENCE,
        Number(
            "server_cost",
            "Server cost",
            30.0,
            1e-6,
            1e9,
            help="What one server costs for an hour, in any currency. The waiting cost is the "
            "price that you put on one customer waiting for an hour.",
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
    opening={"plan": "holding"},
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
        Preset(
            "Nine in ten done within 8 minutes",
            "fewest",
            {"service_level": 90, "within": 8, "within_unit": "min", "until": "ends"},
        ),
        Preset(
            "Web requests: 99% within 450 ms",
            "fewest",
            {"arrival": 500, "arrival_unit": "per_s", "service_law": "median 20 ms, 99% 400 ms"}
            | {
                "service_level": 99,
                "within": 450,
                "within_unit": "ms",
                "until": "ends",
                "shrinkage": 0,
            },
            "latency, tail, p99",
        ),
        Preset("Bursty arrivals, uneven service", "fewest", {"ca2": 2, "cs2": 2}),
        Preset("A huge centre: 15,000 erlangs", "fewest", {"arrival": 150_000}),
        Preset("A day, checked by simulation", "day", {"simulate": True, "plan": "holding"}),
    ),
    prompts=(
        Prompt(
            "100 calls in half an hour need 14 servers. Do 1,000 calls need 140?",
            "fewest",
            {"arrival": 1000},
            "Random swings grow only as the square root of the load, so a large team needs a"
            " smaller share of spare servers.",
        ),
        Prompt(
            "Callers hang up after 2 minutes on average, and each who does counts as late. Do you"
            " need more than 14 servers?",
            "fewest",
            {"patience": 2},
            "Each caller who leaves shortens the wait of everybody behind.",
        ),
        Prompt(
            "Calls take 20 minutes, and every half hour is staffed to meet the target. Does the"
            " day meet it?",
            "day",
            {"service": 20, "simulate": True},
            "Calls run on into the next half hour. So the plan has too many servers while demand"
            " rises, and too few while it falls.",
        ),
    ),
    **text_of(text),
)
