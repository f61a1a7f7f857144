"""Reads the files of this folder, and joins JavaScript modules into one script.

A Streamlit component is a single script, and a page opened from a file cannot import modules.
Users have no Node, so the joining is done here. Each module keeps a scope of its own. Imports and
exports must start their lines, as Biome formats them, and any form but the plainest is refused.
"""

import base64
import posixpath
import re
from functools import cache
from importlib.resources import files

FOLDER = files("qcore.web")
_IMPORT = re.compile(r'^import \{([\w\s,]*)\} from "(\.\.?/[\w/.-]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.MULTILINE)
_DEFAULT = re.compile(r"^export default ", re.MULTILINE)
_DECLARED = re.compile(r"^(?:async )?(?:function|class|const|let) (\w+)", re.MULTILINE)
_JSDOC = re.compile(r"^ */\*\*.*?\*/", re.MULTILINE | re.DOTALL)
_UNSUPPORTED = re.compile(r"^(?:import|export)\b.*|\bimport(?:\(|\.meta).*|</script", re.MULTILINE)


class BundleError(Exception):
    """A module is written in a way that the bundler cannot join."""


@cache
def text(*names: str) -> str:
    """The contents of these files, one after the other."""
    return "".join((FOLDER / name).read_text(encoding="utf-8") for name in names)


def picture(name: str) -> str:
    """An SVG file as a data URL."""
    return f"data:image/svg+xml;base64,{base64.b64encode(text(name).encode()).decode()}"


def plotly() -> bytes:
    """Plotly's browser library, from its Python package."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def component(entry: str) -> str:
    """One module with the default export of ``entry``, for Streamlit."""
    return f'{_joined(entry)}export default $modules["{entry}"].default;\n'


@cache
def script(entry: str) -> str:
    """A classic script that runs ``entry`` and declares no global name."""
    return f"{{\n{_joined(entry)}}}\n"


def _joined(entry: str) -> str:
    """``entry`` after all that it imports, each as a function that returns its exports."""
    exports: dict[str, list[str]] = {}
    pieces = ["const $modules = {};\n"]

    def add(name: str, importers: tuple[str, ...]) -> None:
        def imported(statement: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), statement[2]))
            if other not in exports:
                add(other, (*importers, name))
            wanted = re.findall(r"\w+", statement[1])
            if missing := [each for each in wanted if each not in exports[other]]:
                raise BundleError(f"{name} imports {missing}, not exported by {other}.")
            return "".join(f'const {each} = $modules["{other}"].{each};\n' for each in wanted)

        if name in importers:
            raise BundleError(f"Imports run in a circle: {' → '.join((*importers, name))}.")
        source = _IMPORT.sub(imported, _JSDOC.sub("", text(name)))
        names = exports[name] = [own for _, own in _EXPORT.findall(source)]
        source, has_default = _DEFAULT.subn("const $default = ", _EXPORT.sub(r"\1", source), 1)
        if found := _UNSUPPORTED.search(source):
            raise BundleError(f"{name} has {found[0]!r}, which cannot be bundled.")
        if len(set(declared := _DECLARED.findall(source))) < len(declared):
            raise BundleError(f"{name} declares {max(declared, key=declared.count)} twice.")
        returned = ", ".join(names + ["default: $default"] * has_default)
        body = f'"use strict";\n{source}return {{{returned}}};'
        pieces.append(f'$modules["{name}"] = (() => {{{body}}})();\n')

    add(entry, ())
    return "".join(pieces)
