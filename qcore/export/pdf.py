"""A picture as a vector PDF with its fonts embedded, from the SVG that the browser drew."""

import re
import unicodedata
from xml.etree import ElementTree

from qcore.errors import InvalidInputError

LARGEST = 4_000_000  # characters
_SVG = "{http://www.w3.org/2000/svg}"
_DRAWING = {"svg", "g", "defs", "clipPath", "rect", "path", "line", "circle", "text", "tspan"}
_FILLS = {"image", "linearGradient", "stop", "pattern"}
_MOST_ELEMENTS, _MOST_PATTERNS = 50_000, 50


def pdf_of(svg: str) -> bytes:
    """Convert Plotly's SVG. It comes from a visitor, so nothing in it may name a file or a host."""
    import vl_convert  # large, and seldom needed

    refusal = InvalidInputError("This picture cannot be made into a PDF.", "Save it as SVG")
    if len(svg) > LARGEST or "<!" in svg or "<?" in svg:
        raise refusal
    try:
        root = ElementTree.fromstring(svg)
    except ElementTree.ParseError:
        raise refusal from None
    elements, patterns = list(root.iter()), list(root.iter(f"{_SVG}pattern"))
    if len(elements) > _MOST_ELEMENTS or len(patterns) > _MOST_PATTERNS:
        raise refusal
    # A pattern or a clip that uses another multiplies the work.
    nested = (part for each in (*patterns, *root.iter(f"{_SVG}clipPath")) for part in each.iter())
    if not all(map(_is_plain, elements)) or any("url(" in str(part.attrib) for part in nested):
        raise refusal
    try:
        return vl_convert.svg_to_pdf(re.sub(r">[^<]+<", _lowered, svg))
    except (ValueError, RuntimeError):
        raise refusal from None


def _lowered(text: re.Match[str]) -> str:
    """Shrink and lower plain letters for subscripts, which the font lacks."""

    def small(letter: re.Match[str]) -> str:
        plain = unicodedata.normalize("NFKC", letter[0])
        return f'<tspan font-size="70%" baseline-shift="-25%">{plain}</tspan>'

    return re.sub("[ₐ-ₜᵢ-ᵥⱼ]+", small, text[0])


def _is_plain(element: ElementTree.Element) -> bool:
    links = [value for name, value in element.attrib.items() if name.endswith("href")]
    return element.tag.removeprefix(_SVG) in _DRAWING | _FILLS and all(
        re.fullmatch(r"data:image/png;base64,[\w+/=]*", link) for link in links
    )
