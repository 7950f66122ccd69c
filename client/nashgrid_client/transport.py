"""Requests, repeated while the trouble may pass. Every request that the client makes is safe to repeat."""

import random
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from nashgrid_client.errors import Fault, InvalidInput, NotFound, Refused, Unauthorized, Unreachable

_PASSING_STATUSES = (408, 429, 502, 503, 504)
_PASSING_ERRORS = (httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError, httpx.ProxyError)
_REFUSALS = {401: Unauthorized, 404: NotFound, 422: InvalidInput}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 8
_LONGEST_RETRY_AFTER = 120


class Transport:
    def __init__(self, http: httpx.Client, retries: int) -> None:
        self.http = http
        self._retries = retries

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        body: bytes | None = None,
        *,
        media_type: str = "application/json",
        idempotency_key: str | None = None,
    ) -> httpx.Response:
        """A successful response. Options of the query that are None are left out."""
        params = {name: value for name, value in (query or {}).items() if value is not None}
        headers = {} if body is None else {"Content-Type": media_type}
        if idempotency_key is not None:
            headers["Idempotency-Key"] = idempotency_key
        attempt = -1
        while True:
            attempt += 1
            may_retry = attempt < self._retries
            try:
                response = self.http.request(method, path, params=params, content=body, headers=headers)
            except httpx.RequestError as error:
                if not (may_retry and isinstance(error, _PASSING_ERRORS)):
                    raise Unreachable(self._describe(error), idempotency_key) from error
                time.sleep(_backoff(attempt))
                continue
            # An earlier attempt, whose answer was lost, may be what removed it.
            if response.is_success or (method == "DELETE" and attempt > 0 and response.status_code == 404):
                return response
            refusal = _refusal(response)
            asked = refusal.retry_after or 0
            if not (may_retry and refusal.status in _PASSING_STATUSES and asked <= _LONGEST_RETRY_AFTER):
                raise refusal
            time.sleep(asked + _backoff(attempt))

    def _describe(self, error: httpx.RequestError) -> str:
        address = self.http.base_url.copy_with(userinfo=b"")
        return f"No answer from {address}: {str(error) or type(error).__name__}"


def document(response: httpx.Response) -> Any:
    try:
        return response.json()
    except ValueError:
        raise _foreign(response) from None


def _backoff(attempt: int) -> float:
    """Doubling pauses, scattered so that clients that failed together do not return together."""
    return min(_FIRST_PAUSE * 2.0 ** min(attempt, 16), _LONGEST_PAUSE) * random.uniform(0.5, 1)


def _refusal(response: httpx.Response) -> Refused:
    try:
        problem = response.json()
        code, detail = problem["code"], problem["detail"]
        faults = [Fault(at["pointer"], at["detail"], at.get("parameter")) for at in problem.get("errors", [])]
    except (ValueError, LookupError, TypeError):
        return _foreign(response)
    kind = _REFUSALS.get(response.status_code, Refused)
    return kind(response.status_code, code, detail, faults, _retry_after(response))


def _foreign(response: httpx.Response) -> Refused:
    """An answer that is not Nashgrid's, such as a proxy's error page or its redirect to a login."""
    moved = f", to {response.headers['location']}" if response.has_redirect_location else ""
    detail = f"Something other than Nashgrid answered at {response.url.path}: {response.reason_phrase}{moved}"
    return Refused(response.status_code, "unexpected_response", detail, (), _retry_after(response))


def _retry_after(response: httpx.Response) -> float | None:
    """The header in seconds. RFC 9110 allows a number or a date."""
    text = response.headers.get("retry-after", "")
    try:
        return (
            float(text) if text.isdecimal() else max(parsedate_to_datetime(text).timestamp() - time.time(), 0)
        )
    except ValueError:
        return None
