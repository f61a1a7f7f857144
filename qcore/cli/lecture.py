"""``queuescope lecture``: export a lecture as one HTML file."""

import argparse
import sys
from pathlib import Path

from qcore._util.text import counted
from qcore.cli.console import ProgressLine, legible
from qcore.errors import InvalidInputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Write a lecture as one HTML file that works offline, with its sliders and keys. "
        "Twelve slides take under a minute."
    )
    parser.add_argument("file", metavar="FILE", help="the lecture, in Markdown")
    parser.add_argument("out", metavar="OUT.html", help="the file to write")
    parser.epilog = "A bad link spoils only its own slide, and is reported with its line."
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> None:
    source, out, line = Path(options.file), Path(options.out), ProgressLine()
    if out.suffix.lower() not in (".html", ".htm") or out.resolve() == source.resolve():
        raise InvalidInputError(f"OUT.html is {out}. Name another file, ending in .html.")
    if not out.parent.is_dir():
        raise InvalidInputError(f"There is no folder {out.parent}. Make it first.")
    with line.stoppable():
        from qcore.export.lecture import lecture_file  # slow, and --help can do without
        from qcore.lectures.reading import read_file

        lecture = read_file(source)
        for fault in (fault for slide in lecture.slides for fault in slide.faults):
            print(legible(f"queuescope: {source}: {fault}", sys.stderr), file=sys.stderr)
        content = lecture_file(lecture, line).encode()
    try:
        out.write_bytes(content)
    except OSError as error:
        raise InvalidInputError(f"{out} cannot be written: {error.strerror}.") from None
    slides = counted(len(lecture.slides), "slide")
    print(legible(f"Wrote {slides} ({len(content) / 1e6:.1f} MB) to {out}.", sys.stdout))
