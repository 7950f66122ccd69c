"""The stored form of a dataset. Every later release must open every earlier version.

Version 1 is the bytes "NGDS", the byte 1, the header's length (4 bytes), the header in JSON, and
one zlib stream of the days (int32), the slots (int16) and each column in turn (float64, NaN where
missing). All numbers are little-endian.
"""

import json
import struct
import zlib

import numpy as np

from app.datasets.dataset import ClockChange, Dataset
from app.schemas.base import Notice

_MARK = b"NGDS"
_VERSION = 1
_PREFIX = struct.Struct("<4sBI")


def pack(dataset: Dataset) -> bytes:
    header = json.dumps(
        {
            "step": dataset.step,
            "rows": len(dataset.day),
            "names": list(dataset.names),
            "changes": [[day, *change] for day, change in dataset.changes.items()],
            "warnings": [notice.model_dump() for notice in dataset.warnings],
        }
    ).encode()
    # Measured values hardly compress, and trying would take longer than reading the file did.
    sample = dataset.values[:, :256].tobytes()[: 2**17]
    stream = zlib.compressobj(level=int(len(zlib.compress(sample, 1)) < len(sample) / 4))
    arrays = [
        dataset.day.astype("<i4"),
        dataset.slot.astype("<i2"),
        *dataset.values.astype("<f8", copy=False),
    ]
    body = [stream.compress(array.tobytes()) for array in arrays]
    return b"".join([_PREFIX.pack(_MARK, _VERSION, len(header)), header, *body, stream.flush()])


def unpack(stored: bytes) -> Dataset:
    mark, version, length = _PREFIX.unpack_from(stored)
    if (mark, version) != (_MARK, _VERSION):
        raise ValueError(f"not a dataset that this release can open (mark {mark!r}, version {version})")
    header = json.loads(stored[_PREFIX.size : _PREFIX.size + length])
    body = zlib.decompress(memoryview(stored)[_PREFIX.size + length :])
    rows = header["rows"]
    return Dataset(
        step=header["step"],
        day=np.frombuffer(body, "<i4", rows).astype(np.int64),
        slot=np.frombuffer(body, "<i2", rows, offset=4 * rows).astype(np.int64),
        changes={day: ClockChange(minute, shift) for day, minute, shift in header["changes"]},
        names=header["names"],
        values=np.frombuffer(body, "<f8", offset=6 * rows).reshape(-1, rows),
        warnings=[Notice(**notice) for notice in header["warnings"]],
    )
