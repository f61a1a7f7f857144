"""Every use of an interface that Streamlit does not document. Each has a test.

``requirements.txt`` caps Streamlit at the minor version that they were tested with.
"""

from typing import Any

from starlette.formparsers import MultiPartParser
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed


def keep_uploads_in_memory() -> None:
    """Stop the web server from writing uploads of over a megabyte to a temporary file."""
    MultiPartParser.spool_max_size = 1 << 40


def release(upload: UploadedFile) -> None:
    """Drop Streamlit's own copy of an upload, which it would keep until the tab closes."""
    if context := get_script_run_ctx():
        store: Any = context.uploaded_file_mgr
        store.remove_file(context.session_id, upload.file_id)


def serves_host(host: str | None) -> bool:
    """Return whether ``server.allowedHosts`` admits this Host header, as for Streamlit's socket."""
    return is_host_allowed(host)
