"""Print to a console that may have no Greek, such as a Windows code page or a pipe."""

from typing import TextIO

_SPELLED = str.maketrans(
    {"λ": "lambda", "μ": "mu", "ρ": "rho", "α": "alpha", "∞": "inf", "≤": "<=", "²": "^2"}
    | {"–": "-", "−": "-", "…": "...", "á": "a", "ₐ": "a", "ₛ": "s"}
)


def legible(text: str, stream: TextIO) -> str:
    """``text`` as it is if ``stream`` takes UTF-8, and otherwise spelled out in ASCII."""
    if (stream.encoding or "utf").lower().startswith("utf"):
        return text.encode("utf-8", "replace").decode()
    return text.translate(_SPELLED).encode("ascii", "replace").decode()
