"""Takes in a run, a sweep or a dataset: checked first, stored whole, and once for an idempotency key."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar

from sqlalchemy import Connection, Table

from app.runs import admission
from app.runs.admission import Body
from app.runs.helpers import Helpers
from app.runs.lifecycle import Admitted, Lifecycle, Order
from app.schemas.datasets import ReadOptions
from app.settings import Settings
from app.store import blobs, owned, tables
from app.store.database import Database, lock
from app.store.tables import Record, new_id, now

Arguments = ParamSpec("Arguments")
Checked = TypeVar("Checked")
# Below this, checking a body holds the interpreter for less time than handing it over would take.
_LIGHT_BYTES = 32 * 1024


class KeyReused(Exception):
    """An idempotency key came with another request than the first time."""


class _Key(NamedTuple):
    tenant: str
    text: str
    fingerprint: str


class Intake:
    def __init__(
        self, settings: Settings, database: Database, lifecycle: Lifecycle, helpers: Helpers
    ) -> None:
        self._settings = settings
        self._database = database
        self._lifecycle = lifecycle
        self._helpers = helpers

    async def check(self, tenant: str, model: str, body: Body) -> Admitted:
        # A reference to a dataset makes a small body into a large spec.
        is_light = body.size <= _LIGHT_BYTES and b"dataset" not in b"".join(body.pieces).replace(b"\0", b"")
        return await self._do(is_light, admission.admit_spec, tenant, model, body)

    async def run(self, order: Order, model: str, body: Body, key: str | None) -> Record:
        def store(connection: Connection, spec: Admitted) -> Record:
            return self._lifecycle.accept(connection, order, model, [spec])[0]

        held = await self._key(order.tenant, key, ["run", model, order], body, is_json=True)
        return await self._once(tables.runs, held, partial(self.check, order.tenant, model, body), store)

    async def sweep(self, order: Order, body: Body, key: str | None) -> Record:
        def store(connection: Connection, sweep: admission.AdmittedSweep) -> Record:
            about = {"model": sweep.model, "points": len(sweep.points), "collect": sweep.collect}
            row = _add(connection, tables.sweeps, order.tenant, label=order.label, cancelled=False, **about)
            blobs.put(connection, "vary", [(row.id, sweep.vary)])
            self._lifecycle.accept(connection, order, sweep.model, sweep.points, row.id)
            return row

        held = await self._key(order.tenant, key, ["sweep", order], body, is_json=True)
        check = partial(self._helpers.run, admission.admit_sweep, order.tenant, body)
        return await self._once(tables.sweeps, held, check, store)

    async def dataset(self, tenant: str, body: Body, options: ReadOptions, key: str | None) -> Record:
        def store(connection: Connection, dataset: admission.AdmittedDataset) -> Record:
            row = _add(connection, tables.datasets, tenant, name=options.name, summary=dataset.summary)
            blobs.put(connection, "dataset", [(row.id, dataset.packed)])
            return row

        terms = ["dataset", options.model_dump(mode="json", exclude_defaults=True)]
        held = await self._key(tenant, key, terms, body, is_json=False)
        check = partial(self._helpers.run, admission.admit_dataset, body, options)
        return await self._once(tables.datasets, held, check, store)

    async def _do(
        self,
        is_light: bool,
        job: Callable[Concatenate[Settings, Database, Arguments], Checked],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Checked:
        if is_light:
            return await asyncio.to_thread(job, self._settings, self._database, *args, **kwargs)
        return await self._helpers.run(job, *args, **kwargs)

    async def _key(
        self, tenant: str, key: str | None, terms: object, body: Body, *, is_json: bool
    ) -> _Key | None:
        if key is None:
            return None
        fingerprint = await self._do(body.size <= _LIGHT_BYTES, admission.fingerprint, terms, body, is_json)
        return _Key(tenant, key, fingerprint)

    async def _once(
        self,
        table: Table,
        key: _Key | None,
        check: Callable[[], Awaitable[Checked]],
        store: Callable[[Connection, Checked], Record],
    ) -> Record:
        # A repeat is answered before any check, which might now fail on a dataset that has been deleted.
        if key and (first := await asyncio.to_thread(self._database.read, _first_use, table, key)):
            return first
        checked = await check()

        def store_once(connection: Connection) -> Record:
            if key is None:
                return store(connection, checked)
            lock(connection, f"key {key.tenant} {key.text}")
            if first := _first_use(connection, table, key):
                return first
            row = store(connection, checked)
            owned.use_key(connection, *key, row.id)
            return row

        return await asyncio.to_thread(self._database.write, store_once)


def _add(connection: Connection, table: Table, tenant: str, **values: object) -> Record:
    return owned.add(connection, table, id=new_id(), tenant=tenant, created_at=now(), **values)


def _first_use(connection: Connection, table: Table, key: _Key) -> Record | None:
    use = owned.key_use(connection, key.tenant, key.text)
    if use and use.fingerprint != key.fingerprint:
        raise KeyReused
    return use and owned.find(connection, table, key.tenant, use.owner_id)
