"""``queuescope``: start the dashboard."""

import argparse
import os
import socket

from qcore.errors import InvalidInputError
from qcore.ui.location import app_folder


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="localhost", help="the address to listen on (default: localhost)"
    )
    parser.add_argument("--port", type=int, help="the port (default: the first free from 8501)")
    parser.set_defaults(run=_serve)


def _serve(options: argparse.Namespace) -> None:
    from qcore.ui.launch import launch

    _check_address(options.host, options.port or 0)
    os.chdir(app_folder())
    launch(options.host, options.port)


def _check_address(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise InvalidInputError(
            f"Cannot listen on {host}, port {port or 8501}: {error}. "
            "Give an address of this computer with --host, and a free port with --port."
        ) from None
