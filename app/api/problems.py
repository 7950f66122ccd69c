"""Turns every refusal into RFC 9457 problem details. Only here do errors get an HTTP status."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path

from app.datasets import TooLarge
from app.language import say
from app.logs import log
from app.runs.intake.keyed import KeyReused
from app.runs.presenting import NothingToExport
from app.runs.processes.helper_pool import Abandoned, TooHeavy
from app.runs.queue.lifecycle import QuotaExceeded
from app.runs.results.fields import UnknownField
from app.schemas.errors import SpecError
from app.store.database import Unavailable
from app.store.owned import NotFound

MEDIA_TYPE = "application/problem+json"


class Refusal(Exception):
    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: Sequence[Mapping[str, str]] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(detail)
        self.status, self.code, self.detail, self.errors, self.headers = status, code, detail, errors, headers

    def response(self) -> Response:
        problem = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            **({"errors": self.errors} if self.errors else {}),
        }
        return Response(orjson.dumps(problem), self.status, self.headers, MEDIA_TYPE)


def bad_parameters(causes: Mapping[str, str], code: str = "invalid_parameter") -> Refusal:
    errors = [{"pointer": "", "parameter": name, "detail": f"{name}: {why}"} for name, why in causes.items()]
    return Refusal(422, code, "; ".join(error["detail"] for error in errors), errors)


def bad_body(error: SpecError, code: str = "invalid_spec") -> Refusal:
    return Refusal(422, code, str(error), [fault._asdict() for fault in error.faults])


def _refusal(request: Request, error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case SpecError():
            return bad_body(error)
        case RequestValidationError():
            causes = {str(fault["loc"][-1]): fault["msg"] for fault in error.errors()}
            return bad_parameters({name: why.replace("Input should", "must") for name, why in causes.items()})
        case KeyReused():
            cause = say("was first sent with another request; use a new key for each new request")
            return bad_parameters({"Idempotency-Key": cause}, "idempotency_key_reused")
        case UnknownField():
            return bad_parameters({"fields": str(error)})
        case NotFound():
            return Refusal(404, "not_found", str(error))
        case NothingToExport():
            return Refusal(409, "no_result", str(error))
        case TooLarge() | TooHeavy():
            return Refusal(413, "too_large", str(error))
        case QuotaExceeded():
            return Refusal(429, "quota_exceeded", str(error), headers={"Retry-After": "5"})
        case Unavailable():
            log("database unavailable", logging.WARNING, cause=str(error))
            detail = say(
                "The database cannot be reached or written. Try again, with the same Idempotency-Key."
            )
            return Refusal(503, "database_unavailable", detail, headers={"Retry-After": "2"})
        case HTTPException(status_code=405):
            allowed = ", ".join(_methods_at(request))
            return Refusal(
                405,
                "method_not_allowed",
                say("Use {allowed} here.", allowed=allowed),
                headers={"Allow": allowed},
            )
        case HTTPException(status_code=404):
            return Refusal(404, "not_found", say("There is no such route. GET /v1/models lists the models."))
    return Refusal(400, "bad_request", say("The request could not be read."))


def _methods_at(request: Request) -> list[str]:
    # Starlette names only the first route that matches the path.
    path = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    operations = request.app.openapi()["paths"]
    found = [methods for template, methods in operations.items() if compile_path(template)[0].match(path)]
    allowed = {method.upper() for methods in found for method in methods} or {"GET"}
    return sorted(allowed | {"HEAD"} if "GET" in allowed else allowed)


async def _answer(request: Request, error: Exception) -> Response:
    return _refusal(request, error).response()


def handle_refusals(app: FastAPI) -> None:
    of_http = (Refusal, RequestValidationError, HTTPException, ClientDisconnect, Abandoned)
    of_requests = (SpecError, KeyReused, UnknownField, NotFound, NothingToExport)
    of_limits = (TooLarge, TooHeavy, QuotaExceeded, Unavailable)
    for kind in (*of_http, *of_requests, *of_limits):
        app.add_exception_handler(kind, _answer)
