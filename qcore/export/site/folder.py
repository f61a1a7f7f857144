"""Writing into a folder that may hold other people's files.

A manifest lists each file that we wrote, with its checksum. A file is ours to replace or delete
only while it matches the manifest, and no symbolic link leads to it.
"""

import contextlib
import hashlib
import json
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from qcore.errors import InvalidInputError
from qcore.export.site.interrupts import uninterrupted

MANIFEST = "queuescope-site.json"
_ABOUT = "The files that queuescope site wrote here. It replaces no others."
_OUR_NAME = re.compile(r"(assets/)?\w[\w.-]*")


def check(folder: Path, names: Iterable[str]) -> None:
    """Refuse unless every one of these files may be written."""
    try:
        for place in (folder, folder / "assets"):
            _check_folder(place)
        written = _read_manifest(folder)
        taken = [n for n in names if os.path.lexists(folder / n) and not _ours(folder, n, written)]
    except OSError as error:
        raise _cannot_write(folder, error.strerror) from None
    if (folder / "assets").is_symlink():
        taken = ["assets"]
    if taken:
        named = ", ".join(f"{name} ({_why(folder / name, name in written)})" for name in taken[:4])
        more = f" and {len(taken) - 4} more" if taken[4:] else ""
        raise InvalidInputError(
            f"Nothing was written, because the site would replace {named}{more} in {folder}. "
            f"Move {'them' if taken[1:] else 'it'} away, or choose another folder."
        )


def write(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Replace the earlier site by ``files``. Returns the names of those that were removed."""
    check(folder, files)
    before = _read_manifest(folder)
    after = {name: [_checksum(content)] for name, content in files.items()}
    # Until the last file is in place, the manifest owns both versions, in case of a power cut.
    both = {name: [*before.get(name, []), *after.get(name, [])] for name in before | after}
    steps = [(MANIFEST, _manifest(both)), *files.items(), (MANIFEST, _manifest(after))]
    drafts: list[tuple[Path, Path]] = []
    with uninterrupted():
        try:
            (folder / "assets").mkdir(parents=True, exist_ok=True)
            for name, content in steps:  # a full disk shows here, before anything is replaced
                draft = (folder / name).with_name(f".{secrets.token_hex(8)}.part")
                with draft.open("xb") as stream:
                    drafts.append((draft, folder / name))
                    stream.write(content)
            stale = [name for name in before if name not in files and _ours(folder, name, before)]
            for draft, path in drafts[:-1]:
                draft.replace(path)
            for name in stale:
                (folder / name).unlink(missing_ok=True)
            os.replace(*drafts[-1])
        except OSError as error:
            for draft, _ in drafts:
                draft.unlink(missing_ok=True)
            raise _cannot_write(folder, error.strerror) from None
    return stale


def _check_folder(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise _cannot_write(folder, f"{nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise _cannot_write(folder, f"you may not write in {nearest}")


def _cannot_write(folder: Path, cause: str | None) -> InvalidInputError:
    return InvalidInputError(f"Cannot write to {folder}: {cause}. Choose another folder.")


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    if path.is_file() and not path.is_symlink():
        with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError):
            files = json.loads(path.read_bytes())["sha256"]
            if all(_OUR_NAME.fullmatch(name) for name in files):
                return {name: list(checksums) for name, checksums in files.items()}
    raise InvalidInputError(
        f"Nothing was written, because {path} is not a list of files as queuescope site writes it. "
        "Choose another folder."
    )


def _manifest(files: Mapping[str, list[str]]) -> bytes:
    return json.dumps({"about": _ABOUT, "sha256": files}, indent=1, sort_keys=True).encode()


def _ours(folder: Path, name: str, written: Mapping[str, list[str]]) -> bool:
    path = folder / name
    if name not in written or path.is_symlink() or not path.is_file():
        return False
    return _checksum(path.read_bytes()) in written[name]


def _why(path: Path, listed: bool) -> str:
    if path.is_symlink():
        return "a symbolic link"
    return "edited since it was written" if listed else "not written by queuescope site"


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
