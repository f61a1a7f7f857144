"""The largest file that is read."""

from qcore._util import checks
from qcore.errors import TooLargeError

MB = 10**6  # as the browser counts an upload
MAX_BYTES = 200 * MB
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
MAX_CELLS = 30_000_000
MAX_WORKBOOK_CELLS = 6_000_000
MAX_UNPACKED_BYTES = 300 * MB


def check_shape(rows: int, columns: int, cells: int | None = None) -> None:
    """Refuse a table of this size, if it is past a limit."""
    cells = cells or MAX_CELLS
    checks.at_most("The table has", rows, "rows", MAX_ROWS, "Give a shorter period")
    remedy = "Keep only the columns that are needed"
    checks.at_most("The table has", columns, "columns", MAX_COLUMNS, remedy)
    if rows * columns > cells:
        spread = f"The table spreads over {rows:,} rows and {columns:,} columns"
        raise TooLargeError(f"{spread}, and the limit is {cells:,} cells.", f"{remedy}, as CSV")
