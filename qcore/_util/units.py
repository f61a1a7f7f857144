"""Units of time, and numbers that carry one, so that a rate is never taken for a mean."""

from fractions import Fraction
from typing import NamedTuple

# Each unit's length in seconds, its name, and its other spellings. The lengths are exact, so that
# 5000/s with 10ms is exactly 50 erlangs.
_UNITS = {
    "us": (Fraction(1, 10**6), "microsecond", "µs μs"),
    "ms": (Fraction(1, 1000), "millisecond", "msec"),
    "s": (Fraction(1), "second", "sec secs"),
    "min": (Fraction(60), "minute", "m mins"),
    "15min": (Fraction(900), "15 min", ""),
    "30min": (Fraction(1800), "30 min", ""),
    "h": (Fraction(3600), "hour", "hr hrs"),
    "day": (Fraction(86400), "day", "d"),
    "week": (Fraction(7 * 86400), "week", "wk"),
}
SECONDS = {unit: float(length) for unit, (length, _, _) in _UNITS.items()}
NAMES = {unit: name for unit, (_, name, _) in _UNITS.items()}
SPELLINGS = {
    spelling: unit
    for unit, (_, name, others) in _UNITS.items()
    for spelling in (unit, name, f"{name}s", *others.split())
    if unit.isalpha()
}
OFFERED = ("ms", "s", "min", "h", "day")  # in the menus of the forms


class Quantity(NamedTuple):
    """A time, with a unit such as "min"; a rate, such as "per_h"; a share in "%"; or a bare number.

    A rate whose unit of time is not stated has the unit "per_".
    """

    value: float
    unit: str = ""

    @property
    def is_rate(self) -> bool:
        return self.unit.startswith("per_")

    @property
    def time_unit(self) -> str:
        return self.unit.removeprefix("per_")

    def in_unit(self, time_unit: str) -> float:
        """Convert a time to ``time_unit``, or a rate to per ``time_unit``, if both are stated."""
        if not (self.time_unit and time_unit):
            return self.value
        factor = (_UNITS[self.time_unit][0] / _UNITS[time_unit][0]) ** (-1 if self.is_rate else 1)
        return self.value * factor.numerator / factor.denominator

    def mean_time(self, time_unit: str) -> float:
        """Return the mean time that this time or rate stands for, in ``time_unit``."""
        if self.is_rate:
            return Quantity(1, self.time_unit).in_unit(time_unit) / self.value
        return self.in_unit(time_unit)

    def to(self, unit: str) -> float | None:
        """Convert to ``unit``, or return None if it is of another kind. A bare number fits all."""
        wanted = Quantity(1, unit)
        if self.unit in ("", unit):
            return self.value
        if self.unit == "%":
            return None if unit else self.value / 100
        if wanted.time_unit in SECONDS and wanted.is_rate == self.is_rate:
            return self.in_unit(wanted.time_unit)
        return None
