"""The datasets and the columns that a reference picks."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import PurePath

from app.datasets import words
from app.datasets.dataset import Dataset
from app.datasets.feedback import Notes, TooLarge, quoted
from app.datasets.layout.header import find_name
from app.datasets.reader import read
from app.language import say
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
    # The name under which a stored dataset was uploaded.
    name_of: Callable[[str], str | None] = str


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
                "/file", say("the service opens no paths: upload the file, and give its id as dataset")
            )
        if reference.file and not reference.dataset:
            return [
                self._read(path, ReadOptions(**{"name": PurePath(path).name[:500], **options}))
                for path in reference.file
            ]
        if reference.file or not reference.dataset:
            raise SpecError("", say("a reference needs either dataset or file"))
        if options:
            raise SpecError(
                f"/{next(iter(options))}", say("is an option of the upload: upload the file again with it")
            )
        return list(map(self._fetch, reference.dataset))

    def files_of(self, reference: DatasetReference) -> list[str]:
        return reference.file or [self._source.name_of(key) or key for key in reference.dataset or []]

    def _fetch(self, key: str) -> Dataset:
        if key not in self._opened:
            if self._source.stored is None:
                raise SpecError(
                    "/dataset", say("uploaded datasets are known only to a service: give a local file")
                )
            dataset = self._source.stored(key)
            if dataset is None:
                raise SpecError("/dataset", say("there is no dataset {id}", id=quoted(key)))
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
                # A reference raises these itself, for the days and columns that it uses.
                if notice.code not in ("suspect_values", "register_readings"):
                    self._notes.add(notice.code, say("{file}: {warning}", file=path, warning=notice.detail))
            self._opened[path, options] = dataset
        return self._opened[path, options]


def find_columns(dataset: Dataset, wanted: list[str] | None, key: str = "/column") -> list[int]:
    if wanted is None and len(dataset.names) == 1:
        return [0]
    if wanted is None:
        names = listed(map(quoted, dataset.names), most=20)
        raise SpecError(key, say("is required, as the dataset has {names}", names=names))
    exact = {name: column for column, name in enumerate(dataset.names)}
    columns: dict[int, str] = {}
    for name in wanted:
        column = exact[name] if name in exact else find_name(name, dataset.names)
        if column is None:
            nearest = listed(map(quoted, get_close_matches(name[:100], dataset.names[:1000], n=3, cutoff=0)))
            cause = say(
                "the dataset has no column {name}; the nearest: {nearest}", name=quoted(name), nearest=nearest
            )
            raise SpecError(key, cause)
        if column in columns:
            raise SpecError(key, say("{name} is listed twice", name=quoted(name)))
        columns[column] = name
    return list(columns)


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
