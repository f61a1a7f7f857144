"""Any figure of the dashboard, in a script or a notebook."""

from typing import TYPE_CHECKING, Any

from qcore import checks
from qcore.errors import InvalidInputError
from qcore.pages.catalogue import CATALOGUE

if TYPE_CHECKING:
    import plotly.graph_objects as go


def draw(page: str, index: int = 0, /, **settings: Any) -> "go.Figure":
    """The Plotly figure that ``page`` shows for ``settings``, the parameters of its address.

    ``view`` picks the tab, and ``index`` the figure where a tab has several.
    """
    import plotly.graph_objects as go  # here, so that importing qcore stays light

    from qcore.charts.canvas import SLIDE
    from qcore.charts.chart import Chart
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
    return go.Figure(specification(charts[index], SLIDE))
