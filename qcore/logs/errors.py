"""The refusal of a file that can be read in more than one way."""

from collections.abc import Iterable

from qcore.errors import InvalidInputError


class AmbiguousLogError(InvalidInputError):
    """The file does not say how to read it. ``option`` is the argument that settles the matter.

    ``columns`` and ``sheets`` are the names in the file, where known, and ``choices`` the values
    that the option may take, so that a page can offer them.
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
