"""Results as tables: ``to_frame``, and what a notebook shows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from qcore.errors import NotAvailableError
from qcore.results.measures import MEASURES

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[str, float, float, float, str]


class Tabular:
    """Gives a result ``to_frame``, and a table in a notebook.

    The rows are the result's attributes that are named in ``_own_measures`` or ``MEASURES``. A
    measure that may be slow must be a ``cached_property``, which a notebook does not evaluate. A
    result with classes or stations names them in ``_parts``. Any other whose rows are not measures
    overrides ``_own_frame``.
    """

    _own_measures: ClassVar[Sequence[str]] = ()
    _parts: ClassVar[tuple[str, str, Sequence[str]] | None] = None  # attribute, index and columns
    _basis = "exact"

    def to_frame(self) -> pd.DataFrame:
        """The result as a table.

        Returns
        -------
        DataFrame
            A row for each measure that is available, with the columns ``measure``, ``value``,
            ``low``, ``high`` and ``basis``. ``low`` and ``high`` are the ends of a simulated
            value's 95% interval, and otherwise NaN.

            A result with classes or stations has a row for each of them, by name, and a column
            for each measure. If it is simulated, columns such as ``mean_wait_low`` and
            ``mean_wait_high`` follow. A ``Transient`` has a row for each time, a ``Log`` for each
            customer and an ``Estimate`` for each value, and a ``Fit`` is one row.

        Examples
        --------
        >>> import qcore
        >>> queue = qcore.Queue.from_kendall("M/M/1", arrival_rate=0.5, mean_service=1)
        >>> qcore.solve(queue).to_frame().head(2)
                       measure  value  low  high  basis
        0            mean_wait    1.0  NaN   NaN  exact
        1  mean_time_in_system    2.0  NaN   NaN  exact
        >>> desk = qcore.Station(qcore.Exponential(mean=1))
        >>> network = qcore.Network({"desk": desk}, arrivals={"desk": qcore.Exponential(mean=2)})
        >>> qcore.solve(network).to_frame()["mean_in_system"].round(6).to_dict()
        {'desk': 1.0}
        """
        own = self._own_frame()
        return self._measure_frame(self._measure_names()) if own is None else own

    def _own_frame(self) -> pd.DataFrame | None:
        """The table of a result whose rows are not measures, but stations or times, say."""
        if self._parts is None:
            return None
        attribute, index, columns = self._parts
        return _parts_frame(index, getattr(self, attribute), columns)

    def _row(self, name: str, value: Any) -> Row:
        """The row of one measure, whose value is a number or an ``Estimate``."""
        low, high = (getattr(value, end, math.nan) for end in ("low", "high"))
        return name, float(value), low, high, self._basis

    def _measure_names(self) -> list[str]:
        return [*self._own_measures, *MEASURES]

    def _measure_frame(self, names: Iterable[str]) -> pd.DataFrame:
        rows = []
        for name in names:
            try:
                if (value := getattr(self, name, None)) is not None:
                    rows.append(self._row(name, value))
            except NotAvailableError:
                continue
        return frame(rows, columns=["measure", "value", "low", "high", "basis"])

    def _repr_html_(self) -> str:
        names = self._measure_names()
        slow = [n for n in names if isinstance(getattr(type(self), n, None), cached_property)]
        measures = self._measure_frame(n for n in names if n not in slow).set_index("measure")
        tables = [
            table.to_html(max_rows=40, na_rep="", float_format="{:.6g}".format, border=0)
            for table in (measures.dropna(axis=1, how="all"), self._own_frame())
            if table is not None and not table.empty
        ]
        title = ": ".join(filter(None, [type(self).__name__, getattr(self, "method", "")]))
        notes = [getattr(self, "note", ""), *getattr(self, "warnings", ())]
        if slow:
            notes.append(f"to_frame() also works out these, where it can: {', '.join(slow)}.")
        below = "".join(f"<p>{escape(note)}</p>" for note in notes if note)
        # The classes keep Jupyter from reading a name with dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
            f"{''.join(tables)}{below}</div>"
        )


def frame(data: Any, **options: Any) -> pd.DataFrame:
    """Make a DataFrame. pandas is slow to load, so results reach it only through here."""
    import pandas as pd

    return pd.DataFrame(data, **options)


def _parts_frame(kind: str, parts: Mapping[str, object], measures: Sequence[str]) -> pd.DataFrame:
    """A row for each class or station. The ends of any intervals are the last columns."""
    values: dict[str, list[float]] = {}
    ends: dict[str, list[float]] = {}
    for name in measures:
        column = [getattr(part, name) for part in parts.values()]
        values[name] = [float(each) for each in column]
        if hasattr(column[0], "low"):
            ends |= {f"{name}_{end}": [getattr(e, end) for e in column] for end in ("low", "high")}
    return frame(values | ends, index=list(parts)).rename_axis(kind)
