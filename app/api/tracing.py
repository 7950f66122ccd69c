"""Gives each request an id, a log line and a measurement, serves HEAD, and answers for a crashed route."""

import logging
import re
import secrets
import time
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import Refusal
from app.language import say
from app.logs import log, request_id

_PROBES = ("/healthz", "/readyz", "/metrics")


class Tracing:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        own_id = offered if re.fullmatch(r"[\w.-]{1,64}", offered, re.ASCII) else secrets.token_hex(8)
        token = request_id.set(own_id)
        method = scope["method"]
        if method == "HEAD":
            # Every GET answers it. The server leaves out the body, going by its own copy of the scope.
            scope = {**scope, "method": "GET"}
        started, status = time.perf_counter(), None

        async def send_traced(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = [(b"x-request-id", own_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        try:
            await self._app(scope, receive, send_traced)
        except Exception as error:
            log("request fault", logging.ERROR, error=error)
            if status is None:
                detail = say(
                    "The service met a fault of its own. Give the operator the request's id, {id}.", id=own_id
                )
                await Refusal(500, "internal", detail).response()(scope, receive, send_traced)
        finally:
            _record(scope, method, status, time.perf_counter() - started)
            request_id.reset(token)


def _record(scope: Scope, method: str, status: int | None, seconds: float) -> None:
    # The route's template, not the path: that bounds the labels and keeps users' text out of the log.
    route = getattr(scope.get("route"), "path", "other")
    method = method if method in HTTPMethod.__members__ else "other"
    state = scope["state"]
    state["node"].metrics.requests.labels(method, route, status).observe(seconds)
    level = logging.DEBUG if route in _PROBES else logging.INFO
    subjects = {name: state.get(name) for name in ("tenant", "run_id", "sweep_id")}
    log("request", level, method=method, route=route, status=status, seconds=round(seconds, 4), **subjects)
