"""Refusals. Each message names the argument, its value and the remedy."""


class QueueError(ValueError):
    """Base of everything that ``qcore`` refuses. It is a ``ValueError``.

    The message names the cause and the remedy. To tell refusals apart, catch
    ``InvalidInputError``, ``OverloadedError`` or ``NotAvailableError``.

    Examples
    --------
    >>> import qcore
    >>> try:
    ...     qcore.Exponential(mean=-1)
    ... except qcore.QueueError as refusal:
    ...     print(type(refusal).__name__)
    InvalidInputError
    """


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
