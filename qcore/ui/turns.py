"""Fair turns at the route for figures: visitors go round in order, one request each."""

import asyncio
import hashlib
import hmac
import secrets
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, field

from starlette.requests import Request

AT_ONCE = 2  # more threads would only share one core, but a slow view must not hold up everyone
MOST_WAITING = 8  # from one visitor; the dashboard itself never has more than one request out
# Seconds that a visitor with several requests out waits before each, and before a refusal.
# Answered at once, a flood would come straight back, and keep the server busy refusing it.
PAUSE, REFUSAL_PAUSE = 0.02, 1.0
# When many drag at once, their figures together get this share of the process. The rest is for
# Streamlit, and keeps the line short. A visitor counts as dragging for a while after each figure.
FIGURES_SHARE, STILL_DRAGGING, LONGEST_PAUSE = 0.5, 0.5, 0.5

_SECRET = secrets.token_bytes(32)


class TooManyError(Exception):
    """One visitor has too many requests waiting."""


def new_ticket() -> str:
    """A name for one visitor, which only this process can make. A class shares one IP address."""
    return _signed(secrets.token_hex(8))


def visitor_of(request: Request) -> str:
    """The holder of a ticket. All requests without one, from one address, count as one visitor."""
    ticket = request.headers.get("X-Visitor", "")
    if hmac.compare_digest(ticket.encode(), _signed(ticket.partition(".")[0]).encode()):
        return ticket
    return request.client.host if request.client else ""


def _signed(name: str) -> str:
    # Unlike hmac.digest, this keeps the GIL, which is slow to get back on a busy server.
    return f"{name}.{hashlib.blake2s(name.encode(), key=_SECRET, digest_size=12).hexdigest()}"


@dataclass
class _Line:
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    length: int = 0


class Turns:
    """A line for each visitor, whose heads join one common line."""

    def __init__(self) -> None:
        self._common = asyncio.Semaphore(AT_ONCE)
        self._lines: dict[str, _Line] = {}
        self._last_served: dict[str, float] = {}

    def pause_after(self, visitor: str, work: float) -> float:
        """The seconds that a visitor should let pass after a figure that took ``work`` seconds.

        A request that waits here is for a value that the thumb has already left. A browser that
        waits instead asks for the newest. A visitor who is alone never pauses.
        """
        now = self._last_served[visitor] = time.monotonic()
        self._last_served = {v: t for v, t in self._last_served.items() if now - t < STILL_DRAGGING}
        return min(work * (len(self._last_served) - 1) / FIGURES_SHARE, LONGEST_PAUSE)

    @asynccontextmanager
    async def turn(self, visitor: str, work: bool = True) -> AsyncIterator[None]:
        """A request that needs no ``work`` waits in its visitor's line alone."""
        line = self._lines.setdefault(visitor, _Line())
        if line.length >= MOST_WAITING:
            await asyncio.sleep(REFUSAL_PAUSE)
            raise TooManyError("Too many requests at once. Wait for each answer before the next.")
        line.length += 1
        try:
            async with line.lock:
                if line.length > 1:
                    await asyncio.sleep(PAUSE)
                async with self._common if work else nullcontext():
                    yield
        finally:
            line.length -= 1
            if not line.length:
                del self._lines[visitor]
