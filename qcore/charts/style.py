"""One look for every figure: colours by theme, and one colour and dash for each method.

The hues follow the colour-blind safe sets of Okabe and Ito and of Tol. Methods that share a
figure also differ in dash, so that they stay apart in greyscale.
"""

import zlib
from dataclasses import dataclass

import numpy as np

FONT = "'Source Sans', 'Source Sans 3', 'Segoe UI', Helvetica, Arial, sans-serif"

# Each colour on a light and on a dark background.
_COLOURS = {
    "paper": ("#ffffff", "#0e1117"),
    "ink": ("#16202c", "#f2f4f8"),
    "muted": ("#566170", "#aab3c0"),
    "grey": ("#7d8794", "#8b95a3"),
    "grid": ("#e6e9ee", "#272d38"),
    "blue": ("#0072b2", "#56b4e9"),
    "orange": ("#d55e00", "#ff9152"),
    "green": ("#00906a", "#3dd6a5"),
    "purple": ("#aa4499", "#e895d6"),
    "gold": ("#b27c00", "#f0c548"),
    "indigo": ("#5143bd", "#a99fff"),
    "teal": ("#2799b0", "#7fe0e8"),
    "wine": ("#8c1d40", "#ff7a93"),
    "rose": ("#d81b60", "#ff6fa5"),
    "olive": ("#74801a", "#bfcc5c"),
}
# From idle to fully busy. Lightness changes steadily, so the order survives in greyscale.
_HEAT = (
    {0: "#f5f8fb", 0.4: "#fdf2d0", 0.7: "#fcd292", 0.88: "#f7a66c", 1: "#ef7f5f"},
    {0: "#171d27", 0.4: "#38331f", 0.7: "#63461c", 0.88: "#92491f", 1: "#bb432c"},
)
_HUES = ("blue", "orange", "green", "purple", "gold", "indigo", "teal", "wine", "olive")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star", "cross")

# Dash patterns in line widths, so that they grow with the figure.
DASHES = {
    "solid": (),
    "dash": (3.5, 2),
    "dot": (1, 1.5),
    "dashdot": (4, 1.5, 1, 1.5),
    "longdash": (7, 2),
    "longdashdot": (7, 1.5, 1, 1.5, 1, 1.5),
}


@dataclass(frozen=True)
class Style:
    """How a series is drawn. ``colour`` and ``dash`` are names from this module."""

    colour: str
    dash: str = "solid"
    width: float = 2.4
    symbol: str = "circle"
    opacity: float = 1.0


_STYLES = {
    "exact": Style("ink", width=3.2),
    "simulated": Style("rose"),
    "reference": Style("grey", "dash", 1.6),
    "assumed": Style("orange", "dash"),
    "limit": Style("blue", "dot"),
    "cosmetatos": Style("orange", "dash"),
    "kimura_mds": Style("blue", "dashdot"),
    "half_mms": Style("green", "dot"),
    "new_i": Style("blue", "dash"),
    "new_ii": Style("orange", "dashdot"),
    "recommended": Style("wine", "longdashdot"),
    "page": Style("green", "dot"),
    "kimura86": Style("gold", "longdashdot"),
    "kimura91": Style("purple", "longdash"),
    "sim_i": Style("teal", "dashdot"),
    "sim_page": Style("olive", "longdash"),
    "kimura_gids": Style("indigo", "dash"),
    "allen_cunneen": Style("indigo", "dot"),
    "sakasegawa": Style("teal", "dash"),
    "formula": Style("rose", "longdash", 3.2, "star"),
    "kingman": Style("orange", "dot", 2.8),
    "kraemer_langenbach_belz": Style("grey", "longdashdot"),
    "light_traffic_linear": Style("olive", "dash"),
    "light_traffic_harmonic": Style("teal", "longdash"),
    "kimura_dms": Style("teal", "dot"),
    "lee_ahn": Style("green", "dot"),
    "bae": Style("blue", "dash"),
    "lee_bae": Style("orange", "dashdot"),
    "repaired": Style("purple", "longdash"),
    "yours": Style("rose", width=3.2),
    "best_fit": Style("indigo", "longdashdot"),
    # Orders of service, and ways to choose a line.
    "fifo": Style("orange", width=3),
    "ps": Style("blue", "longdash", 3, "square"),
    "plcfs": Style("wine", "dot", symbol="x"),
    "las": Style("purple", "dashdot", symbol="triangle-down"),
    "sjf": Style("gold", "dash", symbol="triangle-up"),
    "psjf": Style("indigo", "dot", symbol="cross"),
    "srpt": Style("green", "longdashdot", 3, "diamond"),
    "pri": Style("teal", "dash", 2.8, "square"),
    "pr": Style("indigo", "dashdot", 2.8, "diamond"),
    "line_random": Style("orange", "longdash", 2.8),
    "line_turn": Style("gold", "dashdot", 2.8),
    "line_two": Style("blue", "dot", symbol="square"),
    "line_shortest": Style("green", symbol="diamond"),
    "line_shared": Style("ink", width=3.2),
}


def style_of(style: str | Style) -> Style:
    """Look up a style by its key. An unknown key gets a colour and a dash from its hash."""
    if isinstance(style, Style):
        return style
    if style in _STYLES:
        return _STYLES[style]
    code = zlib.crc32(style.encode())
    return Style(_HUES[code % len(_HUES)], list(DASHES)[1 + code // 16 % (len(DASHES) - 1)])


def series(index: int, dash: str = "solid", width: float = 2.6) -> Style:
    """The style of one curve in a family, such as the exact answer at several loads."""
    return Style(_HUES[index % len(_HUES)], dash, width, _SYMBOLS[index % len(_SYMBOLS)])


def colour(name: str, dark: bool, alpha: float = 1.0) -> str:
    """A named colour as CSS."""
    code = _COLOURS[name][dark]
    if alpha == 1:
        return code
    red, green, blue = bytes.fromhex(code[1:])
    return f"rgba({red},{green},{blue},{alpha:.3g})"


def dark_twins() -> dict[str, str]:
    """Map each light colour to its dark one, both as "#rrggbb" and as the "r,g,b," of rgba."""
    twins = dict(_COLOURS.values())
    channels = {c: "{},{},{},".format(*bytes.fromhex(c[1:])) for p in twins.items() for c in p}
    return twins | {channels[light]: channels[dark] for light, dark in twins.items()}


def heat(share: float, dark: bool) -> str:
    """Return a CSS background colour for a utilisation ``share``, on which text stays legible."""
    stops = _HEAT[dark]
    channels = zip(*(bytes.fromhex(code[1:]) for code in stops.values()), strict=True)
    return "#" + bytes(round(np.interp(share, list(stops), c)) for c in channels).hex()
