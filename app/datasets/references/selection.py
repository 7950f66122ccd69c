"""The data that a reference picks, as one column."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import PurePath

import numpy as np

from app.datasets import words
from app.datasets.dataset import Dataset, merge
from app.datasets.feedback import Notes, TooLarge, quoted
from app.datasets.layout.header import find_name
from app.datasets.reader import read
from app.schemas.base import listed
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError
from app.schemas.references import DatasetReference, Quantity


@dataclass(frozen=True)
class Source:
    """Where references are looked up. A server gives no `file`, and so never opens a path."""

    stored: Callable[[str], Dataset | None] | None = None
    file: Callable[[str], bytes] | None = None
    file_limits: UploadLimits = field(default_factory=UploadLimits)


class Library:
    """The datasets of one spec, each fetched or read once. Pointers are relative to the reference."""

    def __init__(self, source: Source, notes: Notes) -> None:
        self._source, self._notes = source, notes
        self._opened: dict[str | tuple[str, ReadOptions], Dataset] = {}

    def open(self, reference: DatasetReference) -> list[Dataset]:
        stated = sorted(reference.model_fields_set & ReadOptions.model_fields.keys())
        options = {option: value for option in stated if (value := getattr(reference, option)) is not None}
        if reference.file and self._source.file is None:
            raise SpecError(
                "/file", "the service opens no paths: upload the file, and give its id as dataset"
            )
        if reference.file and not reference.dataset:
            return [
                self._read(path, ReadOptions(**{"name": PurePath(path).name[:500], **options}))
                for path in reference.file
            ]
        if reference.file or not reference.dataset:
            raise SpecError("", "a reference needs either dataset or file")
        if options:
            raise SpecError(
                f"/{next(iter(options))}", "is an option of the upload: upload the file again with it"
            )
        return list(map(self._fetch, reference.dataset))

    def _fetch(self, key: str) -> Dataset:
        if key not in self._opened:
            if self._source.stored is None:
                raise SpecError(
                    "/dataset", "uploaded datasets are known only to a service: give a local file"
                )
            dataset = self._source.stored(key)
            if dataset is None:
                raise SpecError("/dataset", f"there is no dataset {quoted(key)}")
            self._opened[key] = dataset
        return self._opened[key]

    def _read(self, path: str, options: ReadOptions) -> Dataset:
        if (path, options) not in self._opened and self._source.file:
            try:
                dataset = read(self._source.file(path), options, self._source.file_limits)
            except SpecError as error:
                raise SpecError("/file", f"{path}: {error.faults[0].detail}") from None
            except (TooLarge, OSError, ValueError) as error:
                raise SpecError("/file", f"{path}: {getattr(error, 'strerror', None) or error}") from None
            for notice in dataset.warnings:
                self._notes.add(notice.code, f"{path}: {notice.detail}")
            self._opened[path, options] = dataset
        return self._opened[path, options]


def find_columns(dataset: Dataset, wanted: list[str] | None) -> list[int]:
    if wanted is None and len(dataset.names) == 1:
        return [0]
    if wanted is None:
        raise SpecError(
            "/column", f"is required, as the dataset has {listed(map(quoted, dataset.names), most=20)}"
        )
    columns: list[int] = []
    for name in wanted:
        column = find_name(name, dataset.names)
        if column is None:
            nearest = get_close_matches(name[:100], dataset.names[:1000], n=3, cutoff=0)
            raise SpecError(
                "/column",
                f"the dataset has no column {quoted(name)}; the nearest: {listed(map(quoted, nearest))}",
            )
        if column in columns:
            raise SpecError("/column", f"{quoted(name)} is listed twice")
        columns.append(column)
    return columns


def unit_in(name: str) -> tuple[Quantity, str] | None:
    """What the unit in a column's name measures, and its prefix: k, M or G.

    "Load / MW" is no price and "Price (MWh)" no energy, so a price takes both money and a "per",
    and a name with only one of them says nothing.
    """
    label = words.folded(name)
    if words.MONEY.within(name) != bool(words.PER_UNIT.search(label)):
        return None
    units: dict[Quantity, re.Pattern[str]] = {
        "price": words.PER_UNIT,
        "energy": words.ENERGY_UNIT,
        "power": words.POWER_UNIT,
    }
    for quantity, pattern in units.items():
        if found := pattern.search(label):
            prefix = "".join(found.groups(""))
            return quantity, {"m": "M", "g": "G", "兆": "M", "千": "k"}.get(prefix, prefix)
    return None


def joined(parts: list[tuple[Dataset, list[int]]], quantity: Quantity, first: int, last: int) -> Dataset:
    """The sum of the chosen columns from all parts, on slots that divide those of each."""
    step = math.gcd(*(dataset.step for dataset, _ in parts))
    columns = []
    for dataset, chosen in parts:
        start, stop = np.searchsorted(dataset.day, [first, last + 1])
        total = dataset.values[chosen, start:stop].sum(axis=0, keepdims=True)
        pieces = dataset.step // step
        columns.append(
            replace(
                dataset,
                step=step,
                day=np.repeat(dataset.day[start:stop], pieces),
                slot=(dataset.slot[start:stop, None] * pieces + np.arange(pieces)).ravel(),
                names=["sum"],
                values=np.repeat(total / (pieces if quantity == "energy" else 1), pieces, axis=1),
            )
        )
    try:
        return merge(columns)
    except SpecError as error:
        raise SpecError("", f"the datasets overlap and disagree: {error}") from None
