"""``queuescope``: start the dashboard."""

import argparse
import socket

from qcore.errors import InvalidInputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="the address to listen on (default: localhost)")
    parser.add_argument("--port", type=int, help="the port (default: the first free from 8501)")
    parser.epilog = (
        "Your own .streamlit/config.toml, in this folder or your home folder, "
        "overrides the defaults."
    )
    parser.set_defaults(run=_serve)


def _serve(options: argparse.Namespace) -> None:
    from qcore.ui.launch import launch
    from qcore.ui.live.workers import wanted
    from qcore.ui.settings import server_settings

    wanted()  # refuses a bad number in one line, before Streamlit starts
    settings = server_settings(options.host, options.port)
    if settings["server.address"].startswith("unix://"):
        raise InvalidInputError(
            "The dashboard cannot listen on a Unix socket.", "Use --host 127.0.0.1 and a --port"
        )
    _check_address(settings["server.address"], settings.get("server.port"))
    launch(settings)


def _check_address(host: str, port: str | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, int(port or 0)), family=family).close()
    except (OSError, OverflowError, ValueError) as error:
        raise InvalidInputError(
            f"Cannot listen on {host}, port {port or 8501}: {error}. "
            "Give an address of this computer with --host, and a free port with --port."
        ) from None
