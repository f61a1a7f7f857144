"""Numbers as people write them, for titles, tables and sentences."""

import html
import math
import re

from qcore._util.text import listed as listed
from qcore._util.units import SECONDS

# A share below one in a million is said in words, and so is one that near to 1.
NEGLIGIBLE = 1e-6
NOTHING = "practically zero"

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FROM_SUPERSCRIPTS = {raised: "^" + chr(level) for level, raised in _SUPERSCRIPTS.items()}


def num(value: float, digits: int = 3) -> str:
    """Round to about ``digits`` significant digits: 0.0122, 4,500, 1.29×10⁻¹³. NaN is a dash."""
    if math.isnan(value):
        return "–"
    if value < 0:
        return "−" + num(-value, digits)
    if math.isinf(value):
        return "∞"
    if value == 0:
        return "0"
    if not 1e-4 <= value < 1e9:
        return from_log(math.log(value), digits)
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(value)), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def from_log(log_value: float, digits: int = 3) -> str:
    """Like ``num`` for a value given by its natural logarithm, which may underflow a double."""
    if not math.isfinite(log_value) or -9 < log_value < 20:
        return num(math.exp(log_value), digits)
    exponent = math.floor(log_value / math.log(10))
    mantissa = round(math.exp(log_value - exponent * math.log(10)), digits - 1)
    if mantissa >= 10:
        mantissa, exponent = mantissa / 10, exponent + 1
    return power(exponent) if mantissa == 1 else f"{mantissa:.{digits}g}×{power(exponent)}"


def power(exponent: int) -> str:
    """10 to a power, in superscript digits."""
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def apart(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """Two numbers with digits enough to tell them apart. They print alike only within rounding."""
    for shown in range(digits, 10):
        if num(first, shown) != num(second, shown):
            return num(first, shown), num(second, shown)
    return num(first, digits), num(second, digits)


def fraction(value: float, digits: int = 3) -> str:
    """A load or a ratio, which is not rounded to 1: 0.9996, 1.0002."""
    return apart(value, 1, digits)[0]


def percent(share: float, digits: int = 3, signed: bool = False) -> str:
    """A share as a percentage: 22.4%. Only 1 is 100%: 99.95%, >99.9999%, and likewise <0.0001%."""
    if math.isnan(share):
        return "–"
    if signed or share < 0:
        return ("+" if share > 0 else "") + num(100 * share, digits) + "%"
    if 0 < share < NEGLIGIBLE:
        return f"<{100 * NEGLIGIBLE:.4f}%"
    if 1 - NEGLIGIBLE < share < 1:
        return f">{100 * (1 - NEGLIGIBLE):.4f}%"
    return (apart(100 * share, 100, digits)[0] if share < 1 else num(100 * share, digits)) + "%"


def chance(probability: float) -> str:
    """A probability in a sentence: 22.4%, or "practically zero", as is one that underflowed."""
    if probability < NEGLIGIBLE:
        return NOTHING
    return "practically 100%" if probability > 1 - NEGLIGIBLE else percent(probability)


def who(share: float, group: str, many: str, one: str | None = None) -> str:
    """A clause: "22.4% of arrivals wait", or "practically nobody waits".

    ``many`` is the verb in the plural, and ``one`` in the singular if that differs.
    """
    if NEGLIGIBLE <= share <= 1 - NEGLIGIBLE:
        return f"{percent(share)} of {group} {many}"
    return f"practically {'nobody' if share < 0.5 else 'everybody'} {one or many}"


def how_often(share: float) -> str:
    """A share of time: "36% of the time", "practically never" or "practically always"."""
    if NEGLIGIBLE <= share <= 1 - NEGLIGIBLE:
        return f"{percent(share)} of the time"
    return "practically never" if share < 0.5 else "practically always"


def size(value: float, unit: str = "", scale: float = 1, digits: int = 3) -> str:
    """An amount in a sentence: "2.27 min", or "practically zero" if it is nothing beside ``scale``.

    ``unit`` is in the plural, as for ``with_unit``.
    """
    return NOTHING if abs(value) < NEGLIGIBLE * scale else with_unit(value, unit, digits)


def span(low: float, high: float, unit: str = "", digits: int = 3) -> str:
    """A range, "2.1 to 2.4 min", or "about 2.1 min" if both ends print alike."""
    if num(low, digits) == num(high, digits):
        return f"about {with_unit(high, unit, digits)}"
    return f"{num(low, digits)} to {num(high, digits)} {unit}".strip()


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    """Write a value with its unit, which is given in the plural: 2 days, 1 day, 1 ms."""
    text = num(value, digits)
    singular = text == "1" and unit not in SECONDS
    return f"{text} {unit.removesuffix('s') if singular else unit}".strip()


def count(number: float, noun: str, plural: str | None = None) -> str:
    """Write a rounded number with its noun: 1 server, 2.5 servers."""
    return f"{num(number)} {noun if num(number) == '1' else plural or noun + 's'}"


def capital(text: str) -> str:
    """A clause as the start of a sentence; the other letters keep their case."""
    return text[:1].upper() + text[1:]


def subscripted(symbol: str) -> str:
    """Turn what follows an underscore into a subscript: W<sub>q</sub>."""
    letter, _, below = symbol.partition("_")
    return f"{letter}<sub>{below}</sub>" if below else letter


def latex(text: str) -> str:
    """A number written by ``num`` or ``from_log``, in LaTeX."""
    mantissa, _, exponent = text.translate(_FROM_SUPERSCRIPTS).partition("^")
    plain = mantissa.replace(",", "{,}").replace("×", r"\times ").replace("∞", r"\infty")
    return plain.replace("−", "-") + (f"^{{{exponent.replace('^', '')}}}" if exponent else "")


def literal(text: str) -> str:
    """Somebody else's text, made safe for a chart, where Plotly would read tags in it."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def plain_text(text: str) -> str:
    """A chart's or table's text without its markup: W<sub>q</sub> as W_q."""
    return re.sub(r"<sub>(\w+)</sub>", r"_\1", text).replace("\N{NO-BREAK SPACE}", " ")


def as_text(text: str) -> str:
    """Markdown that shows ``text`` as it is, whoever wrote it.

    A word joiner follows each mark that Streamlit would still turn into a link or an emoji.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(\\[:@]|www)(?=\S)", "\\1\N{WORD JOINER}", escaped, flags=re.IGNORECASE)
