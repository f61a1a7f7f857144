"""Recognise a table of counts per interval, which is a day plan and not a log of customers."""

import numpy as np

from qcore._util.arrays import Floats, floats
from qcore._util.checks import shown
from qcore.errors import arg
from qcore.logs.errors import CountsError
from qcore.logs.inference.names import DURATION, PLACES, SPANS, role_named, says
from qcore.logs.inference.roles import CLOCKS, Survey, rises
from qcore.logs.values.cells import Column
from qcore.logs.values.times import DAY, written

_COUNT = (
    r"calls|offered|volume|count|arrivals|customers|patients|visitors|visits|tickets|contacts"
    r"|requests|jobs|orders|people|transactions|anrufe|anzahl|kunden|llamadas|clientes|appels"
    r"|nombre|chiamate|chamadas|aantal|antal|jumlah|pocet|liczba|forecast"
)
_INTERVAL = r"interval\w*|period\w*|hour|minute|slot|bucket|stunde|franja|tranche|day|week|month"
_MEAN = r"avg|average|mean|aht|asa|promedio|medi[ao]|moyenne?|mittlere|durchschnitt\w*"
_NO_COUNT = rf"{_MEAN}|{DURATION}|{PLACES}|id|time|age|room|priority|price|cost|amount|score|size"
_RANGE = r"(?i)\d[\d:.]* ?(?:[ap]m)? ?(?:-|–|to) ?\d[\d:.]* ?(?:[ap]m)?"
_TOP = 400


def refuse_counts(survey: Survey) -> None:
    """Such a table has its times on a regular grid, and whole numbers that vary beside them."""
    if (size := min(len(survey.table), _TOP)) < 4:
        return
    tops = {c: c.take(np.arange(size)) for c in survey.table.columns if survey.kinds[c]}
    whole = {c: x for c, top in tops.items() if (x := _whole(top)) is not None}
    varying = [
        c for c, x in whole.items() if min((np.diff(x) < 0).mean(), (np.diff(x) > 0).mean()) > 0.1
    ]
    varying = [c for c in varying if role_named(c.name) not in (*SPANS, "stay")]
    varying = [c for c in varying if not says(c.name, _NO_COUNT)]
    counts = [c for c in varying if says(c.name, _COUNT)]
    grids = []
    for column, top in tops.items():
        name, kind = column.name, survey.kinds[column]
        if top.matches(_RANGE).all() or (counts and kind == "text" and says(name, _INTERVAL)):
            grids.append(len(set(top.texts())) > min(size / 2, 8))
        elif kind in (*CLOCKS, "date") and not survey.short(column):
            grids.append(_regular(_seconds(top), 0.5 if counts else 0.75))
            if not grids[-1] and kind != "date":
                return  # each customer has a time of their own
        elif column in whole and role_named(name) == "time" and whole[column].min() > 6e8:
            ticks = 1000 if whole[column].min() > 6e11 else 1  # since 1970
            grids.append(_regular(whole[column] / ticks, 0.75))
            if not grids[-1]:
                return
        elif column in whole and (says(name, _INTERVAL) or (counts and role_named(name) == "time")):
            values = whole[column]
            clock = values // 100 * 60 + values % 100
            grids.append(_regular(60 * values, 0.75) or _regular(60 * clock, 0.75))
            if not grids[-1] and role_named(name) == "time" and rises(column):
                return
    if any(grids):  # "In" and "Out" beside the hours
        counts += [c for c in varying if role_named(c.name) == "arrival" and not rises(c)]
    means = any(says(column.name, _MEAN) for column in tops)
    customers = any(role_named(c.name) == "arrival" and c not in counts for c in tops)
    certain = bool(counts) and (means or not customers)
    if any(grids) and not customers and size >= 6:  # a count in any language
        counts = counts or [c for c in varying if np.unique(whole[c]).size > 4]
    if not counts or not (any(grids) or (means and not customers)):
        return
    if certain or "arrival" not in survey.chosen:
        raise CountsError(
            f"Each row looks like an interval, with a count in {shown(counts[0].name)}, and a log "
            "needs a row for each customer. Give this table to the day plan on the staffing page."
            + f" If each row is a customer after all, name the {arg('arrival', '…')} column."
            * (not certain),
            "" if certain else "arrival",
        )


def _seconds(column: Column) -> Floats:
    """The times of day; or, where only the dates change, the days in seconds."""
    times = written(column)
    if np.ptp(np.nan_to_num(times.seconds)):
        return times.seconds
    if times.loose is None:
        return DAY * times.days
    return floats(DAY * np.cumsum(np.append(0, np.diff(times.loose, axis=1).any(axis=0))))


def _regular(seconds: Floats, share: float) -> bool:
    """Whether this share of the steps are alike and a minute or more, with as many rows at each."""
    steps = np.abs(np.diff(seconds[~np.isnan(seconds)]))
    moves = np.flatnonzero(steps)
    if moves.size < 3:
        return False
    step, runs = np.quantile(steps[moves], 0.3, method="lower"), np.diff(moves)
    alike = min(np.mean(steps[moves] == step), np.mean(runs == runs[0]))
    return bool(step >= 60 and alike >= (share if step > 60 else 0.9))


def _whole(column: Column) -> Floats | None:
    """Whole numbers, though a forecast of counts may have decimals."""
    decimals = r"[.,]\d+" if says(column.name, _COUNT) else r"\.0"
    cells = column.take(column.matches(rf"\d{{1,13}}(?:{decimals})?"))
    texts = [text.replace(",", ".") for text in cells.texts()]
    return np.array(texts, float) if len(texts) >= max(0.8 * len(column), 2) else None
