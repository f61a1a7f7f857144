"""Try the advice of a refusal on a sample of the file, and keep what works."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qcore.errors import QueueError
from qcore.logs import filters
from qcore.logs.errors import Options, Ways, each_of, flattened
from qcore.logs.formats.table import RawTable

SAMPLE, MOST_WAYS, MOST_TRIALS = 3000, 8, 12  # the trials are for each way, with what it leads to
Answer = Callable[[RawTable, Options], object]


def merged(options: Options, more: Options) -> dict[str, Any]:
    """The options with more of them, which add to ``labels``, ``where`` and the like."""
    both, result = options.keys() & more.keys(), {**options, **more}
    result |= {x: {**options[x], **more[x]} for x in both & {"labels", "units", "where"}}
    return result | {x: [*each_of(options[x]), *each_of(more[x])] for x in both & {"accept"}}


def _gives_in(way: Options) -> bool:
    """Whether a way overrules the doubt or does without a column, and so corrects nothing."""
    return "accept" in way or set(map(str, way.values())) == {"none"}


def working(offered: Ways, table: RawTable, given: Options, answer: Answer) -> Ways:
    """The ways that lead to an answer, at once or through further questions."""
    if len(table) > SAMPLE and offered:
        first = int(filters.by_value(table, given.get("where")).argmax())
        table = table.take(np.arange(SAMPLE) + min(first, len(table) - SAMPLE))

    def works(way: Options, may_give_in: bool) -> bool:
        paths = [way]
        for _, path in zip(range(MOST_TRIALS), paths, strict=False):
            try:
                return bool(answer(table, merged(given, path)))
            except QueueError as again:
                taken = {parts[:-1] for parts in flattened(path) if parts[0] != "accept"}
                for more in getattr(again, "ways", ()):
                    new = taken.isdisjoint(parts[:-1] for parts in flattened(more))
                    if new and (may_give_in or not (again.kind or _gives_in(more))):
                        paths.append(merged(path, more))
        return False

    ways = [way for way in offered if not _gives_in(way)][:MOST_WAYS]
    found = [way for way in ways if works(way, False)]
    found += [way for way in offered if _gives_in(way) and works(way, True)]
    return found or [way for way in ways if works(way, True)]
