"""From a path, bytes or an open file to bytes, and from bytes to UTF-8."""

import codecs
import os
import re

from qcore._util.checks import shown
from qcore.errors import InvalidInputError, Remedy, TooLargeError
from qcore.logs.errors import ask
from qcore.logs.formats import charsets, size_limits

_OTHER_FILES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"\x1f\x8b", b"PAR1", b"SQLite f")
_NO_TEXT = "The file is neither text nor a workbook. Save the log as CSV, TSV or a workbook."


def load(source: object) -> tuple[bytes, bool]:
    """The bytes of ``source``, and whether they were text already, now in UTF-8."""
    most, data = size_limits.MAX_BYTES, source
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                data = file.read(most + 1)
        elif hasattr(source, "read"):
            data = source.read(most + 1)
    except (OSError, ValueError) as error:
        cause = f"Cannot read {str(source)[-120:]!r}: {getattr(error, 'strerror', None) or error}."
        remedy = "Give the path of a file, its bytes, or io.StringIO(text) for the text itself"
        raise InvalidInputError(cause, Remedy(remedy, "source")) from None
    if not isinstance(data, str | bytes | bytearray | memoryview):
        remedy = "Give a path, bytes, an open file or a DataFrame"
        raise InvalidInputError(f"source is {shown(source)}.", remedy)
    if len(data) > most:
        cause = f"The file is over the limit of {most / size_limits.MB:.0f} MB."
        raise TooLargeError(cause, "Give a shorter period, or only the columns that are needed")
    return (data.encode(errors="replace"), True) if isinstance(data, str) else (bytes(data), False)


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """Text in UTF-8 with plain line ends, and a note if its encoding had to be guessed."""
    if data.startswith(_OTHER_FILES):
        raise InvalidInputError(_NO_TEXT)
    notes = []
    if encoding is not None:
        try:
            data = data.decode(encoding).encode("utf-8", "replace")
        except (LookupError, TypeError, ValueError):
            cause = f"The file cannot be read in the encoding {shown(encoding)}."
            raise ask(cause, encoding=[charsets.guess(data)]) from None
    elif (guess := charsets.guess(data)) != "utf-8":
        data = data.decode(guess, "replace").encode()
        notes.append(f"The text was read in the encoding {guess}.")
    elif not data.isascii() and (mended := data.decode(errors="replace").encode()) != data:
        data = mended
        notes.append("The text was read as UTF-8. Bytes that do not fit it are shown as \ufffd.")
    data = (data.replace(codecs.BOM_UTF8, b"") if b"\xef" in data else data).rstrip(b"\x00\x1a")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096])) > 2 + min(len(data), 4096) / 50:
        raise InvalidInputError(_NO_TEXT)
    if b"\r" in data:
        mixed = data[:100_000].replace(b"\r\n", b"").strip(b"\r").replace(b"\r\r", b"")
        if b"\n" in data and (b"\r" not in mixed or b"\r\r\n" in data[:100_000]):
            data = data.replace(b"\r", b"")
        else:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notes
