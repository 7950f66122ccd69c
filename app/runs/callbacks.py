"""Posts ended runs to their callback URLs, signed as Standard Webhooks prescribes."""

import asyncio
import base64
import hmac
import logging
import time
from collections import Counter
from contextlib import suppress
from datetime import timedelta

import httpx
from sqlalchemy import Connection

from app.logs import log
from app.runs import posting
from app.runs.documents import as_json, run_snapshot
from app.runs.events import pause
from app.runs.metrics import Metrics
from app.settings import Settings
from app.store import callbacks, runs
from app.store.database import Database, Unavailable
from app.store.owned import NotFound
from app.store.tables import Record, now

MOST_ATTEMPTS = 32
_LONGEST_PAUSE = 3600
# One tenant's dead receiver must not hold up the others' events.
_AT_ONCE, _AT_ONCE_PER_TENANT = 16, 4


class Courier:
    def __init__(
        self, settings: Settings, database: Database, metrics: Metrics, wanted: asyncio.Event
    ) -> None:
        """`wanted` is set for this node's own callbacks. It polls for retries and for what peers left."""
        self._settings = settings
        self._database = database
        self._metrics = metrics
        self._wanted = wanted
        self._sending: Counter[str] = Counter()

    async def serve(self) -> None:
        async with posting.new_client() as client, asyncio.TaskGroup() as deliveries:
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
        return await self._postpone(due, due.attempts, posting.SECONDS_TO_ANSWER + 3)

    async def _postpone(self, due: Record, seen: int, seconds: float) -> bool:
        until = now() + timedelta(seconds=seconds)
        change = callbacks.postpone
        return await asyncio.to_thread(
            self._database.write, change, due.run_id, seen, due.attempts + 1, until
        )

    async def _deliver(self, client: httpx.AsyncClient, due: Record) -> None:
        attempts = due.attempts + 1
        try:
            event = await asyncio.to_thread(self._event, due)
            answer, cause, retry_after = await posting.post(client, event, self._settings.callback_hosts)
            is_delivered = isinstance(answer, int) and 200 <= answer < 300
            is_last = answer == 410 or attempts >= MOST_ATTEMPTS
            outcome = "delivered" if is_delivered else "given_up" if is_last else "to_retry"
            self._metrics.callbacks.labels(outcome).inc()
            level = logging.INFO if is_delivered else logging.WARNING
            facts = {"outcome": outcome, "answer": answer, "cause": cause, "attempts": attempts}
            log("callback", level, run_id=due.run_id, **facts)
            if outcome == "to_retry":
                seconds = min(self._settings.callback_retry_seconds * 2**due.attempts, _LONGEST_PAUSE)
                await self._postpone(due, attempts, max(seconds, retry_after))
            else:
                await asyncio.to_thread(self._database.write, callbacks.remove, due.run_id)
        except (Unavailable, NotFound):
            pass  # The row falls due again, or went with its run.
        except Exception as error:
            log("callback fault", logging.ERROR, error=error, run_id=due.run_id)
        finally:
            self._sending -= Counter([due.tenant])
            self._wanted.set()

    def _event(self, due: Record) -> posting.Event:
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
        return posting.Event(url, headers, pieces)


def _payload(connection: Connection, run_id: str) -> tuple[str, list[bytes]]:
    run = runs.get(connection, run_id)
    if run is None:
        raise NotFound
    head = as_json({"type": f"run.{run.status}", "timestamp": run.finished_at})[:-1] + b',"data":'
    return run.callback_url, [head, *run_snapshot(connection, run).pieces, b"}"]
