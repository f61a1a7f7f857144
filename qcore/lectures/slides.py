"""A lecture as the browser code shows it."""

from typing import Any

from qcore._util.progress import Progress
from qcore.charts.canvas import PROJECTOR
from qcore.export.offline.typeset import rich_html
from qcore.lectures.reading import Lecture, Slide
from qcore.lessons.content import Item, block_items, on_stage
from qcore.lessons.controls import Values
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import show


def shown(lecture: Lecture) -> dict[str, Any]:
    """Return the lecture's text as HTML, in the shape of ``Shown`` in ``web/types.d.ts``."""
    return {
        "title": rich_html(lecture.title, inline=True),
        "introduction": rich_html(lecture.introduction),
        "slides": [_shown(slide) for slide in lecture.slides],
    }


def slide_items(lesson: Lesson, values: Values, progress: Progress) -> list[Item]:
    """Compute what a slide shows of a view: its main figure or table, and its sentence."""
    blocks = on_stage(show(lesson, values, progress), lesson, {**values, "present": True})
    return [item for block in blocks for item in block_items(block, PROJECTOR, True, rich_html)]


def _shown(slide: Slide) -> dict[str, Any]:
    return {
        "title": rich_html(slide.title, inline=True),
        "question": None if slide.question is None else rich_html(slide.question),
        "caption": rich_html(slide.caption),
        "view": slide.figure.name if slide.figure else "",
        "early": slide.early,
        "sentence": slide.sentence,
        "faults": slide.faults,
    }
