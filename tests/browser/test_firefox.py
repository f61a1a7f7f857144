"""Dragging and the HTML export in Firefox, where it is installed.

Playwright drives only its own build of Firefox, so this speaks WebDriver BiDi itself.
"""

import itertools
import json
import shutil
import subprocess

import pytest
from websockets.sync.client import connect

from qcore.export.offline.document import document
from qcore.pages.catalogue import lesson_at

FIREFOX = shutil.which("firefox") or shutil.which("firefox-esr")
SAYS = """new Promise(done => setInterval(() => {{
    const box = document.querySelector("input[type=range]")?.getBoundingClientRect();
    const said = document.querySelector(".qs-point-item")?.textContent ?? "";
    if (box && document.querySelector(".main-svg") && said.includes("{}"))
        done(JSON.stringify([box.x, box.width, box.y + box.height / 2].map(Math.round)));
}}, 50))"""


@pytest.fixture
def ask(tmp_path):
    """Send a command to a new Firefox, and return its result."""
    command = [FIREFOX, "--headless", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as firefox:
        try:
            address = next(line for line in firefox.stderr if "ws://" in line).split()[-1]
            with connect(f"{address}/session", proxy=None) as socket:
                numbers = itertools.count()

                def send(method, **params):
                    socket.send(
                        json.dumps({"id": next(numbers), "method": method, "params": params})
                    )
                    return json.loads(socket.recv(timeout=90))["result"]

                send("session.new", capabilities={})
                yield send
        finally:
            firefox.terminate()


@pytest.mark.slow
@pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")
def test_a_held_slider_moves_the_figure_live_and_in_an_export(ask, server, tmp_path):
    lesson, file = lesson_at("mds_approximations"), tmp_path / "view.html"
    file.write_bytes(document(lesson, lesson.settle(view="load"), ["s"], seconds=0.5).content)
    tab = {"context": ask("browsingContext.create", type="tab")["context"]}

    def says(words):
        found = ask("script.evaluate", expression=SAYS.format(words), target=tab, awaitPromise=True)
        return json.loads(found["result"]["value"])

    for address in (f"{server}/mds_approximations?view=load", file.as_uri()):
        ask("browsingContext.navigate", url=address, wait="complete", **tab)
        left, width, y = says("With 5 servers")
        middle, end = ({"type": "pointerMove", "x": x, "y": y} for x in (left + width // 2, left))
        moves = [middle, {"type": "pointerDown", "button": 0}, end]
        ask(
            "input.performActions",
            actions=[{"type": "pointer", "id": "m", "actions": moves}],
            **tab,
        )
        assert says("With 1 server")
        ask("input.releaseActions", **tab)
