"""The stored form of a dataset. Every later release must open every earlier version.

Version 1 is the bytes "NGDS", the byte 1, the header's length (4 bytes), the header in JSON, and
one zlib stream of the days (int32), the slots (int16) and each column in turn, all little-endian.
A column whose entry in the header's "decimals" is d holds its values times 10^d as int32, with
−2³¹ where one is missing. A column whose entry is null holds float64, with NaN.
"""

import json
import struct
import zlib
from collections.abc import Callable

import numpy as np

from app.arrays import Floats
from app.datasets.dataset import ClockChange, Dataset
from app.schemas.base import Notice

_MARK = b"NGDS"
_VERSION = 1
_PREFIX = struct.Struct("<4sBI")
_MISSING = -(2**31)


def pack(dataset: Dataset) -> bytes:
    decimals, columns = zip(*map(_pack_column, dataset.values), strict=True)
    header = json.dumps(
        {
            "step": dataset.step,
            "rows": len(dataset.day),
            "names": list(dataset.names),
            "decimals": decimals,
            "changes": [[day, *change] for day, change in dataset.changes.items()],
            "warnings": [notice.model_dump() for notice in dataset.warnings],
        }
    ).encode()
    body = b"".join([dataset.day.astype("<i4").tobytes(), dataset.slot.astype("<i2").tobytes(), *columns])
    # Measured values hardly compress, and on a large file trying takes longer than reading it did.
    return _PREFIX.pack(_MARK, _VERSION, len(header)) + header + zlib.compress(body, int(len(body) < 2**21))


def _pack_column(values: Floats) -> tuple[int | None, bytes]:
    """Whole numbers where they give back every value exactly, as they do for most published figures."""
    known = ~np.isnan(values)
    for decimals in range(7):
        if all(_survive(some, decimals) for some in (values[:64], values)):
            return decimals, np.where(known, np.rint(values * 10**decimals), _MISSING).astype("<i4").tobytes()
    return None, values.astype("<f8").tobytes()


def _survive(values: Floats, decimals: int) -> bool:
    whole = np.rint(values * 10**decimals)
    return bool((((whole / 10**decimals == values) & (np.abs(whole) < 2**31)) | np.isnan(values)).all())


def unpack(stored: bytes, pick: Callable[[list[str]], int] | None = None) -> Dataset:
    """The dataset, or only the column that `pick` chooses among its names."""
    mark, version, length = _PREFIX.unpack_from(stored)
    if (mark, version) != (_MARK, _VERSION):
        raise ValueError(f"not a dataset that this release can open (mark {mark!r}, version {version})")
    header = json.loads(stored[_PREFIX.size : _PREFIX.size + length])
    body = zlib.decompress(memoryview(stored)[_PREFIX.size + length :])
    rows = header["rows"]
    columns = range(len(header["names"])) if pick is None else [pick(header["names"])]
    offsets = np.cumsum([6, *(8 if decimals is None else 4 for decimals in header["decimals"])]) * rows
    values = np.empty((len(columns), rows))
    for at, column in enumerate(columns):
        decimals = header["decimals"][column]
        raw = np.frombuffer(body, "<f8" if decimals is None else "<i4", rows, offsets[column])
        values[at] = raw if decimals is None else np.where(raw == _MISSING, np.nan, raw / 10**decimals)
    return Dataset(
        step=header["step"],
        day=np.frombuffer(body, "<i4", rows).astype(np.int64),
        slot=np.frombuffer(body, "<i2", rows, offset=4 * rows).astype(np.int64),
        changes={day: ClockChange(minute, shift) for day, minute, shift in header["changes"]},
        names=[header["names"][column] for column in columns],
        values=values,
        warnings=[Notice(**notice) for notice in header["warnings"]],
    )
