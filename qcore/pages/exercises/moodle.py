"""The exercises as numerical questions in Moodle XML.

Moodle tries a question's answers in order, each against the number both converted and as typed.
Were units optional, 12 hours would so pass for 12 minutes, and 0.25% for 0.25. The student
therefore picks the unit, and a match in the wrong unit loses the whole mark.
"""

import re
from collections.abc import Iterator, Sequence
from html import escape

from qcore._util.units import NAMES, SECONDS
from qcore.pages.exercises.bands import bands
from qcore.pages.exercises.marking import CHECK_THE_MODEL, slips
from qcore.pages.exercises.problem import LAST_SEED, Kind, Problem, digest
from qcore.pages.exercises.sheets import ADVICE, Item, as_html
from qcore.pages.exercises.topics.registry import TOPICS

_DRAWS_PER_VARIANT = 6
_RADIO_BUTTONS, _NO_UNITS = 1, 3  # Moodle's values of showunits
_MARGIN = 1e-9  # of a band's centre: covers its rounding to ten digits, and a change of unit


def question_bank(heading: str, kinds: Sequence[Kind], count: int, seed: int) -> str:
    """Return Moodle XML with up to ``count`` variants of each kind, under heading/topic/kind."""
    parts = ['<?xml version="1.0" encoding="UTF-8"?>', "<quiz>"]
    for kind in kinds:
        names = "/".join(map(_category_name, (heading, TOPICS[kind.topic], kind.title)))
        path = f"<text>$course$/top/{escape(names)}</text>"
        parts.append(f'<question type="category"><category>{path}</category></question>')
        parts += [_question(n, item) for n, item in enumerate(variants(kind, count, seed), 1)]
    return "\n".join([*parts, "</quiz>\n"])


def variants(kind: Kind, count: int, seed: int) -> list[Item]:
    """Draw up to ``count`` problems with different numbers, and different answers if possible."""
    fresh: dict[str, Item] = {}
    distinct: dict[tuple[str, ...], Item] = {}
    for attempt in range(_DRAWS_PER_VARIANT * count + 50):
        drawn = digest("moodle", seed, kind.key, attempt) % (LAST_SEED + 1)
        problem = kind.problem(drawn)
        numbers = (problem.key, *re.findall(r"\d+", f"{problem.story} {problem.question}"))
        item = distinct.setdefault(numbers, Item(kind, drawn, problem))
        fresh.setdefault(problem.key, item)
        if len(fresh) == count:
            break
    repeats = [item for item in distinct.values() if fresh[item.problem.key] is not item]
    return [*fresh.values(), *repeats][:count]


def _category_name(text: str) -> str:
    """Escape a category's name: Moodle strips tags, and takes a single slash for a subcategory."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    name = printable.strip().replace("<", "‹").replace(">", "›").replace("/", "//")
    return re.sub("/$", "/ ", re.sub("^/", " /", name)) or "Exercises"


def _question(number: int, item: Item) -> str:
    problem, units = item.problem, _units(item.problem)
    lines = [
        '<question type="numerical">',
        f"<name><text>{escape(item.kind.title)} ({number:02})</text></name>",
        f"<idnumber>{item.kind.key}-{item.seed}</idnumber>",
        _rich("questiontext", _statement(problem)),
        _rich("generalfeedback", _solution(problem)),
        "<defaultgrade>1</defaultgrade><penalty>0.3333333</penalty>",
        *_answers(problem),
    ]
    if units:
        listed = "".join(
            f"<unit><multiplier>{size:.14f}</multiplier><unit_name>{name}</unit_name></unit>"
            for name, size in units.items()
        )
        lines.append(f"<units>{listed}</units>")
    lines += [
        f"<unitgradingtype>{1 if units else 0}</unitgradingtype><unitpenalty>1</unitpenalty>",
        f"<showunits>{_RADIO_BUTTONS if units else _NO_UNITS}</showunits><unitsleft>0</unitsleft>",
    ]
    return "\n  ".join(lines) + "\n</question>"


def _units(problem: Problem) -> dict[str, float]:
    """Return the units on offer, the problem's own first, each with Moodle's multiplier."""
    if problem.unit == "share":
        return {"as a decimal": 1, "%": 100}
    own = problem.unit.removeprefix("per_")
    if own not in SECONDS:
        return {}
    sizes = {unit: SECONDS[own] / SECONDS[unit] for unit in (own, "s", "min", "h")}
    if own == problem.unit:
        return {f"{NAMES[unit]}s": size for unit, size in sizes.items()}
    return {f"per {NAMES[unit]}": 1 / size for unit, size in sizes.items()}


def _answers(problem: Problem) -> Iterator[str]:
    # Moodle shows this beside the right number in a wrong unit too, so it cannot say "Correct".
    key = f"The answer is {problem.key}."
    if _units(problem):
        key += " The mark needs both the number and the unit that goes with it."
    # A share picked "as a decimal" is a bare number; a time or a rate always has its unit.
    for band in bands(problem, list(slips(problem, bare=problem.unit == "share"))):
        right = band.verdict.outcome == "right"
        message = key if right else band.verdict.message
        tolerance = 0 if problem.unit == "whole" else band.radius + _MARGIN * abs(band.centre)
        yield _answer(f"{band.centre:.10g}", tolerance, right, message)
    yield _answer("*", 0, False, CHECK_THE_MODEL)


def _answer(value: str, tolerance: float, right: bool, message: str) -> str:
    return (
        f'<answer fraction="{100 if right else 0}"><text>{value}</text>'
        f"<tolerance>{tolerance:.10g}</tolerance>{_rich('feedback', as_html(message))}</answer>"
    )


def _statement(problem: Problem) -> str:
    form = "Type one number, with at least three significant digits and no fraction"
    if problem.unit == "whole":
        form = "Type a whole number"
    elif problem.unit == "share":
        form += ", and pick decimal or %"
    elif _units(problem):
        form += ", and pick its unit"
    return (
        f"<p>{as_html(problem.story)}</p><p><strong>{as_html(problem.question)}</strong></p>"
        f"<p><small>{form}. {ADVICE}</small></p>"
    )


def _solution(problem: Problem) -> str:
    steps = "".join(
        f"<li>{as_html(words)}<br>{as_html(sums)}</li>" for words, sums in problem.steps
    )
    return (
        f"<p><strong>Worked solution</strong></p><ol>{steps}</ol>"
        f"<p><strong>Answer: {problem.key}</strong> ({problem.basis})</p>"
    )


def _rich(tag: str, html: str) -> str:
    return f'<{tag} format="html"><text><![CDATA[{html}]]></text></{tag}>'
