"""A table as a Parquet file with typed columns. Arrays go in as they are, with no object for each cell."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from app.reports.tables import Column, Table
from app.schemas.tables import ColumnType

_TYPES: dict[str, ColumnType] = {"bool": "boolean", "date32[day]": "date", "string": "text"}


def as_parquet(table: Table) -> bytes:
    """Columns have the headings of the CSV file, and their names and units as metadata."""
    arrays, fields, seen = list(map(_array, table.columns)), [], Counter[str]()
    for column, array in zip(table.columns, arrays, strict=True):
        seen[column.heading] += 1
        heading = column.heading if seen[column.heading] == 1 else f"{column.heading}_{seen[column.heading]}"
        fields.append(pa.field(heading, array.type, metadata={"name": column.name, "unit": column.unit}))
    # Trying a dictionary, statistics or compression on measured numbers costs more time than it saves bytes.
    keys = [field.name for field in fields if not pa.types.is_floating(field.type)]
    file = pa.BufferOutputStream()
    pq.write_table(
        pa.table(arrays, schema=pa.schema(fields)),
        file,
        use_dictionary=keys,
        write_statistics=False,
        compression={field.name: "snappy" if field.name in keys else "none" for field in fields},
    )
    return bytes(file.getvalue().to_pybytes())


def type_of(column: Column) -> ColumnType:
    """As the file would hold it."""
    kind = _typed(column).type
    return "integer" if pa.types.is_integer(kind) else _TYPES.get(str(kind), "number")


def _array(column: Column) -> Any:
    held = _typed(column)
    if column.codes is None:
        return held
    codes = _shared(column.codes.astype(np.int32))
    if not pa.types.is_string(held.type):
        return held.take(codes)
    # Two items may have one name, and a dictionary's entries must differ.
    distinct = held.dictionary_encode()
    return pa.DictionaryArray.from_arrays(distinct.indices.take(codes), distinct.dictionary)


def _typed(column: Column) -> Any:
    if column.held.dtype.kind in "fi":
        return _shared(column.held)
    cells = [None if cell != cell else cell for cell in column.held.tolist()]
    kinds = {_kind(cell) for cell in cells} - {None}
    if column.is_dates:
        return pa.array(cells, pa.string()).cast(pa.date32())
    if kinds == {bool}:
        return pa.array(cells, pa.bool_())
    if kinds == {int} and all(abs(cell or 0) < 2**63 for cell in cells):
        return pa.array(cells, pa.int64())
    if kinds <= {int, float} and (kinds or column.unit):
        return pa.array([cell if cell is None else float(cell) for cell in cells], pa.float64())
    # A sweep may vary one field over numbers and words alike.
    return pa.array([cell if cell is None else str(cell) for cell in cells], pa.string())


def _kind(cell: Any) -> type | None:
    return None if cell is None else type(cell.item() if isinstance(cell, np.generic) else cell)


def _shared(values: np.ndarray[Any, Any]) -> Any:
    """Over the same memory, with null for NaN."""
    values = np.ascontiguousarray(values)
    known = None
    if values.dtype.kind == "f" and (lacking := np.isnan(values)).any():
        known = pa.py_buffer(np.packbits(~lacking, bitorder="little"))
    return pa.Array.from_buffers(
        pa.from_numpy_dtype(values.dtype), len(values), [known, pa.py_buffer(values)]
    )
