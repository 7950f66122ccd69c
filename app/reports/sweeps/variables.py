"""A sweep's pointers as variables with a readable name, a unit and a value at each point."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, get_args

import orjson
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app.language import label, say
from app.reports.wording import UnitNames, number, several, shortened
from app.schemas.pointers import steps_of, value_at
from app.schemas.sweeps import Sweep


@dataclass(frozen=True)
class Variable:
    """`owner` and `quantity` read as in "North, Industry" and "price".

    `by_slot` tells what an array runs over.
    """

    pointer: str
    owner: str
    quantity: str
    unit: str
    values: list[Any]
    by_slot: bool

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
        by_slot = self._is_by_slot(steps)
        owners: list[str] = []
        words: list[str] = []
        for place, (step, written) in enumerate(zip(steps, pointer.split("/")[1:], strict=True), 1):
            prefix += f"/{written}"
            if not step.isdecimal():
                words.append(label(step))
            elif place == len(steps):
                words.append(say("in slot {slot}", slot=step) if by_slot else f"#{step}")
            else:
                name = value_at(self.sample, f"{prefix}/name")
                owners.append(
                    name if isinstance(name, str) else capitalised(f"{' '.join(words)} #{step}".strip())
                )
                words = []
        # In Chinese, the label of "aversion" holds that of "risk" already.
        words = [word for word, later in pairwise([*words, ""]) if not later.startswith(word)]
        return Variable(pointer, several(owners), " ".join(words), self.unit(pointer), values, by_slot)

    def unit(self, pointer: str) -> str:
        """That of the last field on the way that states one."""
        extras = [field.json_schema_extra for _, field in self._fields(steps_of(pointer))]
        return self.units.of(next((str(one["x-unit"]) for one in extras[::-1] if isinstance(one, dict)), ""))

    def _is_by_slot(self, steps: list[str]) -> bool:
        """Whether the array at the end of the way is documented in terms of slots."""
        return any(
            "slot" in f"{model.__doc__} {field.description}" for model, field in self._fields(steps)[-1:]
        )

    def _fields(self, steps: list[str]) -> list[tuple[type[BaseModel], FieldInfo]]:
        """The fields on the way, each with its owner. A step into a union may match several."""
        models, passed = _models_in(self.schema), []
        for step in steps:
            if not step.isdecimal():
                found = [(model, model.model_fields[step]) for model in models if step in model.model_fields]
                models = [model for _, field in found for model in _models_in(field.annotation)]
                passed += found
        return passed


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
        return f"({shortened(', '.join(map(brief, value.values())), 40)})"
    return shortened(value if isinstance(value, str) else orjson.dumps(value).decode(), 40)


def _members(pointer: str, values: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    keys = dict.fromkeys(key for value in values if isinstance(value, dict) for key in value)
    if not keys:
        yield pointer, values
    for key in keys:
        yield from _members(f"{pointer}/{key}", [value and value.get(key) for value in values])


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        root = annotation.model_fields.get("root")
        return _models_in(root.annotation) if root else [annotation]
    return [model for inner in get_args(annotation) for model in _models_in(inner)]
