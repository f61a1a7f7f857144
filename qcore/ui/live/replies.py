"""The replies of the route for figures. This module loads none of the mathematics."""

import gzip

import orjson

Reply = tuple[int, bytes]  # an HTTP status and a JSON body


def message(status: int, text: str) -> Reply:
    return status, orjson.dumps({"message": text})


def compressed(reply: Reply) -> Reply:
    """Gzip the body. Streamlit would take twice as long, on the thread that serves everyone."""
    return reply[0], gzip.compress(reply[1], 1)
