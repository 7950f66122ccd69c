"""A reference to uploaded data, which may stand wherever a spec takes a series or a table."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetJsonSchemaHandler,
    Tag,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from app.language import say
from app.schemas.base import COUNT, RATIO, Count, Number, Part, field
from app.schemas.datasets import Day, ReadOptions, divides_a_day

Quantity = Literal["energy", "power", "price"]


def _listed(value: Any) -> Any:
    if not isinstance(value, str | list):
        raise ValueError(say("must be text, or an array of texts"))
    return [value] if isinstance(value, str) else value


OneOrMore = Annotated[
    list[str],
    Field(min_length=1, max_length=1000),
    BeforeValidator(_listed, json_schema_input_type=str | list[str]),
]


class DayRange(Part):
    """Some days in a row."""

    first_day: Day = field("The first day.", alias="from")
    last_day: Day = field("The last day, included.", alias="to")


Absent = Literal["missing", "zero"]
DayOrRange = Annotated[
    Annotated[Day, Tag("a day")] | Annotated[DayRange, Tag("a range")],
    Discriminator(lambda value: "a range" if isinstance(value, dict | DayRange) else "a day"),
]


class DatasetReference(ReadOptions):
    """A column of an uploaded dataset. It is replaced by its numbers before the spec is checked.

    The options of an upload (`timezone`, `stamps` and the rest) go only with `file`.
    """

    model_config = Part.model_config | ConfigDict(
        json_schema_extra={"examples": [{"dataset": "ID", "column": "Load (MW)", "as": "power", "slots": 24}]}
    )

    dataset: OneOrMore | None = field("The dataset's id, or several to join by date.", default=None)
    file: OneOrMore | None = field(
        "For `nashgrid solve` only, in place of `dataset`: a local file's path, or several.", default=None
    )
    column: OneOrMore | None = field(
        "The column's name, or several to sum. A dataset with one column needs none.", default=None
    )
    quantity: Quantity | None = field(
        "What the numbers are: energy is summed, power is turned into energy, and prices are averaged. "
        "By default, what the unit in the column's name says.",
        default=None,
        alias="as",
    )
    slots: Annotated[Count, AfterValidator(divides_a_day)] | None = field(
        "The slots in a day of 24 hours. By default, the dataset's own.", COUNT, default=None
    )
    scale: Number = field("Every number is multiplied by this.", RATIO, default=1.0)
    first_day: Day | None = field("The first day. By default, the dataset's.", default=None, alias="from")
    last_day: Day | None = field(
        "The last day, included. By default, the dataset's.", default=None, alias="to"
    )
    missing: Literal["refuse", "drop_day", "interpolate"] = field(
        "What to do where a slot has no value.", default="refuse"
    )
    absent: Absent = field(
        "What a column holds on the days before its first value and after its last, and in a dataset that "
        "lacks it. `zero` suits the meters of customers who join or leave.",
        default="missing",
    )
    exclude: list[DayOrRange] = field(
        "Days to leave out, such as a holiday or an outage.", default=[], max_length=4000
    )
    suspect: Literal["keep", "missing"] = field(
        "Whether values that draw the warning `suspect_values` are kept, or count as missing.", default="keep"
    )


def _all_or_names(value: Any) -> Any:
    if value != "all" and not (value and isinstance(value, list) and set(map(type, value)) == {str}):
        raise ValueError(say('must be "all", or an array of the columns\' names'))
    return value


class CustomersReference(DatasetReference):
    """A meter file, which gives a customer for each of its columns, named after it."""

    model_config = Part.model_config | ConfigDict(
        json_schema_extra={"examples": [{"dataset": "ID", "columns": "all", "as": "energy", "scale": 0.001}]}
    )

    columns: Annotated[Literal["all"] | list[str], BeforeValidator(_all_or_names)] = field(
        "The customers' columns, in place of `column`."
    )
    each: dict[str, Any] = field("The other fields, which every one of these customers has.", default={})


@dataclass(frozen=True)
class FromMeters:
    """Marks a list of customers for which a CustomersReference may stand. Each column fills `field`."""

    field: str
    form: Literal["table", "mean day", "end to end"]

    def __get_pydantic_json_schema__(
        self, listed: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        # The handler inlines the schema that it is given, but makes a $ref of a model inside it.
        reference = handler(core_schema.list_schema(CustomersReference.__pydantic_core_schema__))["items"]
        return {"anyOf": [handler(listed), reference], "x-kind": "customers", "x-metered": self.field}


class DataSource(Part):
    """Where the numbers of one field of a spec came from."""

    pointer: str = field("The field in the spec.")
    files: list[str] = field("The names of the uploads, or the paths.")
    columns: list[str] = field("The columns that were read.")
    quantity: Quantity = field("What their numbers were taken as.")
    scale: float = field("What they were multiplied by.", RATIO)
    slots: int = field("The slots in a day of 24 hours.", COUNT)
    dates: list[dt.date] = field("The days that were used, in order.")


class Sources(Part):
    """The data behind a run."""

    items: list[DataSource] = field("One for each reference to a dataset.")
    spec: dict[str, Any] | None = field("The spec as it was sent, with its references. Null if it had none.")
