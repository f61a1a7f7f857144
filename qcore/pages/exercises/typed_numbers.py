"""Answers as students type them: the common reader's values, with words before and after."""

import math
import re

from qcore._util import typed
from qcore._util.units import SPELLINGS, Quantity

LONGEST = 80
_KEPT = {*SPELLINGS, "per", "cent", "percent", "a", "an", "each", "every", "and"}


def read(text: str, unit: str) -> tuple[list[Quantity], list[str]]:
    """Return what an answer can mean, and the nouns after its number, as in "18 repairs an hour".

    ``unit`` is that of the right answer. Text that is not one number has no meaning.
    """
    if len(text) > LONGEST:
        return [], []
    text = typed.plain(re.split("[=≈~]", text)[-1]).removeprefix("about ").rstrip(". ")
    text = re.sub(r" of (the |all )?time$", "", text)
    if not (parts := re.fullmatch(r"(.*\d)(\D*)", text)):
        return [], []
    words = re.findall(r"[%/]|[^\s%/]+", parts[2])
    nouns = [word for word in words if word not in {*_KEPT, "%", "/"}]
    rest = " ".join(word for word in words if word not in nouns)
    readings = typed.readings(f"{parts[1]} {rest}", unit)
    return [each for each in readings if math.isfinite(each.value)], nouns
