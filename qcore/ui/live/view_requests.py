"""Requests for figures, which come over HTTP or a websocket and are then treated alike."""

import asyncio
import gzip
import hashlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import parse_qsl

from cachetools import LRUCache
from starlette.requests import Request
from starlette.responses import Response
from starlette.websockets import WebSocket, WebSocketDisconnect

from qcore.pages.catalogue import CATALOGUE
from qcore.ui.internals import serves_host
from qcore.ui.live import workers
from qcore.ui.live.replies import Reply, compressed, message
from qcore.ui.live.turns import TooManyError, Turns, visitor_of
from qcore.ui.loading import load

MOST_KEPT, LARGEST_KEPT = 20_000_000, 32_000  # bytes of all recent answers, and of one
LONGEST_QUERY = 65_536  # bytes
_OTHER_HOST = "This host is not in server.allowedHosts."
_ADDRESSES = [entry.address for entry in CATALOGUE]
_turns = Turns()
# More threads would only share one core, but a slow view must not hold up everyone.
_threads = ThreadPoolExecutor(2)
_recent = LRUCache[bytes, bytes](MOST_KEPT, len)


async def over_http(request: Request) -> Response:
    """The open view for the parameters of a page's address, as the browser code draws it."""
    if not serves_host(request.headers.get("Host")):
        return Response(message(403, _OTHER_HOST)[1], 403, media_type="application/json")
    visitor = visitor_of(request, request.headers.get("X-Visitor", ""))
    status, body = await _served(
        visitor, request.path_params["page"], request.scope["query_string"]
    )
    headers = {"Cache-Control": "no-store", "Vary": "Accept-Encoding"}
    if status == 429:
        headers["Retry-After"] = "1"
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(body), status, headers, "application/json")
    return Response(body, status, headers | {"Content-Encoding": "gzip"}, "application/json")


async def over_websocket(socket: WebSocket) -> None:
    """Answer each message, a query, with a three-digit status and then the gzipped body."""
    # Browsers keep other sites from reading an HTTP answer, but leave websockets to the server.
    host = socket.headers.get("Host", "")
    if socket.headers.get("Origin", host).rpartition("://")[2] != host or not serves_host(host):
        await socket.close()
        return
    visitor = visitor_of(socket, socket.query_params.get("visitor", ""))
    with suppress(WebSocketDisconnect):
        await socket.accept()
        while (received := await socket.receive())["type"] == "websocket.receive":
            query = received.get("bytes") or (received.get("text") or "").encode()
            if len(query) > 2 * LONGEST_QUERY:  # no browser of ours sends that
                await socket.close(1009)
                return
            status, body = await _served(visitor, socket.path_params["page"], query)
            await socket.send_bytes(b"%d%b" % (status, body))
            await asyncio.sleep(0)  # or a run of messages with ready answers would hold the loop


async def _served(visitor: str, page: str, query: bytes) -> Reply:
    if page not in _ADDRESSES:
        text = f"There is no such page. The pages are {', '.join(_ADDRESSES)}."
        return compressed(message(404, text))
    if len(query) > LONGEST_QUERY:
        text = f"The parameters are too long. Keep them to {LONGEST_QUERY:,} bytes."
        return compressed(message(414, text))
    # A class drags the same sliders from the same start, so it asks for the same views.
    key = hashlib.blake2s(f"{page}?".encode() + query).digest()
    workers.pool.notice(visitor)
    try:
        async with _turns.turn(visitor):
            if body := _recent.get(key):
                return 200, body
            address = dict(parse_qsl(query.decode(errors="replace"), keep_blank_values=True))
            status, body = await _computed(page, address)
    except TooManyError as refusal:
        return compressed(message(429, str(refusal)))
    if status == 200 and len(body) <= LARGEST_KEPT:
        _recent[key] = body
    return status, body


async def _computed(page: str, address: dict[str, str]) -> Reply:
    if found := await asyncio.wrap_future(workers.pool.ask((page, address))):
        return found
    return await asyncio.wrap_future(_threads.submit(_answer, page, address))


def _answer(page: str, address: dict[str, str]) -> Reply:
    lesson = load(page)
    from qcore.ui.live.view_route import answer

    return compressed(answer(lesson, address))
