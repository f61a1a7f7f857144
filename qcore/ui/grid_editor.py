"""A ``TableInput`` as a button that opens its table, to edit cell by cell or as plain text."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import streamlit as st

from qcore.charts.formatting import as_text
from qcore.lessons.grids import Column, TableInput
from qcore.ui.state import PageState


@dataclass
class _Sheet:
    """The cells that an editor was first given, against which Streamlit reports its edits.

    ``text`` is the value with the edits so far. Any other value needs a new sheet and widget.
    """

    cells: list[list[str]]
    text: str | None
    serial: int


def show_grid(grid: TableInput, state: PageState) -> None:
    key = state.widget_key(grid.key)
    text = state.rejected[grid.key][0] if grid.key in state.rejected else state.values[grid.key]
    panel = st.popover(
        grid.label, icon=":material/table_edit:", width="stretch", key=key, on_change="rerun"
    )
    if not panel.open:
        if sheet := st.session_state.get(f"{key}.sheet"):
            sheet.text = None  # Streamlit forgets the edits of a table that is not drawn
        return
    with panel, st.container(key=f"grid-{grid.key}"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{grid.label}**", width="stretch")
            st.button(
                "Done", key=f"{key}.done", on_click=st.session_state.update, args=({key: False},)
            )
        if grid.help:
            st.markdown(grid.help)
        table, plain = st.tabs(["Table", "Plain text"], key=f"{key}.tabs")
        with table:
            _show_table(grid, state, text)
        with plain:
            _show_lines(grid, state, text)
        state.editors.append(st.container())


def _show_table(grid: TableInput, state: PageState, text: str) -> None:
    name = state.widget_key(f"{grid.key}.sheet")
    sheet = st.session_state.get(name)
    if sheet is None or sheet.text != text:
        sheet = st.session_state[name] = _Sheet(
            grid.cells(text), text, sheet.serial + 1 if sheet else 0
        )
    key = f"{name}{sheet.serial}"
    # Cells past the last column are shown too, so that they can be deleted.
    extra = max(map(len, sheet.cells), default=0) - len(grid.columns)
    columns = [*grid.columns, *(Column("", "Extra") for _ in range(extra))]
    cells = [row + [""] * (len(columns) - len(row)) for row in sheet.cells]
    keys = [f"c{place}" for place in range(len(columns))]

    def changed() -> None:
        sheet.text = grid.text(edited(cells, keys, st.session_state[key]))
        state.set(grid.key, sheet.text)

    st.data_editor(
        pd.DataFrame(cells, columns=keys, dtype="string"),
        key=key,
        on_change=changed,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=dict(zip(keys, map(_configured, columns), strict=True)),
    )
    st.caption(
        "Click a cell and type, or paste cells from a spreadsheet. Click the last row to add one. "
        "To delete a row, tick its left edge and press the bin above the table."
    )


def edited(cells: list[list[str]], keys: list[str], edits: dict[str, Any]) -> list[list[Any]]:
    """Apply to ``cells`` the edits that ``st.data_editor`` reports."""
    rows = [dict(zip(keys, row, strict=True)) for row in cells]
    for place, changes in edits["edited_rows"].items():
        rows[int(place)] |= changes
    kept = [row for place, row in enumerate(rows) if place not in edits["deleted_rows"]]
    return [[row.get(key) for key in keys] for row in (*kept, *edits["added_rows"])]


def _configured(column: Column) -> Any:
    """Configure a column as text, since one of numbers or choices drops a mistyped cell."""
    choices = f"{column.remedy}." if column.options else None
    side: Literal["left", "right"] = "left" if column.kind == "text" else "right"
    return st.column_config.TextColumn(column.title, help=column.help or choices, alignment=side)


def _show_lines(grid: TableInput, state: PageState, text: str) -> None:
    key = state.widget_key(f"{grid.key}.lines")
    if key not in st.session_state or grid.pasted(st.session_state[key]) != text:
        st.session_state[key] = grid.lines(text)
    st.text_area(
        "A line for each row: " + as_text(", ".join(column.title for column in grid.columns)),
        key=key,
        height=220,
        on_change=lambda: state.set(grid.key, grid.pasted(st.session_state[key])),
    )
    st.caption(
        "Put commas, semicolons or tabs between cells. Changes apply when you leave the box."
    )
