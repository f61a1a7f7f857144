"""From a log of a real queue to a model of it, and on to a decision."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

from qcore._util.progress import Progress
from qcore.charts import exports
from qcore.charts.blocks import Block, Download, Link, Remark
from qcore.charts.formatting import as_text
from qcore.errors import NotAvailableError, QueueError
from qcore.lessons.controls import Choice, Number, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.logs.ledger import many_rejected
from qcore.pages.your_data import reading, study, study_models as modelling, text
from qcore.pages.your_data.figures import fits as fitting, models as comparing, observed as figures
from qcore.pages.your_data.form import LOG, READING, SOURCE, attempt, case_of
from qcore.pages.your_data.study import Case
from qcore.pages.your_data.study_models import Fitted

MODEL = (*LOG, "servers", "mean_gap", "mean_service")
_IN_UNIT = "The log has none. Give it in seconds, or in the log’s own unit if it has no clock."


def _model(values: Values) -> Fitted:
    given = (values[key] for key in ("servers", "mean_gap", "mean_service"))
    return modelling.fitted(case_of(values), *given)


def _lacks(measure: str) -> Callable[[Values], bool]:
    def lacking(values: Values) -> bool:
        case = attempt(values).case
        return case is not None and not getattr(case.seen, measure)

    return lacking


def _with_losses(view: Callable[..., list[Block]]) -> Callable[..., list[Block]]:
    """Make a view warn first of many rejected rows, or link a table of counts to the day plan."""

    @wraps(view)
    def build(values: Values, **settings: object) -> list[Block]:
        found = attempt(values)
        if found.counts:
            return reading.question(values)
        first = [Remark(f"{x} “Columns” lists them.", "warning") for x in _losses(found.case)]
        return [*first, *view(values, **settings)]

    return build


def _losses(case: Case | None) -> tuple[str, ...]:
    return case.log.warnings[:1] if case and many_rejected(case.log) else ()


def _cautions(case: Case) -> list[Block]:
    """List the log's warnings."""
    blocks: list[Block] = []
    log = case.log
    if len(log.rejected) and not _losses(case):
        text = (
            f"{len(log.rejected):,} of {log.rows:,} rows could not be used. “Columns” lists them."
        )
        blocks.append(Remark(text, "note"))
    for title, warnings in (
        ("How the log was read", log.warnings[len(_losses(case)) :]),
        ("Before you trust a steady-state model", case.seen.warnings[len(log.warnings) :]),
    ):
        if points := "\n".join(f"- {as_text(warning)}" for warning in warnings):
            blocks.append(Remark(f"**{title}**\n\n{points}", "warning"))
    if not case.seen.warnings and case.arrivals is not None:
        blocks.append(Remark("These checks find nothing against a steady-state model.", "success"))
    return blocks


def _calculator(model: Fitted, demand: float = 1, extra: int = 0) -> Link:
    markov = model.ca2 == model.cs2 == 1
    notation = "M/M/c+M" if model.patience else "M/M/c" if markov else "G/G/c"
    settings = model.settings(demand / model.gap)
    settings |= {"model": notation, "servers": max(model.servers + extra, 1)}
    return Link("Open in the calculator", "calculator", settings)


def _onwards(model: Fitted, demand: float = 1, extra: int = 0) -> list[Block]:
    """Offer the queue on other pages, with ``demand`` times its arrivals and ``extra`` servers."""
    case, patient = model.case, {"patience": None}
    blocks: list[Block] = [
        _calculator(model, demand, extra),
        Link("Staff this queue", "staffing", patient | model.settings(demand / model.gap)),
    ]
    if case.arrivals is not None and case.seen.steady.passed is False:
        peak = model.settings(demand * study.peak_rate(case.arrivals))
        blocks.append(Link("Staff its busiest period", "staffing", patient | peak))
    if case.log.unit is None:
        blocks.append(Remark("The log states no unit, so these links call its unit a minute."))
    return blocks


def _link_for_data(values: Values) -> Link | None:
    try:
        return _calculator(_model(values))
    except QueueError:
        return None


@_with_losses
def arrivals(values: Values, intervals: int) -> list[Block]:
    case = case_of(values)
    if (stream := case.arrivals) is None or not case.seen.mean_interarrival:
        instead = " “Fitted distributions” has its service times." if case.seen.mean_service else ""
        absent = Remark(f"The log gives no arrival rate.{instead}")
        return [absent, figures.measures_table(case), *_cautions(case)]
    folded = stream.several_days and stream.resolution <= 3600
    blocks: list[Block] = [
        figures.rate_chart(case, study.rates(stream, intervals, folded), folded),
        *_cautions(case),
        figures.checks_table(case),
    ]
    if folded:
        along = figures.rate_chart(case, study.rates(stream, 3 * intervals, False), False)
        blocks.append(along)
    return blocks


@_with_losses
def states(values: Values) -> list[Block]:
    case = case_of(values)
    if (shares := case.seen.state_probabilities) is None:
        text = (
            "State probabilities need each customer’s arrival and departure, which this log lacks."
        )
        return [Remark(text, "note"), figures.measures_table(case), *_cautions(case)]
    try:
        model = _model(values)
    except NotAvailableError:
        model = None
    chart = comparing.states(shares, model, figures.stated(case))
    return [chart, figures.measures_table(case), *_cautions(case)]


@_with_losses
def laws(values: Values, times: str) -> list[Block]:
    case = case_of(values)
    if times == "patience":
        return [fitting.patience(case)]
    if times == "service" and case.seen.mean_service is None:
        note = Remark("The log has no service times, so these are its interarrival times.", "note")
        return [*fitting.fits(case, "interarrival"), note]
    blocks = fitting.fits(case, times)
    if times == "interarrival" and case.seen.steady.passed is False:
        text = "The rate changes, so these gaps mix busy and quiet times. Try “Only these hours”."
        blocks.insert(1, Remark(text, "warning"))
    return blocks


@_with_losses
def waits(values: Values) -> list[Block]:
    model = _model(values)
    models, replay = modelling.models(model), model.replay()
    chart, table = (
        comparing.waits(model, models, replay),
        comparing.waits_table(model, models, replay),
    )
    shown: list[Block] = [chart] if chart.panels[0].series else [Remark(chart.point, "warning")]
    return [*shown, table, *_onwards(model), *_cautions(model.case)]


@_with_losses
def what_if(values: Values, extra: int, demand: int, progress: Progress) -> list[Block]:
    model, factor = _model(values), 1 + demand / 100
    frame = modelling.what_if(model, extra, factor, progress)
    table = comparing.what_if_table(model, frame)
    return [
        comparing.what_if(model, frame, max(model.servers + extra, 1), factor),
        Download("Download the answer", "what-if.csv", "text/csv", lambda _: exports.csv(table)),
        *_onwards(model, factor, extra),
        table,
        *_cautions(model.case),
    ]


_MEAN = Number("mean_gap", "Mean time between arrivals", None, 1e-6, 1e9, "type it", private=True)

LESSON = Lesson(
    address="your_data",
    question="What does your own log say about your queue?",
    controls=(
        *SOURCE,
        Steps.over("intervals", "Number of intervals (roughly)", 24, (6, 12, 24, 48, 96)),
        Choice(
            "times",
            "Times to fit",
            "service",
            {"service": "Service", "interarrival": "Between arrivals", "patience": "Patience"},
        ),
        Slider("extra", "Extra servers", 1, -3, 10),
        Slider("demand", "Change in demand (%)", 20, -50, 100, 5, unit="%"),
        replace(_MEAN, help=_IN_UNIT, when=_lacks("mean_interarrival")),
        replace(
            _MEAN,
            key="mean_service",
            label="Mean service time",
            help=_IN_UNIT,
            when=_lacks("mean_service"),
        ),
        Number(
            "servers",
            "Servers s",
            None,
            1,
            100_000,
            "automatic",
            counts=True,
            help="Left empty, the most that the log shows at work. If it cannot show that, the "
            "figure says how many were assumed.",
        ),
        *READING,
    ),
    views=(
        View("arrivals", "Arrivals", arrivals, LOG),
        View("states", "Number in system", states, MODEL),
        View("laws", "Fitted distributions", laws, LOG),
        View("waits", "Model and replay", waits, MODEL),
        View("what_if", "What if", what_if, MODEL),
        View("columns", "Columns", reading.columns, LOG),
    ),
    presets=(
        Preset("Two servers (Šeda et al., section 4)", "states", {"example": "two_channel"}),
        Preset("A model that fits", "waits", {"example": "steady"}),
        Preset("The rush alone", "waits", {"hours": "09:30 to 11:30"}),
    ),
    prompts=(
        Prompt(
            "The call centre’s six agents are busy 62% of the time. Will a steady-state model at "
            "the average rate get the mean wait right?",
            "waits",
            {},
            "Waits grow much faster than the load, and most customers come when the load is high. "
            "So an average rate understates the average wait.",
        ),
        Prompt(
            "The callers who hung up had waited about a minute. Is that the mean patience?",
            "laws",
            {"times": "patience"},
            "Patient customers are usually served first, so those who give up are the impatient "
            "ones. Whoever was served would have waited at least that long, which counts too.",
        ),
        Prompt(
            "Demand at the steady desk grows by 20%. Does the mean wait grow by 20% too?",
            "what_if",
            {"example": "steady"},
            "No, by far more. The wait grows roughly as 1/(1 − ρ), where ρ is the utilisation, so "
            "what matters is how much spare capacity is left.",
        ),
    ),
    instead=reading.question,
    link_for_data=_link_for_data,
    **text_of(text),
)
