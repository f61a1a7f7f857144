"""The controls of a page, and how each is spelled in the page address.

A control's key and the keys of its options appear in links, so they never change; labels may.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from qcore._util import checks, typed
from qcore.errors import InvalidInputError, arg

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Control(ABC):
    """One input of a page.

    ``folded`` puts a rare control under "More", and ``beside`` in the previous one's row.
    A ``wide`` one stands above the figure, and an ``inline`` one where the view puts its ``Field``.
    ``when`` shows it only for some values.
    A ``private`` value stays with its visitor: out of links and shared caches.
    A ``secret`` one is a teacher's: it is in the links of the views that show it, and in no others.
    ``resets`` are the keys of controls whose values mean nothing once this one has changed.
    ``arguments`` are the library's names for it, if not its key: a refusal gives the label instead.
    """

    key: str
    label: str
    default: Any
    _: KW_ONLY
    help: str | None = None
    folded: bool = False
    beside: bool = False
    wide: bool = False
    inline: bool = False
    private: bool = False
    secret: bool = False
    when: Callable[[Values], bool] | None = None
    resets: Sequence[str] = ()
    arguments: Sequence[str] = ()

    @abstractmethod
    def parse(self, text: str) -> Any:
        """Read the value from a link's text, or raise an ``InvalidInputError`` with the remedy."""

    def is_shown(self, values: Values) -> bool:
        return self.when is None or self.when(values)

    def spell(self, value: Any) -> str:
        return str(value)

    def accept(self, value: Any) -> Any:
        """Check a value from a widget or a script, as if it came from a link."""
        return self.parse(self.spell(value))

    def stand_in(self, value: Any) -> str:
        """Write the value as Python, for the program that redraws a view."""
        return repr(value)

    def _refuse(self, text: str, remedy: str) -> InvalidInputError:
        return InvalidInputError(f"{arg(self.key)} is {checks.shown(text)}, but {remedy}.")


@dataclass(frozen=True)
class Numeric(Control):
    """A number from ``low`` to ``high``; a whole number if the default is an int.

    A value typed with a unit is converted to ``unit``, which is "%" for a percentage.
    """

    low: float
    high: float
    unit: str = field(default="", kw_only=True)

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

    def parse(self, text: str) -> float:
        try:
            value = typed.number(text, self.unit, self.whole)
        except typed.UnclearError as error:
            raise error.saying(error.message.after(f"In “{self.label}”, ")) from None
        except InvalidInputError:
            value = float("nan")
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            kind = "a whole number" if self.whole else "a number"
            limits = f"from {self.low:,.12g} to {self.high:,.12g}"
            raise self._refuse(text, f"“{self.label}” takes {kind} {limits}")
        return int(value) if self.whole else value

    def spell(self, value: Any) -> str:
        return f"{value:.15g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Sliding(Numeric):
    """A slider. Play takes ``seconds`` for the whole track, and ``speeds`` offers other paces."""

    seconds: float = field(default=6, kw_only=True)
    speeds: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Slider(Sliding):
    """An evenly spaced slider."""

    step: float = 1


@dataclass(frozen=True)
class Number(Numeric):
    """A typed number. If ``blank`` says what no value means, it may be left empty, as None.

    ``counts`` asks for a whole number where the default does not show that.
    """

    blank: str | None = None
    counts: bool = False

    @property
    def whole(self) -> bool:
        return self.counts or super().whole

    def parse(self, text: str) -> Any:
        return None if self.blank and not text.strip() else super().parse(text)

    def spell(self, value: Any) -> str:
        return "" if value is None else super().spell(value)


@dataclass(frozen=True)
class Steps(Sliding):
    """A slider over uneven ``marks``. A link, or its box, may give any value from low to high."""

    marks: Sequence[float] = ()

    @classmethod
    def over(
        cls, key: str, label: str, default: float, marks: Sequence[float], **kw: Any
    ) -> "Steps":
        return cls(key, label, default, min(marks), max(marks), tuple(marks), **kw)


@dataclass(frozen=True)
class Choice(Control):
    """One of ``options``, which maps keys to labels."""

    options: Mapping[str, str]

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise self._refuse(text, f"“{self.label}” takes one of {', '.join(self.options)}")
        return text


@dataclass(frozen=True)
class Several(Control):
    """A tuple of keys from ``options``, in their order.

    If ``noun`` says what an option is, a view needs at least one. Otherwise it may be empty.
    """

    options: Mapping[str, str]
    noun: str = ""

    def parse(self, text: str) -> tuple[str, ...]:
        keys = set(filter(None, text.split(",")))
        if not keys <= set(self.options):
            raise self._refuse(text, f"“{self.label}” takes any of {', '.join(self.options)}")
        return tuple(key for key in self.options if key in keys)

    def spell(self, value: Any) -> str:
        return value if isinstance(value, str) else ",".join(map(str, value))


@dataclass(frozen=True)
class Toggle(Control):
    """On or off."""

    def parse(self, text: str) -> bool:
        if text.lower() not in ("1", "true", "0", "false"):
            raise self._refuse(text, f"“{self.label}” takes 1 (on) or 0 (off)")
        return text.lower() in ("1", "true")

    def spell(self, value: Any) -> str:
        return str(int(value) if isinstance(value, bool) else value)


@dataclass(frozen=True)
class Text(Control):
    """Typed text, which the view checks. ``suggestions`` maps texts to pick to their labels.

    ``starters`` maps labels to texts that a menu beside the field puts into it, to be edited.
    ``preview`` makes HTML to stand under the field from a text that is not empty.
    """

    suggestions: Mapping[str, str] | None = None
    longest: int = 2000
    multiline: bool = False
    numbers: bool = False  # whether it is a list of them
    hint: str | None = None  # shown while the field is empty
    starters: Mapping[str, str] | None = None
    preview: Callable[[str], str] | None = None

    def parse(self, text: str) -> str:
        if len(text) > self.longest:
            raise self._refuse(text, f"“{self.label}” takes at most {self.longest:,} characters")
        return text


def round_numbers(low: int, high: int) -> list[int]:
    """List round marks for a count that spans decades: 1, 2, … 10, 12, 15, 20, 25, 30, …"""
    tenths = (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
    marks = {m * 10**e // 10 for e in range(len(str(high))) for m in tenths}
    return sorted(mark for mark in marks | {low, high} if low <= mark <= high)
