"""The sizes at which a chart is laid out."""

from dataclasses import dataclass

from qcore.charts.style import FONT, colour


@dataclass(frozen=True)
class Canvas:
    """``width`` is the least that the chart will get, in pixels; text is wrapped to it."""

    width: int
    height: int
    font: int
    dark: bool = False
    typeface: str = FONT

    @property
    def narrow(self) -> bool:
        return self.width < 560

    @property
    def scale(self) -> float:
        """Lines and markers grow with the type."""
        return self.font / 14

    def colour(self, name: str, alpha: float = 1.0) -> str:
        return colour(name, self.dark, alpha)


SCREENS = {
    "phone": Canvas(340, 420, 12),
    "tablet": Canvas(450, 460, 12),
    "laptop": Canvas(860, 490, 14),
    "desktop": Canvas(1280, 720, 18),
}
# The height of these is that of the window.
PRESENTING = {
    "tablet": Canvas(480, 700, 14),
    "laptop": Canvas(930, 700, 19),
    "desktop": Canvas(1310, 1000, 27),
}
# Saved at twice this size: 1920 × 1080, with type 32 pixels high. A saved picture cannot load
# the page's own typeface, so it is laid out in one that every computer has.
SLIDE = Canvas(960, 540, 16, typeface="Arial, 'Liberation Sans', Helvetica, sans-serif")
