"""The sizes at which a chart is laid out."""

from dataclasses import dataclass

from qcore.figures.style import colour


@dataclass(frozen=True)
class Canvas:
    """``width`` is the least that the chart will get, in pixels; text is wrapped to it."""

    width: int
    height: int
    font: int
    dark: bool = False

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
# Saved at twice this size: 1920 × 1080, with type 32 pixels high.
SLIDE = Canvas(960, 540, 16)
