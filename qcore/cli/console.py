"""Print to a console that may have no Greek, such as a Windows code page or a pipe."""

import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_SPELLED = (
    {"λ": "lambda", "Λ": "Lambda", "µ": "mu", "∞": "inf", "√": "sqrt", "∫": "integral", "∏": "prod"}
    | {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "÷": "/"}
    | {"⁄": "/", "∕": "/", "–": "-", "—": "-", "−": "-", "→": "->", "′": "'", "…": "..."}
    | {"‘": "'", "’": "'", "“": '"', "”": '"', "⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")"}
)
_POWER = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹ⁿᵏᵗˢˣᶻᵈᴷ]+")


def flag(name: str) -> str:
    """Spell an argument of the library as its flag."""
    return "--" + name.replace("_", "-")


def legible(text: str, stream: TextIO) -> str:
    """Spell out the symbols in ``text``, unless ``stream`` takes UTF-8."""
    encoding = (stream.encoding or "utf").lower()
    if encoding.startswith("utf"):
        return text.encode("utf-8", "replace").decode()
    text = _POWER.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    return re.sub(r"[^\x00-\x7f]", lambda found: _spelled(found[0], encoding), text)


def _spelled(character: str, encoding: str) -> str:
    if character in _SPELLED:
        return _SPELLED[character]
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    if character.encode(encoding, "ignore"):
        return character
    parts = [c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c)]
    if parts != [character]:  # an accent or a subscript
        return "".join(c if c.isascii() else _spelled(c, encoding) for c in parts)
    return character.encode("ascii", "backslashreplace").decode()


class ProgressLine:
    """One line that changes on a terminal, and a line for each twentieth in a log."""

    def __init__(self) -> None:
        self.live, self.shown = sys.stderr.isatty(), -1

    def __call__(self, share: float, page: str = "") -> None:
        line = f"Computing the figures: {int(100 * share):3}%  {page}".rstrip()
        if self.live:
            print(f"\r{line:60}", end="", file=sys.stderr, flush=True)
        elif int(20 * share) > self.shown:
            print(line, file=sys.stderr, flush=True)
        self.shown = int(20 * share)

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Clear the line afterwards, and end quietly on Ctrl-C."""
        try:
            try:
                yield
            finally:
                if self.live and self.shown >= 0:
                    print(f"\r{'':64}\r", end="", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            print("queuescope: Stopped. Nothing was written.", file=sys.stderr)
            raise SystemExit(130) from None
