import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest


@pytest.fixture
def finish():
    """Run a coroutine in another thread: a browser test may have left Playwright's loop in this."""
    with ThreadPoolExecutor(1) as thread:
        yield lambda coroutine: thread.submit(asyncio.run, coroutine).result()
