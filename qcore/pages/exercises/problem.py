"""A problem, and the draws that give it its numbers.

Links and printed keys name a problem by its kind and seed. So the key of a kind, the name of a
draw and its list of options never change.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeVar

from qcore._util.units import NAMES
from qcore.charts.formatting import count, num

T = TypeVar("T")
LAST_SEED = 999_999
_HALF_UP = 1 + 1e-12  # 1.875 shows as 1.88, whatever its last bit
Unit = Literal["share", "number", "whole", "s", "min", "h", "per_s", "per_h"]
_RATES = {"per_s": "per second", "per_h": "per hour"}
Step = tuple[str, str]


def digest(*parts: object) -> int:
    """Hash ``parts`` to a 64-bit number that is the same on every machine."""
    return int.from_bytes(hashlib.sha256("/".join(map(str, parts)).encode()).digest()[:8], "big")


class Draw:
    """Picks a problem's numbers. Each pick is hashed from its name, so their order is free."""

    def __init__(self, kind: str, seed: int) -> None:
        self._source = kind, seed
        self.given: dict[str, Any] = {}

    def __call__(self, name: str, options: Sequence[T]) -> T:
        picked = self.given[name] = options[digest(*self._source, name) % len(options)]
        return picked


class Case(NamedTuple):
    """The page and the settings that show a problem."""

    page: str
    settings: Mapping[str, Any]
    label: str = "Open this case"


@dataclass(frozen=True)
class Problem:
    """One problem with its answer and working.

    Text is plain, with W_q for a subscript. A step is a sentence and its formula. ``slips`` maps
    the feedback on each common mistake to the wrong answer that the mistake gives.
    """

    story: str
    question: str
    answer: float
    unit: Unit
    steps: Sequence[Step]
    slips: Mapping[str, float]
    case: Case
    basis: Literal["exact", "approximate"] = "exact"
    given: Mapping[str, Any] = field(default_factory=dict)
    per: str = ""  # the unit of time, if the question asks for a plain number per minute, say

    @property
    def wanted(self) -> str:
        """The form that the answer should take."""
        if self.unit in NAMES:
            return f"in {NAMES[self.unit]}s"
        forms = {"share": "as a decimal or a percentage", "whole": "as a whole number"}
        return (forms | {"number": "as a number"} | _RATES)[self.unit]

    @property
    def key(self) -> str:
        """The answer as it is printed."""
        value = self.answer * _HALF_UP
        if self.unit in NAMES:
            return count(value, NAMES[self.unit])
        return num(value) + (f" {_RATES[self.unit]}" if self.unit in _RATES else "")


@dataclass(frozen=True)
class Kind:
    """One kind of problem. Its title does not give the method away.

    ``edition`` is the first edition of the exercises that has it. A new kind takes the number
    after the last released one, so that links to earlier sheets never pick it.
    """

    key: str
    topic: str
    title: str
    build: Callable[[Draw], Problem]
    edition: int = 1

    def problem(self, seed: int) -> Problem:
        draw = Draw(self.key, seed)
        return replace(self.build(draw), given=draw.given)


def kind(
    key: str, topic: str, title: str, edition: int = 1
) -> Callable[[Callable[[Draw], Problem]], Kind]:
    """Return a decorator that makes a function of a ``Draw`` into a kind of problem."""
    return lambda build: Kind(key, topic, title, build, edition)


def num4(value: float) -> str:
    """Format a number for the working: four significant digits, one more than the answer has."""
    return num(value * _HALF_UP, 4)


def joined(values: Sequence[float], between: str = ", ") -> str:
    """Join numbers, each formatted for the working."""
    return between.join(map(num4, values))
