"""Mappings that cannot change, so that the values that hold one are frozen."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from qcore._util import checks
from qcore.errors import InvalidInputError

K = TypeVar("K")
T = TypeVar("T")


class FrozenMapping(Mapping[K, T]):
    """A mapping that can be hashed. It prints as a dict."""

    def __init__(self, entries: Mapping[K, T]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, key: K) -> T:
        return self._entries[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        """Two with the same entries in another order differ."""
        if isinstance(other, FrozenMapping):
            return list(self.items()) == list(other.items())
        return self._entries == other

    def __hash__(self) -> int:
        return hash(tuple(self._entries.items()))

    def __repr__(self) -> str:
        return repr(self._entries)


class Named(FrozenMapping[str, T]):
    """A frozen mapping from the names that a user gave."""

    @staticmethod
    def of(argument: str, given: object, kind: type[T]) -> "Named[T]":
        """``given`` if it maps one or more names to values of this kind."""
        if not isinstance(given, Mapping) or not given:
            raise InvalidInputError(
                f"{argument} is {checks.shown(given)}. Give a dict from each name to its "
                f"qcore.{kind.__name__}, with at least one entry."
            )
        for name, value in given.items():
            if not isinstance(name, str) or not name.strip():
                raise InvalidInputError(
                    f"{argument} has the name {checks.shown(name)}. Give each a name in words."
                )
            checks.instance(f"{argument}[{checks.shown(name)}]", value, kind)
        return Named(given)
