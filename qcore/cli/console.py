"""Print to a console that may have no Greek, such as a Windows code page or a pipe."""

import re
import unicodedata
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
