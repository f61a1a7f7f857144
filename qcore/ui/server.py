"""What the web server adds to Streamlit: its start, and the routes that the browser code uses."""

import asyncio
import gzip
import sys
import threading
import time
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from qcore.offline.bundle import plotly_source
from qcore.pages.catalogue import CATALOGUE
from qcore.ui.loading import load
from qcore.ui.scripts import PLOTLY_ROUTE, VIEW_ROUTE
from qcore.ui.turns import TooManyError, Turns, visitor_of

MAIN_SCRIPT = Path(__file__).parent / "script" / "queuescope_main.py"
MOST_KEPT, LARGEST_KEPT = 1000, 32_000  # answers, and bytes in one
_ADDRESSES = [entry.address for entry in CATALOGUE]
_turns = Turns()
_recent: dict[str, tuple[int, bytes]] = {}


def routes() -> list[Route]:
    """Under the server's base path, which Streamlit adds to its own routes alone."""
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    return [Route(f"{base}/{VIEW_ROUTE}/{{page}}", _view), Route(f"{base}/{PLOTLY_ROUTE}", _plotly)]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    """Load what every page needs while the first browser is starting."""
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

    key = f"{page}?{request.query_params}"
    found, visitor, pause = _recent.get(key), visitor_of(request), 0.0
    try:
        async with _turns.turn(visitor, work=not found):
            if not found:
                found, seconds = await asyncio.to_thread(_timed_answer, page, address)
                pause = _turns.pause_after(visitor, seconds)
                _keep(key, *found)
    except TooManyError as refusal:
        return JSONResponse({"message": str(refusal)}, 429, {"Retry-After": "1"})
    status, body = found
    headers = {"Cache-Control": "no-store", "Vary": "Accept-Encoding", "X-Pause": f"{pause:.3f}"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(gzip.decompress(body), status, headers, "application/json")
    return Response(body, status, headers | {"Content-Encoding": "gzip"}, "application/json")


def _timed_answer(page: str, address: dict[str, str]) -> tuple[tuple[int, bytes], float]:
    start = time.thread_time()
    return _answer(page, address), time.thread_time() - start


def _answer(page: str, address: dict[str, str]) -> tuple[int, bytes]:
    """Packed here, since Streamlit would take twice as long, and on the thread that serves all."""
    lesson = load(page)
    from qcore.ui.view_route import answer

    status, body = answer(lesson, address)
    return status, gzip.compress(body, 1)


def _keep(key: str, status: int, body: bytes) -> None:
    """A class drags the same sliders from the same start, so it asks for the same views."""
    if status == 200 and len(key) + len(body) <= LARGEST_KEPT:
        _recent[key] = status, body
        if len(_recent) > MOST_KEPT:
            del _recent[next(iter(_recent))]


def _plotly(request: Request) -> Response:
    """Plotly's browser library, from the Python package. Its address holds its version."""
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        return Response(plotly_source(), 200, headers, "text/javascript")
    return Response(_packed(), 200, headers | {"Content-Encoding": "gzip"}, "text/javascript")


@cache
def _packed() -> bytes:
    return gzip.compress(plotly_source(), 1)
