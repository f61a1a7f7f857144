"""Tell from a column of outcomes which customers gave up, and which are not yet done."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import AmbiguousLogError
from qcore.logs.formats.table import RawTable
from qcore.logs.inference.names import says
from qcore.logs.values.cells import MISSING, Column, Flags, Whole, plain

_UNSERVED = (
    r"aband?\w*|abband\w*|abn|reneg\w*|g[ai]ve ?up|lwbs|left without\w*|h[au]ng(?: ?up)?|missed"
    r"|balk\w*|walked\w*|walk ?(?:out|away)|aufge\w*|desist\w*|perdida|opgehangen|opgivet"
    r"|(?:not? ?|un)(?:answer|serve|seen|atend)\w*"
)
# These may befall a customer in the queue or in service, and the times must tell which.
_CUT_SHORT = r"left|lost|quit|dropped|time[d ]*out|exitwith\w*|cancel\w*|abgebrochen|ann?ul\w*"
LEFT = f"{_UNSERVED}|{_CUT_SHORT}"
_SERVED = (
    r"served|answer\w*|complet\w*|done|ok|success\w*|handled|finished|seen|agent|bedient"
    r"|angenommen|atendid\w|servie?|servit\w|repondu|traite|beantwoord|besvaret"
)
OPEN = (
    r"open|ongoing|running|pending|in progress|waiting|queued|active|unresolved|on hold|still\w*"
    r"|in service|offen|in bearbeitung|abiert\w|pendiente|en curso|en cours|ouvert|abert\w"
)
_NAME = r"outcome|status|result\w*|disposition|state|ergebnis|estado|statut|stato|esito|etat"
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"0", "0.0", "false", "f", "no", "n", "nein", "non", "falsch", "faux"}


@dataclass(frozen=True)
class Outcomes:
    """What the labels say of each row."""

    left: Flags
    """Marked as having given up, or been cut short."""
    unserved: Flags
    """Those of them whose label rules out any service."""
    blank: Flags
    open: Flags
    """Marked as still waiting or in service."""
    note: str = ""

    def take(self, rows: Whole) -> "Outcomes":
        return Outcomes(self.left[rows], self.unserved[rows], self.blank[rows], self.open[rows])


def _distinct(column: Column) -> set[str]:
    """The labels in a sample, without the user in "CANCELLED by 1042"."""
    return {re.sub(r" by \w+$", "", plain(text)) for text in column.sample().texts()}


def is_outcome(column: Column) -> bool:
    """Whether a column says who gave up."""
    some, name = _distinct(column), column.name
    if some <= _YES | _NO:
        agentless = re.sub("(?i)agent", "", name)
        return not says(name, "time|at|after") and (says(name, LEFT) or says(agentless, _SERVED))
    if len(some) > 12:
        return False
    served = [label for label in some if says(label, _SERVED) and not says(label, LEFT)]
    if served and says(name, "outcome"):  # its other values are worth asking about
        return True
    if says(name, _NAME):
        return len(served) == len(some) or any(says(x, LEFT) for x in column.labels()[0][:100])
    return bool(served) and any(says(label, LEFT) for label in some)


def read_outcomes(table: RawTable, column: Column | None, gave_up: object) -> Outcomes:
    nobody = np.zeros(len(table), bool)
    still = nobody
    for status in table.columns:
        if (status is column or says(status.name, _NAME)) and len(_distinct(status)) <= 12:
            labels, codes = status.labels()
            still = still | _each(labels, OPEN)[codes]
    if column is None:
        if gave_up is not None:
            raise AmbiguousLogError(
                f"{arg('gave_up')} is given, so name the {arg('outcome', '…')} column too.",
                "outcome",
            )
        return Outcomes(nobody, nobody, nobody, still)
    labels, codes = column.labels()
    labels = [plain(label) for label in labels]
    marks, blank_is_known = _marks(column, labels, gave_up)
    left = np.array([label in marks for label in labels])
    flag = set(labels) - MISSING <= _YES | _NO and not says(column.name, _CUT_SHORT)
    unserved = left & (flag | _each(labels, _UNSERVED))
    blank = np.array([x in MISSING and not blank_is_known for x in labels]) & ~left
    used = " or ".join(map(shown, sorted(marks & set(labels))[:6]))
    note = f"Customers gave up where {shown(column.name)} is {used}."
    note = note if used else f"By {shown(column.name)}, nobody gave up."
    return Outcomes(left[codes], unserved[codes], blank[codes], still & ~left[codes], note)


def _each(labels: list[str], pattern: str) -> Flags:
    return np.array([k < 5000 and says(label, pattern) for k, label in enumerate(labels)])


def _marks(column: Column, labels: list[str], gave_up: object) -> tuple[set[str], bool]:
    """The labels of those who gave up, and whether an empty cell means served."""
    known = sorted(set(labels) - MISSING)
    unclear = "It is not clear which outcome marks those who gave up"
    if gave_up is not None:
        values = gave_up if isinstance(gave_up, Iterable) and not isinstance(gave_up, str) else None
        marks = {plain(str(x)) for x in values or [gave_up]}
        if not marks & set(labels):
            raise _which(column, known, f"gave_up is {shown(gave_up)}, which no row has")
    elif set(known) <= _YES | _NO:
        if not says(column.name, f"{LEFT}|{_SERVED}"):
            raise _which(column, known, unclear)
        ticked = not set(known) & _NO
        return _YES if says(column.name, LEFT) else _NO | ({""} if ticked else set()), ticked
    else:
        marks = {label for label in known if says(label, LEFT)}
        if not marks and not all(says(label, f"{_SERVED}|{OPEN}") for label in known):
            raise _which(column, known, unclear)
    return marks, set(known) <= marks


def _which(column: Column, known: list[str], fault: str) -> AmbiguousLogError:
    return AmbiguousLogError(
        f"{fault}. Column {shown(column.name)} holds {shown(known)}, from line {column.lines[0]}. "
        f"Give one of those with {arg('gave_up', '…')}, or give {arg('outcome', 'none')}.",
        "gave_up",
        choices=known[:50],
    )


def labelled(table: RawTable, rows: Flags) -> bool:
    """Whether some column gives exactly these rows labels of their own, in whatever language."""
    if min(rows.sum(), (~rows).sum()) < 2:
        return False
    for column in table.columns:
        own, others = _distinct(column.take(rows)), _distinct(column.take(~rows))
        worded = own and all(label[0].isalpha() for label in own)
        if worded and len(own) <= rows.sum() / 2 and 0 < len(others) <= 6 and not own & others:
            return True
    return False
