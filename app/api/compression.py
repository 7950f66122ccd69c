"""Compresses large answers for a client that accepts gzip."""

import asyncio
import re

from isal import isal_zlib
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# A smaller answer would gain less on the way than it loses at both ends.
_LEAST_BYTES = 64 * 1024
# Workbooks and Parquet files are compressed already.
_TEXT = re.compile(r"text/|application/(javascript|(problem\+)?json)")
_GZIP_FORMAT = 16 + isal_zlib.MAX_WBITS


def accepts_gzip(accept_encoding: str) -> bool:
    weights = {}
    for coding, _, parameter in (item.partition(";") for item in accept_encoding.lower().split(",")):
        weights[coding.strip().removeprefix("x-")] = not re.fullmatch(r"\s*q\s*=\s*0(\.0*)?\s*", parameter)
    return weights.get("gzip", weights.get("*", False))


class Compression:
    """Unlike Starlette's own, it uses ISA-L, which is several times as fast as zlib on numbers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        packer = None

        async def send_packed(message: Message) -> None:
            nonlocal packer
            if message["type"] == "http.response.start" and _is_large_text(message):
                headers = MutableHeaders(scope=message)
                headers.add_vary_header("Accept-Encoding")
                accepted = ",".join(Headers(scope=scope).getlist("accept-encoding"))
                if scope["method"] != "HEAD" and accepts_gzip(accepted):
                    packer = isal_zlib.compressobj(2, wbits=_GZIP_FORMAT)
                    headers["Content-Encoding"] = "gzip"
                    del headers["Content-Length"]
                    if tag := headers.get("ETag"):
                        headers["ETag"] = "W/" + tag.removeprefix("W/")
            elif packer and message["type"] == "http.response.body":
                body = await asyncio.to_thread(packer.compress, message.get("body", b""))
                message = {**message, "body": body if message.get("more_body") else body + packer.flush()}
            await send(message)

        await self._app(scope, receive, send_packed)


def _is_large_text(start: Message) -> bool:
    headers = dict(start["headers"])
    return (
        int(headers.get(b"content-length", 0)) >= _LEAST_BYTES
        and _TEXT.match(headers.get(b"content-type", b"").decode("latin-1")) is not None
        and not headers.keys() & {b"content-encoding", b"content-range"}
    )
