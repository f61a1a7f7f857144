"""What the web server adds to Streamlit: its start, and the routes that the browser code uses."""

import asyncio
import gzip
import hashlib
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path

import streamlit as st
from cachetools import LRUCache
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qcore.offline.bundle import plotly_source
from qcore.pages.catalogue import CATALOGUE
from qcore.ui import workers
from qcore.ui.loading import load
from qcore.ui.scripts import PLOTLY_ROUTE, VIEW_ROUTE
from qcore.ui.turns import TooManyError, Turns, visitor_of

MAIN_SCRIPT = Path(__file__).parent / "script" / "queuescope_main.py"
MOST_KEPT, LARGEST_KEPT = 20_000_000, 32_000  # bytes of all recent answers, and of one
_ADDRESSES = [entry.address for entry in CATALOGUE]
_turns = Turns()
# More threads would only share one core, but a slow view must not hold up everyone.
_threads = ThreadPoolExecutor(2)
_recent = LRUCache[bytes, bytes](MOST_KEPT, len)


def routes() -> list[Route]:
    """Under the server's base path, which Streamlit adds to its own routes alone."""
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    return [Route(f"{base}/{VIEW_ROUTE}/{{page}}", _view), Route(f"{base}/{PLOTLY_ROUTE}", _plotly)]


def middleware() -> list[Middleware]:
    return [Middleware(_announcing_plotly)]


def _announcing_plotly(app: ASGIApp) -> ASGIApp:
    """A page's headers tell the browser to fetch Plotly, well before any script can ask for it."""
    link = (b"link", f"<{PLOTLY_ROUTE}>; rel=preload; as=script; fetchpriority=low".encode())

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def announce(message: Message) -> None:
            if "text/html" in Headers(raw=message.get("headers", [])).get("Content-Type", ""):
                message["headers"] = [*message["headers"], link]
            await send(message)

        await app(scope, receive, announce if scope["type"] == "http" else send)

    return serve


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    """Load what every page needs while the first browser is starting."""
    workers.pool.count = workers.wanted()
    sys.setswitchinterval(0.0002)  # serving must not wait for the imports, which set it back
    ahead = threading.Timer(0.15, load, ["calculator"])  # the server opens its port first
    ahead.daemon = True
    ahead.start()
    if not st.get_option("server.headless"):
        threading.Thread(target=_open_browser, daemon=True).start()
    yield


def _open_browser() -> None:
    """Streamlit does this for a plain script, but not for an ``st.App``."""
    host = st.get_option("server.address") or "localhost"
    host = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    path = st.get_option("server.baseUrlPath").strip("/")
    webbrowser.open(f"{scheme}://{host}:{st.get_option('server.port')}/{path}")


async def _view(request: Request) -> Response:
    """The open view for the parameters of a page's address, as the browser code draws it."""
    page, address = request.path_params["page"], dict(request.query_params)
    if page not in _ADDRESSES:
        message = f"There is no such page. The pages are {', '.join(_ADDRESSES)}."
        return JSONResponse({"message": message}, 404)

    # A class drags the same sliders from the same start, so it asks for the same views.
    key = hashlib.blake2s(f"{page}?".encode() + request.scope["query_string"]).digest()
    status, body, visitor = 200, _recent.get(key), visitor_of(request)
    workers.pool.notice(visitor)
    try:
        async with _turns.turn(visitor):
            if not body:
                status, body = await _computed(page, address)
                if status == 200 and len(body) <= LARGEST_KEPT:
                    _recent[key] = body
    except TooManyError as refusal:
        return JSONResponse({"message": str(refusal)}, 429, {"Retry-After": "1"})
    headers = {"Cache-Control": "no-store", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(body), status, headers, "application/json")
    return Response(body, status, headers | {"Content-Encoding": "gzip"}, "application/json")


async def _computed(page: str, address: dict[str, str]) -> workers.Answer:
    if found := await asyncio.wrap_future(workers.pool.ask((page, address))):
        return found
    return await asyncio.wrap_future(_threads.submit(_answer, page, address))


def _answer(page: str, address: dict[str, str]) -> workers.Answer:
    lesson = load(page)
    from qcore.ui.view_route import packed_answer

    return packed_answer(lesson, address)


def _plotly(request: Request) -> Response:
    """Plotly's browser library, from the Python package. Its address holds its version."""
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(plotly_source(), 200, headers, "text/javascript")
    return Response(_packed(), 200, headers | {"Content-Encoding": "gzip"}, "text/javascript")


@cache
def _packed() -> bytes:
    return gzip.compress(plotly_source(), 1)
