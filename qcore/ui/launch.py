"""Starting Streamlit's server."""

from collections.abc import Mapping

from streamlit.web import cli

from qcore.ui.location import app_folder


def launch(settings: Mapping[str, str]) -> None:
    """Serve the dashboard until interrupted, with these options of Streamlit."""
    flags = [f"--{option}={value}" for option, value in settings.items()]
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")
