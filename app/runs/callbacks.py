"""Posts ended runs to their callback URLs, signed as Standard Webhooks prescribes."""

import asyncio
import base64
import hmac
import logging
import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import timedelta
from typing import NamedTuple

import httpx
from sqlalchemy import Connection

from app import __version__
from app.logs import log
from app.runs.documents import as_json, run_snapshot
from app.runs.events import Ending, pause
from app.runs.metrics import Metrics
from app.settings import Settings
from app.store import callbacks, runs
from app.store.database import Database, Unavailable
from app.store.owned import NotFound
from app.store.tables import Record, now

MOST_ATTEMPTS = 32
_SECONDS_TO_ANSWER = 15
_LONGEST_PAUSE = 3600
# One tenant's dead receiver must not hold up the others' events.
_AT_ONCE, _AT_ONCE_PER_TENANT = 16, 4


def refusal(url: str, hosts: tuple[str, ...]) -> str | None:
    """Why this URL may not be called. It is read by the same parser as will send to it."""
    try:
        target = httpx.URL(url)
        host = target.raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        return "is not a URL"
    if target.scheme not in ("http", "https") or not host or not 0 <= (target.port or 0) < 2**16:
        return "must be an http:// or https:// URL"
    host = f"[{host}]" if ":" in host else host
    port = target.port or {"http": 80, "https": 443}[target.scheme]
    if host not in hosts and f"{host}:{port}" not in hosts:
        return f"goes to {host}, which the operator has not listed in NASHGRID_CALLBACK_HOSTS"
    return None


class _Event(NamedTuple):
    url: str
    headers: dict[str, str]
    pieces: list[bytes]


class Courier:
    def __init__(self, settings: Settings, database: Database, metrics: Metrics) -> None:
        self._settings = settings
        self._database = database
        self._metrics = metrics
        self._wanted = asyncio.Event()
        self._sending: Counter[str] = Counter()

    def notice(self, ending: Ending) -> None:
        if ending.has_callback:
            self._wanted.set()

    async def serve(self) -> None:
        agent = {"User-Agent": f"nashgrid/{__version__}"}
        # With no trust in the environment, neither a proxy variable nor .netrc changes where events go.
        client = httpx.AsyncClient(headers=agent, timeout=None, follow_redirects=False, trust_env=False)
        async with client, asyncio.TaskGroup() as deliveries:
            while True:
                with suppress(Unavailable):
                    for due in await self._due():
                        if self._sending[due.tenant] < _AT_ONCE_PER_TENANT and await self._take(due):
                            self._sending[due.tenant] += 1
                            deliveries.create_task(self._deliver(client, due))
                await pause(self._wanted, min(1, self._settings.callback_retry_seconds))

    async def _due(self) -> list[Record]:
        busy = [tenant for tenant, count in self._sending.items() if count >= _AT_ONCE_PER_TENANT]
        room = _AT_ONCE - self._sending.total()
        return list(await asyncio.to_thread(self._database.read, callbacks.due, room, busy))

    async def _take(self, due: Record) -> bool:
        """Count the attempt, and keep other nodes off it for as long as it may take."""
        return await self._postpone(due, due.attempts, _SECONDS_TO_ANSWER + 3)

    async def _postpone(self, due: Record, seen: int, seconds: float) -> bool:
        until = now() + timedelta(seconds=seconds)
        change = callbacks.postpone
        return await asyncio.to_thread(
            self._database.write, change, due.run_id, seen, due.attempts + 1, until
        )

    async def _deliver(self, client: httpx.AsyncClient, due: Record) -> None:
        attempts = due.attempts + 1
        try:
            answer = await self._post(client, await asyncio.to_thread(self._event, due))
            is_delivered = isinstance(answer, int) and 200 <= answer < 300
            is_last = answer == 410 or attempts >= MOST_ATTEMPTS
            outcome = "delivered" if is_delivered else "given_up" if is_last else "to_retry"
            self._metrics.callbacks.labels(outcome).inc()
            level = logging.INFO if is_delivered else logging.WARNING
            log("callback", level, run_id=due.run_id, outcome=outcome, answer=answer, attempts=attempts)
            if outcome == "to_retry":
                seconds = min(self._settings.callback_retry_seconds * 2**due.attempts, _LONGEST_PAUSE)
                await self._postpone(due, attempts, seconds)
            else:
                await asyncio.to_thread(self._database.write, callbacks.remove, due.run_id)
        except (Unavailable, NotFound):
            pass  # The row falls due again, or went with its run.
        except Exception as error:
            log("callback fault", logging.ERROR, error=error, run_id=due.run_id)
        finally:
            self._sending -= Counter([due.tenant])
            self._wanted.set()

    def _event(self, due: Record) -> _Event:
        url, pieces = self._database.read(_payload, due.run_id)
        secret = self._database.write(callbacks.secret, due.tenant)
        # A run ends once, so its id names the event across retries and nodes.
        event_id, timestamp = f"evt_{due.run_id}", str(int(time.time()))
        key = base64.b64decode(secret.removeprefix("whsec_"))
        signature = hmac.new(key, f"{event_id}.{timestamp}.".encode(), "sha256")
        for piece in pieces:
            signature.update(piece)
        headers = {
            "Content-Type": "application/json",
            "Content-Length": str(sum(map(len, pieces))),
            "webhook-id": event_id,
            "webhook-timestamp": timestamp,
            "webhook-signature": f"v1,{base64.b64encode(signature.digest()).decode()}",
        }
        return _Event(url, headers, pieces)

    async def _post(self, client: httpx.AsyncClient, event: _Event) -> int | str:
        """The receiver's status, or why there is none. Its body is never read."""

        async def content() -> AsyncIterator[bytes]:
            for piece in event.pieces:
                yield piece

        if refusal(event.url, self._settings.callback_hosts):
            return "host not listed"
        try:
            async with (
                asyncio.timeout(_SECONDS_TO_ANSWER),
                client.stream("POST", event.url, headers=event.headers, content=content()) as response,
            ):
                return response.status_code
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            return type(error).__name__
        finally:
            client.cookies.clear()


def _payload(connection: Connection, run_id: str) -> tuple[str, list[bytes]]:
    run = runs.get(connection, run_id)
    if run is None:
        raise NotFound
    head = as_json({"type": f"run.{run.status}", "timestamp": run.finished_at})[:-1] + b',"data":'
    return run.callback_url, [head, *run_snapshot(connection, run).pieces, b"}"]
