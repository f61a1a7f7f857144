"""run.py on other people's machines."""

import pytest

import run
from qcore.cli import main


@pytest.mark.parametrize(
    ("mac", "machine", "version", "system", "build", "words"),
    [
        ("11.7", "x86_64", (3, 12), "darwin", "", "macOS 12 or later"),
        ("14.2", "x86_64", (3, 14), "darwin", "", "Python 3.11 to 3.13"),
        ("", "ARM64", (3, 12), "win32", "[MSC v.1940 64 bit (ARM64)]", "Python for x64"),
        ("14.2", "arm64", (3, 14), "darwin", "", "check the network"),
    ],
)
def test_a_failed_install_names_its_cause(monkeypatch, mac, machine, version, system, build, words):
    computer = {"mac_ver": lambda: (mac,), "machine": lambda: machine}
    python = {"version_info": version, "platform": system, "version": build}
    monkeypatch.setattr(run, "platform", type("Platform", (), computer))
    monkeypatch.setattr(run, "sys", type("Sys", (), python))
    assert words in run.likely_cause()


def test_the_environment_is_rebuilt_only_for_another_python(monkeypatch, tmp_path):
    made = []
    for name in ("python", "pip"):
        (tmp_path / name).touch()
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setattr(run.venv, "create", lambda _, clear, **options: made.append(clear))
    (tmp_path / "python.used").write_text("(3, 9) vax")
    run.install()
    run.install()
    assert made == [True]


def test_a_unix_socket_is_refused_in_one_line(capsys):
    assert main(["--host", "unix:///queuescope.sock"]) == 2
    assert "cannot listen on a Unix socket" in capsys.readouterr().err
