"""Series (one number, or one for each slot) and tables (a row for each day), and their arrays."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from app.arrays import Floats
from app.language import phrase, say
from app.schemas.base import LARGEST, SMALLEST
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError
from app.schemas.references import DatasetReference

Values = float | list[float]
DayValues = Values | list[list[float]]


@dataclass(frozen=True)
class Numbers:
    """Marks a field as a series or a table, and validates it without a Python call for each number."""

    kind: Literal["series", "table"]
    least: float = -LARGEST
    # Whether one number, or one series for every day, may stand for a table.
    repeats: bool = False

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        number = core_schema.float_schema(strict=True, allow_inf_nan=False, ge=self.least, le=LARGEST)
        row = core_schema.list_schema(number, strict=True, min_length=1, fail_fast=True)
        table = core_schema.list_schema(row, strict=True, min_length=1, fail_fast=True)
        if self.repeats:
            return core_schema.tagged_union_schema(
                {float: number, int: number, list: row, tuple: table},
                discriminator=_form,
                custom_error_type="table_type",
                custom_error_message=phrase(
                    "must be a number, a series, or an array with a row for each day"
                ),
            )
        if self.kind == "table":
            return table
        return core_schema.tagged_union_schema(
            {float: number, int: number, list: row},
            discriminator=type,
            custom_error_type="series_type",
            custom_error_message=phrase("must be a number, or an array with a number for each slot"),
        )

    def __get_pydantic_json_schema__(self, _: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        number = {"type": "number", "minimum": self.least, "maximum": LARGEST}
        row = {"type": "array", "items": number, "minItems": 1}
        table = {"type": "array", "items": row, "minItems": 1}
        # The handler inlines the schema that it is given, but makes a $ref of a model inside it.
        reference = handler(core_schema.list_schema(DatasetReference.__pydantic_core_schema__))["items"]
        forms = [table] if self.kind == "table" else [number, row]
        forms += [number, row] if self.repeats else []
        return {"anyOf": [*forms, reference], "x-kind": self.kind}


def _form(value: Any) -> type:
    """A value's type, with `tuple` standing for a list of rows."""
    return tuple if isinstance(value, list) and value and isinstance(value[0], list) else type(value)


Series = Annotated[Values, Numbers("series")]
NonNegativeSeries = Annotated[Values, Numbers("series", least=0)]
PositiveSeries = Annotated[Values, Numbers("series", least=SMALLEST)]
Table = Annotated[list[list[float]], Numbers("table")]
NonNegativeTable = Annotated[list[list[float]], Numbers("table", least=0)]
DayTable = Annotated[DayValues, Numbers("table", repeats=True)]
NonNegativeDayTable = Annotated[DayValues, Numbers("table", least=0, repeats=True)]


def count_slots(
    declared: int | None,
    series: Mapping[str, Values | None],
    columns: Mapping[str, Sequence[Values | None]] | None = None,
) -> int:
    """The number of slots: `slots` if given, else the arrays' common length, else 1.

    `series` is keyed by pointer. `columns` holds one field of every item of a list, keyed by a
    pointer with `{}` for the index, such as "/customers/{}/weight".
    """
    slots, source = declared, say("/slots is {slots}", slots=declared)
    lone: Iterable[tuple[str, Sequence[Values | None]]] = ((at, [value]) for at, value in series.items())
    for pointer, column in chain(lone, (columns or {}).items()):
        if list not in map(type, column):
            continue
        for index, value in enumerate(column):
            if not isinstance(value, list) or len(value) == slots:
                continue
            if slots is not None:
                at = pointer.format(index)
                cause = say(
                    "{pointer} has {found} values, but {other}", pointer=at, found=len(value), other=source
                )
                raise SpecError(at, with_remedy(cause, len(value), slots))
            slots = len(value)
            source = say("{pointer} has {slots}", pointer=pointer.format(index), slots=slots)
    return slots or 1


def with_remedy(cause: str, found: int, slots: int) -> str:
    """A refusal of a series' length, with what to do where it is a day at another resolution."""
    few, many = sorted((found, slots))
    if few < 2 or many % few or DAY_MINUTES % many:
        return cause
    return say(
        "{cause}. To bring both to one resolution, set slots to {few} or {many} in a reference to a "
        "dataset, or turn each of the {few} values into {times}, repeating a price and dividing an energy",
        cause=cause.removesuffix("."),
        few=few,
        many=many,
        times=many // few,
    )


def spread(value: Values | None, slots: int, absent: float = np.nan) -> Floats:
    """One series as an array of shape (slots,)."""
    return np.full(slots, absent if value is None else value, dtype=np.float64)


def stack(column: Sequence[Values | None], slots: int, absent: float = np.nan) -> Floats:
    """A series for each item: shape (items, slots), or (items, 1) when none of them is an array."""
    arrays = [*map(type, column)].count(list)
    if arrays == len(column):
        return _rows_array(column, slots)
    filled = [absent if value is None else value for value in column]
    if arrays == 0:
        return np.array(filled, dtype=np.float64)[:, None]
    rows = np.empty((len(column), slots))
    for index, value in enumerate(filled):
        rows[index] = value
    return rows


def table_array(rows: list[list[float]], pointer: str) -> Floats:
    """A table as an array of shape (days, slots), refusing rows of unequal length."""
    count_slots(None, {}, {pointer + "/{}": rows})
    return _rows_array(rows, len(rows[0])) if rows else np.empty(0)


def _rows_array(rows: Sequence[Any], width: int) -> Floats:
    """Several times as fast as `np.array`, which first looks at every item to find the shape."""
    array, pack_into = np.empty((len(rows), width)), struct.Struct(f"{width}d").pack_into
    memory = array.data
    for index, row in enumerate(rows):
        pack_into(memory, 8 * width * index, *row)
    return array
