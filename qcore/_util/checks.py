"""Argument checks that turn bad input into a message naming the cause and the remedy."""

import math
import reprlib
from decimal import Decimal
from numbers import Real

import numpy as np

from qcore._util.arrays import Floats
from qcore.errors import InvalidInputError, Remedy, TooLargeError, arg


def shown(value: object) -> str:
    """A short form of any value, for a message."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def number(name: str, value: object) -> float:
    """A finite real number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InvalidInputError(
            f"{arg(name)} is {shown(value)}, which is not a number.", "Give a number"
        )
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if math.isnan(result):
        raise InvalidInputError(f"{arg(name)} is NaN (not a number).", "Give a finite number")
    if math.isinf(result):
        raise InvalidInputError(f"{arg(name)} is infinite.", "Give a finite number")
    return result


def positive(name: str, value: object) -> float:
    """A finite number above zero."""
    result = number(name, value)
    if result <= 0:
        cause = "negative" if result < 0 else "zero"
        raise InvalidInputError(
            f"{arg(name)} is {result:g}, but cannot be {cause}.", "Make it positive"
        )
    return result


def non_negative(name: str, value: object) -> float:
    """A finite number, zero or more."""
    result = number(name, value)
    if result < 0:
        raise InvalidInputError(
            f"{arg(name)} is {result:g}, but cannot be negative.", "Give 0 or more"
        )
    return result


def whole(name: str, value: object, minimum: int = 1) -> int:
    """A whole number of at least ``minimum``; 3.0 counts as 3."""
    result = number(name, value)
    if result < minimum:
        raise InvalidInputError(
            f"{arg(name)} is {result:g}, which is too few.",
            f"Give a whole number of at least {minimum}",
        )
    if not result.is_integer():
        raise InvalidInputError(
            f"{arg(name)} is {result!r}, but must be a whole number.",
            f"Use {math.floor(result)} or {math.ceil(result)}",
        )
    return int(value) if isinstance(value, int | np.integer) else int(result)


def numbers(name: str, values: object) -> Floats:
    """A number or an array of numbers, none of them NaN."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(
            f"{arg(name)} is {shown(values)}.", "Give a number or an array of numbers"
        ) from None
    if np.isnan(array).any():
        raise InvalidInputError(f"{arg(name)} holds NaN (not a number).", "Give numbers only")
    return array


def probabilities(name: str, values: object) -> Floats:
    """A number or an array of numbers from 0 to 1."""
    array = numbers(name, values)
    outside = array[(array < 0) | (array > 1)]
    if outside.size:
        raise InvalidInputError(
            f"{arg(name)} holds {outside.flat[0]:g}, which is not a probability.",
            "Give a value from 0 to 1, such as 0.95 for 95%",
        )
    return array


def listed(name: str, values: object, what: str) -> Floats:
    """A flat list of one or more plain numbers, which a refusal calls ``what``."""
    if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        raise InvalidInputError(
            f"{name} holds dates or durations. Give plain numbers in the queue's unit of time."
        )
    array = numbers(name, values)
    if array.ndim != 1 or not array.size:
        raise InvalidInputError(f"{arg(name)} is {shown(values)}. Give a list of {what}.")
    return array


def instance(name: str, value: object, kind: type) -> None:
    """Refuse anything but one of this public class."""
    if not isinstance(value, kind):
        raise InvalidInputError(f"{name} is {shown(value)}. Give a qcore.{kind.__name__}.")


def at_most(cause: str, size: float, what: str, limit: int, *remedies: str | Remedy) -> None:
    """Refuse a size past its limit, in the words "{cause} {size} {what}"."""
    if size > limit:
        amount = f"{size:,.0f} {what}" if size < 1e15 else f"{size:.3g} {what}"
        raise TooLargeError(f"{cause} {amount.strip()}, and the limit is {limit:,}.", *remedies)
