"""The dashboard's browser code, for a page that has no server."""

import re
from functools import cache
from importlib.resources import files

_ASSETS = files("qcore") / "web"
_NEEDS_THE_SERVER = ("stage.js", "follower.js", "channel.js")
_RETURN = "return { mount, inflate };\n"


@cache
def script() -> str:
    """Defines ``queuescopeOffline``. It is no module, since a page from a file may load none."""
    folders = ((_ASSETS / name).iterdir() for name in ("stage", "offline"))
    modules = (path for folder in folders for path in sorted(folder, key=lambda path: path.name))
    source = "".join(
        path.read_text(encoding="utf-8")
        for path in modules
        if path.name.endswith(".js") and path.name not in _NEEDS_THE_SERVER
    )
    body = re.sub(r"^(import [^;]*;\n|export )", "", source, flags=re.MULTILINE)
    return f'window.queuescopeOffline = (() => {{"use strict";\n{body}{_RETURN}}})();\n'


@cache
def style() -> str:
    return "".join((_ASSETS / name).read_text("utf-8") for name in ("stage.css", "offline.css"))


def plotly_source() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
