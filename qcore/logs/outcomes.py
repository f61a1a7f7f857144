"""Tell from a column of outcomes which customers gave up."""

import re
from collections.abc import Iterable

import numpy as np

from qcore.checks import shown
from qcore.logs.cells import MISSING, Column, Flags, plain
from qcore.logs.errors import AmbiguousLogError

_LEFT = re.compile(
    r"\b(?:aband?\w*|abn|reneg\w*|g[ai]ve ?up|left|lwbs|h[au]ng(?: ?up)?|lost|missed|quit|dropped"
    r"|balk\w*|walked\w*|walk ?(?:out|away)|time[d ]*out|cancel\w*|aufge\w*|abgebrochen"
    r"|(?:not? ?|un)(?:answer|serve|seen)\w*)\b"
)
_SERVED = re.compile(
    r"\b(?:served|answer\w*|complet\w*|done|ok|success\w*|handled|finished|seen|agent|bedient)\b"
)
_NAME = re.compile(r"\b(?:outcome|status|result|disposition|state|ergebnis)\b")
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"0", "0.0", "false", "f", "no", "n", "nein", "non", "falsch", "faux"}


def _labels(column: Column) -> tuple[list[str], np.ndarray]:
    labels, codes = column.labels()
    return [plain(label) for label in labels], codes


def _left(label: str) -> bool:
    return _LEFT.search(re.sub("[_-]", " ", label)) is not None


def is_outcome(column: Column, name: str) -> bool:
    """Whether a column, whose name has the words ``name``, says who gave up."""
    some = {plain(text) for text in column.sample().texts()}
    if some <= _YES | _NO:
        timed = re.search(r"\b(?:time|at|after)\b", name)
        return not timed and bool(_LEFT.search(name) or _SERVED.search(name.replace("agent", "")))
    if len(some) > 12:
        return False
    served = [label for label in some if _SERVED.search(label) and not _left(label)]
    if served and "outcome" in name:  # its other values are worth asking about
        return True
    if _NAME.search(name):
        return len(served) == len(some) or any(map(_left, _labels(column)[0][:100]))
    return bool(served) and any(map(_left, some))


def who_gave_up(column: Column, gave_up: object) -> tuple[Flags, Flags, str]:
    """Which rows gave up, which have no outcome, and a note."""
    labels, codes = _labels(column)
    known = sorted(set(labels) - MISSING)
    blank_is_known = False
    if gave_up is not None:
        several = isinstance(gave_up, Iterable) and not isinstance(gave_up, str)
        marks = {plain(str(x)) for x in (gave_up if several else [gave_up])}  # type: ignore[attr-defined]
        if not marks & set(labels):
            raise _which(column, known, f"gave_up is {shown(gave_up)}, which no row has")
        blank_is_known = set(known) <= marks
    elif set(known) <= _YES | _NO:
        name = plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[_-]", " ", column.name))
        if not _left(name) and not _SERVED.search(name):
            raise _which(column, known, "It is not clear which outcome marks those who gave up")
        blank_is_known = not set(known) & _NO
        marks = _YES if _left(name) else _NO | ({""} if blank_is_known else set())
    else:
        marks = {label for label in known if _left(label)}
        if not marks and not all(map(_SERVED.search, known)):
            raise _which(column, known, "It is not clear which outcome marks those who gave up")
        blank_is_known = set(known) <= marks
    left = np.array([label in marks for label in labels])[codes]
    blank = np.array([x in MISSING and x not in marks and not blank_is_known for x in labels])[
        codes
    ]
    used = " or ".join(map(shown, sorted(marks & set(labels))[:6]))
    note = f"Customers gave up where {shown(column.name)} is {used}."
    return left, blank, note if used else f"By {shown(column.name)}, nobody gave up."


def _which(column: Column, known: list[str], fault: str) -> AmbiguousLogError:
    return AmbiguousLogError(
        f"{fault}. Column {shown(column.name)} holds {shown(known)}, from line {column.lines[0]}. "
        "Give one of those with gave_up=…, or give outcome='none'.",
        "gave_up",
        choices=known[:50],
    )
