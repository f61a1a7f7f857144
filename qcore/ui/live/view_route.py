"""The answer of the route for figures. It keeps no state, and sees no visitor's own data."""

import time

from qcore.charts.canvas import PROJECTOR, canvas_named
from qcore.errors import QueueError
from qcore.lectures.slides import slide_items
from qcore.lessons.content import encode, on_stage, parts
from qcore.lessons.lesson import Lesson
from qcore.lessons.open_view import show
from qcore.ui.live.replies import Reply, message
from qcore.ui.pacing import paced

LONGEST = 0.5  # seconds, after which a view is too slow to follow a drag


class _TooSlowError(Exception):
    pass


def answer(lesson: Lesson, address: dict[str, str]) -> Reply:
    """Compute the view for a link's parameters and ``screen``, as an HTTP status and JSON."""
    try:
        canvas = canvas_named(address.pop("screen", "laptop-light"))
    except ValueError as error:
        return message(400, str(error))
    if private := [c.key for c in lesson.controls if c.private and c.key in address]:
        return message(400, f"Leave out {', '.join(private)}: uploads stay on their own page.")
    values, notices = lesson.read(address)
    if notices:
        return message(400, " ".join(notice.cause for notice in notices))
    give_up = time.monotonic() + LONGEST

    def report(share: float, caption: str) -> None:
        if time.monotonic() > give_up:
            raise _TooSlowError

    try:
        with paced(report, LONGEST) as progress:
            if canvas is PROJECTOR:
                return 200, encode({"parts": [slide_items(lesson, values, progress)]})
            blocks = on_stage(show(lesson, values, progress), lesson, values)
    except (QueueError, _TooSlowError) as error:
        if isinstance(error, QueueError) and error.message.kind != "overrun":
            return message(422, str(error))
        return message(202, "This view is too slow to follow a drag. Open it on its page.")
    return 200, encode({"parts": parts(blocks, canvas, points=not values["present"])})
