"""Uploaded time series."""

import asyncio
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from app import datasets
from app.api.access import Tenant, node_of
from app.api.bodies import json_response, read_upload
from app.api.openapi import answer, refusals
from app.api.parameters import Cursor, IdempotencyKey, Limit, location, refuse_misspelt
from app.api.problems import Refusal, bad_parameters
from app.language import say
from app.runs.documents import dataset_document
from app.runs.intake.admission import packed_dataset
from app.schemas.datasets import ColumnValues, Day, UploadOptions
from app.schemas.errors import SpecError
from app.schemas.reading import validate
from app.schemas.references import Absent
from app.schemas.service import DatasetPage, StoredDataset
from app.store import owned, tables

router = APIRouter(tags=["Datasets"])
DatasetId = Annotated[str, Path(description="The dataset's id.")]
_LONGEST_NAME = 500
_FILE = {
    "type": "string",
    "format": "binary",
    "description": "A CSV, TSV, xlsx, xls or Parquet file, or a zip of them.",
}
_FORM = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
_UPLOAD = {
    "requestBody": {
        "required": True,
        "content": {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": {"schema": _FILE}},
    },
    "parameters": [
        {"name": name, "in": "query", "description": schema["description"], "schema": schema}
        for name, schema in UploadOptions.model_json_schema()["properties"].items()
    ],
}


@router.post(
    "/v1/datasets",
    status_code=201,
    openapi_extra=_UPLOAD,
    responses={
        201: answer(StoredDataset, "The file as it was read.", with_location=True),
        **refusals(404, 413, 415),
    },
)
async def upload_dataset(request: Request, tenant: Tenant, key: IdempotencyKey = None) -> Response:
    """Read a file as its publisher wrote it. Guesses are in `warnings`; a doubt is a 422 naming an option."""
    refuse_misspelt(request, UploadOptions.model_fields)
    given = {
        option: text for option, text in request.query_params.items() if option in UploadOptions.model_fields
    }
    try:
        options = validate(UploadOptions, given)
    except SpecError as error:
        raise bad_parameters({pointer[1:]: detail for pointer, detail in error.faults}) from None
    body, name_in_form = await read_upload(request)
    if name := options.name or name_in_form:
        options = options.model_copy(update={"name": name.replace("\0", "")[:_LONGEST_NAME]})
    try:
        dataset = await node_of(request).intake.dataset(tenant, body, options, key)
    except SpecError as error:
        # The reader points at the option that would settle a doubt, which here is a query parameter.
        errors = [
            {"pointer": "", "detail": detail, **({"parameter": at[1:]} if at else {})}
            for at, detail in error.faults
        ]
        raise Refusal(422, "unreadable_file", "; ".join(e["detail"] for e in errors), errors) from None
    return json_response(dataset_document(dataset), 201, location(request, f"/v1/datasets/{dataset.id}"))


@router.get("/v1/datasets", responses={200: answer(DatasetPage, "A page of datasets.")})
async def list_datasets(
    request: Request, tenant: Tenant, limit: Limit = 50, cursor: Cursor = None
) -> Response:
    """Your datasets, newest first."""
    read = node_of(request).database.read
    page = await asyncio.to_thread(read, owned.page, tables.datasets, tenant, limit, cursor)
    return json_response({"items": list(map(dataset_document, page.rows)), "next_cursor": page.next_cursor})


@router.get("/v1/datasets/{id}", responses={200: answer(StoredDataset, "The dataset."), **refusals(404)})
async def get_dataset(request: Request, tenant: Tenant, id: DatasetId) -> Response:
    """A dataset's days, columns and warnings."""
    read = node_of(request).database.read
    return json_response(
        dataset_document(await asyncio.to_thread(read, owned.require, tables.datasets, tenant, id))
    )


@router.get(
    "/v1/datasets/{id}/values",
    responses={200: answer(ColumnValues, "The column's values."), **refusals(404)},
)
async def get_dataset_values(
    request: Request,
    tenant: Tenant,
    id: DatasetId,
    column: Annotated[str | None, Query(description="The column's name, unless there is only one.")] = None,
    first: Annotated[Day | None, Query(alias="from", description="The first day.")] = None,
    last: Annotated[Day | None, Query(alias="to", description="The last day, included.")] = None,
    total: Annotated[bool, Query(description="The sum of all columns, in place of `column`.")] = False,
    without: Annotated[list[str] | None, Query(description="Columns to leave out of `total`.")] = None,
    absent: Annotated[Absent, Query(description="As in a reference: see its `absent`.")] = "missing",
) -> Response:
    """One column by day and slot, with its gaps and suspect values. A long one comes in several answers."""
    refuse_misspelt(request, ("column", "from", "to", "total", "without", "absent"))
    if (column is not None) if total else without:
        raise bad_parameters({"total": say("goes with without, and not with column")})
    database = node_of(request).database

    def values() -> Response:
        pick = None if total else partial(datasets.column_named, column)
        dataset = datasets.unpack(packed_dataset(database, tenant, id), pick)
        columns = datasets.columns_without(without or [], list(dataset.names))
        found = datasets.column_values(dataset, columns, first, last, absent)
        return json_response(found.model_dump(mode="json"))

    try:
        return await asyncio.to_thread(values)
    except SpecError as error:
        raise bad_parameters({pointer[1:]: detail for pointer, detail in error.faults}) from None


@router.delete("/v1/datasets/{id}", status_code=204, responses=refusals(404))
async def delete_dataset(request: Request, tenant: Tenant, id: DatasetId) -> None:
    """Remove a dataset. Past runs keep the numbers that they took from it."""
    await asyncio.to_thread(node_of(request).database.write, owned.remove_one, tables.datasets, tenant, id)
