"""A real server on loopback and the system's Chromium."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import TimeoutError as WaitedTooLong, expect, sync_playwright

ROOT = Path(__file__).parents[2]
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
LAPTOP = {"width": 1366, "height": 768}
DATA = """() => JSON.stringify([...document.querySelectorAll('.js-plotly-plot')].map(
    plot => plot.data?.map(trace => [trace.name, trace.x, trace.y, trace.z])
        .concat([plot.layout.annotations?.map(note => note.text)])))"""

expect.set_options(timeout=30_000)  # a busy machine is slow, not wrong


class Visitor:
    """One browser tab."""

    def __init__(self, page):
        self.page = page

    def watch(self):
        """From now on, the addresses that are opened, and the queries sent on the figures' line."""
        addresses, queries = [], []

        def opened(line):
            addresses.append(line.url.replace("ws", "http", 1))
            if "/live/view/" in line.url:
                line.on("framesent", lambda query: queries.append(query))

        self.page.on("request", lambda request: addresses.append(request.url))
        self.page.on("websocket", opened)
        return addresses, queries

    def open(self, address):
        self.page.goto(address)
        self.settle()

    def go(self, address):
        """Open another page of the same server through the history, without loading Streamlit."""
        step = (
            "to => { history.pushState({}, '', to); dispatchEvent(new PopStateEvent('popstate')) }"
        )
        self.page.evaluate(step, address)
        self.settle()

    def settle(self):
        """Wait until no rerun is asked for or under way, and all is drawn. See at_rest.js."""
        try:
            self.page.wait_for_function("atRest()")
        except WaitedTooLong:
            pytest.fail(f"The page is still busy with {self.page.evaluate('busyWith()')}.")
        assert self.page.locator("[data-testid=stException]").all_inner_texts() == []

    def figure(self):
        return self.page.evaluate(DATA)

    def until_figure_changes(self, action):
        self.follows(action)
        self.settle()

    def share(self):
        self.page.get_by_role("button", name="Share").click()
        self.page.get_by_role("button", name="Copy link").wait_for()
        self.settle()

    def copy_link(self):
        self.share()
        self.page.get_by_role("button", name="Copy link").click()
        self.page.get_by_role("button", name="Copied").wait_for()
        return self.page.evaluate("navigator.clipboard.readText()")

    def nudge(self, key="ArrowLeft"):
        """Move the first slider from the keyboard."""
        slider = self.page.get_by_role("slider").first
        self.until_figure_changes(lambda: slider.press(key))

    def hold(self, *shares, slider=0):
        """Press a slider's track at the first share, and drag through the others. Keep holding."""
        track = self.page.get_by_role("slider").nth(slider).bounding_box()
        for step, share in enumerate(shares):
            x, y = track["x"] + share * track["width"], track["y"] + track["height"] / 2
            self.page.mouse.move(x, y, steps=4 if step else 1)
            if not step:
                self.page.mouse.down()

    def follows(self, action):
        """Wait for another figure, without waiting for the page to come to rest."""
        before = self.figure()
        action()
        self.page.wait_for_function(f"before => ({DATA})() !== before", arg=before)

    def let_go(self):
        self.page.mouse.up()
        self.settle()

    def value(self, key):
        """A parameter of the address."""
        return dict(parse_qsl(urlsplit(self.page.url).query))[key]


@contextlib.contextmanager
def serve(folder, base_path="", **more_variables):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "qcore", "--host", "127.0.0.1", "--port", str(port)]
    variables = {**os.environ, "PYTHONPATH": str(ROOT), "STREAMLIT_SERVER_HEADLESS": "true"}
    variables["STREAMLIT_BROWSER_GATHER_USAGE_STATS"] = "false"
    variables["STREAMLIT_SERVER_BASE_URL_PATH"] = base_path
    process = subprocess.Popen(
        command, cwd=folder, env=variables | more_variables, stdout=subprocess.DEVNULL
    )
    address = f"http://127.0.0.1:{port}/{base_path}".rstrip("/")
    try:
        give_up = time.monotonic() + 300
        while True:
            assert process.poll() is None, "the server stopped"
            assert time.monotonic() < give_up, "the server does not answer"
            with contextlib.suppress(OSError), urllib.request.urlopen(f"{address}/_stcore/health"):
                break
            time.sleep(0.05)  # between two tries
        yield address
    finally:
        process.terminate()
        process.wait()


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright, tmp_path_factory):
    """One profile for all tests, so that the large scripts are fetched and compiled once."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        reason = "Chromium is not on PATH. Install it, or set CHROMIUM to its program."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    context = playwright.chromium.launch_persistent_context(
        tmp_path_factory.mktemp("profile"),
        executable_path=program,
        args=QUIET,
        viewport=LAPTOP,
        permissions=["clipboard-read", "clipboard-write"],
    )
    context.add_init_script(path=Path(__file__).with_name("at_rest.js"))
    context.set_default_timeout(60_000)
    yield context
    context.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server"), QUEUESCOPE_WORKERS="0") as address:
        yield address


@pytest.fixture(scope="session")
def other_server(browser, tmp_path_factory):
    """A second process, under a base path. It alone starts workers for its many visitors."""
    with serve(tmp_path_factory.mktemp("other"), "course/queues") as address:
        yield address


@pytest.fixture
def fresh_server(browser, tmp_path):
    with serve(tmp_path) as address:
        yield address


class Tab:
    """One tab for test after test. In a new tab, Streamlit takes three times as long to load."""

    def __init__(self, browser):
        self.browser, self.page = browser, None

    def take(self):
        if self.page is None:
            self.page, self.reusable = self.browser.new_page(), True
            self.device = self.browser.new_cdp_session(self.page)
        return self.page

    def clear(self):
        """Undo what a test may have done. If it did what cannot be undone, close the tab."""
        page, self.page = self.page, None
        if not self.reusable:
            page.close()
            return
        page.goto("about:blank")
        page.set_viewport_size(LAPTOP)
        page.emulate_media(color_scheme="light", media="null")
        page.mouse.up()
        page.mouse.move(0, 0)
        self.device.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
        self.device.send("Page.resetNavigationHistory")
        self.page = page


@pytest.fixture(scope="session")
def tab(browser):
    return Tab(browser)


@pytest.fixture
def visitor(browser, tab):
    page, errors = tab.take(), []

    def listen(event, listener):
        type(page).on(page, event, listener)
        undo.callback(page.remove_listener, event, listener)

    def lasting(name, *arguments, **options):
        tab.reusable = False
        return getattr(type(page), name)(page, *arguments, **options)

    with contextlib.ExitStack() as undo:
        undo.callback(browser.set_offline, False)
        undo.callback(tab.clear)
        page.on = listen
        for name in ("route", "route_web_socket", "add_init_script"):
            setattr(page, name, partial(lasting, name))
        page.on("pageerror", lambda error: errors.append(error))
        yield Visitor(page)
    assert errors == []


@pytest.fixture
def phone(visitor, tab):
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    tab.device.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    return visitor
