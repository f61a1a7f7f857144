"""The reader of typed numbers, times and rates, for every field, cell, link and flag.

It takes all of a text as it was meant, or says why it cannot. Nothing is evaluated.
"""

import math
import re
from contextlib import suppress

from qcore._util.checks import shown
from qcore._util.units import NAMES, SECONDS, SPELLINGS, Quantity
from qcore.errors import InvalidInputError

_LONGEST = 100  # characters in one value, which bounds the work of the patterns
_PLAIN = str.maketrans("−–⁻⁰¹²³⁴⁵⁶⁷⁸⁹×·*⁄’", "---0123456789xxx/'") | str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅓": " 1/3", "⅔": " 2/3", "∞": "inf"}
)
_NEXT_SMALLER = {"day": "h", "h": "min", "min": "s"}


class UnclearError(InvalidInputError):
    """The text holds a number, but it has two meanings or a unit that does not fit."""


def number(text: str, unit: str = "", whole: bool = False) -> float:
    """Read a number for a field whose unit is ``unit``, converting any unit that was typed.

    30% is 0.3, or 30 if ``unit`` is "%". In a field for a ``whole`` number, 1,500 is 1500.
    """
    found = quantity(text, unit, whole)
    if (value := found.to(unit)) is None:
        name = NAMES.get(unit.removeprefix("per_"))
        wanted = f" per {name}" if unit.startswith("per_") else f" of {name}s" if name else " alone"
        raise UnclearError(f"{shown(text)} has a unit that does not fit. Give a number{wanted}.")
    return value


def quantity(text: str, unit: str = "", whole: bool = False) -> Quantity:
    """Read one value with the unit that was typed, if any. ``unit`` is as for ``readings``."""
    found = readings(text, unit)
    if len(found) == 1 or (found and whole):
        return found[0]
    if found:
        first, second = (f"{each.value:.12g} {each.unit}".replace("per_", "per ") for each in found)
        raise UnclearError(
            f"{shown(text)} could be {first.strip()} or {second.strip()}. Type the one you mean."
        )
    word = re.fullmatch(r"(.*[\d./])(?: per)? ?([^\W\d_]+)", plain(text)[:_LONGEST])
    if word and word[2] not in SPELLINGS and _values(word[1].rstrip("/ ")):
        units = ", ".join(dict.fromkeys(SPELLINGS.values()))
        raise InvalidInputError(f"{shown(text)} has an unknown unit. The units are {units}.")
    raise InvalidInputError(f"{shown(text)} is not a number such as 0.75 or 3/4.")


def numbers(name: str, text: str, unit: str = "") -> list[float]:
    """Read the list in the field ``name``, separated by commas, semicolons or spaces.

    A comma between digits is a decimal mark in "0,6; 2" and in "0,6 1,2". Elsewhere it separates.
    """
    words = re.split(r",?\s+", text.strip())
    decimal = ";" in text or (len(words) > 1 and all(re.fullmatch(r"\d+,\d+", w) for w in words))
    items: list[str] = []
    for part in re.split(r";|,(?!\d)|(?<!\d)," if decimal else ",", text):
        is_one = not re.fullmatch(r"[\d.,\s]*", part) and readings(part, unit)  # as "1 min 30" is
        for word in [part] if is_one else part.split():
            items += [word] if readings(word, unit) else word.split(",")
    try:
        return [number(item, unit) for item in items]
    except InvalidInputError as error:
        raise InvalidInputError(f"In “{name}”, {error}") from None


def require_clear_list(name: str, text: str) -> None:
    """Refuse a list such as "1,5", which may be one number or two."""
    if found := re.fullmatch(r"\s*(\d+),(\d+)\s*", text):
        first, second = found.groups()
        raise UnclearError(
            f"In “{name}”, is {shown(text.strip())} one number or two?",
            f"Type {first}.{second} for one, or “{first}, {second}” with a space for two",
        )


def plain(text: str) -> str:
    """Return the text in lower case, with single spaces, and with ½, ×10³ and − spelled out."""
    text = re.sub(r"(?<=\d)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻])", "^", text).translate(_PLAIN)
    return " ".join(text.lower().split())


def readings(text: str, unit: str = "") -> list[Quantity]:
    """List what a text can mean: nothing, one value, or two, as 1,500 can.

    ``unit`` is the one expected. It settles whether 2:30 is in minutes or hours, and whether
    100/30min is a time or a rate.
    """
    if len(text := plain(text)) > _LONGEST:
        return []
    if values := _values(text):
        return [Quantity(value) for value in values]
    if share := re.fullmatch(r"(.+?) ?(?:%|per ?cent)", text):
        return [Quantity(value, "%") for value in _values(share[1])]
    if clock := re.fullmatch(r"(\d+):([0-5]\d(?:[.,]\d+)?)(?::([0-5]\d))? ?([a-z]*)", text):
        return _clock_readings(clock, unit)
    if (last := re.fullmatch(r"(.+?) ?([^\W\d_]+)", text)) and last[2] in SPELLINGS:
        amount, own = last[1], SPELLINGS[last[2]]
        if rate := re.fullmatch(
            r"(.+?) ?(?:/|per| an?| each| every)|(.+?) ?(?:per|every)(.+)", amount
        ):
            values = _values(rate[1] or f"{rate[2]}/{rate[3]}")
            return [Quantity(value, f"per_{own}") for value in values]
        if values := _values(amount):
            per = "per_" if unit.startswith("per_") and "/" in amount else ""
            return [Quantity(value, per + own) for value in values]
    return _mixed_units(text)


def _clock_readings(clock: re.Match[str], unit: str) -> list[Quantity]:
    """Read a time such as 2:30 in its own unit or the one expected, or else in both ways."""
    own = SPELLINGS.get(clock[4]) if clock[4] else unit
    units = ["h"] if clock[3] or own == "h" else ["min"] if own in ("min", "s") else ["min", "h"]
    value = int(clock[1]) + float(clock[2].replace(",", ".")) / 60 + int(clock[3] or 0) / 3600
    return [Quantity(value, each) for each in units if own is not None]


def _mixed_units(text: str) -> list[Quantity]:
    """Read a time in falling units, such as 1 h 5 min, or 1 min 30 with its last unit implied."""
    found = re.fullmatch(r"(\d+) ?([^\W\d_]+),?(?: and)? ?(\d.*)", text)
    if not found or not (unit := SPELLINGS.get(found[2])):
        return []
    implied = _NEXT_SMALLER.get(unit, "") if re.fullmatch(r"[0-5]?\d", found[3]) else ""
    return [
        Quantity(int(found[1]) + rest.in_unit(unit), unit)
        for rest in readings(found[3] + implied)
        if SECONDS.get(rest.unit, math.inf) < SECONDS[unit]
    ]


def _values(text: str) -> list[float]:
    """List the values of a decimal, a fraction, or a mixed number such as 1 1/2."""
    if mixed := re.fullmatch(r"(-?)(\d{1,9}) (\d{1,9} ?/ ?\d{1,9})", text):
        return [(int(mixed[2]) + part) * (-1 if mixed[1] else 1) for part in _values(mixed[3])]
    top, slash, bottom = (part.strip() for part in text.partition("/"))
    divisors = _decimals(bottom) if slash else [1]
    return [value / divisor for value in _decimals(top) for divisor in divisors if divisor][:2]


def _decimals(text: str) -> list[float]:
    """List the values of a decimal, with the comma as a mark of thousands and then of decimals."""
    with suppress(ValueError):
        return [float("inf" if text == "infinite" else text)]
    found = re.fullmatch(r"([-+]?)([\d.,' ]*[\d.])(?:(?:e| ?x ?10(?:\^|(?=-)))([-+]?\d+))?", text)
    if not found:
        return []
    sign, digits, exponent = found.groups("0")
    spellings = [digits] if re.fullmatch(r"\d*[.,]?\d+", digits) else []
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", digits)
    if grouped and not (spellings and grouped[1] == "."):  # 1.500 is always one and a half
        spellings.insert(0, digits.replace(grouped[1], ""))
    return [float(f"{sign}{each.replace(',', '.')}e{exponent}") for each in spellings]
