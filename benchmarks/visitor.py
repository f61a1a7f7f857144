"""A visitor who speaks Streamlit's protocol over a real websocket, without a browser."""

import asyncio
import random
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Slider_pb2 import Slider
from websockets.asyncio.client import ClientConnection, connect

PATIENCE = 60.0  # seconds of silence, after which the benchmark fails


class Visitor:
    """``errors`` collects every exception that the page shows."""

    def __init__(self, socket: ClientConnection, page: str, query: str) -> None:
        self.socket, self.page, self.query, self.script = socket, page, query, ""
        self.sliders: dict[str, tuple[Slider, str]] = {}
        self.errors: list[str] = []

    async def rerun(self, message: BackMsg | None = None) -> float:
        """Seconds until the script has finished."""
        message = message or BackMsg()
        message.rerun_script.page_name = self.page
        message.rerun_script.page_script_hash = self.script
        message.rerun_script.query_string = self.query
        sliders, start = {}, time.perf_counter()
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), PATIENCE))
            kind, element = reply.WhichOneof("type"), reply.delta.new_element
            if (
                kind == "script_finished"
                and reply.script_finished != reply.FINISHED_EARLY_FOR_RERUN
            ):
                self.sliders = sliders or self.sliders  # a figure may be redrawn alone
                return time.perf_counter() - start
            if kind == "page_info_changed":
                self.query = reply.page_info_changed.query_string
            elif kind == "navigation":
                self.script = reply.navigation.page_script_hash
            elif element.HasField("slider"):
                sliders[element.slider.id] = element.slider, reply.delta.fragment_id
            elif element.HasField("exception"):
                self.errors.append(f"{self.page}?{self.query}: {element.exception.message}")

    async def move(self, rng: random.Random) -> float:
        """Put one of the first two sliders anywhere on its track."""
        slider, fragment = rng.choice(list(self.sliders.values())[:2])
        message = BackMsg()
        message.rerun_script.fragment_id = fragment
        widget = message.rerun_script.widget_states.widgets.add(id=slider.id)
        if slider.options:
            widget.string_array_value.data.append(rng.choice(list(slider.options)))
        else:
            steps = rng.randint(0, round((slider.max - slider.min) / slider.step))
            widget.double_array_value.data.append(round(slider.min + steps * slider.step, 9))
        return await self.rerun(message)


@asynccontextmanager
async def visit(address: str, page: str, query: str = "") -> AsyncIterator[Visitor]:
    """A visitor on a page that has loaded."""
    stream = f"ws://{address}/_stcore/stream"
    options = {"max_size": None, "open_timeout": 120, "ping_interval": None, "proxy": None}
    async with connect(stream, origin=f"http://{address}", **options) as socket:
        visitor = Visitor(socket, page, query)
        await visitor.rerun()
        yield visitor
