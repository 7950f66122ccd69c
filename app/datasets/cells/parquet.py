"""The cells of a Parquet file, as a sheet would hold them."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from app.datasets.cells.grid import (
    Allowance,
    Grid,
    Strip,
    build_grid,
    require_cells,
    require_columns,
    strip_of,
)
from app.datasets.cells.workbook import cell_text
from app.datasets.feedback import quoted
from app.language import say
from app.schemas.errors import SpecError

_BATCH_CELLS = 2**20
_UNNAMED_INDEX = "__index_level_"


def read_parquet(content: bytes, allowance: Allowance) -> Grid:
    """The columns' names, and then their rows. Columns of lists or records are passed over."""
    try:
        grid = build_grid(_strips(content, allowance), None, allowance.limits.cells)
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise SpecError(
            "",
            say("the file cannot be opened as Parquet: it is damaged ({cause})", cause=quoted(str(error))),
        ) from None
    return replace(grid, has_points=True)


def _strips(content: bytes, allowance: Allowance) -> Iterator[Strip]:
    about = pq.read_metadata(io.BytesIO(content))
    require_columns(about.num_columns)
    require_cells((about.num_rows + 1) * about.num_columns, allowance.limits.cells)
    allowance.take_bytes(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
    names = [field.name for field in about.schema.to_arrow_schema() if _is_plain(field)]
    if not names:
        return
    # One long text may stand for a million cells, so each distinct text is decoded only once.
    file = pq.ParquetFile(io.BytesIO(content), read_dictionary=names)
    yield strip_of([["time" if name.startswith(_UNNAMED_INDEX) else cell_text(name) for name in names]], 1)
    number = 2
    for batch in file.iter_batches(_BATCH_CELLS // len(names), columns=names, use_threads=False):
        if batch.num_rows:
            columns = [_lines(column, allowance) for column in batch.columns]
            yield Strip(columns, range(number, number + batch.num_rows), [len(columns)] * batch.num_rows)
            number += batch.num_rows


def _is_plain(field: Any) -> bool:
    is_row_number = field.name.startswith(_UNNAMED_INDEX) and pa.types.is_integer(field.type)
    return not (is_row_number or pa.types.is_nested(field.type) or pa.types.is_fixed_size_binary(field.type))


def _lines(column: Any, allowance: Allowance) -> str:
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return "\n".join(column.cast(pa.string()).fill_null("").to_pylist())
    # Python's times end at microseconds.
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    coded = pc.dictionary_encode(column)
    values = (
        value.decode(errors="replace") if isinstance(value, bytes) else value
        for value in coded.dictionary.to_pylist()
    )
    texts = ["" if value is None else cell_text(value).replace("\n", " ") for value in values] + [""]
    cells = [texts[code] for code in coded.indices.cast(pa.int64()).fill_null(-1).to_pylist()]
    allowance.take_bytes(sum(map(len, cells)))
    return "\n".join(cells)
