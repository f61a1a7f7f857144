"""Releasing an upload needs a server, so its test is in tests/browser/test_upload.py."""

import tempfile

from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

from qcore.ui.internals import keep_uploads_in_memory


def test_a_large_upload_never_reaches_the_disk(monkeypatch, finish):
    made, original = [], tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **kw: made.append(1) or original(**kw))

    async def body():
        yield b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
        yield b"1" * 3_000_000 + b"\r\n--b--\r\n"

    async def receive():
        headers = Headers({"Content-Type": "multipart/form-data; boundary=b"})
        form = await MultiPartParser(headers, body()).parse()
        await form.close()
        return len(made)

    monkeypatch.setattr(MultiPartParser, "spool_max_size", 1 << 20)
    assert finish(receive()) == 1
    keep_uploads_in_memory()
    assert finish(receive()) == 1
