"""Whether an answer is right and, if not, which slip would explain it."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from qcore._util import typed
from qcore._util.units import NAMES, SECONDS, SPELLINGS, Quantity
from qcore.pages.exercises.problem import Problem

TOLERANCE = 0.02
SHARE_TOLERANCE = 0.01
_LAST_BITS = 1e-9  # a value on a boundary falls the same way, whatever the rounding error
CHECK_THE_MODEL = "Check which model and which measure this is, and that your units agree."
_NOUNS = {"arrival", "call", "customer", "job", "people", "person", "repair", "request", "server"}
_NOUNS |= {"service", "staff", "visit"}
_LONGEST = 80  # characters in an answer
_KEPT = {*SPELLINGS, "per", "cent", "percent", "a", "an", "each", "every", "and"}


class Verdict(NamedTuple):
    """``message`` holds none of the student's text."""

    outcome: Literal["right", "slip", "wrong", "unreadable"]
    message: str


def allowance(problem: Problem, target: float) -> float:
    """Return the error allowed: 2%, for a share at most 0.01, and none for a count."""
    if problem.unit == "whole":
        return 0
    allowed = TOLERANCE * abs(target)
    return min(allowed, SHARE_TOLERANCE) if problem.unit == "share" and target <= 1 else allowed


def agrees(problem: Problem, value: float, target: float) -> bool:
    """Return whether ``value`` is within the allowance of ``target``, or its 2-digit rounding."""
    if problem.unit == "whole":
        return value == target
    allowed = allowance(problem, target) * (1 + _LAST_BITS)
    return abs(value - target) <= allowed or _is_rounded(value, target, 2)


@lru_cache(maxsize=256)
def roundings(target: float, digits: int) -> frozenset[float]:
    """Round ``target`` to so many significant digits: both ways, if it lies halfway."""
    nudges = (1 - _LAST_BITS, 1 + _LAST_BITS)
    return frozenset(float(f"{target * nudge:.{digits}g}") for nudge in nudges)


def _is_rounded(value: float, target: float, digits: int) -> bool:
    return any(math.isclose(value, rounded) for rounded in roundings(target, digits))


def mark(problem: Problem, text: str) -> Verdict:
    """Mark what a student typed."""
    readings, nouns = _read(text, problem.unit)
    if not readings or not _nouns_fit(problem, nouns):
        return Verdict(
            "unreadable",
            "That could not be read as one number. Work it out, then type it like 0.25, 0,25, 1/4, "
            "25% or 90 s.",
        )
    values = [value for each in readings if (value := _converted(each, problem)) is not None]
    if not values:
        return Verdict("unreadable", f"That unit does not fit. Give the answer {problem.wanted}.")
    return judge(problem, values, list(slips(problem, bare=not readings[0].unit)))


def judge(problem: Problem, values: Sequence[float], named: list[tuple[str, float]]) -> Verdict:
    """Mark a number in the problem's unit, which may be read as any of ``values``."""
    for value in (value for value in values if agrees(problem, value, problem.answer)):
        return _close_call(problem, value, named)
    near = [
        (abs(value / wrong - 1), message)
        for message, wrong in named
        for value in values
        if wrong and agrees(problem, value, wrong)
    ]
    if near:
        return Verdict("slip", min(near, key=lambda pair: round(pair[0], 9))[1])
    return Verdict("wrong", _advice(problem, values[0]))


def _close_call(problem: Problem, value: float, named: list[tuple[str, float]]) -> Verdict:
    """Mark a value that is within the tolerance, where a known slip may lie as well."""
    answer = problem.answer
    is_the_key = _is_rounded(value, answer, 3)
    for message, wrong in sorted(named, key=lambda slip: abs(slip[1] - value)):
        if is_the_key or math.isclose(wrong, answer):  # nothing could tell them apart
            continue
        fits = any(_is_rounded(value, wrong, digits) for digits in (2, 3))
        if fits and _is_rounded(value, answer, 2):
            advice = "A common slip rounds to the same number. Give three significant digits."
            return Verdict("unreadable", advice)
        if fits or abs(value - wrong) < abs(value - answer) * (1 - _LAST_BITS):
            return Verdict("slip", message)
    return Verdict("right", f"Correct: {problem.key}.")


def slips(problem: Problem, bare: bool = True) -> Iterator[tuple[str, float]]:
    """Yield the advice and the wrong value of each known slip. ``bare``: no unit was typed."""
    yield from problem.slips.items()
    answer, unit = problem.answer, problem.unit.removeprefix("per_")
    if problem.unit == "share":
        yield "That is the complement, the chance of the opposite. Take it from 1.", 1 - answer
        if bare:
            yield "That looks like a percentage. Add the % sign, or divide by 100.", 100 * answer
        else:
            yield "That is the decimal with a % sign. Drop the sign.", answer / 100
    if unit in SECONDS:
        is_rate = unit != problem.unit
        for other in sorted({"s", "min", "h"} - {unit}):
            form = f"per {NAMES[other]}" if is_rate else f"in {NAMES[other]}s"
            advice = f"That number is right {form}. Give it {problem.wanted}, or type its unit."
            scale = SECONDS[unit] / SECONDS[other]
            slipped = answer * scale ** (-1 if is_rate else 1)
            yield advice if bare else "That is out by a change of unit. Check the unit.", slipped
        yield "That is one over the answer: a rate and a mean time have changed places.", 1 / answer


def _read(text: str, unit: str) -> tuple[list[Quantity], list[str]]:
    """Return what an answer can mean, and the nouns after its number, as in "18 repairs an hour".

    ``unit`` is that of the right answer. Text that is not one number has no meaning.
    """
    if len(text) > _LONGEST:
        return [], []
    text = typed.plain(re.split("[=≈~]", text)[-1]).removeprefix("about ").rstrip(". ")
    text = re.sub(r" of (the |all )?time$", "", text)
    if not (parts := re.fullmatch(r"(.*\d)(\D*)", text)):
        return [], []
    words = re.findall(r"[%/]|[^\s%/]+", parts[2])
    nouns = [word for word in words if word not in {*_KEPT, "%", "/"}]
    rest = " ".join(word for word in words if word not in nouns)
    readings = typed.readings(f"{parts[1]} {rest}", unit)
    return [each for each in readings if math.isfinite(each.value)], nouns


def _nouns_fit(problem: Problem, nouns: Sequence[str]) -> bool:
    """Return whether the nouns name what is counted. Any other might be an unknown unit."""
    words = re.findall(r"[a-z]{4,}", f"{problem.story} {problem.question}".lower())
    known = _NOUNS | {word.removesuffix("s") for word in words}
    counts = problem.unit in ("number", "whole", "per_s", "per_h")
    return all(counts and noun.removesuffix("s") in known for noun in nouns)


def _converted(reading: Quantity, problem: Problem) -> float | None:
    """Convert to the problem's unit, or to the rate that its question names, as for a cost."""
    if problem.unit == "number" and reading.is_rate:
        return reading.to(f"per_{problem.per}") if problem.per else None
    return reading.to("" if problem.unit == "share" else problem.unit)


def _advice(problem: Problem, value: float) -> str:
    if value < 0:
        return "The answer cannot be negative. Check the order of a subtraction."
    if problem.unit == "share" and value > 1:
        return "A probability lies between 0 and 1. If this is a percentage, add the % sign."
    if problem.unit == "whole" and value % 1:
        return "Servers come in whole numbers."
    if problem.unit != "whole" and abs(value / problem.answer - 1) < 0.1:
        return "You are within 10%. Check the formula, and keep four digits as you work."
    return CHECK_THE_MODEL
