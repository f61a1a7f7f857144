"""A view's blocks as the items that the browser code draws: figures, and HTML."""

import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import orjson

from qcore.charts.axes import extents
from qcore.charts.blocks import Action, Block, Field, Remark, Table, Tiles
from qcore.charts.canvas import Canvas
from qcore.charts.chart import Chart
from qcore.charts.exports import description
from qcore.charts.render import specification
from qcore.charts.scales import switches
from qcore.lessons.controls import Sliding, Steps, Values
from qcore.lessons.lesson import Lesson
from qcore.lessons.markup import markdown_html, table_html, text_html, tiles_html
from qcore.lessons.open_view import first_chart

Item = dict[str, Any]


def on_stage(blocks: Sequence[Block], lesson: Lesson, values: Values) -> Sequence[Block]:
    """The main figure or table is followed by how to read it, or stands alone."""
    main = first_chart(blocks) or next((b for b in blocks if isinstance(b, Table)), None)
    if only := values["only"]:  # a view may have fewer figures for other values
        charts = [block for block in blocks if isinstance(block, Chart)][: int(only)]
        main = charts[-1] if charts else main
    if values["present"] or only:
        return [main] if main else blocks
    if not (reading := lesson.view(values).reading) or not blocks:
        return blocks
    if main is None and isinstance(blocks[0], Remark) and blocks[0].kind in ("note", "warning"):
        return blocks  # a message stands where the figure would
    after = next((i + 1 for i, block in enumerate(blocks) if block is main), 0)
    return [*blocks[:after], Remark(f"**How to read it.** {reading}", "reading"), *blocks[after:]]


def is_native(block: Block) -> bool:
    """Whether Streamlit must draw it: a widget, or text with LaTeX in it."""
    if isinstance(block, Remark):
        return bool(re.search(r"(?<!\\)\$", block.text))
    return isinstance(block, Field | Action)


def runs(blocks: Sequence[Block]) -> list[tuple[list[Block], list[Block]]]:
    """Pairs of the blocks that the browser code draws, and the native ones that follow them."""
    pairs: list[tuple[list[Block], list[Block]]] = [([], [])]
    for block in blocks:
        if pairs[-1][1] and not is_native(block):
            pairs.append(([], []))
        pairs[-1][is_native(block)].append(block)
    return pairs


def parts(blocks: Sequence[Block], canvas: Canvas, points: bool) -> list[list[Item]]:
    """The items of each run. ``points`` adds the sentence under each figure and table."""
    return [
        [item for block in own for item in _items(block, canvas, points)] for own, _ in runs(blocks)
    ]


def described(slider: Sliding) -> dict[str, Any]:
    """What the browser code needs to draw a slider."""
    names = ("key", "label", "help", "folded", "low", "high", "whole", "seconds", "speeds")
    track = "marks" if isinstance(slider, Steps) else "step"
    return {name: getattr(slider, name) for name in (*names, track)}


def encode(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def _items(block: Block, canvas: Canvas, points: bool) -> Iterator[Item]:
    if isinstance(block, Chart):
        figure = encode(specification(block, canvas))
        yield {
            "figure": orjson.Fragment(figure),
            "revision": zlib.crc32(figure),  # so that the browser never draws it twice
            "extents": extents(block),
            "log": switches(block),
            "description": description(block),
        }
    yield from text_items(block, points)


def text_items(
    block: Block, points: bool, remark_html: Callable[[str], str] = markdown_html
) -> Iterator[Item]:
    """All that a block shows but its figure."""
    match block:
        case Table():
            yield {"kind": "table", "html": _table(block)}
        case Tiles():
            yield {"kind": "tiles", "html": tiles_html(block.figures)}
        case Remark():
            role = "" if block.kind in ("plain", "reading") else ' role="alert"'
            write = partial(_kept, remark_html) if block.kind == "reading" else remark_html
            yield {"kind": block.kind, "html": f"<div{role}>{write(block.text)}</div>"}
    if points and isinstance(block, Chart | Table) and block.point:
        yield {"kind": "point", "html": markdown_html(block.point)}


@lru_cache(maxsize=256)
def _kept(remark_html: Callable[[str], str], text: str) -> str:
    """Only for text that is the same for all values, and so holds nothing of a visitor's."""
    return remark_html(text)


def _table(table: Table) -> str:
    return (
        f'<div class="qs-heading">{text_html(table.title)}</div>'
        f'<div class="qs-subheading">{text_html(table.subtitle)}</div>'
        '<div class="qs-scroll" tabindex="0">'
        f"{table_html(table.headers, table.cells, table.numeric, table.verbatim)}</div>"
    )
