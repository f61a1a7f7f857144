"""All that a view shows at one set of values, for every screen and every scale of its axes."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from qcore._util.progress import Progress
from qcore.charts.axes import extents
from qcore.charts.blocks import Block
from qcore.charts.canvas import PROJECTOR, SCREENS, SLIDE, Canvas
from qcore.charts.chart import Chart
from qcore.charts.exports import description
from qcore.charts.render import specification
from qcore.charts.scales import switches
from qcore.charts.style import heat
from qcore.errors import QueueError
from qcore.export.offline.typeset import rich_html
from qcore.lessons.content import Item, on_stage, text_items
from qcore.lessons.controls import Values
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import file_name, show

CANVASES = {name: SCREENS[name] for name in ("laptop", "tablet", "phone")}  # the widest first


def snapshot(
    lesson: Lesson, values: Values, progress: Progress, slide: bool = False
) -> dict[str, Any]:
    """Render the view's ``items``, without its widgets, or else return its ``refusal``.

    A ``slide`` has the main figure alone, laid out for a projector.
    """
    canvases = {"projector": PROJECTOR} if slide else CANVASES | {"slide": SLIDE}

    def blocks(changes: Values) -> Sequence[Block]:
        page = {**values, **changes, "present": slide}
        return on_stage(show(lesson, page, progress), lesson, page)

    items: list[Item] = []
    try:
        for place, block in enumerate(blocks({})):
            if isinstance(block, Chart):
                others = [blocks(scales)[place] for scales in _other_scales(block)]
                name = file_name(lesson, values, sum("scales" in item for item in items))
                rescaled = [other for other in others if isinstance(other, Chart)]
                items.append(_figure(block, rescaled, canvases) | {"name": name})
            items += text_items(block, points=True, remark_html=rich_html)
    except QueueError as refusal:
        return {"refusal": str(refusal)}
    return {"items": items}


def _other_scales(chart: Chart) -> Iterator[Values]:
    offered = switches(chart).items()
    for flipped in (*combinations(offered, 1), *combinations(offered, 2)):
        yield {f"{which}scale": "linear" if log else "log" for which, log in flipped}


def _figure(chart: Chart, rescaled: Sequence[Chart], canvases: dict[str, Canvas]) -> Item:
    """Lay a chart out for each scale and screen. ``shades`` maps its heat colours to dark."""
    boxes = chart.as_flow[0] if chart.as_flow else ()
    return {
        "scales": [
            {"log": switches(each), "extents": extents(each)}
            | {name: specification(each, canvas) for name, canvas in canvases.items()}
            for each in (chart, *rescaled)
        ],
        "description": description(chart),
        "shades": {heat(box.share, False): heat(box.share, True) for box in boxes},
    }
