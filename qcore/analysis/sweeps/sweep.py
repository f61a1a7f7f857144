"""``sweep``: check the question, tabulate each model, and lay the answers out as a data frame."""

from __future__ import annotations

import inspect
import math
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from dataclasses import is_dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from qcore._util import checks
from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.sweeps.axes import require_axes
from qcore.analysis.sweeps.grid import OWN_METHODS, Cells, tabulate
from qcore.analysis.sweeps.measures import Request
from qcore.analysis.sweeps.series import for_each
from qcore.approx.evaluate import method_label
from qcore.distributions import Distribution
from qcore.errors import InvalidInputError, TooLargeError, arg
from qcore.results.tables import Tabular

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 1_000_000
QUIET_SECONDS = 2.0  # a sweep that takes longer shows its progress
_COLUMNS = ("measure", "method", "value", "low", "high", "basis", "relative_error", "note")


def sweep(
    model: object,
    *,
    measures: object = "mean_wait",
    methods: object = "best",
    customers: int | None = None,
    seed: int = 1,
    progress: Progress | bool = True,
    **axes: object,
) -> pd.DataFrame:
    """Measures of a model at every combination of some parameters, by one or more methods.

    A point that is overloaded, invalid or out of a method's reach is a gap with its reason, and
    the sweep goes on. A sweep of more than 1,000,000 rows is refused before it starts.

    Parameters
    ----------
    model
        Any model that ``solve`` takes, a function from the axes to a model, or a dict from names
        to either.
    measures
        One or a list of: a result's attribute, such as "mean_wait"; a call, such as
        "wait_quantile(0.9)" or "wait_cdf(2)"; either of these for one class or station, such as
        "urgent.mean_wait"; or a function from a result to a number.
    methods
        One or a list of "exact", "simulated", "best", and whatever ``approximate`` takes: a key, a
        ``Formula`` or a function from a queue to its mean wait. "best" is exact if that takes no
        more than about 5 seconds, else approximate, else simulated.
    customers
        The length of each simulated run, as for ``simulate``.
    seed
        Fixes the simulated runs. Each point has a stream of its own, which depends only on the
        seed and on that point's model.
    progress
        By default a sweep that lasts over 2 seconds shows its progress on standard error. Give
        False for silence, or a function to call with the share done, from 0 to 1.
    **axes
        Each axis with its values, or with one value. A ``Queue`` has ``servers``, ``load``,
        ``arrival_rate``, ``mean_service``, ``interarrival_scv``, ``service_scv``, ``capacity``,
        ``population`` and ``mean_patience``. ``load`` is that of one server, and is reached by
        changing the arrival rate. Classes and open networks have ``load`` and ``arrival_rate``
        too, and every argument of a model's constructor is an axis.

    Returns
    -------
    DataFrame
        A row for each point, measure and method. It has a column for each axis, ``model`` if the
        models are named, then ``measure``, ``method``, ``value``, ``low`` and ``high`` (a simulated
        value's 95% interval), ``basis`` ("exact", "approximate" or "simulated"), ``relative_error``
        (a fraction, against the exact row of that point and measure) and ``note``. In a gap the
        value is NaN, the basis is empty, and the note says why.

    Examples
    --------
    >>> import qcore
    >>> queue = qcore.Queue.from_kendall("M/D/1", arrival_rate=0.5, mean_service=1)
    >>> frame = qcore.sweep(queue, servers=[2, 5], load=0.8, methods=["exact", "allen_cunneen"])
    >>> frame[["servers", "method", "value", "relative_error"]].round(3)
       servers         method  value  relative_error
    0        2          exact  0.903           0.000
    1        2  allen_cunneen  0.889          -0.016
    2        5          exact  0.289           0.000
    3        5  allen_cunneen  0.277          -0.042
    """
    named = isinstance(model, Mapping)
    models = dict(model) if isinstance(model, Mapping) else {None: model}
    given = {"model": list(models), "measures": measures, "methods": methods, **axes}
    _, asked, ways, *along = _listed(given)
    grid = dict(zip(axes, along, strict=True))
    for name, each in models.items():
        _require_fit(each, grid, f"model[{checks.shown(name)}]" if named else "model")
    labels = {
        "measure": _distinct([Request.of(each).label for each in asked]),
        "method": _distinct([method_label(each, OWN_METHODS) for each in ways]),
    }
    seed = checks.whole("seed", seed, minimum=0)
    customers = None if customers is None else checks.whole("customers", customers)

    def work(each: object, part: Progress) -> Cells:
        return tabulate(each, grid, asked, ways, customers=customers, seed=seed, progress=part)

    with _reporting(progress) as report:
        found = for_each(list(models.values()), work, report)
    return _frame([each for each in found if each], grid, list(models) if named else None, labels)


def _listed(given: Mapping[str, Any]) -> list[list[Any]]:
    """Each argument's values as a list. Too many rows are refused before any list is made."""
    values: dict[str, Any] = {}
    for name, each in given.items():
        if getattr(each, "ndim", 1) > 1:
            raise InvalidInputError(
                f"{arg(name)} has {each.ndim} dimensions.",
                "Give a flat list: the sweep takes every combination of its axes",
            )
        if getattr(each, "ndim", 1) == 0:
            each = [np.asarray(each).item()]
        elif isinstance(each, str | Mapping) or not isinstance(each, Iterable):
            each = [each]
        values[name] = each if isinstance(each, Sized) else list(islice(each, MOST_ROWS + 1))
    sizes = {name: _length(each) for name, each in values.items()}
    for name, size in sizes.items():
        if not size:
            raise InvalidInputError(f"{arg(name)} is empty.", "Give at least one value")
    if (rows := math.prod(sizes.values())) > MOST_ROWS:
        factors = " × ".join(f"{size:,} for {arg(n)}" for n, size in sizes.items() if size > 1)
        raise TooLargeError(
            f"The sweep has at least {rows:,} rows ({factors}), and the limit is {MOST_ROWS:,}.",
            "Give fewer values",
            "sweep in parts",
        )
    return [each.tolist() if hasattr(each, "tolist") else list(each) for each in values.values()]


def _length(values: Sized) -> int:
    try:
        return len(values)
    except OverflowError:  # a range can be longer than any list
        return sys.maxsize


def _require_fit(model: Any, axes: Mapping[str, object], called: str) -> None:
    """Refuse what is neither a model with these axes nor a function of them."""
    for name in axes:
        if name in _COLUMNS:
            plural = name in ("measure", "method")
            remedy = f"Write {arg(name + 's')}" if plural else "Give the axis another name"
            raise InvalidInputError(f"{arg(name)} is a column of the result, not an axis.", remedy)
    if callable(model):
        try:
            inspect.signature(model).bind(**axes)
        except TypeError as error:
            raise InvalidInputError(
                f"{called} is a function that cannot be called with these axes: {error}.",
                "Give one axis for each of its arguments",
            ) from None
    elif is_dataclass(model) and not isinstance(model, Distribution | Tabular):
        require_axes(model, axes, called)
    else:
        raise InvalidInputError(
            f"{called} is {checks.shown(model)}, which is not a model.",
            "Give a model such as a qcore.Queue, a dict of them, or a function that returns one",
        )


def _distinct(labels: list[str]) -> list[str]:
    """Number the repeats of a label, as when two functions have one name."""
    repeats = [labels[:at].count(label) for at, label in enumerate(labels)]
    return [f"{x} ({n + 1})" if n else x for x, n in zip(labels, repeats, strict=True)]


@contextmanager
def _reporting(progress: Progress | bool | None) -> Iterator[Progress]:
    """The function to call with the share done. For True it keeps a line on standard error."""
    if callable(progress):
        yield progress
        return
    if progress not in (True, False, None):
        raise InvalidInputError(
            f"{arg('progress')} is {checks.shown(progress)}.", "Give True, False or a function"
        )
    due, line = time.monotonic() + (QUIET_SECONDS if progress else math.inf), ""

    def show(share: float) -> None:
        nonlocal due, line
        if time.monotonic() >= due:
            due, line = time.monotonic() + 0.5, f"Sweep: {share:4.0%}"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)


def _frame(
    found: Sequence[Cells],
    axes: Mapping[str, list[Any]],
    names: list[Any] | None,
    labels: Mapping[str, list[str]],
) -> pd.DataFrame:
    """One row for each cell. The models run slowest, then the axes in their order."""
    import pandas as pd

    keys = {"model": names or [None], **axes, **labels}
    places = np.indices([len(values) for values in keys.values()]).reshape(len(keys), -1)
    at = dict(zip(keys, places, strict=True))
    columns: dict[str, Any] = {
        name: pd.Index(keys[name], tupleize_cols=False).take(at[name])
        for name in (*axes, *["model"] * bool(names), *labels)
    }
    for name in ("value", "low", "high", "basis", "relative_error", "note"):
        parts = [_errors(x) if name == "relative_error" else getattr(x, name) for x in found]
        columns[name] = np.concatenate(parts, axis=None)
    return pd.DataFrame(columns, copy=False)


def _errors(cells: Cells) -> Floats:
    """Each value's relative error against the exact one of its point and measure, if any."""
    is_exact = cells.basis == "exact"
    exact = np.fmax.reduce(np.where(is_exact, cells.value, np.nan), axis=2, keepdims=True)
    with np.errstate(all="ignore"):
        errors = cells.value / np.where(np.isfinite(exact) & (exact != 0), exact, np.nan) - 1
    return np.where(is_exact, 0.0, errors)
