"""A visitor who drags sliders as the browser code does, over real sockets, without a browser."""

import asyncio
import gzip
import json
import random
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from typing import Any
from urllib.parse import urlencode

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

PATIENCE = 60.0  # seconds of silence, after which the benchmark fails
DRAW = 0.033  # seconds that a browser takes to draw a figure, while it waits for the next
SWEEP = 0.3  # the share of its track that a thumb crosses in a second


class Visitor:
    """``answers`` and ``releases`` collect seconds. ``errors`` collects all that went wrong."""

    figures: ClientConnection

    def __init__(self, socket: ClientConnection, address: str, page: str, query: str) -> None:
        self.socket, self.address, self.page, self.query = socket, address, page, query
        self.script = self.widget = self.fragment = ""
        self.state: dict[str, Any] = {"sliders": []}
        self.cached: set[str] = set()
        self.answers: list[float] = []
        self.releases: list[float] = []
        self.errors: list[str] = []
        self.too_slow = 0

    @property
    def sliders(self) -> list[dict[str, Any]]:
        return [slider for slider in self.state["sliders"] if not slider["folded"]]

    async def rerun(self, message: BackMsg | None = None) -> float:
        """Seconds until the script has finished."""
        message = message or BackMsg()
        message.rerun_script.page_name = self.page
        message.rerun_script.page_script_hash = self.script
        message.rerun_script.query_string = self.query
        message.rerun_script.cached_message_hashes.extend(self.cached)
        start = time.perf_counter()
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), PATIENCE))
            kind, element = reply.WhichOneof("type"), reply.delta.new_element
            if reply.metadata.cacheable:
                self.cached.add(reply.hash)
            if kind == "script_finished":
                if reply.script_finished != reply.FINISHED_EARLY_FOR_RERUN:
                    return time.perf_counter() - start
            elif kind == "page_info_changed":
                self.query = reply.page_info_changed.query_string
            elif kind == "navigation":
                self.script = reply.navigation.page_script_hash
            elif element.bidi_component.json.startswith('{"state"'):
                self.state = json.loads(element.bidi_component.json)["state"]
                self.widget, self.fragment = element.bidi_component.id, reply.delta.fragment_id
            elif element.HasField("exception"):
                self.errors.append(f"{self.page}?{self.query}: {element.exception.message}")

    async def tell(self, key: str, value: float, passing: bool = False) -> float:
        """Give a slider's value to Streamlit, over the websocket."""
        serial = self.state["heard"] + 1
        moves = {key: {"value": value, "serial": serial}}
        message = BackMsg()
        message.rerun_script.fragment_id = self.fragment
        message.rerun_script.widget_states.widgets.add(id=self.widget).json_value = json.dumps(
            {"moves": {"serial": serial, "passing": passing, "moves": moves}}
        )
        seconds = await self.rerun(message)
        if self.state["values"][key] != value:
            self.errors.append(f"{self.page}: {key}={value} was not taken")
        return seconds

    def line(self) -> connect:
        """A websocket for figures."""
        return _socket(self.address, f"/{self.state['route']}?visitor={self.state['ticket']}")

    async def fetch(self, key: str, value: float, line: ClientConnection | None = None) -> int:
        """The route's status, over the page's own line unless another is given."""
        query = f"{self.state['base']}&{urlencode(self.state['values'] | {key: value})}"
        line = line or self.figures
        async with asyncio.timeout(PATIENCE):
            await line.send(query)
            answer = await line.recv()
        status = int(answer[:3])
        if status not in (200, 202, 422, 429):  # 422 is an answer, such as "overloaded"
            self.errors.append(f"{self.page}?{query}: {status} {gzip.decompress(answer[3:])!r}")
        return status

    async def drag(self, rng: random.Random, seconds: float = 1.0, draw: float = DRAW) -> None:
        """Drag one of the first two sliders from anywhere on its track, and let go."""
        slider = rng.choice(self.sliders[:2])
        key, follow, shown = slider["key"], self.state["follow"], None
        origin = rng.random()
        speed = SWEEP if origin < 0.5 else -SWEEP
        start = time.perf_counter()
        while (asked := time.perf_counter()) < start + seconds:
            value = value_at(slider, origin + speed * (asked - start))
            if value != shown and follow == "route":
                status = await self.fetch(key, value)
                self.answers.append(time.perf_counter() - asked)
                if status == 429:
                    self.errors.append(f"{self.page}: a patient visitor was turned away")
                if status == 202:
                    follow, self.too_slow = "release", self.too_slow + 1
            elif value != shown and follow == "rerun":
                self.answers.append(await self.tell(key, value, passing=True))
            shown = value
            await asyncio.sleep(asked + draw - time.perf_counter())
        self.releases.append(await self.tell(key, value_at(slider, origin + speed * seconds)))


def value_at(slider: dict[str, Any], share: float) -> float:
    """The value at this share of a slider's track."""
    if marks := slider.get("marks"):
        return marks[round(share * (len(marks) - 1))]
    steps = int((slider["high"] - slider["low"]) / slider["step"] + 1e-9)
    return round(slider["low"] + round(share * steps) * slider["step"], 9)


@asynccontextmanager
async def visit(address: str, page: str, query: str = "") -> AsyncIterator[Visitor]:
    """A visitor on a page that has loaded."""
    async with _socket(address, "/_stcore/stream") as socket:
        visitor = Visitor(socket, address, page, query)
        await visitor.rerun()
        async with visitor.line() if "route" in visitor.state else nullcontext() as visitor.figures:
            yield visitor


def _socket(address: str, path: str) -> connect:
    options = {"max_size": None, "open_timeout": 120, "ping_interval": None, "proxy": None}
    return connect(f"ws://{address}{path}", origin=f"http://{address}", **options)
