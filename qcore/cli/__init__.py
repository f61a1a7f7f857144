"""The ``queuescope`` command."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from qcore.cli import dashboard
from qcore.errors import QueueError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. A refusal is one line on standard error and exit status 2."""
    parser = _Parser(
        prog="queuescope",
        description="Queueing theory, every approximation beside the exact answer. "
        "With no command, starts the dashboard.",
        allow_abbrev=False,
    )
    dashboard.configure(parser)
    options = parser.parse_args(arguments)
    try:
        options.run(options)
    except QueueError as error:
        print("queuescope:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    return 0
