"""Starting Streamlit's server."""

import gc
import sys
import threading
import time
from collections.abc import Mapping

from streamlit import runtime
from streamlit.web import cli

from qcore.ui.location import app_folder


def launch(settings: Mapping[str, str]) -> None:
    """Serve the dashboard until interrupted, with these options of Streamlit."""
    flags = [f"--{option}={value}" for option, value in settings.items()]
    # Serving must not wait for the imports. The first page sets the interval that lasts.
    sys.setswitchinterval(0.0002)
    threading.Thread(target=_load_ahead, daemon=True).start()
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")


def _load_ahead() -> None:
    """Import what every page needs while the first browser is starting."""
    while not runtime.exists():
        time.sleep(0.02)
    time.sleep(0.15)  # the server opens its port first
    gc.disable()
    try:
        import qcore.ui.entry  # noqa: F401
    finally:
        gc.enable()
