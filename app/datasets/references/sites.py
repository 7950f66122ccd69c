"""Where a spec refers to data, and what the fields there take."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_origin

from pydantic import BaseModel

from app.datasets.dataset import day_number
from app.schemas.base import ENERGY, LARGEST
from app.schemas.desk import Delivered
from app.schemas.errors import pointer_to
from app.schemas.outlook import ANY_UNIT
from app.schemas.reading import annotations_at
from app.schemas.references import FromMeters
from app.schemas.series import Numbers

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Site:
    """A reference as it was written, in its place."""

    path: Path
    written: dict[str, Any]
    form: Literal["series", "table", "mean day", "end to end"]
    least: float = -LARGEST
    unit: str | None = None
    # In a meter file's reference: the field of a customer that each column fills.
    metered: str | None = None
    # The object whose `first_day` or `dates` tell the days of this table.
    calendar: Path | None = None
    # The only days for which a contract's table needs data.
    delivery: tuple[int, int] | None = None

    @property
    def pointer(self) -> str:
        return pointer_to(self.path)

    @property
    def is_signal(self) -> bool:
        """A signal may be in any unit and at any resolution, and a day may lack it."""
        return self.unit == ANY_UNIT


def sites_of(spec_type: type[BaseModel], document: Any) -> Iterator[Site]:
    """The references that stand for numbers or customers. Elsewhere, validation has the word."""
    for path, written in _references(document, ()):
        place, shown = path, document
        if path[:2] == ("customers", "each") and isinstance(document["customers"].get("each"), dict):
            # Its fields are those of any one customer.
            place, shown = (
                ("customers", 0, *path[2:]),
                {**document, "customers": [document["customers"]["each"]]},
            )
        unit, markers = _field_at(spec_type, shown, place) if place else (None, [])
        for marker in markers:
            if isinstance(marker, FromMeters) and place == ("customers",):
                calendar = _calendar(spec_type, shown, place) if marker.form == "table" else None
                yield Site(path, written, marker.form, unit=ENERGY, metered=marker.field, calendar=calendar)
                break
            if isinstance(marker, Numbers):
                if marker.kind == "series":
                    yield Site(path, written, "series", marker.least, unit)
                elif not isinstance(place[-1], int):
                    calendar, delivery = (
                        _calendar(spec_type, shown, place),
                        _delivery(spec_type, shown, place),
                    )
                    yield Site(path, written, "table", marker.least, unit, None, calendar, delivery)
                break


def is_desk(spec_type: type[BaseModel]) -> bool:
    """Whether a model works on dated days, so that its series are one day long."""
    return _has_dates(spec_type) or _has_dated_history(spec_type)


def stated_day(value: Any) -> int | None:
    """A day that has not been validated yet."""
    try:
        return day_number(value if isinstance(value, dt.date) else dt.date.fromisoformat(value))
    except (TypeError, ValueError):
        return None


def node_at(document: Any, path: Path) -> Any:
    for step in path:
        document = document[step]
    return document


def _references(node: Any, path: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    if isinstance(node, dict):
        if "dataset" in node or "file" in node:
            yield path, node
        children: Any = node.items()
    else:
        children = enumerate(node) if isinstance(node, list) and dict in map(type, node) else ()
    for key, child in children:
        if isinstance(child, dict | list):
            yield from _references(child, (*path, key))


def _models_at(spec_type: type[BaseModel], document: Any, path: Path) -> list[type[BaseModel]]:
    found = annotations_at(spec_type, document, path)
    return [item for item in found if isinstance(item, type) and issubclass(item, BaseModel)]


def _field_at(spec_type: type[BaseModel], document: Any, path: Path) -> tuple[str | None, list[Any]]:
    """The unit of the field at `path`, and its types and markers."""
    if any(get_origin(item) is dict for item in annotations_at(spec_type, document, path[:-1])):
        # The key is a name of the user's, in a field that holds tables by name.
        path = path[:-1]
    fields = [model.model_fields.get(str(path[-1])) for model in _models_at(spec_type, document, path[:-1])]
    extras = (info.json_schema_extra for info in fields if info)
    unit = next(
        (str(extra["x-unit"]) for extra in extras if isinstance(extra, dict) and "x-unit" in extra), None
    )
    return unit, annotations_at(spec_type, document, path)


def _has_dates(model: type[BaseModel]) -> bool:
    return "first_day" in model.model_fields and not issubclass(model, Delivered)


def _has_dated_history(spec_type: type[BaseModel]) -> bool:
    return any(map(_has_dates, _models_at(spec_type, {"history": {}}, ("history",))))


def _calendar(spec_type: type[BaseModel], document: Any, path: Path) -> Path | None:
    """The nearest object with dates. A table outside any has the days of the history."""
    for depth in reversed(range(len(path))):
        is_object = isinstance(node_at(document, path[:depth]), dict)
        if is_object and any(map(_has_dates, _models_at(spec_type, document, path[:depth]))):
            return path[:depth]
    return (
        ("history",) if _has_dated_history(spec_type) and isinstance(document.get("history"), dict) else None
    )


def _delivery(spec_type: type[BaseModel], document: Any, path: Path) -> tuple[int, int] | None:
    if not any(issubclass(model, Delivered) for model in _models_at(spec_type, document, path[:-1])):
        return None
    owner = node_at(document, path[:-1])
    first, last = stated_day(owner.get("from")), stated_day(owner.get("to"))
    if first is None and last is None:
        return None
    return day_number(dt.date.min) if first is None else first, day_number(
        dt.date.max
    ) if last is None else last
