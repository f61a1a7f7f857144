"""What the web server adds to Streamlit: its start, and the routes that the browser code uses."""

import gzip
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from pathlib import Path

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route, WebSocketRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qcore._util import machine
from qcore.ui import watchdog
from qcore.ui.live import workers
from qcore.ui.live.view_requests import over_http, over_websocket
from qcore.ui.loading import load
from qcore.ui.scripts import PLOTLY_ROUTE, VIEW_ROUTE
from qcore.web import bundle

MAIN_SCRIPT = Path(__file__).parent / "script" / "queuescope_main.py"


def routes() -> list[BaseRoute]:
    """Return our routes, under the server's base path, which Streamlit adds only to its own."""
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")
    view, plotly = f"{base}/{VIEW_ROUTE}/{{page}}", f"{base}/{PLOTLY_ROUTE}"
    return [Route(view, over_http), WebSocketRoute(view, over_websocket), Route(plotly, _plotly)]


def middleware() -> list[Middleware]:
    return [Middleware(_announcing_plotly)]


def _announcing_plotly(app: ASGIApp) -> ASGIApp:
    """Add a header to each page that has the browser fetch Plotly before any script runs."""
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
    machine.allow_open_files(10_000)  # each visitor holds two sockets, and macOS starts with 256
    sys.setswitchinterval(0.0002)  # serving must not wait for the imports, which set it back
    ahead = threading.Timer(0.15, load, ["calculator"])  # the server opens its port first
    ahead.daemon = True
    ahead.start()
    if not st.get_option("server.headless"):
        threading.Thread(target=_open_browser, daemon=True).start()
    with watchdog.serving():
        yield


def _open_browser() -> None:
    """Open the dashboard in a browser, which Streamlit does not do for an ``st.App``."""
    host = st.get_option("server.address") or "localhost"
    host = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    path = st.get_option("server.baseUrlPath").strip("/")
    webbrowser.open(f"{scheme}://{host}:{st.get_option('server.port')}/{path}")


def _plotly(request: Request) -> Response:
    """Plotly's browser library, from the Python package. Its address holds its version."""
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    # On the server's own computer, compressing takes longer than it saves. Naming an encoding, even
    # this one, keeps Streamlit from compressing it instead.
    near = request.url.hostname in ("localhost", "127.0.0.1", "::1")
    compress = not near and "gzip" in request.headers.get("Accept-Encoding", "")
    headers["Content-Encoding"] = "gzip" if compress else "identity"
    return Response(
        _compressed_plotly() if compress else bundle.plotly(), 200, headers, "text/javascript"
    )


@cache
def _compressed_plotly() -> bytes:
    return gzip.compress(bundle.plotly(), 1)
