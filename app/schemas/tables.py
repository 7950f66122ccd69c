"""What a run's or a sweep's exports hold."""

from typing import Literal

from app.schemas.base import COUNT, Part, field

ColumnType = Literal["number", "integer", "boolean", "date", "text"]


class ColumnOutline(Part):
    """One column of an exported table."""

    name: str = field("Its name, without the unit.")
    unit: str = field("Its unit, or empty.")
    type: ColumnType = field("What its cells hold. Any of them may be empty.")


class TableOutline(Part):
    """One table that can be exported."""

    name: str = field("What the export's `table` calls it.")
    title: str = field("What it shows.")
    rows: int = field("How many rows it has.", COUNT)
    columns: list[ColumnOutline] = field("Its columns, in their order.")


class TableList(Part):
    """The tables of an export."""

    items: list[TableOutline] = field("The main one comes first.")
