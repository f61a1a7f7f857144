"""Recognise a table of counts per interval, which is a day plan and not a log of customers."""

import numpy as np

from qcore._util.checks import shown
from qcore.errors import Message
from qcore.logs.errors import CountsError
from qcore.logs.inference.survey import CLOCKS, Survey, figures, rises
from qcore.logs.names import DURATION, PLACES, SPANS, role_named, says
from qcore.logs.values.cells import Column, Floats
from qcore.logs.values.times import DAY, ORDERS, clock_times

_COUNT = r"calls|offered|volume|count|arrivals|customers|patients|visitors|visits|tickets"
_COUNT += r"|contacts|requests|jobs|orders|people|transactions|anrufe|anzahl|kunden|llamadas"
_COUNT += r"|clientes|appels|nombre|chiamate|chamadas|aantal|antal|jumlah|pocet|liczba|forecast"
_INTERVAL = r"interval\w*|period\w*|hour|minute|slot|bucket|stunde|franja|tranche|day|week|month"
_MEAN = r"avg|average|mean|aht|asa|promedio|medi[ao]|moyenne?|mittlere|durchschnitt\w*"
_NO_COUNT = rf"{_MEAN}|{DURATION}|{PLACES}|id|time|age|room|priority|price|cost|amount|score|size"
_RANGE = r"(?i)\d[\d:.]* ?(?:[ap]m)? ?(?:-|–|to) ?\d[\d:.]* ?(?:[ap]m)?"
_TOP = 300


def not_customers(sign: str, sure: bool = False) -> CountsError:
    plan = "A table of counts per interval is for the day plan on the staffing page"
    doubt = Message(f"{sign}, and a log needs a row for each customer.", plan, kind="equal_gaps")
    return CountsError(doubt).offering([] if sure else [{"accept": "equal_gaps"}])


def refuse_counts(survey: Survey) -> None:
    """Such a table has its times on a regular grid, and whole numbers that vary beside them."""
    columns = [column for column in survey.table.columns if survey.kinds[column]]
    varying = [c for c in columns if len(c) >= 4 and _varies(c.top(_TOP))]
    counts = [c for c in varying if says(c.name, _COUNT)]
    grids = {_on_grid(survey, column, bool(counts)) for column in columns if varying}
    named = [c for c in columns if role_named(c.name) == "arrival" and c not in counts]
    counts += [c for c in named if True in grids and c in varying and not rises(c)]  # "In", "Out"
    customers, means = not set(named) <= set(counts), says(" ".join(survey.table.header), _MEAN)
    if False in grids or not (True in grids or (means and not customers)):
        return
    sure = bool(counts) and (means or not customers)
    if True in grids and not customers and len(survey.table) >= 6:  # a count in any language
        counts = counts or [c for c in varying if np.unique(figures(c)).size > 4]
    if counts and (sure or "arrival" not in survey.chosen):
        sign = f"Each row looks like an interval, with a count in {shown(counts[0].name)}"
        raise not_customers(sign, sure)


def _varies(top: Column) -> bool:
    """Whether whole numbers go up and down. A forecast of counts may have decimals."""
    whole = top.matches(r"\d{1,13}" + (r"(?:[.,]\d+)?" if says(top.name, _COUNT) else r"(?:\.0)?"))
    if whole.mean() < 0.8 or role_named(top.name) in (*SPANS, "stay") or says(top.name, _NO_COUNT):
        return False
    steps = np.diff(figures(top))
    return bool(min((steps < 0).sum(), (steps > 0).sum()) > steps.size / 10)


def _on_grid(survey: Survey, column: Column, counted: bool) -> bool | None:
    """True if a column names intervals, False if it gives each row a time of its own, else None."""
    top, kind, periodic = column.top(_TOP), survey.kinds[column], says(column.name, _INTERVAL)
    if top.share(_RANGE) == 1 or (counted and kind == "text" and periodic):
        return len(top.labels[0]) > min(len(top) / 2, 8) or None
    if kind in (*CLOCKS, "date") and not survey.short(column):
        each = (clock_times(top, order) for order in ORDERS)
        times = (x.seconds if np.ptp(np.nan_to_num(x.seconds)) else DAY * x.days for x in each)
        regular = any(_regular(seconds, 0.5 if counted else 0.75) for seconds in times)
        return regular or (None if kind == "date" else False)
    values, timely = figures(top), role_named(column.name) == "time"
    nameless = not (survey.vague or survey.chosen or any(survey.names.values()))
    periodic |= nameless and set(values) == set(range(24))  # hours, in any language
    whole = top.share(r"\d{1,13}(?:\.0)?") >= 0.8
    if not (whole and (periodic or (timely and (counted or values[0] > 6e8)))):
        return None
    regular = any(_regular(60 * x, 0.75) for x in (values, values // 100 * 60 + values % 100))
    return regular or (False if timely and rises(column) else None)


def _regular(seconds: Floats, share: float) -> bool:
    """Whether this share of the steps are alike and a minute or more, with as many rows at each."""
    steps = np.abs(np.diff(seconds[~np.isnan(seconds)]))
    moves = np.flatnonzero(steps)
    if moves.size < 3:
        return False
    step, runs = np.quantile(steps[moves], 0.3, method="lower"), np.diff(moves)
    slack = 3 * DAY if step > 27 * DAY else 0  # months differ
    alike = min(np.mean(abs(steps[moves] - step) <= slack), np.mean(runs == runs[0]))
    return bool(step >= 60 and alike >= (share if step > 60 else 0.9))
