"""Servers on loopback for the benchmarks: the dashboard, and a bare page to compare it with."""

import contextlib
import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from qcore.pages.catalogue import CATALOGUE  # noqa: E402

PAGES = [entry.address for entry in CATALOGUE]


@contextlib.contextmanager
def serve(bare: bool = False, checkout: Path = ROOT) -> Iterator[tuple[str, int]]:
    """A fresh server's host and port, and its process id. All read the same settings."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["qcore", "--host=127.0.0.1", f"--port={port}"]
    if bare:
        command = ["streamlit", "run", "benchmarks/bare_page.py", "--server.address=127.0.0.1"]
        command += [f"--server.port={port}"]
    variables = {
        **os.environ,
        "PYTHONPATH": str(checkout.resolve()),
        "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false",
        "STREAMLIT_SERVER_HEADLESS": "true",
        "STREAMLIT_LOGGER_LEVEL": "warning",
    }
    process = subprocess.Popen(
        [sys.executable, "-m", *command], cwd=checkout, env=variables, stdout=subprocess.DEVNULL
    )
    try:
        for _ in range(3000):
            health = f"http://127.0.0.1:{port}/_stcore/health"
            with contextlib.suppress(OSError), urllib.request.urlopen(health):
                break
            if process.poll() is not None:
                sys.exit(f"The server in {checkout} did not start.")
            time.sleep(0.02)
        yield f"127.0.0.1:{port}", process.pid
    finally:
        process.terminate()
        process.wait()
