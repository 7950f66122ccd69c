"""A sweep's pointers as variables with a readable name, a unit and a value at each point."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args

import orjson
from pydantic import BaseModel

from app.reports.wording import UnitNames, number, shortened
from app.schemas.pointers import steps_of, value_at
from app.schemas.sweeps import Sweep


@dataclass(frozen=True)
class Variable:
    """`owner` and `quantity` read as in "North, Industry" and "price"."""

    pointer: str
    owner: str
    quantity: str
    unit: str
    values: list[Any]

    @property
    def name(self) -> str:
        return f"{self.owner}: {self.quantity}" if self.owner else self.quantity

    @property
    def title(self) -> str:
        return self.name if self.owner else capitalised(self.name)

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def is_numeric(self) -> bool:
        known = [value for value in self.values if value is not None]
        return bool(known) and all(map(is_number, known))


@dataclass(frozen=True)
class Glossary:
    """Reads pointers into one kind of document, with a sample of it for the names of its items."""

    schema: type[BaseModel]
    sample: Any
    units: UnitNames

    def variable(self, pointer: str, values: list[Any]) -> Variable:
        steps, prefix = steps_of(pointer), ""
        owners: list[str] = []
        words: list[str] = []
        for place, (step, written) in enumerate(zip(steps, pointer.split("/")[1:], strict=True), 1):
            prefix += f"/{written}"
            if not step.isdecimal():
                words.append(step.replace("_", " "))
            elif place == len(steps):
                words.append(f"[{step}]")
            else:
                name = value_at(self.sample, f"{prefix}/name")
                owners.append(name if isinstance(name, str) else f"{' '.join(words)} #{step}".strip())
                words = []
        return Variable(pointer, ", ".join(owners), " ".join(words), self.unit(pointer), values)

    def unit(self, pointer: str) -> str:
        """That of the last field on the way that states one."""
        models, unit = [self.schema], ""
        for step in steps_of(pointer):
            if not step.isdecimal():
                found = [
                    m.model_fields[step] for model in models for m in _rooted(model) if step in m.model_fields
                ]
                extras = [field.json_schema_extra for field in found]
                unit = next((str(extra["x-unit"]) for extra in extras if isinstance(extra, dict)), unit)
                models = [model for field in found for model in _models_in(field.annotation)]
        return self.units.of(unit)


def varied_in(sweep: Sweep, spec: Glossary) -> list[Variable]:
    return [
        spec.variable(pointer, [row.values[pointer] for row in sweep.rows])
        for pointer in sweep.rows[0].values
    ]


def collected_in(sweep: Sweep, result: Glossary) -> list[Variable]:
    """An object counts as its members."""
    found = {
        pointer: values
        for asked in sweep.collect
        for pointer, values in _members(asked, [(row.collected or {}).get(asked) for row in sweep.rows])
    }
    return [result.variable(pointer, values) for pointer, values in found.items()]


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def is_numbers(value: Any) -> bool:
    return isinstance(value, list) and all(item is None or is_number(item) for item in value)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def brief(value: Any) -> str:
    """Any value in a few words."""
    if is_number(value):
        return f"{value:,.10g}".replace("-", "−") if abs(value) < 1e10 else number(value)
    if isinstance(value, dict):
        return shortened(", ".join(map(brief, value.values())), 40) or "{}"
    return shortened(value if isinstance(value, str) else orjson.dumps(value).decode(), 40)


def _members(pointer: str, values: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    keys = dict.fromkeys(key for value in values if isinstance(value, dict) for key in value)
    if not keys:
        yield pointer, values
    for key in keys:
        yield from _members(f"{pointer}/{key}", [value and value.get(key) for value in values])


def _rooted(model: type[BaseModel]) -> list[type[BaseModel]]:
    root = model.model_fields.get("root")
    return _models_in(root.annotation) if root else [model]


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in get_args(annotation) for model in _models_in(inner)]
