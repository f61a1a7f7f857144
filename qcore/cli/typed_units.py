"""Times and rates as typed on the command line: 8, 20/60, 90s, 26/h or 100/30min."""

import argparse
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from qcore._util import checks
from qcore._util.units import SECONDS
from qcore.errors import InvalidInputError

EXAMPLE = "--arrival-rate 26/h --mean-service 90s"
GIVE_UNITS = f"write the units out, as in {EXAMPLE}"

# Fractions, so that 5000/s with 10ms is exactly 50 erlangs.
_SECONDS = {"us": Fraction(1, 10**6), "ms": Fraction(1, 1000), "week": Fraction(7 * 86400)}
_SECONDS |= {unit: Fraction(seconds) for unit, seconds in SECONDS.items()}
_SPELLINGS = {
    spelling: names[0]
    for names in (
        ("us", "µs", "μs", "microsecond", "microseconds"),
        ("ms", "msec", "millisecond", "milliseconds"),
        ("s", "sec", "secs", "second", "seconds"),
        ("min", "m", "mins", "minute", "minutes"),
        ("h", "hr", "hrs", "hour", "hours"),
        ("day", "d", "days"),
        ("week", "wk", "weeks"),
    )
    for spelling in names
}


class Amount(NamedTuple):
    """A time in ``unit``, or a rate per ``unit``. A bare number has no unit."""

    text: str
    value: float
    unit: str | None = None
    is_rate: bool = False

    def in_unit(self, unit: str | None) -> float:
        if self.unit is None or unit is None:
            return self.value
        return converted(self.value, self.unit, unit, is_rate=self.is_rate)


class Units(NamedTuple):
    """The units of the results, or None for bare numbers. The queue is solved in ``time``."""

    time: str | None
    rate: str | None

    def typed_rate(self, rate: float) -> float:
        return (
            converted(rate, self.time, self.rate, is_rate=True) if self.time and self.rate else rate
        )

    def shown(self, value: float | None, kind: str = "count") -> str:
        if value is None:
            return "not available"
        digits = f"{value:,}" if isinstance(value, int) else f"{value:,.6g}".replace("inf", "∞")
        unit = {
            "time": f" {self.time}",
            "rate": f" per {self.rate}",
            "time²": f" {self.time}²",
        }.get(kind, "")
        return digits + (unit if self.time else "")


def converted(value: float, unit: str, to: str, *, is_rate: bool) -> float:
    factor = (_SECONDS[unit] / _SECONDS[to]) ** (-1 if is_rate else 1)
    return value * factor.numerator / factor.denominator


def number(text: str) -> float:
    top, slash, bottom = text.replace("∞", "inf").partition("/")
    try:
        return float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} is not a number such as 0.75 or 3/4"
        ) from None


def time(text: str) -> Amount:
    """8, 90s or 1.5min. 1/3h is a third of an hour."""
    digits, unit = _split(text, "a time such as 90s")
    if unit and digits.endswith("/"):
        raise argparse.ArgumentTypeError(f"{checks.shown(text)} is a rate. Give a time such as 90s")
    return Amount(text, _value(digits, text, "a time such as 90s"), unit)


def rate(text: str) -> Amount:
    """9, 26/h or "26 per hour". 100/30min is a hundred in half an hour."""
    digits, unit = _split(text, "a rate such as 26/h")
    if unit and "/" not in digits:
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} is a time. Give a rate such as 26/h, or use the flag for a "
            "mean time"
        )
    digits = digits.removesuffix("/") if unit else digits
    return Amount(text, _value(digits, text, "a rate such as 26/h"), unit, is_rate=True)


def require_all_or_none(amounts: Mapping[str, Amount]) -> None:
    """Refuse a bare number among values with units. Keys are the flags with their values."""
    with_unit = [flag for flag, amount in amounts.items() if amount.unit]
    for flag, amount in amounts.items():
        if with_unit and not amount.unit and amount.value != 0:
            example = f"{amount.text}/h" if amount.is_rate else f"{amount.text}min"
            raise InvalidInputError(
                f"{with_unit[0]} has a unit, but {flag} has none. Give every time and rate a "
                f"unit, as in {example}, or give them all as bare numbers in one unit."
            )


def _split(text: str, wanted: str) -> tuple[str, str | None]:
    """The digits, with any slash before the unit, and the unit."""
    tidy = re.sub(r"(?<![a-z])per(?![a-z])", "/", text.lower()).strip()
    found = re.fullmatch(r"(.*[\d./])\s*([^\W\d_]+)", tidy)
    if not found or found[2] in ("inf", "infinity", "nan"):
        return text, None
    if found[2] not in _SPELLINGS:
        units = ", ".join(sorted(_SECONDS, key=_SECONDS.__getitem__))
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} has an unknown unit. Give {wanted}, with one of {units}"
        )
    return found[1], _SPELLINGS[found[2]]


def _value(digits: str, text: str, wanted: str) -> float:
    try:
        return number(digits)
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{checks.shown(text)} is not a number such as 0.75 or 3/4, nor {wanted}"
        ) from None
