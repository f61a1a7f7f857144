"""The lectures that come with Queuescope: every Markdown file of this folder, in order of name."""

from functools import cache
from importlib.resources import files


@cache
def course() -> dict[str, str]:
    """Return each lecture's Markdown by its name in links, which is that of its file."""
    found = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return {p.name[:-3]: p.read_text(encoding="utf-8") for p in found if p.name.endswith(".md")}
