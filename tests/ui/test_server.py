import gzip

import pytest
from starlette.requests import Request

from qcore.ui import server
from qcore.web import bundle


@pytest.mark.parametrize(
    ("host", "accepted", "encoding"),
    [
        (b"example.edu", b"gzip, br", "gzip"),
        (b"example.edu", b"", "identity"),
        (b"localhost:8501", b"gzip", "identity"),
        (b"[::1]:8501", b"gzip", "identity"),
    ],
)
def test_plotly_is_packed_for_other_computers_only(host, accepted, encoding):
    headers = [(b"host", host), (b"accept-encoding", accepted)]
    answer = server._plotly(Request({"type": "http", "path": "/", "headers": headers}))
    assert answer.headers["Content-Encoding"] == encoding
    assert (gzip.decompress(answer.body) if encoding == "gzip" else answer.body) == bundle.plotly()
