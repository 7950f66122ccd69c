"""An exported table as a pandas frame with a time index."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from nashgrid_client.records import TableColumn

# The quote with which a CSV file keeps a spreadsheet from reading a name as a formula.
_GUARD = re.compile(r"""(^|;)'(?=[\s"]*[=+\-@＝＋－＠])""")
_CSV_TYPES = {"number": "float64", "integer": "Int64", "boolean": "boolean", "date": str, "text": str}
_MOMENT, _DURATION = "datetime64[us]", "timedelta64[us]"


def from_parquet(content: bytes) -> pd.DataFrame:
    import pyarrow as pa
    import pyarrow.parquet as pq

    # Arrow's threads can abort the interpreter as it exits, if they still hold a buffer of Python's.
    table = pq.ParquetFile(pa.BufferReader(content), pre_buffer=False).read(use_threads=False)
    about = [(field.metadata[b"name"].decode(), field.metadata[b"unit"].decode()) for field in table.schema]
    nullable = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    columns = [
        cells.to_pandas(date_as_object=False, types_mapper=nullable.get if cells.null_count else None)
        for cells in table.columns
    ]
    return _frame(columns, about)


def from_csv(content: bytes, outline: Sequence[TableColumn]) -> pd.DataFrame:
    """The file does not say that `007` is a name, so the types come from the table's outline."""
    cells = pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=range(len(outline)),
        dtype={place: _CSV_TYPES[column.type] for place, column in enumerate(outline)},
        keep_default_na=False,
        na_values=[""],
    )
    columns = [_restored(cells[place], column.type) for place, column in enumerate(outline)]
    return _frame(columns, [(column.name, column.unit) for column in outline])


def _restored(cells: pd.Series, kind: str) -> pd.Series:
    if kind == "date":
        return pd.to_datetime(cells)
    if kind == "text":
        return cells.str.replace(_GUARD, r"\1", regex=True)
    return cells if cells.hasnans else cells.astype({"integer": "int64", "boolean": "bool"}.get(kind, float))


def _frame(columns: Sequence[pd.Series], about: Sequence[tuple[str, str]]) -> pd.DataFrame:
    named, units, seen = {}, {}, Counter[str]()
    for cells, (name, unit) in zip(columns, about, strict=True):
        seen[name] += 1
        name = name if seen[name] == 1 else f"{name}_{seen[name]}"
        if cells.dtype.kind == "M":
            named[name] = cells.astype(_MOMENT)
        elif cells.dtype.kind == "O":
            named[name] = _as_categories(cells)
        else:
            named[name] = cells
        if unit:
            units[name] = unit
    frame = pd.DataFrame(named, copy=False)
    frame.attrs["units"] = units
    return frame


def _as_categories(cells: pd.Series) -> pd.Series:
    """A name stands in many rows. Its categories keep the spec's order, and so does a pivot by it."""
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(pd.CategoricalDtype(pd.Index(cells.dropna().unique(), dtype=str)))
    # CSV cannot tell empty text from none.
    names = cells.cat.categories
    return cells.cat.set_categories(names.drop("")) if "" in names else cells


def indexed(frame: pd.DataFrame, day: str | None, times: Iterable[Any] | None) -> pd.DataFrame:
    """Moves the columns that say when into the index. `day` is the date of bare clock times."""
    index, used = _own_index(frame, day) if times is None else _given_index(frame, times)
    if index is not None:
        for name in used:
            del frame[name]
            frame.attrs["units"].pop(name, None)
        frame.index = index
    return frame


def _own_index(frame: pd.DataFrame, day: str | None) -> tuple[pd.Index | None, list[str]]:
    # A held contract that is alike on every day has no date.
    is_dated = "date" in frame and frame["date"].dtype.kind == "M" and not frame["date"].hasnans
    # An appliance's `start` is a slot's number.
    if "start" in frame and "start" not in frame.attrs["units"]:
        clock, used = _clock(frame["start"]), ["start", "end"]
        if "first_day" in frame:
            # Such a row covers a block of several days, so its columns stay.
            return (pd.DatetimeIndex(frame["first_day"].astype(_MOMENT)) + clock).rename("time"), []
        if is_dated:
            return (pd.DatetimeIndex(frame["date"]) + clock).rename("time"), ["date", *used]
        return (clock if day is None else pd.Timestamp(day).as_unit("us") + clock).rename("time"), used
    if is_dated:
        return pd.DatetimeIndex(frame["date"]), ["date"]
    if "month" in frame:
        return pd.PeriodIndex(frame["month"].astype(str), freq="M", name="month"), ["month"]
    # A charge's `period` is a word.
    numbers = [name for name in ("day", "period", "slot") if name in frame and frame[name].dtype.kind == "i"]
    return (frame[numbers].set_index(numbers).index if numbers else None), numbers


def _clock(starts: pd.Series) -> pd.TimedeltaIndex:
    codes, texts = pd.factorize(starts)
    spans = pd.to_timedelta([f"{text}:00" for text in texts])
    return spans.astype(_DURATION).take(codes, fill_value=pd.NaT)


def _given_index(frame: pd.DataFrame, times: Iterable[Any]) -> tuple[pd.Index, list[str]]:
    keys = [name for name in ("day", "slot") if name in frame]
    if not keys:
        raise ValueError("times: this table has neither numbered slots nor numbered days")
    places = frame[keys[-1]]
    if len(keys) == 2:
        places = frame["day"] * (places.max() + 1) + places
    given = times if isinstance(times, pd.Index) else pd.Index(list(times))
    if len(frame) and len(given) != places.max() + 1:
        raise ValueError(f"times: has {len(given)} times, but the table has {places.max() + 1} {keys[-1]}s")
    # The spec's frames were put in order of time before they were sent.
    if isinstance(given, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex) and given.is_unique:
        given = given.sort_values()
    return given.take(places.to_numpy()).rename("time"), keys
