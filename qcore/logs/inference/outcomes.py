"""Tell what the labels in a column of outcomes mean: who gave up, and who is not yet done."""

import re
from dataclasses import replace

from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import ask
from qcore.logs.formats.table import RawTable
from qcore.logs.names import OPEN, STATUS, says
from qcore.logs.reading import Reading, key_of
from qcore.logs.values.cells import MISSING, Column

_UNSERVED = r"aband?\w*|abband\w*|abn|reneg\w*|g[ai]ve ?up|lwbs|left without\w*|h[au]ng(?: ?up)?"
_UNSERVED += r"|missed|balk\w*|walked\w*|walk ?(?:out|away)|aufge\w*|desist\w*|perdida|opgehangen"
_UNSERVED += r"|opgivet|(?:not? ?|un)(?:answer|serve|seen|atend)\w*"
# These may befall a customer in the queue or in service, and the times must tell which.
_CUT_SHORT = r"left|lost|quit|dropped|time[d ]*out|exitwith\w*|cancel\w*|abgebrochen|ann?ul\w*"
LEFT = f"{_UNSERVED}|{_CUT_SHORT}"
_SERVED = r"served|answer\w*|complet\w*|done|ok|success\w*|handled|finished|seen|agent|bedient"
_SERVED += r"|angenommen|atendid\w|servie?|servit\w|repondu|traite|beantwoord|besvaret|phantom"
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"0", "0.0", "false", "f", "no", "n", "nein", "non", "falsch", "faux"}
_UNCLEAR = "It is not clear which outcome marks those who gave up"
MOST_LABELS, QUITTING = 12, ("gave_up", "cut_short")


def distinct(column: Column) -> set[str]:
    return set(map(key_of, column.sample.texts()))


def leaving(label: str) -> str:
    """The meaning of a label for leaving early: it may or may not rule out any service."""
    return "gave_up" if says(label, _UNSERVED) else "cut_short"


def is_outcome(column: Column) -> bool:
    """Whether a column says who gave up."""
    some, name = distinct(column), column.name
    if some <= _YES | _NO:
        agentless = re.sub("(?i)agent", "", name)
        return not says(name, "time|at|after") and (says(name, LEFT) or says(agentless, _SERVED))
    if len(some) > MOST_LABELS:
        return False
    served = [label for label in some if says(label, _SERVED) and not says(label, LEFT)]
    if served and says(name, "outcome"):  # its other values are worth asking about
        return True
    if says(name, STATUS):
        return len(served) == len(some) or any(says(x, LEFT) for x in column.labels[0][:100])
    return bool(served) and any(says(label, LEFT) for label in some)


def with_outcomes(table: RawTable, column: Column | None, how: Reading) -> Reading:
    """The reading with the meaning of each outcome, and any other column that says who is open."""
    for status in (c for c in table.columns if c is column or says(c.name, STATUS)):
        texts = status.labels[0][:200] if len(distinct(status)) <= MOST_LABELS else []
        if still := {key_of(text): "open" for text in texts if says(text, OPEN)}:
            how = replace(how, labels=still | dict(how.labels))
            how = how.adding({} if status is column else {"status": status})
    if column is None:
        if how.gave_up:
            raise ask(f"{arg('gave_up')} needs a column of outcomes.", outcome=table.header)
        return how
    own = list(dict.fromkeys(map(key_of, column.labels[0][:5000])))
    labels = {**_meanings(column, own, how), **how.labels}
    left = " or ".join(map(shown, [x for x in own if labels.get(x) in QUITTING][:6]))
    note = f"Customers gave up where {shown(column.name)} is {left}."
    note = note if left else f"By {shown(column.name)}, nobody gave up."
    return replace(how, labels=labels).adding({"outcome": column}, note)


def _meanings(column: Column, labels: list[str], how: Reading) -> dict[str, str]:
    """The meaning of each label that is understood. Beside marks alone, a blank is served."""
    known = set(labels) - MISSING
    flag, (left, clear) = known <= _YES | _NO, _left(column.name, known, how)
    told = {x for x in how.labels if not says(x, OPEN)}
    if not (clear or (left | told) & set(labels)):
        fault = f"No row has the label of {arg('gave_up')}" if how.gave_up else _UNCLEAR
        cause = f"{fault}. Column {shown(column.name)} holds {shown(sorted(known))}."
        raise ask(cause, gave_up=sorted(known), outcome=["none"])
    served = {x for x in known if flag or how.gave_up or says(x, _SERVED)}
    served |= MISSING if known <= left | (_YES if flag else left) else set()
    sure = flag and not says(column.name, _CUT_SHORT)
    found = {x: "served" for x in labels if x in served}
    return found | {x: "gave_up" if sure else leaving(x) for x in labels if x in left}


def _left(name: str, known: set[str], how: Reading) -> tuple[set[str], bool]:
    """The labels of those who gave up, and whether it is clear that there are no others."""
    if how.gave_up:
        return set(map(key_of, how.gave_up)), False
    if not known <= _YES | _NO:
        return {x for x in known if says(x, LEFT)}, all(says(x, f"{_SERVED}|{OPEN}") for x in known)
    if says(name, LEFT):
        return _YES, True
    return (_NO if known & _NO else {""}, True) if says(name, _SERVED) else (set(), False)
