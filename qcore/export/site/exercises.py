"""The exercises with no marker: each kind of problem in a few variants, with worked solutions."""

from collections.abc import Iterator
from html import escape

from qcore.charts.blocks import Button, Remark
from qcore.export.offline.typeset import rich_html
from qcore.export.site.frame import limits_html
from qcore.export.site.lesson import heading_html, idea_html
from qcore.lessons.controls import Several, Values
from qcore.lessons.lesson import Lesson

VARIANTS = 5
_SUMMARY = (
    "Work a problem out, then compare with its solution. Unless a problem says otherwise, queues "
    "are in their steady state."
)
_ONLY_THERE = (
    "have your answer marked, and learn which common slip it matches;",
    "draw new numbers as often as you like, and open a problem’s queue in a figure;",
    "make sheets for a class, and questions for Moodle.",
)


def exercises_body(lesson: Lesson) -> str:
    topics = lesson.parameters["topics"]
    assert isinstance(topics, Several)
    links = sections = ""
    for topic, title in topics.options.items():
        kinds = [b for b in lesson.run(view="choose", topics=[topic]) if isinstance(b, Button)]
        cards = "".join(
            f'<div class="card" id="problem-{kind.settings["kind"]}">'
            f"{''.join(_variants(lesson, {**kind.settings, 'topics': [topic]}))}</div>"
            for kind in kinds
        )
        links += f'<a class="button" href="#{topic}">{escape(title)}</a>'
        sections += f'<h2 id="{topic}">{escape(title)}</h2><div class="columns">{cards}</div>\n'
    here = f"Each problem here has up to {VARIANTS} sets of numbers, and you mark your own work."
    return "\n".join(
        [
            heading_html(lesson.question, _SUMMARY, "Have your answers marked"),
            f'<nav id="topics" aria-label="Topics">{links}</nav>',
            idea_html(lesson),
            sections,
            limits_html(here, _ONLY_THERE),
        ]
    )


def _variants(lesson: Lesson, settings: Values) -> Iterator[str]:
    """Yield as HTML the variants that pressing "New numbers" gives in the dashboard."""
    for number in range(VARIANTS):
        blocks = lesson.run(**{**settings, "solution": True})
        problem, solution = (block.text for block in blocks if isinstance(block, Remark))
        yield (
            f"<article{' hidden' if number else ''}>{rich_html(problem)}"
            '<button type="button" class="another">New numbers</button><details>'
            f'<summary class="button">Show solution</summary>{rich_html(solution)}'
            "</details></article>"
        )
        another = next(b for b in blocks if isinstance(b, Button) and b.key == "new_numbers")
        settings = {**settings, **another.settings}
