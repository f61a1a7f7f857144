"""The part of Share that saves the open view as one HTML file with working sliders."""

from collections.abc import Sequence

import streamlit as st

from qcore.charts.blocks import Block, Table
from qcore.charts.formatting import as_text, listed
from qcore.errors import QueueError
from qcore.export.offline.document import SECONDS, Document, document
from qcore.export.offline.frames import main_sliders, sliders_of
from qcore.lessons.open_view import file_name, first_chart
from qcore.lessons.uploads import File
from qcore.ui.pacing import paced
from qcore.ui.state import PageState


def show_export(state: PageState, blocks: Sequence[Block]) -> None:
    """Offer the HTML file. It is made on request, and kept for this visitor until a change."""
    lesson, values = state.lesson, state.values
    main = first_chart(blocks) or next((b for b in blocks if isinstance(b, Table)), None)
    labels = {key: slider.label for key, slider in sliders_of(lesson, values).items()}
    if main is None and not (labels and blocks):
        return
    keys: list[str] = []
    if labels:
        keys = st.pills(
            "Sliders to keep in one HTML file, which needs no server",
            list(labels),
            selection_mode="multi",
            default=main_sliders(lesson, values),
            format_func=lambda key: as_text(labels[key]),
            key=state.widget_key(f"_kept.{values['view']}.{'.'.join(labels)}"),
            help="The fewer you keep, the finer their steps. All other values stay as they are.",
        )
    files = [value for value in values.values() if isinstance(value, File)]
    # What rests on an upload is kept on it, and goes when it goes.
    store = files[0].results if files else st.session_state
    wanted = (lesson.address, {k: id(v) if v in files else v for k, v in values.items()}, set(keys))
    made_for, made = store.get("_export", (None, None))
    place = st.empty()
    if made_for != wanted:
        store.pop("_export", None)
        if not place.button("Make the HTML file", icon=":material/tune:", key="export"):
            return

        def report(share: float, caption: str) -> None:
            place.progress(share, text=caption)

        report(0, "Computing…")
        try:
            with paced(report) as progress:
                made = document(lesson, values, keys, SECONDS, progress)
        except QueueError as refusal:
            place.warning(as_text(str(refusal)))
            return
        store["_export"] = wanted, made
    place.download_button(
        f"Save the HTML file ({len(made.content) / 1e6:.1f} MB)",
        lambda: made.content,
        f"{file_name(lesson, values)}.html",
        "text/html",
        key="exported",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
    )
    st.caption(as_text(_contents(made, {key: labels[key] for key in keys}, bool(files))))


def _contents(made: Document, asked: dict[str, str], has_data: bool) -> str:
    kept = [f"{len(stops)} values of “{asked[key]}”" for key, stops in made.stops.items()]
    lost = [f"“{label}”" for key, label in asked.items() if key not in made.stops]
    sentences = [f"It holds {listed(kept)}." if kept else "It holds the view at these values."]
    if lost:
        sentences.append(f"This view is too slow or too large to keep {listed(lost, 'or')}.")
    if has_data:
        sentences.append("Whoever gets the file can read all that this view shows of your data.")
    return " ".join(sentences)
