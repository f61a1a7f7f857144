"""The sizes at which a chart is laid out."""

import re
from dataclasses import dataclass, replace

from qcore.charts.style import FONT, colour


@dataclass(frozen=True)
class Canvas:
    """The size, font and theme for which a chart is laid out.

    ``width`` is the least that the chart will get, in pixels; text is wrapped to it. On a narrow
    canvas a chart grows taller with each panel, and past ``tallest`` only to stay legible.
    """

    width: int
    height: int
    font: int
    dark: bool = False
    typeface: str = FONT
    tallest: int | None = None
    paper: bool = False  # for print: no heading, and all text in 8 pt
    buttons: int = 0  # pixels beside the title that the page's own buttons may cover

    @property
    def narrow(self) -> bool:
        return self.width < 560

    @property
    def scale(self) -> float:
        """Lines and markers grow with the type."""
        return 0.6 if self.paper else self.font / 14

    def colour(self, name: str, alpha: float = 1.0) -> str:
        return colour(name, self.dark, alpha)


SCREENS = {
    "phone": Canvas(340, 420, 12, tallest=530),
    "tablet": Canvas(450, 460, 12),
    "laptop": Canvas(860, 480, 14, buttons=170),
    "desktop": Canvas(1280, 700, 18, buttons=200),
}
# When presenting, ``canvas_named`` replaces these heights with that of the window.
PRESENTING = {
    "tablet": Canvas(640, 700, 16),
    "laptop": Canvas(930, 700, 19),
    "desktop": Canvas(1310, 1000, 27),
}
# A lecture's figure, which the browser enlarges to fill its place on any projector.
PROJECTOR = Canvas(700, 470, 15)
# Saved at twice this size: 1920 × 1080, with type 32 pixels high. A saved picture cannot load
# the page's own typeface, so it is laid out in one that every computer has.
SLIDE = Canvas(960, 540, 16, typeface="Arial, 'Liberation Sans', Helvetica, sans-serif")
# A journal's columns are 3.5 and 7.2 inches wide, at 96 pixels to the inch.
PAPER_TEXT = 8 * 96 / 72
FIGURE_SIZES = {
    "slide": SLIDE,
    "one_column": Canvas(336, 310, 12, typeface=SLIDE.typeface, paper=True),
    "two_columns": Canvas(691, 340, 12, typeface=SLIDE.typeface, paper=True),
}


def canvas_named(name: str) -> Canvas:
    """Parse "projector", a name such as "laptop-dark", or "laptop-dark-750" to present."""
    if name == "projector":
        return PROJECTOR
    found = re.fullmatch(rf"({'|'.join(SCREENS)})-(light|dark)(?:-([0-9]{{3,4}}))?", name)
    if not found or not 400 <= int(found[3] or 400) <= 2400:
        raise ValueError(
            f"screen takes a size ({', '.join(SCREENS)}), then -light or -dark, and for presenting"
            " a height from 400 to 2400, as in laptop-dark-750."
        )
    size, dark = found[1], found[2] == "dark"
    if found[3] and size in PRESENTING:
        return replace(PRESENTING[size], dark=dark, height=int(found[3]) - 50)
    return replace(SCREENS[size], dark=dark)
