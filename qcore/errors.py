"""Refusals and warnings. Each carries its argument, cause and remedies as data.

    raise TooLargeError(f"{arg('servers')} is {s}, and the limit is 500.", "Use fewer", SIMULATE)

``str`` gives the library's wording. A front end calls ``worded`` with its own name for each
argument and its own form of each keyed remedy, and never looks at the words.
"""

import copy
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

# Unicode reserves these two for a program's own use. One encloses an argument in a message, and
# the other sets off its values.
_ARGUMENT, _VALUE = "\ufdd0", "\ufdd1"


def arg(name: str, *values: str) -> str:
    """Mark an argument's name in the text of a ``Message``, with a value to give it, or "…"."""
    return _ARGUMENT + _VALUE.join((name, *values)) + _ARGUMENT


def as_python(name: str, *values: str) -> str:
    """Spell an argument for the library: ``unit``, ``unit=…``, ``unit='s'``, ``where={k: v}``."""
    if len(values) == 2:
        return f"{name}={{{values[0]!r}: {values[1]!r}}}"
    return name + "".join("=…" if value == "…" else f"={value!r}" for value in values)


class Remedy(NamedTuple):
    """Advice that needs Python, unless a front end has its own form of it under ``key``."""

    text: str
    key: str = "python"

    def restated(self, own: Mapping[str, str]) -> str:
        """The front end's form of the advice, starting a sentence if this does; or ""."""
        text = own.get(self.key, "").replace("{}", self.text)
        return _capital(text) if self.text[0].isupper() else text


SIMULATE = Remedy("simulate the queue", "simulate")


class Message(str):
    """The text of a refusal or a warning, which also keeps the parts that it is made of.

    ``cause`` is whole sentences. A remedy has no full stop: one with a capital letter starts a
    sentence, and any other is joined on with ", or". A remedy that is a plain string suits every
    front end. ``kind`` is a key for code that must tell one message from another.
    """

    template: str  # the cause, with its arguments marked
    argument: str | None  # the first that the cause names
    remedies: tuple[str | Remedy, ...]
    kind: str

    def __new__(cls, cause: object = "", *remedies: str | Remedy, kind: str = "") -> Self:
        if isinstance(cause, Message):
            argument, kind = cause.argument, kind or cause.kind
            remedies = (*cause.remedies, *remedies)
            cause = cause.template
        else:
            argument = str(cause).partition(_ARGUMENT)[2].split(_ARGUMENT)[0].split(_VALUE)[0]
        advice = [each.text if isinstance(each, Remedy) else each for each in remedies]
        self = super().__new__(cls, _written(str(cause), advice, as_python))
        self.template, self.argument = str(cause), argument or None
        self.remedies, self.kind = remedies, kind
        return self

    @property
    def cause(self) -> str:
        """The text without its remedies."""
        return _written(self.template, [], as_python)

    def after(self, opening: str) -> "Message":
        """The same message with ``opening`` in front, such as "Queue A: "."""
        return Message(opening + self.template, *self.remedies, kind=self.kind)

    def worded(self, name: Callable[..., str], own: Mapping[str, str]) -> "Message":
        """The message in a front end's terms. Only its ``kind`` and ``argument`` remain as data.

        ``name`` spells each argument. A ``Remedy`` is dropped unless ``own`` has a form for its
        key, in which "{}" stands for the library's form.
        """
        advice = [each if isinstance(each, str) else each.restated(own) for each in self.remedies]
        worded = Message(_written(self.template, advice, name), kind=self.kind)
        worded.argument = self.argument
        return worded


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _written(cause: str, remedies: list[str], name: Callable[..., str]) -> str:
    """Join a cause and its remedies into sentences, and spell the arguments in them."""
    advice = ""
    for remedy in filter(None, remedies):
        joint = ". " if remedy[0].isupper() else ", or "
        advice += joint + remedy if advice else _capital(remedy)
    text = ""
    for at, part in enumerate((f"{cause} {advice}." if advice else cause).split(_ARGUMENT)):
        if at % 2:
            fields = part.split(_VALUE)
            part = name(*fields)
            if text[-2:] in ("", ". ") and part != as_python(*fields):
                part = _capital(part)
        text += part
    return text


class QueueError(ValueError):
    """Base of everything that ``qcore`` refuses. It is a ``ValueError``.

    The message names the cause and the remedy. To tell refusals apart, catch
    ``InvalidInputError``, ``OverloadedError`` or ``NotAvailableError``.

    Attributes
    ----------
    argument
        The name of the argument at fault, or None.

    Examples
    --------
    >>> import qcore
    >>> try:
    ...     qcore.Exponential(mean=-1)
    ... except qcore.QueueError as refusal:
    ...     print(type(refusal).__name__, refusal.argument)
    InvalidInputError mean
    """

    def __init__(self, cause: object = "", *remedies: str | Remedy, kind: str = "") -> None:
        self.message = Message(cause, *remedies, kind=kind)
        self.argument, self.kind = self.message.argument, self.message.kind
        super().__init__(str(self.message))

    def saying(self, message: str) -> Self:
        """A copy of this refusal with another message."""
        other = copy.copy(self)
        QueueError.__init__(other, message, kind=self.kind)
        return other


class InvalidInputError(QueueError):
    """An argument makes no sense, such as a negative time or 2.5 servers.

    Examples
    --------
    >>> import qcore
    >>> qcore.Erlang(mean=1, stages=2.5)
    Traceback (most recent call last):
    qcore.errors.InvalidInputError: stages is 2.5...
    """


class OverloadedError(QueueError):
    """Work arrives faster than the servers can clear it, so there is no steady state.

    With any randomness, a load of exactly 1 per server is too much already. Add servers, or give
    the queue a capacity or patience, or follow its growth with ``transient``.

    Examples
    --------
    >>> import qcore
    >>> qcore.solve(qcore.Queue.from_kendall("M/M/2", mean_interarrival=3, mean_service=8))
    Traceback (most recent call last):
    qcore.errors.OverloadedError: The queue is overloaded: 2.67 erlangs need at least 3 servers...
    """


class DeadlockError(QueueError):
    """In a simulated network, some full stations wait for room at one another, and so for ever.

    Its ``stations`` are their names.

    Examples
    --------
    >>> import qcore
    >>> bay = qcore.Station(qcore.Exponential(mean=1), capacity=1)
    >>> loop = qcore.Network({"a": bay, "b": bay}, {"a": {"b": 1}, "b": {"a": 1}}, population=2)
    >>> try:
    ...     qcore.simulate(loop, seed=1)
    ... except qcore.DeadlockError as deadlock:
    ...     print(deadlock.stations)
    ('a', 'b')
    """

    def __init__(self, message: str, stations: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.stations = stations


class NotAvailableError(QueueError):
    """The question is sound, but no method here answers it for this queue.

    Where ``solve`` raises it, ``approximate`` or ``simulate`` usually has an answer.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue(qcore.Exponential(mean=1), qcore.Lognormal(mean=2, scv=3), servers=4)
    >>> try:
    ...     qcore.solve(queue)
    ... except qcore.NotAvailableError:
    ...     print(qcore.approximate(queue).mean_wait > 0)
    True
    """


class TooLargeError(NotAvailableError):
    """A method exists, but the problem is past its stated limit.

    It is a ``NotAvailableError``, and its message gives the limit.

    Examples
    --------
    >>> import qcore
    >>> qcore.Queue.from_kendall("M/H500/1", arrival_rate=1, mean_service=0.5, service_scv=2)
    Traceback (most recent call last):
    qcore.errors.TooLargeError: The service law 'H500' has more than 100 phases. Give fewer.
    """


def lost_to_rounding() -> TooLargeError:
    """Return the refusal of a method whose arithmetic has broken down."""
    return TooLargeError(
        "The times in this model differ so much in scale that rounding would spoil the exact "
        "answer.",
        "Bring them closer together",
    )
