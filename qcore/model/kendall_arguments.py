"""Combine a Kendall notation with the arguments of ``from_kendall``, and refuse any conflict."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qcore._util import checks
from qcore.distributions import (
    Distribution,
    Erlang,
    Gamma,
    Hyperexponential,
    Lognormal,
    Uniform,
    Weibull,
    two_moment,
)
from qcore.distributions.base import checked_mean, checked_scv
from qcore.errors import InvalidInputError, Remedy, TooLargeError, arg
from qcore.model import kendall
from qcore.model.batches import BatchSizes

# For each law, the arguments that give its mean and its rate.
_TIMES = {
    "interarrival": ("mean_interarrival", "arrival_rate"),
    "service": ("mean_service", "service_rate"),
    "patience": ("mean_patience", "abandon_rate"),
}
_BY_MOMENTS: dict[str, Callable[..., Distribution]] = {
    "Gamma": Gamma,
    "LN": Lognormal,
    "Weibull": Weibull,
}


def queue_fields(text: str, given: Mapping[str, Any], letters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of ``Queue``. A value of None counts as not given."""
    notation = kendall.parse(text)
    values = _letter_values(notation, letters)
    fields: dict[str, Any] = _sizes(notation, given, values)
    symbols = notation.arrival, notation.service, notation.patience
    for role, symbol in zip(_TIMES, symbols, strict=True):
        if symbol is not None:
            fields[role] = _law(role, symbol, given, values)
            continue
        for name in (*_TIMES[role], "patience_scv"):
            if given[name] is not None:
                raise InvalidInputError(
                    f"{arg(name)} is given, but in {notation} nobody abandons. Write {notation}+M "
                    f"for exponential patience, or leave {arg(name)} out."
                )
    order = notation.discipline
    if given["discipline"] is not None:
        order = kendall.discipline(given["discipline"])
        if "discipline" in notation.written and order != notation.discipline:
            raise _conflict("discipline", order, f"the notation says {notation.discipline}")
    return fields | {"discipline": order, "batch": _batch(notation, given["batch"])}


def _batch(notation: kendall.Notation, given: object) -> object:
    if given is None and notation.batch == "X":
        raise InvalidInputError(
            f"{notation} leaves the sizes of its batches open. Give {arg('batch')}, as one size or "
            "as each size with its probability, or write the size in place of X."
        )
    if given is None:
        return notation.batch
    if isinstance(notation.batch, int) and BatchSizes(given) != {notation.batch: 1}:
        raise _conflict("batch", checks.shown(given), f"the notation says {notation.batch}")
    return given


def _letter_values(notation: kendall.Notation, letters: Mapping[str, Any]) -> dict[str, float]:
    """Match values to the notation's letters. Case matters only if it uses both cases."""
    values: dict[str, float] = {}
    for name, value in letters.items():
        if value is None:
            continue
        letter = name if name in notation.letters else name.swapcase()
        if letter not in notation.letters:
            known = ", ".join(notation.letters) or "none"
            raise InvalidInputError(
                f"{checks.shown(name)} is neither an argument nor a letter of {notation} "
                f"(its letters: {known}). Correct it or leave it out."
            )
        size = _size(name, value)
        if values.setdefault(letter, size) != size:
            raise _conflict(name, size, f"{letter} is also given as {values[letter]}")
    return values


def _sizes(
    notation: kendall.Notation, given: Mapping[str, Any], values: dict[str, float]
) -> dict[str, float]:
    """Settle the servers, capacity and population, from the notation, arguments and letters."""
    sizes = {name: getattr(notation, name) for name in kendall.SIZES}
    for name, written in sizes.items():
        if given[name] is None:
            continue
        sizes[name] = size = _size(name, given[name])
        if isinstance(written, str):
            if values.setdefault(written, size) != size:
                raise _conflict(name, size, f"{written} in {notation} is {values[written]}")
        elif name in notation.written and size != written:
            raise _conflict(name, size, f"the notation says {written}")
    for name, size in sizes.items():
        if isinstance(size, str):
            if size not in values:
                raise InvalidInputError(
                    f"{notation} leaves its {name} as the letter {size}.",
                    "Write a number in its place",
                    Remedy(f"give {arg(name, '…')} or {arg(size, '…')}", "letter"),
                )
            sizes[name] = values[size]
    return sizes


def _size(name: str, value: object) -> float:
    if isinstance(value, float) and value == math.inf:
        return math.inf
    if (size := checks.whole(name, value)) > kendall.MAX_SIZE:
        raise TooLargeError(
            f"{arg(name)} is {size:.3g}, and the limit is {kendall.MAX_SIZE:.0e}. Give a smaller "
            "number, or inf for no limit."
        )
    return size


def _mean(role: str, given: Mapping[str, Any]) -> float:
    time, rate = _TIMES[role]
    if given[time] is None and given[rate] is None:
        raise InvalidInputError(f"The {role} time is missing. Give {arg(time)} or {arg(rate)}.")
    if given[rate] is None:
        return checked_mean(given[time], time)
    from_rate = 1 / checked_mean(given[rate], rate)
    if given[time] is not None and not math.isclose(checked_mean(given[time], time), from_rate):
        raise _conflict(time, given[time], f"{rate} makes it {from_rate:.12g}")
    return from_rate


def _law(
    role: str, symbol: str, given: Mapping[str, Any], values: Mapping[str, float]
) -> Distribution:
    """Build the distribution of one time, from its symbol and the mean and SCV given."""
    mean, name = _mean(role, given), f"{role}_scv"
    scv = None if given[name] is None else checks.non_negative(name, given[name])
    if scv:
        try:
            checked_scv(scv)
        except InvalidInputError:
            raise InvalidInputError(f"{arg(name)} is {scv:g}. Give 0, or 1e-9 to 1e9.") from None
    if letter := kendall.phase_letter(symbol):
        if letter in values:
            phases = checks.whole(letter, values[letter])
        elif symbol[0] == "E" and scv and math.isclose(round(1 / scv) * scv, 1):
            phases = round(1 / scv)
        else:
            raise InvalidInputError(
                f"{symbol} leaves its number of phases as the letter {letter}.",
                f"Write a number in its place, as in {symbol[0]}2",
                Remedy(f"give {arg(letter, '…')}", "letter"),
            )
        symbol = kendall.parse(f"M/{symbol[0]}{phases}/1").service
    if not kendall.needs_scv(symbol):
        erlang = symbol[0] == "E"
        law = Erlang(mean=mean, stages=int(symbol[1:])) if erlang else None
        fixed = law or two_moment(mean, float(symbol == "M"))
        if scv is not None and not math.isclose(scv, fixed.scv):
            raise InvalidInputError(
                f"{arg(name)} is {scv:.12g}, but {symbol} times have {fixed.scv:.12g}. Leave it "
                f"out, or write G in place of {symbol}."
            )
        return fixed
    if scv is None:
        raise InvalidInputError(
            f"{symbol} does not say how much the {role} times vary. Give {arg(name)}, their "
            "squared coefficient of variation (variance / mean²): 0 if constant, 1 if exponential."
        )
    return _fitted(symbol, mean, scv, name)


def _fitted(symbol: str, mean: float, scv: float, name: str) -> Distribution:
    """Fit the family that ``symbol`` names to a mean and an SCV, if it can have that SCV."""
    if symbol in ("G", "GI"):
        return two_moment(mean, scv)
    if symbol == "U":
        allowed, fits = "above 0, up to 1/3", 0 < scv <= (1 + 1e-12) / 3
    elif symbol[0] == "H":
        allowed, fits = "of 1 or more", scv >= 1
    elif symbol[0] == "E":
        fewer, more = map(int, symbol[1:].split(","))
        allowed, fits = f"from 1/{more} to 1/{fewer}", 1 / more <= scv <= 1 / fewer
    else:
        allowed, fits = "above 0", scv > 0
    if not fits:
        raise InvalidInputError(
            f"{arg(name)} is {scv:g}, but {symbol} times need a value {allowed}. Change it, or "
            f"write G in place of {symbol}."
        )
    if symbol in _BY_MOMENTS:
        return _BY_MOMENTS[symbol](mean=mean, scv=scv)
    if symbol == "U":
        half = mean * min(math.sqrt(3 * scv), 1)
        return Uniform(low=mean - half, high=mean + half)
    if symbol[0] == "H" and symbol != "H2" and scv > 1:
        return _hyperexponential(mean, scv, int(symbol[1:]))
    return two_moment(mean, scv)


def _hyperexponential(mean: float, scv: float, phases: int) -> Distribution:
    """Fit branches that contribute equally to the mean, with geometric probabilities."""
    from scipy.optimize import brentq

    def weights(spread: float) -> Any:
        terms = np.exp(-np.linspace(0, spread, phases))
        return terms / terms.sum()

    def surplus(spread: float) -> float:
        return float(2 * (1 / weights(spread)).sum() / phases**2 - 1 - scv)

    shares = weights(brentq(surplus, 0, 50, xtol=1e-15) if surplus(0) < 0 else 0)
    return Hyperexponential(probabilities=shares.tolist(), means=(mean / phases / shares).tolist())


def _conflict(name: str, value: object, other: str) -> InvalidInputError:
    return InvalidInputError(
        f"{arg(name)} is given as {checks.shown(value)}, but {other}. Make them agree, or give "
        "only one."
    )
