"""The ``queuescope`` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from qcore import __version__
from qcore.cli import dashboard
from qcore.cli.console import legible
from qcore.errors import QueueError

_COMMANDS = {
    "solve": "the exact measures of a queue",
    "describe": "what a log of a real queue shows",
    "lecture": "write a lecture as one HTML file, whose sliders need no server",
    "site": "write the lessons as a static site, which needs no server",
}


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        return legible(super().format_help(), sys.stdout)

    def error(self, message: str) -> NoReturn:
        stop = "" if message[-1:] == "." else "."  # argparse's own messages have no full stop
        self.exit(_refuse(f"{self.prog}: {message}{stop} See {self.prog} --help."))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. A refusal is one line on standard error and exit status 2."""
    parser = _Parser(
        prog="queuescope",
        description="Queueing theory, every approximation beside the exact answer. "
        "With no command, starts the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"queuescope {__version__}")
    dashboard.configure(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    arguments = sys.argv[1:] if arguments is None else arguments
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, allow_abbrev=False)
        if name in arguments:  # its module loads SciPy, which the dashboard's start can do without
            import_module(f"qcore.cli.{name}").configure(command)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except QueueError as error:
        return _refuse(f"queuescope: {error}")
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def _refuse(message: str) -> int:
    print(legible(" ".join(message.split()), sys.stderr), file=sys.stderr)
    return 2
