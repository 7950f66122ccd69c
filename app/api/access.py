"""Who is asking: the tenant that a key names, or anyone on this machine while the service is open."""

import ipaddress
from functools import lru_cache
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPBearer

from app.api.problems import Refusal
from app.language import say
from app.runs.node import Node
from app.store import keys


def node_of(request: Request) -> Node:
    node: Node = request.scope["state"]["node"]
    return node


@lru_cache(64)
def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


class _Access(HTTPBearer):
    """Names the tenant, or refuses. As a security scheme it also gives /docs its Authorize button."""

    async def __call__(self, request: Request) -> str:  # type: ignore[override]
        node, credentials = node_of(request), await super().__call__(request)
        key = credentials.credentials if credentials else ""
        tenant, needs_key = await node.database.glance(keys.access, key)
        if not needs_key:
            _require_own_origin(request, is_public=node.settings.no_auth)
            tenant = keys.OPEN_TENANT
        if tenant is None:
            cause = (
                say("This key is unknown or revoked.")
                if key
                else say("Send a key: Authorization: Bearer KEY")
            )
            raise Refusal(401, "unauthorized", cause, headers={"WWW-Authenticate": "Bearer"})
        request.state.tenant = tenant
        return tenant


authenticate = _Access(
    auto_error=False,
    scheme_name="key",
    description="A key from `nashgrid keys create`. Needed once the first has been made.",
)
Tenant = Annotated[str, Depends(authenticate)]


def _require_own_origin(request: Request, *, is_public: bool) -> None:
    """Keep foreign web pages from an open service, whether they post to it or rebind their name to it."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    client = request.client.host if request.client else "localhost"
    if not is_public and not (is_loopback(_host_name(f"//{host}")) and is_loopback(client)):
        detail = say(
            "Until a key is made, only this machine is served, as localhost. Run: nashgrid keys create"
        )
        raise Refusal(403, "foreign_host", detail)
    if origin is None or origin.partition("://")[2].lower() == host.lower():
        return
    # A proxy may have rewritten Host. The browser's own word, which no page can forge, settles it.
    is_own_page = request.headers.get("sec-fetch-site") == "same-origin"
    if not (is_own_page and (is_public or is_loopback(_host_name(origin)))):
        raise Refusal(
            403, "foreign_origin", say("Until a key is made, pages of other sites cannot use the service.")
        )


@lru_cache(64)
def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
