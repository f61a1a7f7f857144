"""Chromium, driven over its DevTools protocol with nothing switched on but input and scripts.

Playwright records every request and relays each move of the mouse through Node.js. On two cores
that takes about as long as the server's answer, and the page is charged for it.
"""

import asyncio
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import count
from pathlib import Path
from typing import Any

from websockets.asyncio.client import ClientConnection, connect

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --no-proxy-server
--disable-background-networking --disable-component-update --disable-sync --disable-extensions
--disable-dev-shm-usage --remote-debugging-port=0""".split()  # noqa: SIM905
SCREEN = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
PATIENCE = 120  # seconds


class Browser:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket, self.numbers = socket, count(1)
        self.replies: dict[int, asyncio.Future[dict[str, Any]]] = {}

    async def listen(self) -> None:
        async for text in self.socket:
            if "id" in (message := json.loads(text)):
                self.replies.pop(message["id"]).set_result(message)

    async def send(self, method: str, session: str = "", **params: Any) -> dict[str, Any]:
        message = {"id": (number := next(self.numbers)), "method": method, "params": params}
        reply = self.replies[number] = asyncio.Future()
        await self.socket.send(json.dumps(message | ({"sessionId": session} if session else {})))
        if "error" in (answer := await asyncio.wait_for(reply, PATIENCE)):
            raise RuntimeError(f"{method}: {answer['error']}")
        return answer["result"]

    @asynccontextmanager
    async def visit(self, address: str) -> AsyncIterator["Page"]:
        """A page in a window of its own, with an empty cache."""
        context = await self.send("Target.createBrowserContext")
        target = await self.send("Target.createTarget", url="about:blank", **context)
        session = await self.send("Target.attachToTarget", flatten=True, **target)
        page = Page(self, session["sessionId"])
        await page.send("Emulation.setDeviceMetricsOverride", **SCREEN)
        await page.send("Emulation.setFocusEmulationEnabled", enabled=True)
        await page.send("Page.navigate", url=f"http://{address}")
        try:
            yield page
        finally:
            await self.send("Target.disposeBrowserContext", **context)


class Page:
    def __init__(self, browser: Browser, session: str) -> None:
        self.browser, self.session = browser, session

    async def send(self, method: str, **params: Any) -> dict[str, Any]:
        return await self.browser.send(method, self.session, **params)

    async def evaluate(self, script: str) -> Any:
        options = {"awaitPromise": True, "returnByValue": True}
        answer = await self.send("Runtime.evaluate", expression=script, **options)
        if fault := answer.get("exceptionDetails"):
            raise RuntimeError(f"{script}: {fault}")
        return answer["result"].get("value")

    async def until(self, condition: str) -> None:
        async with asyncio.timeout(PATIENCE):
            while not await self.evaluate(f"Boolean({condition})"):
                await asyncio.sleep(0.02)

    async def box(self, selector: str) -> dict[str, float]:
        found = f"document.querySelector({json.dumps(selector)})"
        return await self.evaluate(f"{found}.getBoundingClientRect().toJSON()")

    async def mouse(self, action: str, x: float, y: float) -> None:
        """``action`` is Pressed, Moved or Released, all with the left button."""
        button = {"button": "left", "buttons": int(action != "Released"), "clickCount": 1}
        await self.send("Input.dispatchMouseEvent", type=f"mouse{action}", x=x, y=y, **button)


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    program = shutil.which("chromium") or sys.exit("Install Chromium, and put it on PATH.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, *FLAGS, f"--user-data-dir={profile}", "about:blank"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # as root, Chromium starts no other way
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        try:
            note = Path(profile) / "DevToolsActivePort"  # a port on loopback, and a path
            async with asyncio.timeout(PATIENCE):
                while not (note.exists() and note.stat().st_size):
                    await asyncio.sleep(0.05)
            address = "ws://127.0.0.1:" + "".join(note.read_text().split())
            async with connect(address, proxy=None, compression=None, ping_interval=None) as socket:
                browser = Browser(socket)
                listening = asyncio.create_task(browser.listen())
                yield browser
                listening.cancel()
        finally:
            process.terminate()
            process.wait()
