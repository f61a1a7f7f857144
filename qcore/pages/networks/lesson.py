"""Networks of queues: open, closed, and lines with buffers."""

from dataclasses import replace

from qcore._util.progress import Progress
from qcore.analysis.evaluate import BUDGET, Evaluation, approximately, evaluate
from qcore.charts.blocks import Block, Button, Remark
from qcore.charts.formatting import as_text
from qcore.errors import OverloadedError
from qcore.lessons.controls import Slider, Toggle, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.model.network import limited_stations
from qcore.pages.networks import (
    form,
    form_classes,
    study,
    study_classes,
    study_lines,
    text,
    working,
)
from qcore.pages.networks.answers import answer, simulated
from qcore.pages.networks.examples import EXAMPLES
from qcore.pages.networks.figures import classes, closed, lines, stations
from qcore.pages.networks.figures.diagram import diagram
from qcore.pages.networks.program import program
from qcore.pages.networks.wording import PER, subtitle
from qcore.pages.shared.simulation_controls import SEED, SIMULATE

_TABLES = ("stations", "routing", "unit")
_LOAD = ("load", "population", "arrival_scv")
_CHANGES = ("station", "speed", "extra")
_ALL = (*_TABLES, *_LOAD, *_CHANGES)


def network(
    values: Values, simulate: bool, show_working: bool, seed: int, progress: Progress
) -> list[Block]:
    stated = form.stated(values)
    found, per = _unless_overloaded(stated, seed, progress), PER[stated.unit]
    if found is None:
        chart = diagram(stated.network, None, subtitle(stated, "offered loads"), per)
        return [chart, *_overloaded(stated)]
    chart = diagram(stated.network, found.result, subtitle(stated, found.basis), per, found.basis)
    chart.point += f" {stations.total(stated, found)}"
    blocks: list[Block] = [chart, stations.tiles(stated, found), *stations.caution(found)]
    blocks.append(stations.stations_table(stated, found))
    if simulate:
        run = found
        if found.basis != "simulated":
            run = simulated(stated.network, seed, progress)
            blocks += [stations.stations_table(stated, run), *stations.doubts(run)]
        blocks.append(stations.time_distribution(stated, run))
    return blocks + (steps(values, seed, progress) if show_working else [])


def time(values: Values, simulate: bool, seed: int, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    usual, last = stated.usual, 0
    if usual.is_closed:  # one sweep serves every population on its axis
        usual, last = replace(usual, population=1), study.last_population(usual)
    sweep = study.sweep(usual, last, False, seed, progress)
    checked = simulate and sweep.basis != "simulated"
    check = study.sweep(usual, last, True, seed, progress) if checked else None
    now = _unless_overloaded(stated, seed, progress)
    chart = stations.time_by_station(stated, sweep, now, check, last)
    return [chart, *(stations.caution(now) if now else ())]


def what_if(values: Values, faster: int, seed: int, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    fixed_throughput = not (stated.network.is_closed or study.can_lose(stated.network))
    measure = "mean_time_in_system" if fixed_throughput else "throughput"
    if not (found := study.gains(stated.network, measure, 1 + faster / 100, seed, progress)):
        return _overloaded(stated)
    before, gains = found
    return [stations.what_if(stated, measure, before, gains, faster), *stations.caution(before)]


def population(values: Values, simulate: bool, seed: int, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    if not stated.network.is_closed:
        return _unsuited(
            "This tab is for a closed network, and this one is open. A closed one has no "
            "arrivals: a fixed population goes round.",
            "terminals",
        )
    return closed.population(stated, simulate, seed, progress)


def buffers(
    values: Values, buffer: int, simulate: bool, seed: int, progress: Progress
) -> list[Block]:
    stated = form.stated(values)
    if not (line := study_lines.line_of(stated.network)):
        return _unsuited(
            "This tab is for an open line: two or more stations with a limited number of servers, "
            "which every customer visits in the same order. This network is not one.",
            "factory",
        )
    frame = study_lines.by_buffer(line, buffer, simulate, seed, progress)
    return [lines.buffers(stated, frame, buffer, study_lines.ceiling(line), len(line))]


def variability(values: Values, seed: int, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    if stated.network.is_closed:
        return _unsuited("This tab is for an open network, and this one is closed.", "bursts")
    limited = bool(limited_stations(stated.network))
    stated = replace(stated, network=study_lines.unlimited(stated.network))
    try:
        scvs, waits, run = study_lines.travel(stated.network, seed, progress)
    except OverloadedError:
        return _overloaded(stated)
    blocks: list[Block] = [lines.variability(stated, scvs, waits, run, limited)]
    blocks += stations.doubts(run)
    if values["stations"] != EXAMPLES["bursts"].settings["stations"]:
        blocks.append(_button("bursts"))
    return blocks


def steps(values: Values, seed: int, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    blocks = working.traffic(stated)
    if (found := _unless_overloaded(stated, seed, progress)) is None:
        return blocks + _overloaded(stated)
    if stated.network.is_closed and not limited_stations(stated.network):
        blocks.append(working.mean_values(stated, found.basis == "exact"))
        if not isinstance(blocks[-1], Remark):
            return blocks
    return [*blocks, working.little(stated, found), *stations.caution(found)]


def _mixed(values: Values) -> tuple[study_classes.Mix, float, Evaluation]:
    """Return the mix of classes, the first class's amount at the slider, and the answer there."""
    mix = study_classes.Mix.of(form_classes.stated(values["classes"], values["demands"]))
    amount, budget = mix.shifted(values["shift"] / 100), study_classes.budget(mix)
    return (
        mix,
        amount,
        evaluate(mix.at(amount), BUDGET) if budget else approximately(mix.at(amount)),
    )


def with_classes(values: Values, unit: str) -> list[Block]:
    mix, amount, here = _mixed(values)
    chart = classes.bottlenecks(mix, study_classes.along(mix), amount, here, unit)
    rough = approximately(here.model)
    return [chart, classes.class_table(here, rough, unit), classes.station_table(here)]


def _program(values: Values) -> str:
    """Return the page's Python, from those controls alone that the open tab shows."""
    if values["view"] == "classes":
        here = _mixed(values)[2]
        return form_classes.program(here.model, here.basis == "exact")
    used = {"view", *LESSON.view(values).parameters}
    return program({key: value for key, value in values.items() if key in used})


def _unless_overloaded(stated: form.Stated, seed: int, progress: Progress) -> Evaluation | None:
    try:
        return answer(stated.network, seed, progress)
    except OverloadedError:
        return None


def _overloaded(stated: form.Stated) -> list[Block]:
    remedy = "Lower the load, or give the busiest station more speed or servers."
    return [Remark(f"{stations.overload(stated)} {remedy}", "warning")]


def _unsuited(reason: str, example: str) -> list[Block]:
    return [Remark(as_text(reason), "note"), _button(example)]


def _button(example: str) -> Button:
    return Button(f"Open “{EXAMPLES[example].label}”", form.example_settings(example))


LESSON = Lesson(
    address="networks",
    question="Which station holds up a network of queues?",
    controls=(
        form.LOAD,
        form.POPULATION,
        Slider(
            "faster",
            "Faster by (%)",
            25,
            5,
            200,
            5,
            help="100% faster halves service times.",
            unit="%",
        ),
        Slider(
            "buffer",
            "Waiting places",
            2,
            0,
            20,
            help="Between each station and the next. They replace the table’s capacities here.",
        ),
        *form.CHANGES,
        form.ARRIVAL_SCV,
        form.STATIONS,
        form.ROUTING,
        Toggle("show_working", "Show the working", False, help="It appears under the table."),
        form_classes.SHIFT,
        form_classes.CLASSES,
        form_classes.DEMANDS,
        replace(SIMULATE, folded=True, help="Adds simulated values with 95% intervals."),
        replace(SEED, folded=True, when=None),
        form.UNIT,
        form.EXAMPLE,
    ),
    views=(
        View("diagram", "Network", network, _ALL),
        View("time", "Time by station", time, _ALL),
        View("whatif", "What if?", what_if, (*_TABLES, *_LOAD)),
        View("population", "Population", population, (*_TABLES, "population", *_CHANGES)),
        View("buffers", "Buffers", buffers, (*_TABLES, *_CHANGES)),
        View(
            "variability", "Variability", variability, (*_TABLES, "load", "arrival_scv", *_CHANGES)
        ),
        View("classes", "Classes", with_classes, ("classes", "demands", "shift")),
    ),
    unlisted=(View("working", "The working", steps, _ALL),),
    upgrade=form.expand_example,
    python=_program,
    presets=[
        *(Preset(each.label, each.view, each.settings) for each in EXAMPLES.values()),
        Preset("Two classes: Lazowska et al. (1984)", "classes", form_classes.LAZOWSKA),
        Preset("An open class and a closed one", "classes", form_classes.MIXED),
    ],
    prompts=(
        Prompt(
            "A patient spends 49 minutes in the clinic on average, and its doctors are 80% busy. "
            "How long does it take if 20% more patients come?",
            "time",
            {"load": 1.2},
            "Every station gets 20% more work, but the doctors go from 80% to 96% busy. Their "
            "spare time falls to a fifth, and the wait grows as its inverse.",
        ),
        Prompt(
            "Forty users share a computer with a CPU and two disks. Does a CPU that is twice as "
            "fast raise the throughput by 50%, by 10%, or by less than 1%?",
            "whatif",
            EXAMPLES["terminals"].settings | {"population": 40, "faster": 100},
            "The CPU gains less than 1%. Disk A is the bottleneck, and is already busy nearly all "
            "the time. A faster CPU only brings jobs to its line sooner.",
        ),
        Prompt(
            "Bursty arrivals pass eight stations that are 60% busy, then one that is 90% busy. A "
            "formula that takes the stations one at a time predicts a wait of 9 minutes there. "
            "Is the truth nearer 3, 9 or 30?",
            "variability",
            EXAMPLES["bursts"].settings,
            "Lightly loaded stations even out neighbouring gaps, but pass long bursts on. A busy "
            "station clears its line slowly, so it feels those.",
        ),
    ),
    **text_of(text),
)
