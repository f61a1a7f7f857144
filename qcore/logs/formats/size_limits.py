"""The largest file that is read."""

from qcore.errors import TooLargeError

MAX_BYTES = 200 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 30_000_000
MAX_WORKBOOK_CELLS = 6_000_000
MAX_UNPACKED_BYTES = 300 * 2**20


def check_shape(rows: int, columns: int, cells: int | None = None) -> None:
    """Refuse a table of this size, if it is past a limit."""
    cells = cells or MAX_CELLS
    if rows > MAX_ROWS:
        raise TooLargeError(
            f"The table has {rows:,} rows, and the limit is {MAX_ROWS:,}. Give a shorter period."
        )
    if columns > MAX_COLUMNS:
        raise TooLargeError(
            f"The table has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns that are needed."
        )
    if rows * columns > cells:
        raise TooLargeError(
            f"The table spreads over {rows:,} rows and {columns:,} columns, and the limit is "
            f"{cells:,} cells. Keep only the columns that are needed, and save them as CSV."
        )
