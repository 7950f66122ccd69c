"""Checks a callback's signature, as Standard Webhooks prescribes."""

import base64
import hmac
import json
import re
import time
from collections.abc import Iterable
from typing import Protocol

from nashgrid_client.errors import InvalidCallback
from nashgrid_client.records import Run, read


class Headers(Protocol):
    """A dict, or the headers of any web framework's request."""

    def items(self) -> Iterable[tuple[str, str]]: ...


def verify_callback(body: bytes, headers: Headers, secret: str, *, tolerance: float = 300) -> Run:
    """The ended run in a callback. `body` is the request's bytes, before any parsing.

    Raises InvalidCallback unless it was signed with `secret` within `tolerance` seconds of now.
    """
    named = {name.lower(): value for name, value in headers.items()}
    try:
        event, timestamp, offered = (named[f"webhook-{part}"] for part in ("id", "timestamp", "signature"))
    except KeyError as error:
        raise InvalidCallback(f"The header {error.args[0]} is missing.") from None
    if not re.fullmatch("[0-9]{1,12}", timestamp) or abs(time.time() - int(timestamp)) > tolerance:
        raise InvalidCallback(f"The timestamp is not within {tolerance:g} seconds of now.")
    key = base64.b64decode(secret.removeprefix("whsec_"))
    signed = f"{event}.{timestamp}.".encode(errors="replace") + body
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    if not any(hmac.compare_digest(expected, one) for one in offered.encode(errors="replace").split()):
        raise InvalidCallback("The signature does not match this body and secret.")
    return read(Run, json.loads(body)["data"])
