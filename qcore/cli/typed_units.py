"""Times and rates as typed on the command line: 8, 20/60, 90s, 26/h or 100/30min."""

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

from qcore._util import checks, typed
from qcore._util.units import Quantity
from qcore.errors import InvalidInputError, QueueError

EXAMPLE = "--arrival-rate 26/h --mean-service 90s"
GIVE_UNITS = f"write the units out, as in {EXAMPLE}"


class Units(NamedTuple):
    """The units of the results, or None for bare numbers. The queue is solved in ``time``."""

    time: str | None
    rate: str | None

    def typed_rate(self, rate: float) -> float:
        """Convert a rate of the solved queue to the unit in which the arrivals were typed."""
        return Quantity(rate, f"per_{self.time or ''}").in_unit(self.rate or "")

    def shown_rate(self, rate: float) -> str:
        return self.shown(self.typed_rate(rate), "rate")

    def shown(self, value: float | None, kind: str = "count") -> str:
        if value is None:
            return "not available"
        digits = f"{value:,}" if isinstance(value, int) else f"{value:,.6g}".replace("inf", "∞")
        units = {"time": f" {self.time}", "rate": f" per {self.rate}", "time²": f" {self.time}²"}
        return digits + (units.get(kind, "") if self.time else "")


def time(text: str) -> Quantity:
    """Read a time, such as 8, 90s or 1min30. 1/3h is a third of an hour."""
    found = typed.quantity(text)
    if found.is_rate:
        raise InvalidInputError(f"{checks.shown(text)} is a rate.", "Give a time such as 90s")
    return Quantity(typed.number(text)) if found.unit == "%" else found


def rate(text: str) -> Quantity:
    """Read a rate, such as 9, 26/h or "26 per hour". 100/30min is a hundred in half an hour."""
    found = typed.quantity(text, "per_")
    if found.unit in ("", "%"):
        return Quantity(typed.number(text), "per_")
    if not found.is_rate:
        remedies = "Give a rate such as 26/h", "use the flag for a mean time"
        raise InvalidInputError(f"{checks.shown(text)} is a time.", *remedies)
    return found


def flag_type(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make a reader into an argparse type. Argparse would hide the reason for a ``ValueError``."""

    def convert(text: str) -> Any:
        try:
            return read(text)
        except QueueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert
