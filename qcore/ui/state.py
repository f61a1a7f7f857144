"""A visitor's values, kept in step with the page address."""

from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qcore._util import typed
from qcore.errors import InvalidInputError, Message
from qcore.lessons.controls import Sliding, Text, Values
from qcore.lessons.lesson import LOOK, Lesson, Preset, Prompt
from qcore.lessons.uploads import File, Upload
from qcore.ui.navigation import ARRIVING

IN_USE = "uploaded"  # in the address, while the page shows an upload
LOST = (
    "This shows an example, not the file that was uploaded. An upload is never saved, so it does "
    "not outlast a reload or a restart of the server, nor travel in a link. Upload it again."
)


class PageState:
    """The values of one page for one visitor.

    Streamlit forgets a widget that is not drawn, and its own binding to the address drops bad
    values and defaults in silence. So the values live here, and widgets only mirror them.
    """

    def __init__(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.values = lesson.settle(**lesson.opening)
        self.notices: list[Message] = []
        self.rejected: dict[str, tuple[Any, str]] = {}
        self.aside: dict[str, File] = {}
        self._set_aside: dict[str, Any] = {}  # the values that went with those files
        self.prompt: Prompt | None = None
        self.revealed = False
        self.jumps = 0
        self.heard = 0  # the serial number of the browser's last message about its sliders
        self.wants_pictures = False  # whether that message came from Copy image
        self.refused = False  # whether a message stands where the figure would
        self.editors: list[DeltaGenerator] = []  # open tables, which may cover that message
        self._address: dict[str, str] = {}
        self._changed = False
        self._passing = False

    @classmethod
    def of(cls, lesson: Lesson) -> "PageState":
        """Return this visitor's state for the page."""
        key = f"_page.{lesson.address}"
        if key not in st.session_state:
            st.session_state[key] = cls(lesson)
        state: PageState = st.session_state[key]
        return state

    @property
    def unwritten(self) -> str:
        """The query string to add to a bare address when the visitor returns by the menu.

        The browser adds it. Written from here, it would land on the page that is being left.
        """
        if self._address or self.values == self.lesson.settle(**self.lesson.opening):
            return ""
        return urlencode(self.lesson.spell(self.values))

    def moved(self, passing: bool) -> None:
        """Note a slider's move. ``passing`` values stay out of the address and the history."""
        self._changed, self._passing = True, passing

    @property
    def preset(self) -> Preset | None:
        """The preset that the values match, if any."""
        used = ("view", *self.lesson.view(self.values).parameters)
        for preset in self.lesson.presets:
            if preset.view == self.values["view"]:
                stated = self.lesson.example(preset.view, preset.settings)
                if all(self.values[key] == stated[key] for key in used if key in stated):
                    return preset
        return None

    def set(self, key: str, value: Any) -> None:
        """Take a value from a widget. A bad one stays in its field, with the reason."""
        control = self.lesson.reader(key, self.values)
        try:
            if isinstance(control, Text) and control.numbers:
                typed.require_clear_list(control.label, value)
            self.values[key] = control.accept(value)
            self.rejected.pop(key, None)
        except InvalidInputError as error:
            self.rejected[key] = value, error.message.worded(lambda key: "your entry", {})
        self.notices, self._changed, self._passing = [], True, False
        self.wants_pictures = False
        looks = isinstance(control, Sliding) and not self.revealed  # before answering
        if key not in ("present", "pin", *LOOK) and not looks:
            self.prompt = None
        # Choices made for other data do not carry over.
        for other in control.resets:
            self.values[other] = self.lesson.parameters[other].default
            self.rejected.pop(other, None)
        if isinstance(control, Upload) and self.aside.pop(key, ...) is value:
            self.values |= self._set_aside
        elif isinstance(control, Upload):
            others = (c for c in self.lesson.controls if c.private and not isinstance(c, Upload))
            self.values |= {other.key: other.default for other in others}
        if key == "view":
            self.values |= {"pin": ""} | LOOK

    def update(self, settings: Values) -> None:
        for key, value in settings.items():
            self.set(key, value)

    def reset(self, view: str, settings: Values) -> None:
        """Go to a preset. It speaks of the page's own example, so an upload is set aside."""
        for key in self._uploads():
            self._set_aside = {x: self.values[x] for x in self.lesson.parameters[key].resets}
            self.aside[key], self.values[key] = self.values[key], None
        self._adopt(self.lesson.example(view, settings))
        self.notices, self._changed, self._passing = [], True, False

    def ask(self, prompt: Prompt) -> None:
        """Set the sliders for a prompt, and hold back its answer."""
        self.reset(prompt.view, prompt.settings)
        self.prompt, self.revealed, self.jumps = prompt, False, self.jumps + 1

    def reveal(self) -> None:
        """Show the answer, with the sliders back where the question put them."""
        if prompt := self.prompt:
            shown = {key: self.values[key] for key in ("present", "pin", *LOOK)}
            self.reset(prompt.view, shown | dict(prompt.settings))
            self.prompt, self.revealed = prompt, True

    def require_valid(self) -> None:
        """Refuse to compute while a field on show holds a bad value."""
        for control in self.lesson.shown(self.values):
            if control.key in self.rejected and not control.inline:
                raise InvalidInputError(self.rejected[control.key][1])

    def widget_key(self, key: str) -> str:
        return f"{self.lesson.address}.{key}"

    def _uploads(self) -> list[str]:
        return [key for key, value in self.values.items() if isinstance(value, File)]

    def _adopt(self, values: dict[str, Any]) -> None:
        """Take a whole new set of values, keeping what the visitor uploaded."""
        kept = {c.key: self.values[c.key] for c in self.lesson.controls if c.private}
        self.values, self.rejected, self.prompt = values | kept, {}, None

    def read_address(self) -> None:
        """Take the values from the address, after a link or a step through the history.

        A page keeps its values for a return by the menu, whose links are bare.
        """
        if st.session_state.pop(ARRIVING, False):
            self._address = {}
        address = st.query_params.to_dict()
        if not self._changed and address != self._address:
            uploads = [c for c in self.lesson.controls if isinstance(c, Upload)]
            lost = uploads if IN_USE in address and not (self._uploads() or self.aside) else []
            dropped = {IN_USE, *(key for control in lost for key in control.resets)}
            kept = {key: text for key, text in address.items() if key not in dropped}
            values, self.notices = self.lesson.read(kept)
            self._adopt(values)
            self._address, self._changed = address, bool(lost)
            self.notices += [Message(LOST)] if lost else []

    def write_address(self) -> None:
        """Write the values, and that an upload is in use, so that its loss can be noticed."""
        if self._changed and not self._passing:
            spelled = self.lesson.spell(self.values) | ({IN_USE: "1"} if self._uploads() else {})
            if st.query_params.to_dict() != spelled or self._address != spelled:
                st.query_params.from_dict(spelled)
            self._address, self._changed = spelled, False
