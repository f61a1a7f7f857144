"""Starting Streamlit's server."""

from streamlit.web import cli

from qcore.location import app_folder

_EVERY_INTERFACE = ("0.0.0.0", "::")


def launch(host: str, port: int | None) -> None:
    """Serve the dashboard until interrupted."""
    flags = [f"--server.address={host}", "--browser.gatherUsageStats=false"]
    if port is not None:
        flags.append(f"--server.port={port}")
    if host in _EVERY_INTERFACE:
        # Without a name to print, Streamlit would ask an outside service for our address.
        flags.append("--browser.serverAddress=localhost")
    cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")
