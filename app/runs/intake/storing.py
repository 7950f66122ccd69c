"""Takes in a run, a sweep or a dataset: checked first, stored whole, and once for an idempotency key."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from sqlalchemy import Connection, Table

from app.runs.events import Standing
from app.runs.intake import admission, at_once, keyed
from app.runs.intake.admission import Body
from app.runs.intake.keyed import Key
from app.runs.processes.helper_pool import HelperPool
from app.runs.queue.lifecycle import Admitted, Terms
from app.runs.queue.worker_pool import WorkerPool
from app.schemas.datasets import UploadOptions
from app.schemas.reading import may_refer_to_data
from app.settings import MB, Settings
from app.store import blobs, owned, tables
from app.store.database import Database
from app.store.tables import Record, new_id, now

Checked = TypeVar("Checked")
# Below this, checking a body holds the interpreter for less time than handing it over would take.
_LIGHT_BYTES = 32 * 1024
# A larger spec would keep a worker from solving for too long, if it is refused in the end.
_AT_ONCE_BYTES = 16 * MB


@dataclass(frozen=True)
class _Request(Generic[Checked]):
    tenant: str
    table: Table
    key: Key | None
    check: Callable[[Settings, Database], Checked]
    store: Callable[[Connection, Checked], Record]


class Intake:
    def __init__(
        self, settings: Settings, database: Database, workers: WorkerPool, helpers: HelperPool
    ) -> None:
        self._settings = settings
        self._database = database
        self._limits = settings.limits
        self._workers = workers
        self._lifecycle = workers.lifecycle
        self._helpers = helpers

    async def check(self, tenant: str, model: str, body: Body) -> Admitted:
        check = partial(admission.admit_spec, tenant=tenant, model=model, body=body)
        if _is_light(body):
            return await asyncio.to_thread(check, self._settings, self._database)
        return await self._helpers.run(tenant, check)

    async def run(
        self, terms: Terms, model: str, body: Body, key: str | None, wait: float, *, is_in_part: bool = False
    ) -> Standing:
        """`wait`: the seconds for which the client will wait for the end. `is_in_part`: for some fields."""

        def store(connection: Connection, spec: Admitted) -> Record:
            return self._lifecycle.accept_run(connection, terms, model, spec)

        if wait >= 1 and (found := await self._at_once(terms, model, body, key, is_in_part)):
            return found
        held = await self._key(terms.tenant, key, keyed.run_terms(model, terms), body, is_json=True)
        check = partial(admission.admit_spec, tenant=terms.tenant, model=model, body=body)
        request = _Request(terms.tenant, tables.runs, held, check, store)
        return Standing(await self._take(request, is_light=_is_light(body)))

    async def sweep(self, terms: Terms, body: Body, key: str | None) -> Record:
        def store(connection: Connection, sweep: admission.AdmittedSweep) -> Record:
            about = {"model": sweep.model, "points": len(sweep.points), "collect": sweep.collect}
            row = _add(connection, tables.sweeps, terms.tenant, label=terms.label, cancelled=False, **about)
            blobs.put(connection, "vary", row.id, sweep.vary)
            self._lifecycle.accept_points(connection, terms, row, sweep.points)
            return row

        held = await self._key(terms.tenant, key, ["sweep", terms], body, is_json=True)
        check = partial(admission.admit_sweep, tenant=terms.tenant, body=body)
        return await self._take(_Request(terms.tenant, tables.sweeps, held, check, store))

    async def dataset(self, tenant: str, body: Body, options: UploadOptions, key: str | None) -> Record:
        def store(connection: Connection, dataset: admission.AdmittedDataset) -> Record:
            row = _add(connection, tables.datasets, tenant, name=options.name, summary=dataset.summary)
            blobs.put(connection, "dataset", row.id, dataset.packed)
            return row

        terms = ["dataset", options.model_dump(mode="json", exclude_defaults=True)]
        held = await self._key(tenant, key, terms, body, is_json=False)
        check = partial(admission.admit_dataset, tenant=tenant, body=body, options=options)
        return await self._take(_Request(tenant, tables.datasets, held, check, store))

    async def _at_once(
        self, terms: Terms, model: str, body: Body, key: str | None, is_in_part: bool
    ) -> Standing | None:
        if body.size > _AT_ONCE_BYTES or not self._workers.bench.has_idle:
            return None
        used = None if key is None else await self._database.glance(owned.key_use, terms.tenant, key)
        if used:
            return None
        is_small = body.size <= _LIGHT_BYTES
        text = _plain_text(body) if is_small else await asyncio.to_thread(_plain_text, body)
        if text is None:
            return None
        return await at_once.solve(
            self._workers, self._limits, at_once.Order(terms, model, text, key, is_in_part)
        )

    async def _key(
        self, tenant: str, key: str | None, terms: object, body: Body, *, is_json: bool
    ) -> Key | None:
        if key is None:
            return None
        job = partial(admission.fingerprint, terms=terms, body=body, is_json=is_json)
        if body.size <= _LIGHT_BYTES:
            return Key(tenant, key, job(self._settings, self._database))
        return Key(tenant, key, await self._helpers.run(tenant, job))

    async def _take(self, request: _Request[Checked], *, is_light: bool = False) -> Record:
        # A repeat is answered before any check, which might now fail on a dataset that has been deleted.
        if request.key and (
            first := await self._database.glance(keyed.first_use, request.table, request.key)
        ):
            return first

        def store(checked: Checked) -> Record:
            return self._database.write(
                keyed.store_once, request.table, request.key, lambda c: request.store(c, checked)
            )

        if is_light:
            return await asyncio.to_thread(lambda: store(request.check(self._settings, self._database)))
        return await asyncio.to_thread(store, await self._helpers.run(request.tenant, request.check))


def _plain_text(body: Body) -> bytes | None:
    """None for a reference to a dataset, which makes a small body into a large spec."""
    text = body.text()
    return None if may_refer_to_data(text) else text


def _is_light(body: Body) -> bool:
    return body.size <= _LIGHT_BYTES and _plain_text(body) is not None


def _add(connection: Connection, table: Table, tenant: str, **values: object) -> Record:
    return owned.add(connection, table, id=new_id(), tenant=tenant, created_at=now(), **values)
