"""Compute the view that an address names, and make the links and code that share it."""

from collections.abc import Sequence
from functools import partial
from html import escape, unescape
from urllib.parse import parse_qsl, urlencode

from qcore._util.progress import Progress
from qcore.charts.blocks import Block, Remark
from qcore.charts.canvas import SCREENS
from qcore.charts.chart import Chart
from qcore.charts.formatting import literal, plain_text
from qcore.charts.hiding import with_hidden
from qcore.charts.pinning import can_pin, with_pinned
from qcore.charts.render import specification
from qcore.charts.scales import with_scale
from qcore.errors import InvalidInputError, QueueError
from qcore.lessons.controls import Choice, Control, Numeric, Values
from qcore.lessons.grids import TableInput
from qcore.lessons.lesson import LOOK, Lesson

LONGEST_NAME = 48


def show(lesson: Lesson, values: Values, progress: Progress = lambda share: None) -> list[Block]:
    """Compute the open view, and apply ``hide``, the scales and, to its first chart, ``pin``."""
    blocks = list(lesson.blocks(values, progress))
    if hidden := set(filter(None, values["hide"].split(","))):
        blocks = [with_hidden(b, hidden) if isinstance(b, Chart) else b for b in blocks]
    for which in "xy":
        if (scale := values[f"{which}scale"]) != "auto":
            rescale = partial(with_scale, which=which, log=scale == "log")
            blocks = [rescale(block) if isinstance(block, Chart) else block for block in blocks]
    if (chart := first_chart(blocks)) is None:
        return blocks
    position = next(i for i, block in enumerate(blocks) if block is chart)
    if values["pin"] and can_pin(chart):
        try:
            chart = _over_pinned(chart, lesson, values, progress)
        except QueueError:
            blocks.append(Remark("The pinned values cannot be drawn. Press Unpin.", "warning"))
    blocks[position] = chart
    return blocks


def first_chart(blocks: Sequence[Block]) -> Chart | None:
    return next((block for block in blocks if isinstance(block, Chart)), None)


def link(base: str, lesson: Lesson, values: Values) -> str:
    """Write the address of this view on the server at ``base``."""
    return f"{base.rstrip('/')}/{lesson.address}?{urlencode(lesson.brief(values), safe=',/')}"


def file_name(lesson: Lesson, values: Values, index: int = 0, table: bool = False) -> str:
    """Name a download after the page, the view and its first numbers, without an extension."""
    words = [lesson.address, values["view"]]
    if table or index:
        words.append(f"{'table' if table else 'figure'}{index + 1 if index else ''}")
    for control in lesson.shown(values):
        if (
            isinstance(control, Numeric)
            and not (control.private or control.secret)
            and values[control.key] is not None
        ):
            value = control.spell(values[control.key]).replace("+", "").replace("-", "m")
            if len("-".join([*words, control.key, value])) > LONGEST_NAME:
                break
            words += [control.key, value]
    return "-".join(words).replace("_", "-").lower()


def embed_code(base: str, lesson: Lesson, values: Values, chart: Chart, index: int) -> str:
    """Write an iframe that shows ``chart``, number ``index`` of the open view, on another site."""
    address = link(base, lesson, {**values, "only": index + 1, "present": False})
    address += "&embed=true&embed_options=light_theme"  # Streamlit's own parameters
    # A course page is seldom wider than a tablet. The sentence stands under the figure.
    height = specification(chart, SCREENS["tablet"])["layout"]["height"] + 190
    return (
        f'<iframe src="{escape(address)}" title="{escape(unescape(plain_text(chart.title)))}"'
        f' width="100%" height="{height}" style="border: 0" allow="clipboard-write"'
        ' loading="lazy"></iframe>'
    )


def snippet(lesson: Lesson, values: Values, index: int, size: str = "slide") -> str:
    """Write the Python that redraws chart ``index`` of the open view."""
    used = ["view", *(control.key for control in lesson.shown(values))]
    used += [key for key in ("pin", *LOOK) if values[key] != lesson.parameters[key].default]
    arguments = [repr(lesson.address), *([str(index)] if index else [])]
    arguments += [
        f"{key}={lesson.parameters[key].stand_in(values[key])}"
        for key in used
        if not (lesson.parameters[key].private and values[key] == lesson.parameters[key].default)
    ]
    arguments += [f"figure_size={size!r}"] * (size != "slide")
    lines = "".join(f"    {argument},\n" for argument in arguments)
    return f"import qcore\n\nfigure = qcore.draw(\n{lines})\nfigure.show()\n"


def _over_pinned(chart: Chart, lesson: Lesson, values: Values, progress: Progress) -> Chart:
    """Compute the view again for the pinned settings, and draw it faintly under ``chart``."""
    address = dict(parse_qsl(values["pin"], keep_blank_values=True))
    read, notices = lesson.read(address)
    before = {**values, **{key: read[key] for key in address if key in read}}
    before |= {"pin": "", "view": values["view"]}
    if notices or not address or (pinned := first_chart(show(lesson, before, progress))) is None:
        raise InvalidInputError("The pin is not one of this view.")
    changed = [c for c in lesson.shown(before) if before[c.key] != values[c.key]]
    words = [_stated(control, before[control.key]) for control in changed]
    return with_pinned(chart, pinned, ", ".join(words) or "these values; now move a slider")


def _stated(control: Control, value: object) -> str:
    """Describe a control's pinned value, for the note under the subtitle."""
    if isinstance(control, TableInput):
        return f"the earlier “{control.label}”"
    text = control.spell(value)
    shown = control.options.get(text, text) if isinstance(control, Choice) else text
    return f"{control.label} = {literal(shown)}"
