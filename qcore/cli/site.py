"""``queuescope site``: write the lessons as a static site."""

import argparse
import sys
from pathlib import Path

from qcore._util.text import counted
from qcore.cli.console import ProgressLine, legible
from qcore.errors import InvalidInputError
from qcore.pages.catalogue import MENU


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Write the lessons, with working sliders, as pages that open from a file or from any "
        "static host. All of them take about three minutes."
    )
    parser.usage = "%(prog)s FOLDER [--pages NAME ...]"
    parser.add_argument("folder", metavar="FOLDER", help="where to write; it is made if need be")
    parser.add_argument(
        "--pages",
        nargs="+",
        action="extend",
        metavar="NAME",
        help=f"only these lessons, of {', '.join(entry.address for entry in MENU)}",
    )
    parser.epilog = (
        "It replaces an earlier site in FOLDER, but never a file that it did not write, or that "
        "was edited since."
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    if not options.folder:
        raise InvalidInputError("FOLDER is empty. Name a folder, as in: queuescope site course")
    folder, line = Path(options.folder), ProgressLine()
    with line.stoppable():
        from qcore.export.site.build import write_site  # slow, and --help can do without

        lessons, size, removed = write_site(folder, options.pages, line)
    lines = [f"Removed from the earlier site: {', '.join(removed)}."] if removed else []
    lines.append(
        f"Wrote {counted(lessons, 'lesson')} ({size / 1e6:.0f} MB). Open "
        f"{folder / 'index.html'}, or copy the whole folder to a web host."
    )
    print(legible("\n".join(lines), sys.stdout))
