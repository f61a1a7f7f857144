"""Starting Streamlit's server."""

import gc
from collections.abc import Mapping

from qcore.ui.location import app_folder


def launch(settings: Mapping[str, str]) -> None:
    """Serve the dashboard until interrupted, with these options of Streamlit."""
    gc.disable()  # until the server has loaded its first page, which it does unasked
    from streamlit.web import cli

    flags = [f"--{option}={value}" for option, value in settings.items()]
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")
