"""A link as a QR code."""

import ipaddress
from urllib.parse import urlsplit


def qr_code(address: str) -> str | None:
    """Return the code as the data URL of a picture, or None if the link is too long for one."""
    import segno

    try:
        code = segno.make_qr(address, error="L", mask=2)  # trying all masks is most of the cost
    except segno.DataOverflowError:
        return None
    return code.png_data_uri(scale=max(1000 // int(code.symbol_size()[0]), 1))


def reach_note(address: str) -> str:
    """Return a warning if only this computer can open the address, and otherwise nothing."""
    host = urlsplit(address).hostname or "localhost"
    try:
        number = ipaddress.ip_address(host)
        local = number.is_loopback or number.is_unspecified
    except ValueError:
        local = host == "localhost" or host.endswith(".localhost")
    return local * (
        "Others cannot reach this link, since it points at this computer alone. Start with "
        "`--host 0.0.0.0` and open the page by this computer’s network address."
    )
