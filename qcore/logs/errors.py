"""The refusal of a file that can be read in more than one way."""

from __future__ import annotations

from collections.abc import Iterable

from qcore.errors import InvalidInputError


class AmbiguousLogError(InvalidInputError):
    r"""A log can be read in several ways, or in none, and an option would settle it.

    Attributes
    ----------
    option
        The argument of ``read_log`` to give.
    choices
        The values that it may take, where they are known.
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
        self,
        message: str,
        option: str = "",
        columns: Iterable[str] = (),
        choices: Iterable[str] = (),
    ) -> None:
        super().__init__(message)
        self.option = option
        self.columns = tuple(columns)
        self.choices = tuple(choices)
        self.sheets: tuple[str, ...] = ()


class CountsError(AmbiguousLogError):
    """The rows are intervals with a count each, which the day plan reads."""
