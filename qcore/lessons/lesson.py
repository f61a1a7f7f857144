"""A page as data: the interface draws it, and tests and notebooks run it without a browser."""

import inspect
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import ModuleType
from typing import Any
from urllib.parse import parse_qsl, urlencode

from cachetools import LRUCache

from qcore._util import checks
from qcore._util.progress import Progress
from qcore.charts.blocks import Block, Link
from qcore.errors import InvalidInputError, Message, QueueError
from qcore.lessons.controls import Choice, Control, Number, Several, Text, Toggle, Values
from qcore.lessons.refusals import in_page_words
from qcore.lessons.uploads import File

_SCALES = {"auto": "As the figure opens", "linear": "Linear", "log": "Logarithmic"}
# The parameters that the figure's own buttons change, as they stand when a view opens.
LOOK = {"hide": "", "xscale": "auto", "yscale": "auto"}
_FRAME = (
    Toggle("present", "Presentation mode", False),
    # Only released links have this: the step of a slider that used to stand inside the figure.
    Number("frame", "Frame", None, 0, 1000, blank="where it opens", counts=True),
    Number("only", "The one figure to show", None, 1, 100, blank="the whole page", counts=True),
    Text("pin", "Pinned values", "", longest=6000),
    Text("hide", "Hidden curves", ""),
    Choice("xscale", "Scale of the x axis", "auto", _SCALES),
    Choice("yscale", "Scale of the y axis", "auto", _SCALES),
)

_results: LRUCache[object, tuple[Block, ...]] = LRUCache(maxsize=256)
_results_lock = threading.Lock()


@dataclass(frozen=True)
class View:
    """One tab. The parameters of ``build`` are the keys of the controls that it shows.

    The controls named in ``uses`` are shown too, and arrive together as the parameter ``values``.
    A slow view also takes ``progress``, to call with the share done. What ``build`` returns is
    cached, so nothing may change it afterwards; only results that rest on no ``File`` are shared
    between visitors.
    """

    key: str
    label: str
    build: Callable[..., Block | Sequence[Block]]
    uses: Sequence[str] = ()
    typeset: bool = False  # whether its text has LaTeX, which only Streamlit can draw

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        named = inspect.signature(self.build).parameters
        return (*self.uses, *(name for name in named if name != "values"))

    def run(self, values: Values, progress: Progress = lambda share: None) -> tuple[Block, ...]:
        """Return what this view shows for ``values``."""
        arguments = {name: values[name] for name in self.parameters if name != "progress"}
        files = [value for value in arguments.values() if isinstance(value, File)]
        results = files[0].results if files else _results
        # Key on the file's id: a reference from its own cache would keep the file in memory.
        key = (self.build, tuple(id(v) if v in files[:1] else v for v in arguments.values()))
        with _results_lock:
            blocks = results.get(key)
        if blocks is None:
            if self.uses:
                arguments["values"] = {name: arguments.pop(name) for name in self.uses}
            if "progress" in self.parameters:
                arguments["progress"] = progress
            built = self.build(**arguments)
            blocks = tuple(built) if isinstance(built, Sequence) else (built,)
            with _results_lock:
                results[key] = blocks
        return blocks


@dataclass(frozen=True)
class Preset:
    """A named example: ``view`` with ``settings``, and the other controls at their defaults.

    ``terms`` are its other names and its authors, for the search.
    """

    label: str
    view: str
    settings: Values = field(default_factory=dict)
    terms: str = ""


@dataclass(frozen=True)
class Prompt:
    """A question to answer before looking. The answer is the figure's ``point``, then ``why``."""

    question: str
    view: str
    settings: Values
    why: str


def text_of(module: ModuleType) -> dict[str, Any]:
    """Return the text fields of a ``Lesson`` from a page's text.py, which has them in capitals."""
    names = ("SUMMARY", "IDEA", "READINGS", "TERMS", "FORMULAS", "CORRECTIONS", "SOURCE")
    return {name.lower(): getattr(module, name) for name in names if hasattr(module, name)}


@dataclass(frozen=True)
class Lesson:
    """One page: its controls, views and text. The text is Markdown, but ``formulas`` is LaTeX.

    ``summary`` is one plain line on what is modelled, and ``idea`` maps headings to paragraphs.
    ``readings`` says, by the key of a view, how to read its figure in a sentence or two.
    ``terms`` gives, by the same keys, the other names and the authors that a search may use.
    ``examples`` are like presets, but only the search lists them.
    A link that names no view opens ``default_view``, or else the first.

    A link that leaves a parameter out gets its default, so defaults never change. ``opening``
    holds the settings of the bare address, which may.

    An ``unlisted`` view is no longer a tab, or has moved to another page. Links and ``draw`` still
    open it as it was, and it has a tab only while it is open.

    Released links may also name a ``retired`` view or a ``frame``, or lack a newer control.
    ``upgrade`` gets their values and the keys that they gave, and returns the values to change so
    that the page shows what they showed.
    """

    address: str
    question: str
    controls: Sequence[Control]
    views: Sequence[View]
    summary: str = ""
    idea: Mapping[str, str] = field(default_factory=dict)
    dashboard_only: Collection[str] = ()  # headings of ``idea`` that the static site leaves out
    readings: Mapping[str, str] = field(default_factory=dict)
    terms: Mapping[str, str] = field(default_factory=dict)
    default_view: str | None = None
    presets: Sequence[Preset] = ()
    examples: Sequence[Preset] = ()
    prompts: Sequence[Prompt] = ()
    formulas: Mapping[str, str] = field(default_factory=dict)
    corrections: Sequence[str] = ()
    source: str = ""
    opening: Values = field(default_factory=dict)
    unlisted: Sequence[View] = ()
    retired: Sequence[str] = ()
    upgrade: Callable[[Values, Collection[str]], Values] = lambda values, given: {}
    # What "Copy link" gives while the page shows uploaded data, such as the fitted queue.
    link_for_data: Callable[[Values], Link | None] = lambda values: None
    # What the page shows in place of a refusal, if anything: the means to settle it, say.
    instead: Callable[[Values], list[Block]] = lambda values: []
    # A program for Share that builds the page's model with the library.
    python: Callable[[Values], str] | None = None

    @property
    def every_view(self) -> tuple[View, ...]:
        """The views that a link can open: the tabs, then the unlisted ones."""
        return (*self.views, *self.unlisted)

    @cached_property
    def parameters(self) -> dict[str, Control]:
        """Everything that the address holds: the open tab, the controls, and how it is shown."""
        labels = {v.key: v.label for v in self.every_view} | {key: key for key in self.retired}
        tabs = Choice("view", "Tab", self.default_view or self.views[0].key, labels)
        return {control.key: control for control in (tabs, *self.controls, *_FRAME)}

    def reader(self, key: str, values: Values) -> Control:
        """Return the control that reads ``key``. A number has the unit chosen in "KEY_unit"."""
        control, menu = self.parameters[key], self.parameters.get(f"{key}_unit")
        if isinstance(control, Number) and isinstance(menu, Choice):
            unit = values.get(menu.key)
            return replace(control, unit=str(unit) if unit in menu.options else menu.default)
        return control

    def view(self, values: Values) -> View:
        """Return the open view."""
        return next(view for view in self.every_view if view.key == values["view"])

    def shown(self, values: Values) -> list[Control]:
        """Return the controls that bear on the open view."""
        used = self.view(values).parameters
        return [c for c in self.controls if c.key in used and c.is_shown(values)]

    def settle(self, **settings: Any) -> dict[str, Any]:
        """Check ``settings``, and fill in the default of every other parameter."""
        return self._complete({key: self._control(key).accept(v) for key, v in settings.items()})

    def example(self, view: str, settings: Values) -> dict[str, Any]:
        """Return the values of a preset or prompt. Other views' controls are as the page opens."""
        used = self.view({"view": view}).parameters
        others = {key: value for key, value in self.opening.items() if key not in used}
        return self.settle(**{**others, "view": view, **settings})

    def read(self, address: Mapping[str, str]) -> tuple[dict[str, Any], list[Message]]:
        """Parse the values in an address, with a notice for each that could not be used."""
        if not address:
            return self.settle(**self.opening), []
        values, notices = {}, []
        for key in filter(self.parameters.__contains__, address):
            control = self.reader(key, address)
            try:
                values[key] = control.parse(address[key])
            except InvalidInputError as error:
                default = control.spell(control.default)
                instead = "" if control.private else f"Showing {default} instead"
                notices.append(Message(f"In this link, {error}", instead))
        if strangers := [key for key in address if key not in self.parameters]:
            notices.append(Message(f"In this link, {self._unknown(strangers)}"))
        return self._complete(values), notices

    def spell(self, values: Values) -> dict[str, str]:
        """Write every parameter that belongs in the address as text."""
        used = self.view(values).parameters
        return {
            key: control.spell(values[key])
            for key, control in self.parameters.items()
            if not control.private and key != "frame" and (key != "only" or values[key])
            if not control.secret or key in used
        }

    def brief(self, values: Values) -> dict[str, str]:
        """Write the parameters that the open view shows, and any others that are off their default.

        No default ever changes, so this reads back as the same values.
        """
        spelled, shown = self.spell(values), {"view", *(c.key for c in self.shown(values))}
        kept = {
            key: text
            for key, text in spelled.items()
            if key in shown or values[key] != self.parameters[key].default
        }
        upgraded = self.spell(self.read(kept)[0])  # ``upgrade`` may act on a key that is left out
        return {k: text for k, text in spelled.items() if k in kept or upgraded.get(k) != text}

    def pin_text(self, values: Values) -> str:
        """Encode the values of the open view as the text of the ``pin`` parameter."""
        used = self.view(values).parameters
        return urlencode({key: text for key, text in self.spell(values).items() if key in used})

    def run(self, **settings: Any) -> tuple[Block, ...]:
        """Return what the page shows for these settings."""
        return self.blocks(self.settle(**settings))

    def blocks(self, values: Values, progress: Progress = lambda share: None) -> tuple[Block, ...]:
        """Compute the open view. A refusal names the page's labels, not the library's arguments."""
        view = self.view(values)
        controls = [control for control in self.controls if control.key in view.parameters]
        for each in controls:
            if isinstance(each, Several) and each.noun and not values[each.key]:
                remedy = f"Pick at least one under “{each.label}”"
                raise InvalidInputError(f"No {each.noun} is chosen.", remedy)
        try:
            return view.run(values, progress)
        except QueueError as refusal:
            worded = refusal.saying(in_page_words(refusal.message, controls, values))
            raise worded.with_traceback(refusal.__traceback__) from None

    def _complete(self, given: Values) -> dict[str, Any]:
        """Fill in the defaults, and upgrade the values and pin of a released link."""
        values = {key: control.default for key, control in self.parameters.items()} | dict(given)
        changes = dict(self.upgrade(values, given)) | {"frame": None}
        pinned = dict(parse_qsl(values["pin"], keep_blank_values=True))
        if "frame" in pinned and "pin" not in pinned:  # so the pin is from a released link too
            before, faults = self.read(pinned | {"view": values["view"]})
            if not faults:
                changes["pin"] = self.pin_text(before)
        return values | changes

    def _control(self, key: str) -> Control:
        if key not in self.parameters:
            raise InvalidInputError(self._unknown([key]))
        return self.parameters[key]

    def _unknown(self, keys: Sequence[str]) -> str:
        named = ", ".join(map(checks.shown, keys[:6])) + (" and others" if keys[6:] else "")
        verb = "are not parameters" if keys[1:] else "is not a parameter"
        return f"{named} {verb} of this page. Its parameters are {', '.join(self.parameters)}."
