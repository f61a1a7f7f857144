"""Any figure of the dashboard, in a script or a notebook."""

from typing import TYPE_CHECKING, Any

from qcore._util import checks
from qcore.errors import InvalidInputError
from qcore.pages.catalogue import CATALOGUE

if TYPE_CHECKING:
    import plotly.graph_objects as go


def draw(page: str, index: int = 0, /, **settings: Any) -> "go.Figure":
    """Any figure of the dashboard, for a script, a notebook or a slide.

    The Share button of a page gives the call for what it is showing.

    Parameters
    ----------
    page
        The page's address, such as "calculator" or "heavy_traffic".
    index
        Which figure, counted from 0, where a view has several.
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

    from qcore.charts.canvas import SLIDE
    from qcore.charts.chart import Chart
    from qcore.charts.hiding import without_hidden
    from qcore.charts.render import specification
    from qcore.lessons.open_view import show

    entries = {entry.address: entry for entry in CATALOGUE}
    if page not in entries:
        raise InvalidInputError(f"page is {checks.shown(page)}. Use one of {', '.join(entries)}.")
    lesson = entries[page].lesson()
    charts = [
        block for block in show(lesson, lesson.settle(**settings)) if isinstance(block, Chart)
    ]
    if not 0 <= index < len(charts):
        raise InvalidInputError(
            f"index is {index}, but this view has {len(charts)} figures. Choose another index or"
            " view."
        )
    return go.Figure(specification(without_hidden(charts[index]), SLIDE))
