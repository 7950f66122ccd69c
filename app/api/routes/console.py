"""The console: static files, under a policy that lets them load and call nothing but this service."""

import asyncio
import base64
import hashlib
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import orjson
from fastapi import APIRouter, Request, Response

from app.api.problems import Refusal
from app.language import say
from app.language.catalogue import translations

router = APIRouter(include_in_schema=False)
_FOLDER = Path(__file__).parents[2] / "console"
# Not from `mimetypes`, which on Windows may call a script plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_NOTHING = "default-src 'none'; base-uri 'none'; form-action 'none'"
_POLICIES = {
    # Trusted Types make it an error to set any string as markup.
    "index.html": (
        "script-src 'self' {scripts}; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "frame-src 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "frame.html": (
        "script-src {scripts}; style-src 'unsafe-inline'; img-src data:; font-src data:; "
        "frame-ancestors 'self'; sandbox allow-scripts"
    ),
}


class _File(NamedTuple):
    content: bytes
    media_type: str
    headers: dict[str, str]


def _digest(content: bytes) -> str:
    return base64.b64encode(hashlib.sha256(content).digest()).decode()


def _headers(content: bytes, allowed: str = "") -> dict[str, str]:
    return {
        "Content-Security-Policy": f"{_NOTHING}; {allowed}",
        # Checked on each use, so that an upgrade never leaves a browser with modules of two releases.
        "Cache-Control": "no-cache",
        "ETag": f'"{_digest(content)}"',
    }


def _load(path: Path) -> _File:
    # Read as text, since a browser hashes a script with its line ends normalised.
    content = path.read_text(encoding="utf-8").encode()
    inline = re.findall(rb"<script>(.*?)</script>", content, re.DOTALL)
    allowed = _POLICIES.get(path.name, "").format(scripts=" ".join(f"'sha256-{_digest(s)}'" for s in inline))
    return _File(content, _MEDIA_TYPES[path.suffix], _headers(content, allowed))


_FILES = {
    path.relative_to(_FOLDER).as_posix(): _load(path)
    for path in _FOLDER.rglob("*")
    if path.suffix in _MEDIA_TYPES
}
_PAGE = _FILES.pop("index.html")


@router.api_route("/", methods=["GET", "HEAD"])
async def get_console(request: Request) -> Response:
    return _serve(request, _PAGE)


@cache
def _catalogue(language: str) -> _File:
    content = orjson.dumps(translations(language))
    return _File(content, "application/json", _headers(content))


@router.get("/console/zh.json")
async def get_console_catalogue(request: Request) -> Response:
    return _serve(request, await asyncio.to_thread(_catalogue, "zh"))


@router.get("/console/{name:path}")
async def get_console_file(request: Request, name: str) -> Response:
    if name not in _FILES:
        raise Refusal(404, "not_found", say("There is no such file."))
    return _serve(request, _FILES[name])


def _serve(request: Request, file: _File) -> Response:
    if file.headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=file.headers)
    return Response(file.content, headers=file.headers, media_type=file.media_type)
