"""A lesson's page, in the dashboard's order: figure, idea, prompts, formulas and source."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from qcore._util.text import listed
from qcore.export.offline.typeset import formula_html, rich_html
from qcore.export.site.frame import Frame, limits_html
from qcore.export.site.scenes import Computed, Scene
from qcore.lessons.controls import Choice, Number, Several, Text, Toggle
from qcore.lessons.grids import TableInput
from qcore.lessons.lesson import Lesson
from qcore.lessons.uploads import Upload
from qcore.pages.catalogue import ENTRIES

_HERE = (
    "The figures here were computed in advance, so the sliders stop only at some values. Where the "
    "text names a control that is not here, it means the dashboard’s."
)


def lesson_body(
    lesson: Lesson, scenes: Sequence[Scene], computed: Mapping[str, Computed], frame: Frame
) -> str:
    def opens(scene: Scene) -> str:
        """Return the attributes by which the browser code knows a scene."""
        view, file = scene.settings["view"], frame.address(scene.file)
        example = f' data-example="{scene.example}"' if scene.example else ""
        return f'data-scene="{scene.key}" data-view="{view}" data-file="{file}"{example}'

    tabs, presets, prompts, others, examples = (
        [scene for scene in scenes if scene.kind == kind]
        for kind in ("tab", "preset", "prompt", "preset's tab", "example")
    )
    buttons = "".join(
        f'<button type="button" role="tab" {opens(scene)}>{escape(view.label)}</button>'
        for scene, view in zip(tabs, lesson.views, strict=True)
    )
    options = "".join(
        f'<option value="{scene.key}" {opens(scene)}>{escape(preset.label)}</option>'
        for scene, preset in zip(presets, lesson.presets, strict=True)
    )
    options += '<option value="none">Back to the opening example</option>' if others else ""
    cards = questions = ""
    for scene, prompt in zip(prompts, lesson.prompts, strict=True):
        cards += (
            f'<div class="card">{rich_html(prompt.question)}'
            f'<button type="button" {opens(scene)}>Set the sliders</button></div>'
        )
        questions += (
            f'<details class="card question" data-for="{scene.key}" hidden><summary>'
            f'{rich_html(prompt.question)}<span class="button primary">Reveal</span></summary>'
            f"{rich_html(f'{computed[scene.file].point} {prompt.why}')}</details>"
        )
    parts = [
        heading_html(
            lesson.question, ENTRIES[lesson.address].lead + lesson.summary, _most_missed(lesson)
        ),
        f'<div id="bar"><select aria-label="Presets"{"" if options else " hidden"}>'
        f'<option value="" hidden>Presets…</option>{options}</select>'
        f'<div role="tablist">{buttons}</div></div>{questions}',
        f'<div id="stage" role="tabpanel" data-opening="{lesson.read({})[0]["view"]}">'
        '<p id="status" role="status">Loading the figure…<noscript> It needs JavaScript.</noscript>'
        "</p></div>",
        *(f"<template {opens(scene)}></template>" for scene in (*others, *examples)),
        idea_html(lesson),
        cards and f'<h2>Try this: predict first, then look</h2><div id="prompts">{cards}</div>',
        *_background(lesson),
        limits_html(_HERE, list(_only_in_the_dashboard(lesson))),
    ]
    return "\n".join(parts)


def heading_html(question: str, summary: str, missed: str) -> str:
    """Return the page's header. ``missed`` names the main thing that only the dashboard can do."""
    return (
        f"<header><div><h1>{escape(question)}</h1>{rich_html(summary)}</div>"
        f'<a href="#limits">{missed} in the full dashboard</a></header>'
    )


def idea_html(lesson: Lesson) -> str:
    idea = {head: text for head, text in lesson.idea.items() if head not in lesson.dashboard_only}
    points = "".join(f"<div>{rich_html(f'**{head}** {text}')}</div>" for head, text in idea.items())
    return f'<h2 id="idea">The idea</h2><div class="columns">{points}</div>'


def _background(lesson: Lesson) -> Iterator[str]:
    if lesson.formulas:
        formulas = "".join(rich_html(k) + formula_html(v) for k, v in lesson.formulas.items())
        yield f'<details class="card" id="formulas"><summary>Formulas</summary>{formulas}</details>'
    if lesson.corrections:
        points = "\n".join(f"- {text}" for text in lesson.corrections)
        yield rich_html(f"**Where we differ from the source**\n\n{points}")
    yield f'<div class="source">{rich_html(lesson.source)}</div>'


def _most_missed(lesson: Lesson) -> str:
    kinds = {type(control) for control in lesson.controls}
    if Upload in kinds:
        return "Use your own data"
    return "Edit the tables" if TableInput in kinds else "Set any value"


def _only_in_the_dashboard(lesson: Lesson) -> Iterator[str]:
    if any(isinstance(control, Upload) for control in lesson.controls):
        yield "upload your own data, in place of the example;"
    if tables := [c.label for c in lesson.controls if isinstance(c, TableInput)]:
        yield f"edit the tables {_quoted(tables)};"
    yield "move every slider, to any value, and keep its value from tab to tab;"
    settings = [
        control.label
        for control in lesson.controls
        if isinstance(control, Choice | Number | Several | Text | Toggle)
        and not (control.folded or control.beside or control.private)
    ]
    if settings:
        yield f"change the other settings, such as {_quoted(list(dict.fromkeys(settings))[:3])};"
    yield "pin a curve to compare with, present a figure, and download its data."


def _quoted(labels: Sequence[str]) -> str:
    return listed(f"“{label}”" for label in labels)
