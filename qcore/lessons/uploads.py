"""Controls for a visitor's own data, which stays out of links and shared caches."""

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cachetools import LRUCache

from qcore.errors import InvalidInputError
from qcore.lessons.controls import Control, Values

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class File:
    """Uploaded or pasted data. Results are cached on it, so that they are freed with it."""

    name: str
    content: bytes | Any = field(repr=False)  # from a script, also a path or a DataFrame
    pasted: bool = False
    results: LRUCache[Any, Any] = field(default_factory=lambda: LRUCache(8), repr=False)
    _memo: LRUCache[Any, Any] = field(default_factory=lambda: LRUCache(6), repr=False)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return ``compute()``, cached on this file under ``key``, for a slow step."""
        if key not in self._memo:
            self._memo[key] = compute()
        result: T = self._memo[key]
        return result


@dataclass(frozen=True)
class Upload(Control):
    """A ``File`` or None. Give it ``private=True``; ``example`` is shown in the empty text box."""

    example: str = ""

    def parse(self, text: str) -> None:
        raise InvalidInputError(
            f"{self.key} is data, which a link cannot carry. Upload it instead."
        )

    def accept(self, value: Any) -> File | None:
        if value is None or isinstance(value, File):
            return value
        if isinstance(value, str | os.PathLike):
            return File(Path(value).name, Path(value))
        return File("data", value)

    def stand_in(self, value: Any) -> str:
        return repr(value.name)


@dataclass(frozen=True)
class Pick(Control):
    """A choice whose options, keys to plain-text labels, depend on the data: a column, say.

    Give it ``private=True``. A value that is no longer an option falls back to the default.
    """

    options: Callable[[Values], Mapping[str, str]]

    def parse(self, text: str) -> str:
        return text
