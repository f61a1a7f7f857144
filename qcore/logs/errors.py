"""The questions about a log: each has a cause, and options that may settle it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from qcore.errors import InvalidInputError, Message, arg

Options = Mapping[str, Any]  # of read_log
Ways = Sequence[Options]
Names = Iterable[str]
# When an option is the right one: by its name and value, or by either alone.
_WHEN = {
    ("event", "none"): "if each row is a customer",
    ("event", ""): "if each row is an event",
    ("run", "none"): "if all the rows are on one clock",
    ("run", ""): "if those are separate runs",
    ("accept", ""): "to have the answer as it is",
    ("labels", "gave_up"): "if they gave up",
    ("labels", "served"): "if they were served",
    ("labels", "open"): "if they had not finished",
    ("labels", "ignore"): "to leave them out",
    ("", "none"): "to do without",
}


class AmbiguousLogError(InvalidInputError):
    r"""A log can be read in several ways, or in none, and an option would settle it.

    Attributes
    ----------
    option, choices
        The argument of ``read_log`` to give, and the values of it that were found to work.
    kind
        For a doubt of the finished answer, the key by which ``accept`` overrules it.
    columns, sheets
        The names in the file, where they are known.

    Examples
    --------
    >>> import qcore
    >>> log = b"arrival\n01/02/2024 9:00\n01/03/2024 9:00"
    >>> try:
    ...     qcore.read_log(log)
    ... except qcore.QueueError as doubt:
    ...     print(doubt.option, doubt.choices)
    date_order ('dmy', 'mdy')
    >>> qcore.read_log(log, date_order="mdy").arrivals.tolist()
    [0.0, 86400.0]
    """

    def __init__(
        self, message: str, option: str = "", columns: Names = (), choices: Names = ()
    ) -> None:
        super().__init__(message)
        self.option, self.columns, self.choices = option, tuple(columns), tuple(choices)
        self.sheets: tuple[str, ...] = ()
        self.ways: tuple[Options, ...] = ()
        self._doubt = Message(message)

    def offering(self, ways: Iterable[Options]) -> Self:
        """This refusal with ``ways`` as its first advice, in place of any that it had."""
        ways, doubt = tuple(ways), self._doubt
        texts = [" with ".join(arg(*parts) for parts in flattened(way)) for way in ways]
        texts = [f"{x} {y}," if y else x for x, y in zip(texts, map(when, ways), strict=True)]
        advice = [f"Give {' or '.join(texts)}".removesuffix(",")] if ways else []
        other = self.saying(Message(doubt.template, *advice, *doubt.remedies))
        other.ways, given = ways, [parts for way in ways for parts in flattened(way)]
        other.option = given[0][0] if given else self.option
        other.choices = tuple(dict.fromkeys(x[-1] for x in given if x[0] == other.option))
        return other


class CountsError(AmbiguousLogError):
    """The rows are intervals with a count each, which the day plan reads."""


def ask(
    cause: str, *ways: Options, otherwise: str = "", kind: str = "", **choices: Names
) -> AmbiguousLogError:
    """A question with ways to settle it: ``ways``, each of ``choices``, and accepting its ``kind``.

    ``read_log`` tries them all, and offers those that work.
    """
    ways += tuple({name: x} for name, own in choices.items() for x in own)
    ways += ({"accept": kind},) if kind else ()
    return AmbiguousLogError(Message(cause, otherwise, kind=kind), "arrival").offering(ways)


def flattened(options: Options) -> list[tuple[str, ...]]:
    """Each option with one value, or with one key and its value, as a command line has them."""
    found: list[tuple[str, ...]] = []
    for name, value in options.items():
        for key, own in value.items() if isinstance(value, Mapping) else [(None, value)]:
            found += [(name, x) if key is None else (name, key, x) for x in each_of(own)]
    return found


def each_of(value: Any) -> list[str]:
    """The texts in an option that takes one value or a list."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return [str(x) for x in (value if several else [value])]


def when(way: Options) -> str:
    """When a way is the right one, if that needs saying."""
    *others, (name, *_, value) = flattened(way)
    keys = [(name, value)] if others else [(name, value), (name, ""), ("", value)]
    return next((_WHEN[key] for key in keys if key in _WHEN), "")
