"""Request and response bodies, moved in pieces so that a large one never holds the event loop."""

import asyncio
import zlib
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from email.message import Message
from functools import lru_cache

from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.api.access import node_of
from app.api.holding import UNCOUNTED_BYTES, Hold
from app.api.problems import Refusal, bad_body
from app.language import say
from app.runs.documents import as_json
from app.runs.intake.admission import Body
from app.schemas.errors import SpecError
from app.settings import MB

_ANY_ZLIB_HEADER = 32 + zlib.MAX_WBITS
_SECONDS_OF_SILENCE = 60


async def read_body(request: Request) -> Body:
    """It lasts until the request ends, or until `drop_body`."""
    pieces = _hold(request).pieces
    if _is_small_and_plain(request):
        pieces.append(await request.body())
    else:
        async for piece in _decoded(request):
            pieces.append(piece)
    return Body(pieces, _content_type(request)[1])


def drop_body(request: Request) -> None:
    """For a request that has stored its body and goes on to wait."""
    _hold(request).release()


async def read_upload(request: Request) -> tuple[Body, str | None]:
    """A file sent as the raw body or as a form's `file`, and the name that the form gave it."""
    if _content_type(request)[0] != "multipart/form-data":
        return await read_body(request), None
    parser = MultiPartParser(request.headers, _decoded(request), max_files=1, max_fields=20)
    parser.spool_max_size = 0  # Never to a temporary file, for which there may be no folder.
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError, LookupError) as error:
        raise bad_body(
            SpecError("", say("the form cannot be read: {cause}", cause=str(error))), "unreadable_file"
        ) from None
    try:
        file = form.get("file")
        if not isinstance(file, UploadFile) or len(form.multi_items()) > 1:
            cause = say("the form must hold one file, in the field `file`; options go in the query")
            raise bad_body(SpecError("/file", cause), "unreadable_file")
        pieces = _hold(request).pieces
        while piece := await file.read(MB):
            pieces.append(piece)
        return Body(pieces), file.filename
    finally:
        await form.close()


def json_response(document: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return pieces_response([as_json(document)], status, headers)


def pieces_response(
    pieces: list[bytes],
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> Response:
    size = sum(map(len, pieces))
    if size <= MB:
        return Response(b"".join(pieces), status, headers, media_type)

    async def content() -> AsyncIterator[bytes]:
        for piece in pieces:
            for start in range(0, len(piece), MB):
                yield piece[start : start + MB]
                await asyncio.sleep(0)

    return StreamingResponse(content(), status, {**(headers or {}), "Content-Length": str(size)}, media_type)


def _hold(request: Request) -> Hold:
    hold: Hold = request.state.hold
    return hold


def _is_small_and_plain(request: Request) -> bool:
    """Such a body needs no count of its pieces: the server holds it to its declared length."""
    headers, most = request.headers, min(UNCOUNTED_BYTES, node_of(request).settings.max_body_mb * MB)
    is_plain = "content-encoding" not in headers and "transfer-encoding" not in headers
    return is_plain and int(headers.get("content-length", 0)) <= most


def _content_type(request: Request) -> tuple[str, str | None]:
    return _type_and_charset(request.headers.get("content-type", ""))


@lru_cache(64)
def _type_and_charset(header: str) -> tuple[str, str | None]:
    message = Message()
    message["content-type"] = header
    return message.get_content_type(), message.get_content_charset()


async def _decoded(request: Request) -> AsyncGenerator[bytes]:
    megabytes = node_of(request).settings.max_body_mb

    def too_large() -> Refusal:
        detail = say("The body is larger than {megabytes} MB (NASHGRID_MAX_BODY_MB).", megabytes=megabytes)
        return Refusal(413, "too_large", detail)

    async def capped(pieces: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        size = 0
        async for piece in pieces:
            if (size := size + len(piece)) > megabytes * MB:
                raise too_large()
            yield piece

    hold, declared = _hold(request), int(request.headers.get("content-length", 0))
    if declared > megabytes * MB:
        raise too_large()
    hold.expect(declared)
    stream = capped(_arriving(request, hold))
    coding = request.headers.get("content-encoding", "").strip().lower()
    if coding in ("gzip", "x-gzip", "deflate"):
        stream = capped(_inflated(stream))
    elif coding not in ("", "identity"):
        detail = say("Content-Encoding must be gzip or deflate, or be left out.")
        raise Refusal(415, "unsupported_encoding", detail, headers={"Accept-Encoding": "gzip, deflate"})
    size = 0
    async for piece in stream:
        hold.grow_to(size := size + len(piece))
        yield piece


async def _arriving(request: Request, hold: Hold) -> AsyncIterator[bytes]:
    """A client that falls silent must not keep its part of the room."""
    stream = request.stream()
    while True:
        try:
            async with asyncio.timeout(_SECONDS_OF_SILENCE if hold.taken else None):
                piece = await anext(stream, None)
        except TimeoutError:
            detail = say(
                "The body broke off: nothing came for {seconds} seconds.", seconds=_SECONDS_OF_SILENCE
            )
            raise Refusal(400, "bad_request", detail, headers={"Connection": "close"}) from None
        if piece is None:
            return
        yield piece


async def _inflated(packed: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    inflater = zlib.decompressobj(_ANY_ZLIB_HEADER)
    try:
        async for rest in packed:
            while rest:
                if inflater.eof:  # A gzip file may have several members.
                    inflater = zlib.decompressobj(_ANY_ZLIB_HEADER)
                if piece := inflater.decompress(rest, MB):
                    yield piece
                rest = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
                await asyncio.sleep(0)
        yield inflater.flush()
    except zlib.error:
        raise bad_body(SpecError("", say("the body is not compressed as Content-Encoding says"))) from None
    if not inflater.eof:
        raise bad_body(SpecError("", say("the compressed body is cut short")))
