"""Numbers as people write them, for titles, tables and sentences."""

import html
import math
import re

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_FROM_SUPERSCRIPTS = {raised: "^" + chr(level) for level, raised in _SUPERSCRIPTS.items()}


def num(value: float, digits: int = 3) -> str:
    """About ``digits`` significant digits: 0.0122, 4,500, 1.29×10⁻¹³. A gap is a dash."""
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


def percent(share: float, digits: int = 3, signed: bool = False) -> str:
    """A share as a percentage: 0.224 gives 22.4%."""
    if math.isnan(share):
        return "–"
    return ("+" if signed and share > 0 else "") + num(100 * share, digits) + "%"


def count(number: float, noun: str) -> str:
    """1 server, 2 servers."""
    return f"{num(number)} {noun}{'' if num(number) == '1' else 's'}"


def subscripted(symbol: str) -> str:
    """W_q as W<sub>q</sub>."""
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
