"""LaTeX away from the dashboard, typeset by the KaTeX and the fonts that Streamlit ships.

A formula is a ``<qs-math>`` element that holds its LaTeX as text. ``script`` typesets each one as
it enters the page. Where Streamlit keeps its files is not documented, so a test holds that.
"""

import base64
import re
from functools import cache
from html import escape
from importlib.util import find_spec
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline

from qcore.errors import NotAvailableError

TAG = "<qs-math"  # HTML without this needs neither the script nor the style
# As in Pandoc, "$5 or $10" holds no formula.
_FORMULA = re.compile(r"(\$\$?)((?:\\.|[^\\$])++)(?:(?<=\S)|(?=\$\$))\1(?!\d)", re.DOTALL)
_PLUGIN = "js/rehype-katex.*.js"
_KATEX = re.compile(
    r"(?:import[^;]*;)*(?P<body>.*?[ ,](?P<name>[\w$]+)=)"
    r"(?P<object>\{version:.[\d.]+.,render:[\w$]+)",
    re.DOTALL,
)
_CREDIT = "/*! KaTeX, copyright Khan Academy and other contributors, MIT licence: katex.org */"
_ELEMENT = """
customElements.define("qs-math", class extends HTMLElement {
  connectedCallback() {
    const options = { displayMode: this.hasAttribute("display"), throwOnError: false };
    // The parser adds an element to the page before its text.
    const draw = () => this.firstElementChild || katex.render(this.textContent, this, options);
    if (this.textContent) draw();
    else document.addEventListener("DOMContentLoaded", draw);
  }
});"""


def formula_html(latex: str, display: bool = True) -> str:
    return f"{TAG}{' display' if display else ''}>{escape(latex.strip())}</qs-math>"


def rich_html(text: str, inline: bool = False) -> str:
    """Render Markdown with ``$…$`` and ``$$…$$``. HTML and an escaped dollar stay text."""
    html: str = _MARKDOWN.renderInline(text) if inline else _MARKDOWN.render(text)
    return html


@cache
def script() -> str:
    """Return KaTeX as a classic script, since a page opened from a file cannot load a module.

    Streamlit has two versions of KaTeX. The one that fits its style sheet is the first part of its
    Markdown plug-in, from the imports up to the object that names the version.
    """
    module = _shipped(_PLUGIN).read_text(encoding="utf-8")
    if not (found := _KATEX.match(module)):
        raise _missing(_PLUGIN)
    katex = f'(() => {{"use strict";{found["body"]}{found["object"]}}};return {found["name"]}}})()'
    return f"{_CREDIT}\n{{const katex = {katex};{_ELEMENT}}}\n"


@cache
def style() -> str:
    """Return KaTeX's CSS, with its fonts embedded."""
    own = ".katex-display{overflow:auto hidden;padding:0.2rem 0}"
    return "\n".join([_CREDIT, *_rules("katex"), own])


def typeface_style() -> str:
    """Return the CSS that embeds the dashboard's typeface."""
    credit = "/*! Source Sans, copyright Adobe, SIL Open Font License 1.1 */"
    return "\n".join([credit, *_rules("source sans")])


def _rules(word: str) -> list[str]:
    def embedded(found: re.Match[str]) -> str:
        font = base64.b64encode(_shipped(found[1]).read_bytes()).decode()
        return f"url(data:font/woff2;base64,{font})"

    sheet = _shipped("css/index.*.css").read_text(encoding="utf-8")
    rules = (rule for rule in re.findall(r"[^{}]+\{[^{}]*\}", sheet) if word in rule.lower())
    return [re.sub(r"url\(\.\./([^)]+)\)", embedded, rule) for rule in rules]


def _shipped(pattern: str) -> Path:
    package = find_spec("streamlit")  # finds it without loading it
    if package and package.origin:
        for path in (Path(package.origin).parent / "static" / "static").glob(pattern):
            return path
    raise _missing(pattern)


def _missing(pattern: str) -> NotAvailableError:
    return NotAvailableError(
        f"Streamlit’s file {pattern} is missing or has changed, so formulas cannot be typeset. "
        "Install Queuescope again, with the version of Streamlit that it asks for."
    )


def _formula(state: StateInline, silent: bool) -> bool:
    if not (found := _FORMULA.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push("html_inline", "", 0).content = formula_html(found[2], found[1] == "$$")
    state.pos = found.end()
    return True


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image").enable("table")
_MARKDOWN.inline.ruler.before("escape", "formula", _formula)
