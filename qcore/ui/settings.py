"""Streamlit's settings: the user's own where there are any, and ours for the rest.

Streamlit lets the config.toml beside the main script, which is ours, override the user's. Flags
override both, so each of the user's values that ours would hide is passed again as a flag.
"""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from qcore.ui.location import app_folder

_EVERY_INTERFACE = ("0.0.0.0", "::")


def server_settings(host: str | None, port: int | None) -> dict[str, str]:
    """Collect the options to pass as flags. ``host`` and ``port``, if given, take precedence."""
    ours = _read(app_folder())
    theirs: dict[str, Any] = {}
    for folder in (Path.home(), Path.cwd()):
        if folder.resolve() != app_folder():
            theirs |= _read(folder)
    settings = {"server.address": "localhost", "browser.gatherUsageStats": "false"}
    for option in {*settings, *ours, "server.port", "browser.serverAddress"}:
        # A colour under [theme] is meant for the light and the dark theme alike.
        general = re.sub(r"^theme\.(light|dark)\.", "theme.", option)
        found = (_variable(option), theirs.get(option), _variable(general), theirs.get(general))
        if given := [value for value in (*found, ours.get(option)) if value is not None]:
            settings[option] = str(given[0]).lower() if type(given[0]) is bool else str(given[0])
    if host is not None:
        settings["server.address"] = host
    if port is not None:
        settings["server.port"] = str(port)
    if settings["server.address"] in _EVERY_INTERFACE:
        # Without a name to print, Streamlit would ask an outside service for our address.
        settings.setdefault("browser.serverAddress", "localhost")
    return settings


def _read(folder: Path) -> dict[str, Any]:
    try:
        text = (folder / ".streamlit" / "config.toml").read_text(encoding="utf-8")
        return dict(_options(tomllib.loads(text)))
    except (OSError, ValueError):  # Streamlit reads the same file, and reports what is wrong
        return {}


def _options(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from _options(value, f"{prefix}{name}.")
        elif isinstance(value, str) and value.startswith("env:"):
            yield prefix + name, os.environ.get(value.removeprefix("env:"))
        elif not isinstance(value, list):  # Streamlit reads these itself; ours has none
            yield prefix + name, value


def _variable(option: str) -> str | None:
    """Read an option from its environment variable, such as STREAMLIT_SERVER_PORT."""
    name = re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", option).upper()
    return os.environ.get(f"STREAMLIT_{name}") or None
