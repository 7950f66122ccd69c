"""One attempt to post a callback: where it may go, whom it trusts, and what the receiver said."""

import asyncio
import logging
import os
import ssl
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import httpx

from app import __version__
from app.language import say
from app.logs import log
from app.store.tables import now

SECONDS_TO_ANSWER = 15
_LONGEST_RETRY_AFTER = 86_400


class Event(NamedTuple):
    url: str
    headers: dict[str, str]
    pieces: list[bytes]


class Reply(NamedTuple):
    """`answer` is the receiver's status, or the kind of failure, which `cause` explains."""

    answer: int | str
    cause: str | None = None
    retry_after: float = 0


def refusal(url: str, hosts: tuple[str, ...]) -> str | None:
    """Why this URL may not be called. It is read by the same parser as will send to it."""
    try:
        target = httpx.URL(url)
        host = target.raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        return say("is not a URL")
    if target.scheme not in ("http", "https") or not host or not 0 <= (target.port or 0) < 2**16:
        return say("must be an http:// or https:// URL")
    host = f"[{host}]" if ":" in host else host
    port = target.port or {"http": 80, "https": 443}[target.scheme]
    if host not in hosts and f"{host}:{port}" not in hosts:
        return say("goes to {host}, which the operator has not listed in NASHGRID_CALLBACK_HOSTS", host=host)
    return None


def new_client() -> httpx.AsyncClient:
    """It trusts the public authorities, the system's store, and SSL_CERT_FILE and SSL_CERT_DIR."""
    trust = httpx.create_ssl_context(trust_env=False)
    trust.load_default_certs()
    if named := os.environ.get("SSL_CERT_FILE"):
        try:
            trust.load_verify_locations(named)
        except OSError as error:  # OpenSSL itself passes over it in silence.
            log("SSL_CERT_FILE cannot be read", logging.WARNING, file=named, cause=error.strerror)
    agent = {"User-Agent": f"nashgrid/{__version__}"}
    # With no trust in the environment, neither a proxy variable nor .netrc changes where events go.
    return httpx.AsyncClient(
        headers=agent, timeout=None, follow_redirects=False, trust_env=False, verify=trust
    )


async def post(client: httpx.AsyncClient, event: Event, hosts: tuple[str, ...]) -> Reply:
    """The response's body is never read."""

    async def content() -> AsyncIterator[bytes]:
        for piece in event.pieces:
            yield piece

    if refusal(event.url, hosts):
        return Reply("host not listed")
    try:
        async with (
            asyncio.timeout(SECONDS_TO_ANSWER),
            client.stream("POST", event.url, headers=event.headers, content=content()) as response,
        ):
            return Reply(response.status_code, None, seconds_asked(response.headers.get("retry-after", "")))
    except (httpx.HTTPError, httpx.InvalidURL, TimeoutError, ssl.SSLError) as error:
        return Reply(type(error).__name__, _cause(error))
    finally:
        client.cookies.clear()


def seconds_asked(retry_after: str) -> float:
    """The header holds seconds or a date. One that holds neither asks for nothing."""
    seconds = 0.0
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            seconds = int(retry_after)
        else:
            moment = parsedate_to_datetime(retry_after)
            seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - now()).total_seconds()
    return min(max(seconds, 0), _LONGEST_RETRY_AFTER)


def _cause(error: BaseException | None) -> str | None:
    """The system's own words. Those of httpx may quote the URL or the response, which may hold secrets."""
    while error:
        if isinstance(error, ssl.SSLCertVerificationError):
            return (
                f"the receiver's certificate is not accepted: {error.verify_message}. For a private "
                "authority, add its certificate to the system's store, or name it in SSL_CERT_FILE"
            )
        if isinstance(error, OSError) and error.errno:
            is_of_a_socket = isinstance(error, ConnectionError)
            return os.strerror(error.errno) if is_of_a_socket else error.strerror
        error = (
            error.exceptions[0] if isinstance(error, ExceptionGroup) else error.__cause__ or error.__context__
        )
    return None
