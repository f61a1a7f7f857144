"""Fair turns at the route for figures: visitors go round in order, one request each."""

import asyncio
import hashlib
import hmac
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from starlette.requests import HTTPConnection

MOST_WAITING = 8  # from one visitor; the dashboard itself never has more than one request out
# Seconds that a visitor with several requests out waits before each, and before a refusal.
# Answered at once, a flood would come straight back, and keep the server busy refusing it.
PAUSE, REFUSAL_PAUSE = 0.02, 1.0

_SECRET = secrets.token_bytes(32)


class TooManyError(Exception):
    """One visitor has too many requests waiting."""


def new_ticket() -> str:
    """Make a signed name for one visitor, since a whole class may share one IP address."""
    return _signed(secrets.token_hex(8))


def visitor_of(request: HTTPConnection, ticket: str) -> str:
    """Identify a visitor by a validly signed ticket, or else by the IP address."""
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
    """A line for each visitor. Only its head may join the common queue for figures."""

    def __init__(self) -> None:
        self._lines: dict[str, _Line] = {}

    @asynccontextmanager
    async def turn(self, visitor: str) -> AsyncIterator[None]:
        line = self._lines.setdefault(visitor, _Line())
        if line.length >= MOST_WAITING:
            await asyncio.sleep(REFUSAL_PAUSE)
            raise TooManyError("Too many requests at once. Wait for each answer before the next.")
        line.length += 1
        try:
            async with line.lock:
                if line.length > 1:
                    await asyncio.sleep(PAUSE)
                yield
        finally:
            line.length -= 1
            if not line.length:
                del self._lines[visitor]
