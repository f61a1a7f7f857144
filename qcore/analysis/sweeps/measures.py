"""A measure as a sweep names it, such as "urgent.wait_quantile(0.9)", and how to read its value."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from qcore._util import checks
from qcore._util.text import listed
from qcore.errors import InvalidInputError, NotAvailableError, QueueError, arg
from qcore.results.estimates import Estimate
from qcore.results.measures import MEASURES
from qcore.results.network import COLUMNS

_FORM = re.compile(r"(?:(.+)\.)?([A-Za-z]\w*) *(?:\(([^()]*)\))?")
_CALLS = (
    *("wait_cdf", "wait_quantile", "time_in_system_cdf", "time_in_system_quantile"),
    "mean_time_in_system_given",
)
# A result that lacks one of these leaves a gap. Any other name that it lacks is a misspelling.
_KNOWN = {*MEASURES, *COLUMNS, *_CALLS, "log_mean_wait", "arrival_scv", "departure_scv"}
_KNOWN |= {"state_probabilities"}
MISTAKE = "measure"  # the kind of a refusal that ends the sweep


@dataclass(frozen=True)
class Request:
    """The attribute ``name`` of a result or of its class or station ``part``, or a function."""

    label: str
    name: str = ""
    arguments: tuple[float, ...] | None = None
    part: str | None = None
    function: Callable[[Any], Any] | None = None

    @classmethod
    def of(cls, given: object) -> "Request":
        """Read one entry of ``measures``."""
        if callable(given):
            return cls(getattr(given, "__name__", repr(given)), function=given)
        if isinstance(given, str) and (match := _FORM.fullmatch(given.strip())):
            part, name, inside = match.groups()
            try:
                numbers = None if inside is None else tuple(map(float, inside.split(",")))
            except ValueError:
                raise _mistake(given, "whose brackets do not hold a number") from None
            return cls(given, name, numbers, part)
        raise _mistake(given, "which does not name a measure")

    @property
    def needs_distribution(self) -> bool:
        """Whether it may cost as much as the distribution of the wait."""
        return self.name in _CALLS or (
            self.name in MEASURES and MEASURES[self.name].needs_distribution
        )

    def read(self, result: Any) -> float | Estimate:
        """The value in ``result``. A ``NotAvailableError`` says why it has none."""
        value = self._computed(self.function, result) if self.function else self._named(result)
        number = _value(value)
        if not isinstance(number, float | Real):
            raise _mistake(self.label, "which is not one number")
        if number != number:
            raise self._absent(result)
        return value if isinstance(value, Estimate) else float(value)

    def _computed(self, function: Callable[[Any], Any], result: Any) -> Any:
        """Call a user's function. Arithmetic on estimates uses their values, with no interval."""
        try:
            try:
                return function(result)
            except TypeError:
                if not isinstance(getattr(result, "mean_wait", None), Estimate):
                    raise
                return function(_Values(result))
        except ArithmeticError as error:
            raise InvalidInputError(f"{self.label} has no value at this point: {error}.") from None
        except AttributeError as error:
            if isinstance(error, QueueError) or error.name not in _KNOWN:
                raise
            raise NotAvailableError(
                f"The method, {result.method}, does not give {error.name}."
            ) from None

    def _named(self, result: Any) -> Any:
        owner = result
        if self.part is not None:
            parts = {**getattr(result, "classes", {}), **getattr(result, "stations", {})}
            if (owner := parts.get(self.part)) is None:
                raise NotAvailableError(
                    f"The model has no class or station called {checks.shown(self.part)}.",
                    f"Use {listed([repr(name) for name in parts], 'or')}" if parts else "",
                )
        try:
            value = getattr(owner, self.name)
        except NotAvailableError:  # some are AttributeErrors too
            raise
        except AttributeError:
            if self.name in _KNOWN:
                raise self._absent(result) from None
            near = difflib.get_close_matches(self.name, _KNOWN, 1)
            raise _mistake(self.label, "which is not a measure", *near) from None
        if self.arguments is None:
            return value
        try:
            return value(*self.arguments)
        except TypeError:
            raise _mistake(self.label, f"but {self.name} does not take these numbers") from None
        except InvalidInputError as refusal:
            opening = f"{arg('measures')} has {self.label!r}: "
            raise InvalidInputError(refusal.message.after(opening), kind=MISTAKE) from None

    def _absent(self, result: Any) -> NotAvailableError:
        return NotAvailableError(f"The method, {result.method}, does not give {self.label}.")


class _Values:
    """A view of a simulated result in which each estimate is a plain number."""

    def __init__(self, result: Any) -> None:
        self._result = result

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._result, name)
        if name in ("classes", "stations"):
            return {key: _Values(part) for key, part in found.items()}
        return (lambda *given: _value(found(*given))) if callable(found) else _value(found)


def _value(found: Any) -> Any:
    return found.value if isinstance(found, Estimate) else found


def _mistake(given: object, fault: str, example: str = "mean_wait") -> InvalidInputError:
    return InvalidInputError(
        f"{arg('measures')} has {checks.shown(given)}, {fault}.",
        f"Give a name such as {example!r}, a call such as 'wait_quantile(0.9)', or either after "
        "a class or station, as in 'urgent.mean_wait'",
        kind=MISTAKE,
    )
