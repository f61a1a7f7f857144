"""Lists and plurals for sentences."""

from collections.abc import Iterable


def listed(items: Iterable[str], last: str = "and") -> str:
    """Join items as a sentence does: "A, B and C"."""
    words = list(items)
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(number: float, noun: str, plural: str | None = None, form: str = ",") -> str:
    """Write a number, in the format ``form``, with its noun: "1 server", "1,200 servers"."""
    digits = format(number, form)
    return f"{digits} {noun if digits == '1' else plural or noun + 's'}"
