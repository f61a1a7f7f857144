import errno
import json
import os
import signal
from pathlib import Path

import pytest

from qcore import InvalidInputError
from qcore.export.site import folder

FIRST = {"index.html": b"1", "old.html": b"1", "edited.html": b"1", "assets/a.js": b"1"}
SECOND = {"index.html": b"2", "assets/a.js": b"2", "assets/b.js": b"2"}


def contents(place):
    files = (path for path in place.rglob("*") if path.is_file())
    return {path.relative_to(place).as_posix(): path.read_bytes() for path in files}


def refused(place, files, words, watched):
    before = contents(watched)
    with pytest.raises(InvalidInputError, match=words):
        folder.write(place, files)
    assert contents(watched) == before


def test_a_second_site_replaces_the_first_and_nothing_else(tmp_path):
    place = tmp_path / "new" / "course"
    folder.write(place, FIRST)
    others = {"notes.html": b"mine", "assets/logo.png": b"mine", "edited.html": b"mine"}
    for name, content in others.items():
        (place / name).write_bytes(content)
    assert folder.write(place, SECOND) == ["old.html"]
    found = contents(place)
    assert set(json.loads(found.pop(folder.MANIFEST))["sha256"]) == set(SECOND)
    assert found == SECOND | others
    assert (place / "index.html").stat().st_mode == (place / "notes.html").stat().st_mode


def test_a_strangers_file_or_an_edited_one_stops_everything(tmp_path):
    (tmp_path / "index.html").write_bytes(b"2")
    refused(tmp_path, SECOND, r"index.html \(not written by", tmp_path)
    (tmp_path / "index.html").unlink()
    folder.write(tmp_path, FIRST)
    (tmp_path / "assets/a.js").write_bytes(b"mine")
    refused(tmp_path, SECOND, r"assets/a.js \(edited since", tmp_path)


@pytest.mark.parametrize("name", ["index.html", "assets", "assets/b.js", folder.MANIFEST])
def test_nothing_is_written_through_a_link(tmp_path, name):
    place, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    folder.write(place, FIRST)
    if (place / name).exists():
        (place / name).rename(elsewhere)
    (place / name).symlink_to(elsewhere)
    refused(place, SECOND, "Nothing was written", tmp_path)
    assert (place / name).is_symlink()


@pytest.mark.parametrize("text", ["", "[]", '{"sha256": {"../mine.txt": []}}', '{"sha256": 1}'])
def test_a_manifest_that_is_not_ours_is_neither_followed_nor_replaced(tmp_path, text):
    (tmp_path / folder.MANIFEST).write_text(text)
    refused(tmp_path, SECOND, "is not a list of files", tmp_path)


def test_a_place_that_is_no_folder_or_is_not_ours_to_write(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for place in (tmp_path / "file", tmp_path / "file" / "site"):
        refused(place, SECOND, "file is not a folder", tmp_path)
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    refused(tmp_path / "site", SECOND, "you may not write in", tmp_path)


def test_a_full_disk_leaves_the_earlier_site_whole(tmp_path, monkeypatch):
    folder.write(tmp_path, FIRST)
    real = Path.open

    def full(path, mode="r", *args, **kwargs):
        if mode == "xb" and path.parent.name == "assets":
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, mode, *args, **kwargs)

    monkeypatch.setattr(Path, "open", full)
    refused(tmp_path, SECOND, "No space left", tmp_path)


def test_ctrl_c_cannot_cut_the_writing_and_a_crash_can_be_mended(tmp_path, monkeypatch):
    folder.write(tmp_path, FIRST)
    real = Path.replace

    def crash(draft, path):
        signal.raise_signal(signal.SIGINT)
        if path.name == "a.js":
            raise SystemError
        real(draft, path)

    with monkeypatch.context() as patch, pytest.raises(SystemError):
        patch.setattr(Path, "replace", crash)
        folder.write(tmp_path, SECOND)
    assert [contents(tmp_path)[name] for name in ("index.html", "assets/a.js")] == [b"2", b"1"]
    folder.write(tmp_path, SECOND)
    assert contents(tmp_path).items() >= SECOND.items()
