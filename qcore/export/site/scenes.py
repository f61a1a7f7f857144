"""What a lesson's page can show: each tab, preset and prompt, on a grid of its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from qcore.charts.blocks import Block, Button, Table
from qcore.charts.chart import Chart
from qcore.errors import QueueError
from qcore.export.offline.frames import main_sliders, precompute, sliders_of
from qcore.lessons.controls import Choice, Number, Text, Values
from qcore.lessons.grids import TableInput
from qcore.lessons.lesson import Lesson
from qcore.pages.catalogue import lesson_at

LARGEST = 1_500_000  # characters in one grid, which a phone must fetch when its tab opens
_SLIDE = 200_000  # and in that of a slide, since a lecture's page holds all of its own
_FEWEST = 48  # frames for three sliders. With fewer, two finer sliders teach more.


@dataclass(frozen=True)
class Scene:
    """What a page opens. ``key`` names it in the URL; ``weight`` is its share of time."""

    page: str
    key: str
    kind: Literal["tab", "preset", "prompt", "preset's tab", "example", "slide"]
    settings: Values
    weight: float
    example: str = ""  # the key of a preset that stays as the visitor goes from tab to tab

    @property
    def file(self) -> str:
        return f"assets/{self.page}.{self.key}.js"


@dataclass(frozen=True)
class Computed:
    """A scene's grid, and the sentence under its first figure as it opens."""

    packed: str
    point: str


def scenes_of(lesson: Lesson) -> Iterator[Scene]:
    """Yield a lesson's scenes, tabs first. The opening tab gets the most computing time."""
    page, opening = lesson.address, lesson.read({})[0]["view"]
    for view in lesson.views:
        settings = {**lesson.opening, "view": view.key}
        yield Scene(page, view.key, "tab", settings, 8 if view.key == opening else 4)
    for number, preset in enumerate(lesson.presets, 1):
        key, keys = f"preset-{number}", _keys_of_the_example(lesson, preset.settings)
        others = [v.key for v in lesson.views if v.key != preset.view and keys & {*v.parameters}]
        example = key if others else ""
        yield Scene(page, key, "preset", {**preset.settings, "view": preset.view}, 1, example)
        for other in others:
            settings = {**preset.settings, "view": other}
            yield Scene(page, f"{key}-{other}", "preset's tab", settings, 0.3, example)
    for number, case in enumerate(lesson.examples, 1):
        yield Scene(page, f"example-{number}", "example", {**case.settings, "view": case.view}, 0.2)
    for number, prompt in enumerate(lesson.prompts, 1):
        yield Scene(page, f"try-{number}", "prompt", {**prompt.settings, "view": prompt.view}, 1)


def compute(scene: Scene, seconds: float) -> Computed:
    """Compute a scene's grid. A preset or prompt keeps one slider, and an animation two."""
    lesson = lesson_at(scene.page)
    if scene.kind == "slide":
        values = dict(scene.settings)
        keys = main_sliders(lesson, values)[:2]
        return Computed(precompute(lesson, values, keys, seconds, _SLIDE, slide=True).packed, "")
    values, blocks, note = _opening(lesson, scene)
    animated = any(slider.speeds for slider in sliders_of(lesson, values).values())
    keys = main_sliders(lesson, values)[: 1 if scene.kind != "tab" else 2 if animated else None]
    frames = precompute(lesson, values, keys, seconds=seconds, size=LARGEST, note=note)
    if len(frames.stops) > 2 and math.prod(map(len, frames.stops.values())) < _FEWEST:
        frames = precompute(lesson, values, keys[:2], seconds=seconds, size=LARGEST, note=note)
    points = (block.point for block in blocks if isinstance(block, Chart | Table) and block.point)
    return Computed(frames.packed, next(points, ""))


def _keys_of_the_example(lesson: Lesson, settings: Values) -> set[str]:
    """Find the settings that choose another model, network or log for most of the tabs."""
    return {
        control.key
        for control in lesson.controls
        if isinstance(control, Choice | TableInput | Number | Text)
        and control.key != "seed"
        and settings.get(control.key, control.default) != control.default
        and 2 * sum(control.key in view.parameters for view in lesson.views) > len(lesson.views)
    }


def _opening(lesson: Lesson, scene: Scene) -> tuple[dict[str, Any], Sequence[Block], str]:
    """Compute a scene's first values and blocks. A tab with no figure opens its example.

    The last result is a note that says so.
    """
    values, note = lesson.settle(**scene.settings), ""
    try:
        blocks = lesson.blocks(values)
        offers = [block for block in blocks if isinstance(block, Button)]
        if (
            scene.kind == "tab"
            and offers
            and not any(isinstance(block, Chart | Table) for block in blocks)
        ):
            values = lesson.settle(**{**scene.settings, **offers[0].settings})
            blocks = lesson.blocks(values)
            other = next((p.label for p in lesson.presets if p.label in offers[0].label), "")
            note = "This tab does not suit the opening example, so it shows another"
            note += f": “{other}”." if other else "."
    except QueueError:  # the grid shows the refusal
        return values, (), ""
    return values, blocks, note
