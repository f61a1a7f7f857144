"""The user's own Streamlit settings come before ours."""

import json
import os
import subprocess
import sys

import pytest

from qcore.ui.location import app_folder
from qcore.ui.settings import server_settings


@pytest.fixture
def configure(tmp_path, monkeypatch):
    """Move to an empty working folder and home, and return a writer of their config.toml."""
    for name in ("home", "work"):
        (tmp_path / name / ".streamlit").mkdir(parents=True)
    for name in [name for name in os.environ if name.startswith("STREAMLIT_")]:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "work")
    return lambda name, text: (tmp_path / name / ".streamlit/config.toml").write_text(text)


@pytest.mark.parametrize("text", ["", "[server]\nheadless = true", "not toml ["])
def test_by_default_the_server_is_local_and_reports_nothing(configure, text):
    configure("home", text)
    settings = server_settings(None, None)
    assert settings["server.address"] == "localhost"
    assert settings["browser.gatherUsageStats"] == "false"
    assert "server.port" not in settings


def test_flags_beat_variables_and_variables_beat_files(configure, monkeypatch):
    configure("work", "[server]\naddress = '127.0.0.1'\nport = 8601")
    assert server_settings(None, None)["server.address"] == "127.0.0.1"
    assert server_settings("localhost", None)["server.address"] == "localhost"
    assert server_settings(None, None)["server.port"] == "8601"
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", "8602")
    assert server_settings(None, None)["server.port"] == "8602"
    assert server_settings(None, 8603)["server.port"] == "8603"


def test_in_a_checkout_our_file_does_not_hide_the_one_at_home(configure, monkeypatch):
    configure("home", "[server]\nmaxUploadSize = 7")
    monkeypatch.chdir(app_folder())
    assert server_settings(None, None)["server.maxUploadSize"] == "7"


def test_an_open_server_has_a_name_so_that_none_is_looked_up(configure):
    assert server_settings("0.0.0.0", None)["browser.serverAddress"] == "localhost"
    configure("work", "[browser]\nserverAddress = 'queues.example'")
    assert server_settings("0.0.0.0", None)["browser.serverAddress"] == "queues.example"


def test_what_streamlit_ends_up_with(configure):
    configure("home", "[server]\nmaxUploadSize = 7\nbaseUrlPath='q'\n[client]\ntoolbarMode='auto'")
    configure("work", "[server]\nmaxUploadSize = 9\nheadless = true\n[theme]\nprimaryColor = 'red'")
    expected = {
        "server.maxUploadSize": 9,
        "server.baseUrlPath": "q",
        "server.headless": True,
        "client.toolbarMode": "auto",
        "theme.dark.primaryColor": "red",
        "theme.dark.backgroundColor": "#0e1117",
        "runner.postScriptGC": False,
        "browser.gatherUsageStats": False,
        "server.address": "127.0.0.1",
    }
    script = f"""
import json, streamlit, streamlit.web.bootstrap as bootstrap, qcore.cli
report = lambda *_: print(json.dumps({{o: streamlit.get_option(o) for o in {list(expected)}}}))
bootstrap.run = bootstrap.run_asgi_app = report
qcore.cli.main(["--host", "127.0.0.1"])
"""
    variables = {**os.environ, "PYTHONPATH": str(app_folder())}
    printed = subprocess.check_output([sys.executable, "-c", script], env=variables)
    assert json.loads(printed) == expected
