"""A reference to uploaded data, which may stand wherever a spec takes a series or a table."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from app.schemas.base import COUNT, RATIO, Count, Number, Part, field
from app.schemas.datasets import Day, ReadOptions, divides_a_day

Quantity = Literal["energy", "power", "price"]


def _listed(value: Any) -> Any:
    if not isinstance(value, str | list):
        raise ValueError("must be text, or an array of texts")
    return [value] if isinstance(value, str) else value


OneOrMore = Annotated[
    list[str],
    Field(min_length=1, max_length=1000),
    BeforeValidator(_listed, json_schema_input_type=str | list[str]),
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
