"""Any Markov chain: the visitor's own table, and a gallery of rules."""

from dataclasses import replace
from functools import partial
from typing import Any

from qcore._util.progress import Progress
from qcore.charts.blocks import Block, Remark
from qcore.charts.formatting import as_text
from qcore.errors import InvalidInputError
from qcore.exact.chains.chain import solve_chain
from qcore.exact.chains.results import MarkovSolution
from qcore.lessons.controls import Choice, Number, Slider, Steps, Values
from qcore.lessons.lesson import Lesson, Preset, Prompt, View, text_of
from qcore.pages.markov_chains import figures, form, gallery, study, text
from qcore.pages.shared.queue_figures import measure_tiles

_TIMES = (0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10)
_RULE_SLIDERS = (
    Slider("ratio", "Fast speed ÷ slow speed", 5.0, 1, 20, 0.5),
    Slider("threshold", "Line at which the slow one starts", 1, 1, 10),
    Slider("size", "Largest batch", 3, 1, 8),
    Steps.over("setup_time", "Mean set-up time", 2.0, _TIMES),
    Slider("down", "Share of time down", 0.2, 0.02, 0.5, 0.02),
    Steps.over("repair", "Mean repair time", 3.0, _TIMES),
    Slider("servers", "Servers s", 1, 1, 5),
    Slider("reluctance", "Reluctance to join", 0.2, 0.02, 2, 0.02),
    Steps.over("pause", "Mean time between tries", 1.0, _TIMES),
    Slider("swing", "Swing of the arrival rate", 0.6, 0, 1, 0.05),
    Steps.over("spell", "Mean length of a spell", 5.0, _TIMES),
)
_TABLES = ("moves", "states", "changed", "factor")
_SHOP = {
    "moves": "3 in stock,2 in stock,2;2 in stock,1 in stock,2;1 in stock,sold out,2;"
    "1 in stock,3 in stock,1;sold out,3 in stock,1",
    "states": "",
}
_ROOM_FOR_THREE = {
    "moves": "0,1,1;0,2,0.5;1,2,1;1,3,0.5;2,3,1;2,3,0.5;1,0,3;2,1,3;3,2,3",
    "states": "0,0,0;1,1,1;2,2,1;3,3,1",
}
_SPARE = {
    "moves": "both up,one up,0.2;one up,both up,2;one up,failed,0.1;failed,one up,2",
    "states": "",
}


def _solved(stated: form.Stated) -> tuple[MarkovSolution | None, list[Block]]:
    """Return the steady state, if there is a single one, and any remarks on the chain."""
    remarks: list[Block] = [Remark(stated.note, "note")] if stated.note else []
    try:
        return solve_chain(stated.chain), remarks
    except InvalidInputError as refusal:
        if refusal.kind != "closed_classes":
            raise
        return None, [Remark(as_text(str(refusal)), "warning"), *remarks]


def diagram(values: Values) -> list[Block]:
    solved, remarks = _solved(stated := form.stated(values))
    found = study.measures(stated, solved) if solved else {}
    blocks = [figures.chain_diagram(stated, solved, found), *remarks]
    tiles = [measure_tiles(found)] if found else []
    return [*tiles, *blocks, *([figures.steady_table(stated, solved)] if solved else [])]


def balance(values: Values) -> list[Block]:
    solved, remarks = _solved(stated := form.stated(values))
    return [figures.balance(stated, solved), *remarks]


def over_time(values: Values, start: str, until: float | None, progress: Progress) -> list[Block]:
    stated = form.stated(values)
    start = stated.state(form.START, start, 0)
    until = until or study.settling_time(form.stated({**values, "factor": 1}))
    frame = study.over_time(stated, start, until, progress)
    return [figures.over_time(stated, frame, start, _solved(stated)[0])]


def reach(values: Values, target: str, progress: Progress) -> Block:
    stated = form.stated(values)
    target, chain, times = stated.state(form.TARGET, target, -1), stated.chain, {}
    for done, name in enumerate(name for name in stated.rates if name != target):
        times[name] = chain.mean_time_to(target, name)
        progress(done / len(stated.rates))
    return figures.times_to(stated, target, times)


def _given(values: Values) -> dict[str, Any]:
    return {key: values[key] for key in gallery.RULES[values["rule"]].keys}


def rules(values: Values, load: float) -> list[Block]:
    key, given = values["rule"], _given(values)
    here, chain = gallery.solved(key, load, given), gallery.RULES[key].build(load, **given)
    return [figures.rule_times(key, load, given, here), figures.rule_diagram(key, chain, here)]


def _belongs(key: str, values: Values) -> bool:
    return key in gallery.RULES[values["rule"]].keys


def _program(values: Values) -> str:
    if values["view"] == "rules":
        return gallery.program(values["rule"], values["load"], _given(values))
    return form.program(values)


LESSON = Lesson(
    address="markov_chains",
    question="What does your own Markov chain do?",
    controls=(
        form.MOVES,
        form.STATES,
        form.CHANGED,
        form.FACTOR,
        form.START,
        form.TARGET,
        Number("until", "Until time", None, 1e-9, 1e12, blank="it settles", arguments=("times",)),
        Choice("rule", "Rule", "unequal", {key: rule.label for key, rule in gallery.RULES.items()}),
        Slider("load", "Load ρ", 0.3, 0.02, 0.9, 0.01, help="The utilisation of the plain M/M/s."),
        *(replace(slider, when=partial(_belongs, slider.key)) for slider in _RULE_SLIDERS),
    ),
    views=(
        View("diagram", "Your chain", diagram, _TABLES),
        View("balance", "Balance equations", balance, _TABLES, typeset=True),
        View("time", "Over time", over_time, _TABLES),
        View("reach", "Time to reach a state", reach, _TABLES),
        View("rules", "Gallery of rules", rules, ("rule", *(each.key for each in _RULE_SLIDERS))),
    ),
    python=_program,
    presets=(
        Preset("Two unequal servers, room for three", "diagram"),
        Preset("A shop that restocks", "diagram", _SHOP, "inventory"),
        Preset("Batches, with room for three", "diagram", _ROOM_FOR_THREE),
        Preset("How long until both machines fail?", "reach", _SPARE, "reliability, MTTF"),
    ),
    examples=[Preset(r.label, "rules", {"rule": key}, r.terms) for key, r in gallery.RULES.items()],
    prompts=(
        Prompt(
            "One of two servers is ten times as fast as the other, and the system is quiet. Are "
            "customers better off if the slow one never works?",
            "rules",
            {"rule": "unequal", "ratio": 10, "load": 0.2},
            "Waiting for the fast server to finish one job costs less than being served by the "
            "slow one. Raise the line at which it starts, and it helps again.",
        ),
        Prompt(
            "A server is down a fifth of the time, but works faster to make up for it. With long "
            "repairs, does the time in system stay about the same?",
            "rules",
            {"rule": "breakdowns", "repair": 10, "load": 0.7},
            "The capacity is the same, but a long outage builds a line that takes long to clear.",
        ),
    ),
    **text_of(text),
)
