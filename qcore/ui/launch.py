"""Starting Streamlit's server."""

import gc
import sys
import threading
import time

from streamlit import runtime
from streamlit.web import cli

from qcore.ui.location import app_folder

_EVERY_INTERFACE = ("0.0.0.0", "::")


def launch(host: str, port: int | None) -> None:
    """Serve the dashboard until interrupted."""
    flags = [f"--server.address={host}", "--browser.gatherUsageStats=false"]
    if port is not None:
        flags.append(f"--server.port={port}")
    if host in _EVERY_INTERFACE:
        # Without a name to print, Streamlit would ask an outside service for our address.
        flags.append("--browser.serverAddress=localhost")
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
