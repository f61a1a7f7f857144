"""Any figure or table of the dashboard, in a script or a notebook."""

from typing import TYPE_CHECKING, Any, TypeVar

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.pages.catalogue import ENTRIES

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from qcore.charts.blocks import Block

T = TypeVar("T")


def draw(
    page: str, index: int = 0, /, *, figure_size: str = "slide", **settings: Any
) -> "go.Figure":
    """Any figure of the dashboard, for a script, a notebook or a slide.

    The Share button of a page gives the call for what it is showing.

    Parameters
    ----------
    page
        The page's address, such as "calculator" or "heavy_traffic".
    index
        Which figure, counted from 0, where a view has several.
    figure_size
        "slide", or for a paper "one_column" (3.5 inches) or "two_columns" (7.2 inches). The paper
        sizes have 8 pt text and no title. Their caption is in ``layout.meta["caption"]``.
    **settings
        The parameters of the page's address. ``view`` picks the tab, and whatever is left out
        keeps the page's default.

    Returns
    -------
    plotly.graph_objects.Figure
        With its title, subtitle and axis titles. Call its ``show`` or ``write_html``.
        Each trace has a key in ``meta``, such as "exact", "simulated" or "beta=1". Select a
        trace by its key, since its label may be reworded. A key is unique in its panel; the
        panels have ``yaxis`` "y", "y2" and so on. "beta=1:limit" is a part of the curve "beta=1".

    Raises
    ------
    InvalidInputError
        For an unknown page, figure or setting.

    Examples
    --------
    >>> import qcore
    >>> figure = qcore.draw("heavy_traffic", view="delay", ks=("1", "2"), n=5000)
    >>> next(figure.select_traces({"meta": "beta=1", "yaxis": "y"})).name
    'β = 1'
    >>> figure = figure.update_traces(line_color="black", selector={"meta": "beta=2"})
    """
    import plotly.graph_objects as go  # here, so that importing qcore stays light

    from qcore.charts import exports
    from qcore.charts.canvas import FIGURE_SIZES
    from qcore.charts.chart import Chart

    if not isinstance(figure_size, str) or figure_size not in FIGURE_SIZES:
        raise InvalidInputError(
            f"figure_size is {checks.shown(figure_size)}. Use one of {', '.join(FIGURE_SIZES)}."
        )
    charts = [block for block in _blocks(page, settings) if isinstance(block, Chart)]
    chart = _pick(charts, index, "figures")
    figure = go.Figure(exports.picture(chart, "", size=figure_size)["figure"])
    return figure.update_layout(meta={"caption": exports.caption(chart)})


def table(page: str, index: int = 0, /, **settings: Any) -> "pd.DataFrame":
    """Any table of the dashboard, or the data of a figure, as a data frame.

    Parameters
    ----------
    page, **settings
        As for ``draw``.
    index
        Which one, counted from 0: first the view's tables, then its figures.

    Returns
    -------
    DataFrame
        A table has the page's columns, with any units in columns of their own. Kimura's
        tables have a row for each printed value, beside the one computed here. A figure has a row
        for each point, and its ``key`` column names the trace as ``draw`` does.

    Raises
    ------
    InvalidInputError
        For an unknown page, table or setting.

    Examples
    --------
    >>> import qcore
    >>> frame = qcore.table("gigs_interpolation", view="tables", table="2")
    >>> bool((frame["computed"] / frame["printed"]).median().round(2) == 1)
    True
    """
    from qcore.charts import exports
    from qcore.charts.blocks import Table
    from qcore.charts.chart import Chart
    from qcore.charts.hiding import without_hidden

    blocks = _blocks(page, settings)
    found = [block for kind in (Table, Chart) for block in blocks if isinstance(block, kind)]
    block = _pick(found, index, "tables and figures")
    if isinstance(block, Chart):
        return exports.chart_data(without_hidden(block), keys=True)
    assert isinstance(block, Table)
    return exports.table_data(block)


def _blocks(page: str, settings: dict[str, Any]) -> "list[Block]":
    from qcore.lessons.open_view import show

    if not isinstance(page, str) or page not in ENTRIES:
        raise InvalidInputError(f"page is {checks.shown(page)}. Use one of {', '.join(ENTRIES)}.")
    lesson = ENTRIES[page].lesson()
    return show(lesson, lesson.settle(**settings))


def _pick(found: list[T], index: int, things: str) -> T:
    if checks.whole("index", index, minimum=0) >= len(found):
        raise InvalidInputError(
            f"index is {index}, but this view has {len(found)} {things}. Choose another index or"
            " view."
        )
    return found[int(index)]
