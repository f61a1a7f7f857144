"""Where the dashboard's scripts are."""

from functools import cache
from pathlib import Path


@cache
def app_folder() -> Path:
    """Find the folder of ``app.py``: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parent


def page_script(address: str) -> Path:
    return app_folder() / "pages" / f"{address}.py"
