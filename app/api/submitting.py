"""A route that submits a run, and reads its parameters in one step.

FastAPI reads them one by one, which takes as long as a small solve. It still documents them, and it is given
any request with a faulty one, so that there is one wording of refusals.
"""

import inspect
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute
from pydantic import ValidationError, create_model

from app.api.access import authenticate
from app.api.parameters import Fields, submission_of

_HEADERS = (b"prefer", b"idempotency-key")
_declared: dict[str, Any] = {
    name: (parameter.annotation, parameter.default)
    for name, parameter in inspect.signature(submission_of).parameters.items()
    if name != "request"
}
_Given = create_model("Given", fields=(Fields, None), **_declared)
_QUERY = _Given.model_fields.keys() - {"prefer", "key"}


class SubmittingRoute(APIRoute):
    """Its endpoint takes `request`, `submission` and `fields`."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        usual = super().get_route_handler()

        async def handle(request: Request) -> Response:
            try:
                given = dict(vars(_Given.model_validate(_sent(request))))
            except ValidationError:
                return await usual(request)
            await authenticate(request)
            fields = given.pop("fields")
            response: Response = await self.endpoint(request, await submission_of(request, **given), fields)
            return response

        return handle


def _sent(request: Request) -> dict[str, str]:
    sent = {name: value for name, value in request.query_params.items() if name in _QUERY}
    # Of a repeated header the first counts, and of a repeated parameter the last.
    for name, value in reversed(request.scope["headers"]):
        if name in _HEADERS:
            sent["prefer" if name == b"prefer" else "Idempotency-Key"] = value.decode("latin-1")
    return sent
