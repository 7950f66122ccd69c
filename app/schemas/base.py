"""The parts that every spec and every result is made of."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, Literal, Protocol

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticUndefined

from app.language import say
from app.schemas.errors import SpecError

# Products and quotients of a dozen numbers in this range neither overflow nor vanish.
LARGEST = 1e18
SMALLEST = 1e-18

ENERGY = "energy"
MONEY = "currency"
PRICE = "currency/energy"
SLOPE = "currency/energy²"
RATIO = "ratio"
COUNT = "count"
SLOT = "slot, from 0"


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
Share = Annotated[float, Field(ge=0, le=1)]
# JSON has one kind of number, so 24.0 is the integer 24.
Integer = Annotated[int, Field(ge=-(2**53), le=2**53), BeforeValidator(_whole)]
Index = Annotated[int, Field(ge=0, le=2**53), BeforeValidator(_whole)]
Count = Annotated[int, Field(ge=1, le=2**53), BeforeValidator(_whole)]
Name = Annotated[str, Field(min_length=1, max_length=500)]


def field(text: str, unit: str | None = None, *, default: Any = PydanticUndefined, **rules: Any) -> Any:
    """A documented field. "energy" and "currency" in a unit stand for those of the spec's `units`."""
    if unit is not None:
        text = f"{text} Unit: {unit}."
        rules["json_schema_extra"] = {"x-unit": unit}
    return Field(default, description=text, **rules)


class Part(BaseModel):
    """An object in a request or a result: no unknown field, no coercion, no NaN."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Units(Part):
    """Labels for results and charts."""

    energy: Literal["MWh", "kWh"] = field("The unit of every quantity, per slot.", default="MWh")
    currency: str = field("The unit of all money.", default="CNY", min_length=1, max_length=32)


class Spec(Part):
    """What every model's spec has."""

    units: Units = field("The units that the spec's numbers are in.", default=Units())


class Check(Part):
    """One condition of a certificate. It holds when `value` is at most `tolerance`."""

    name: str = field("The condition.")
    value: float = field("How far the answer is from meeting it.", "as the model's page states")
    tolerance: float = field("The most that is accepted.", "that of value")
    pointer: str | None = field("In a check that fails: the place in the result.", default=None)
    detail: str | None = field("In a check that fails: what is wrong there.", default=None)


class Certificate(Part):
    """Evidence, computed from the spec and the answer alone, that the answer is right."""

    verified: bool = field("Whether every check holds. Always true in a run that succeeded.")
    checks: list[Check] = field("The conditions that were checked.")
    witness: dict[str, Any] | None = field(
        "What the proof needs beyond the answer, such as multipliers. It is a hint, and is itself checked.",
        default=None,
    )


class Verdict(Part):
    """Whether a result is right for a spec."""

    verified: bool = field("Whether every check holds.")
    checks: list[Check] = field("The conditions that were checked. One that fails names its place.")
    unchecked: list[str] = field("Pointers to the parts of the result that claim nothing about the market.")


class Notice(Part):
    """Something that a trader should know about an answer or an input."""

    code: str = field("A stable name for this kind of warning.")
    detail: str = field("What happened, by the names in the spec.")


class Result(Part):
    """What every model's result has."""

    certificate: Certificate = field("Why the answer can be trusted.")
    warnings: list[Notice] = field("What a trader should know.")
    units: Units = field("The spec's units.")


@dataclass(frozen=True)
class Limits:
    """The largest specs that are accepted. Each is a setting."""

    cells: int = 2_000_000
    market_cells: int = 20_000_000
    grid_profiles: int = 10**10


class Named(Protocol):
    @property
    def name(self) -> str | None: ...


def unique_names(items: Sequence[Named], pointer: str) -> list[str | None]:
    """The names in the list at `pointer`, refusing one that is used twice."""
    names = [item.name for item in items]
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is not None and first_use.setdefault(name, index) != index:
            raise SpecError(
                f"{pointer}/{index}/name",
                say(
                    '"{name}" is already the name of {other}; names in a list must differ',
                    name=name,
                    other=f"{pointer}/{first_use[name]}",
                ),
            )
    return names


def mention(names: Sequence[str | None], index: int, pointer: str) -> str:
    """How a message refers to a list's item: by its name and place, or by its place alone."""
    place = f"{pointer}/{index}"
    return place if names[index] is None else f'"{names[index]}" ({place})'


def listed(items: Iterable[object], among: Sized | None = None, most: int = 5) -> str:
    """The first few items and a count of the rest. With `among` to count, the rest are never made."""
    if among is None:
        among = items = list(items)
    shown = ", ".join(map(str, islice(items, most)))
    rest = len(among) - most
    return shown if rest <= 0 else say("{items} and {count:,} more", items=shown, count=rest)


def require_size(size: int, limit: int, pointer: str, what: str) -> None:
    """Refuse a spec that is too large. Call it before building any array."""
    if size > limit:
        raise SpecError(
            pointer,
            say("{what} is {size:,}, above the limit of {limit:,}", what=what, size=size, limit=limit),
        )
