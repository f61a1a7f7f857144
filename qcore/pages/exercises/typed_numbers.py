"""Numbers as students type them. Text is matched against patterns and never evaluated."""

import math
import re
from typing import NamedTuple

from qcore._util.units import SECONDS

LONGEST = 80
_PLAIN = str.maketrans("−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹×·*⁄", "---0123456789xxx/")
_FRACTIONS = {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅓": " 1/3", "⅔": " 2/3"}
_DIGITS = r"(?:\d{1,3}(?: \d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d(?:[\d.,]*\d)?\.?)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?)(?:(?P<whole>\d+) (?=\d+ ?/ ?\d))?(?P<top>{_DIGITS})"
    rf"(?: ?/ ?(?P<bottom>{_DIGITS})|(?:e| ?x ?10\^?)(?P<power>[-+]?\d{{1,2}}))? ?(?P<words>\D*)"
)
_TIMES = {
    "s": "s|secs?|seconds?",
    "min": "m|mins?|minutes?",
    "h": "h|hrs?|hours?",
    "day": "d|days?",
}


class Reading(NamedTuple):
    """``unit`` is "", "%", a time such as "min", or a rate such as "per_h".

    There are two ``values`` where a comma may mark either thousands or decimals, as in 1,250.
    ``nouns`` are the other words after the number.
    """

    values: tuple[float, ...]
    unit: str = ""
    nouns: tuple[str, ...] = ()


def read(text: str) -> Reading | None:
    """What ``text`` says, or None if it is not one number."""
    if len(text) > LONGEST:
        return None
    for sign, fraction in _FRACTIONS.items():
        text = text.replace(sign, fraction)
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text).translate(_PLAIN)
    text = " ".join(re.split("[=≈~]", text)[-1].lower().split()).removeprefix("about ")
    if parts := re.fullmatch(r"(\d+ ?[a-z]+)(?: and)? ?(\d\S*? ?[a-z]+)", text):
        large, small = _single(parts[1]), _single(parts[2])
        if large and small and SECONDS.get(large.unit, 0) > SECONDS.get(small.unit, math.inf):
            first = large.values[0] * SECONDS[large.unit] / SECONDS[small.unit]
            return Reading(tuple(first + value for value in small.values), small.unit)
    return _single(text)


def _single(text: str) -> Reading | None:
    if not (found := _NUMBER.fullmatch(text)):
        return None
    scale = 10.0 ** int(found["power"] or 0)
    values = tuple(
        (int(found["whole"] or 0) + top / bottom) * scale * (-1 if found["sign"] == "-" else 1)
        for top in _decimals(found["top"])
        for bottom in _decimals(found["bottom"] or "1")
        if bottom
    )
    return Reading(values, *_unit(found["words"].rstrip(". "))) if values else None


def _decimals(digits: str) -> list[float]:
    digits, values = digits.replace(" ", "").rstrip("."), []
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", digits):
        values.append(float(digits.replace(",", "")))
    if re.fullmatch(r"\d*[.,]?\d+", digits):
        values.append(float(digits.replace(",", ".")))
    elif re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+,\d+", digits):
        values.append(float(digits.replace(".", "").replace(",", ".")))
    return values


def _unit(words: str) -> tuple[str, tuple[str, ...]]:
    if re.fullmatch("%|per ?cent", words):
        return "%", ()
    for unit, names in _TIMES.items():
        if re.fullmatch(names, words):
            return unit, ()
        if rate := re.fullmatch(rf"(.*?)(?:/ ?|\b(?:per|an?) )(?:{names})", words):
            return f"per_{unit}", tuple(rate[1].split())
    return "", tuple(words.split())
