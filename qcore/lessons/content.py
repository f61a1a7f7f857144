"""A view's blocks as the items that the browser code draws: figures, and HTML."""

import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import orjson

from qcore.charts.axes import extents
from qcore.charts.blocks import Action, Block, Field, Form, Remark, Table, Tiles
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
    """Choose the blocks to show: all, with how to read the main one, or else that one alone.

    The main block is the first figure, or else the first table. It stands alone when presenting or
    embedding.
    """
    main = first_chart(blocks) or next((b for b in blocks if isinstance(b, Table)), None)
    if only := values["only"]:  # a view may have fewer figures for other values
        charts = [block for block in blocks if isinstance(block, Chart)][: int(only)]
        main = charts[-1] if charts else main
    if values["present"] or only:
        return [main] if main else blocks
    if not (reading := lesson.readings.get(values["view"])) or not blocks:
        return blocks
    if main is None and isinstance(blocks[0], Remark) and blocks[0].kind in ("note", "warning"):
        return blocks  # a message stands where the figure would
    after = next((i + 1 for i, block in enumerate(blocks) if block is main), 0)
    return [*blocks[:after], Remark(f"**How to read it.** {reading}", "reading"), *blocks[after:]]


def is_native(block: Block) -> bool:
    """Return whether Streamlit must draw a block: a widget, or text with LaTeX in it."""
    if isinstance(block, Remark):
        return bool(re.search(r"(?<!\\)\$", block.text))
    return isinstance(block, Field | Form | Action)


def runs(blocks: Sequence[Block]) -> list[tuple[list[Block], list[Block]]]:
    """Split the blocks into pairs: those that our JavaScript draws, then the native ones."""
    pairs: list[tuple[list[Block], list[Block]]] = [([], [])]
    for block in blocks:
        if pairs[-1][1] and not is_native(block):
            pairs.append(([], []))
        pairs[-1][is_native(block)].append(block)
    return pairs


def parts(blocks: Sequence[Block], canvas: Canvas, points: bool) -> list[list[Item]]:
    """Render the first half of each of ``runs``. ``points`` adds the sentences under figures."""
    return [
        [item for block in own for item in block_items(block, canvas, points)]
        for own, _ in runs(blocks)
    ]


def described(slider: Sliding) -> dict[str, Any]:
    """Return the properties from which the browser draws a slider."""
    names = ("key", "label", "help", "unit", "folded", "low", "high", "whole", "seconds", "speeds")
    track = "marks" if isinstance(slider, Steps) else "step"
    return {name: getattr(slider, name) for name in (*names, track)}


def encode(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def block_items(
    block: Block, canvas: Canvas, points: bool, remark_html: Callable[[str], str] = markdown_html
) -> Iterator[Item]:
    """Yield a block's figure, if it has one, and then its ``text_items``."""
    if isinstance(block, Chart):
        figure = encode(specification(block, canvas))
        yield {
            "figure": orjson.Fragment(figure),
            "revision": zlib.crc32(figure),  # so that the browser never draws it twice
            "extents": extents(block),
            "log": switches(block),
            "description": description(block),
        }
    yield from text_items(block, points, remark_html)


def text_items(
    block: Block, points: bool, remark_html: Callable[[str], str] = markdown_html
) -> Iterator[Item]:
    """Yield the HTML of a block: its table, tiles or text, and the sentence under it."""
    match block:
        case Table():
            yield {"kind": "table", "html": _table(block)}
        case Tiles():
            yield {"kind": "tiles", "html": tiles_html(block.figures)}
        case Remark():
            role = "" if block.kind in ("plain", "reading") else ' role="alert"'
            write = partial(_cached_html, remark_html) if block.kind == "reading" else remark_html
            yield {"kind": block.kind, "html": f"<div{role}>{write(block.text)}</div>"}
    if points and isinstance(block, Chart | Table) and block.point:
        yield {"kind": "point", "html": markdown_html(block.point)}


@lru_cache(maxsize=256)
def _cached_html(remark_html: Callable[[str], str], text: str) -> str:
    """Render Markdown with a shared cache. Never pass it text that depends on a visitor's input."""
    return remark_html(text)


def _table(table: Table) -> str:
    rows = table_html(table.headers, table.cells, table.numeric, table.verbatim, table.folded_after)
    return (
        f'<div class="qs-heading">{text_html(table.title)}</div>'
        f'<div class="qs-subheading">{text_html(table.subtitle)}</div>'
        f'<div class="qs-scroll" tabindex="0">{rows}</div>'
    )
