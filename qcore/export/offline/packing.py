"""Many similar JSON values as one compressed text, in which what they share stands once."""

import base64
import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qcore.lessons.content import encode

_SHORT = 120  # bytes, below which repeating a value costs less than referring to it


class Pack:
    """Lines of JSON, gzipped. ``{"$": n}`` stands for the value on line n, counted from 0."""

    def __init__(self) -> None:
        self._lines: dict[bytes, int] = {}
        self._gzip = zlib.compressobj(5, wbits=31)
        self._written = bytearray()

    def add(self, value: Any) -> Any:
        """Store a long value once and return a reference to it. Return a short one unchanged."""
        if not isinstance(value, dict | list | str) or len(text := encode(value)) < _SHORT:
            return value
        if (key := hashlib.blake2b(text, digest_size=16).digest()) not in self._lines:
            line = text
            if isinstance(value, dict):
                line = encode({name: self.add(part) for name, part in value.items()})
            elif isinstance(value, list) and isinstance(value[0], dict | list):
                line = encode([self.add(part) for part in value])
            self._lines[key] = len(self._lines)
            self._written += self._gzip.compress(line + b"\n")
        return {"$": self._lines[key]}

    def size(self) -> int:
        """Return the length in base64 of the lines so far."""
        self._written += self._gzip.flush(zlib.Z_SYNC_FLUSH)
        return 4 * len(self._written) // 3

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Undo whatever is added in this block if it raises an exception."""
        lines, written, gzip = len(self._lines), len(self._written), self._gzip.copy()
        try:
            yield
        except Exception:
            while len(self._lines) > lines:
                self._lines.popitem()
            del self._written[written:]
            self._gzip = gzip
            raise

    def finish(self, last: Any) -> str:
        """Append ``last`` as the last line, and return everything in base64."""
        rest = self._gzip.compress(encode(last)) + self._gzip.flush()
        return base64.b64encode(self._written + rest).decode()
