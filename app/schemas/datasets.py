"""What may be said about an uploaded file, and what the reader says about it."""

import codecs
import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from app.language import say
from app.schemas.base import COUNT, Notice, Part, field

DAY_MINUTES = 1440
MOST_PLOTTED_SLOTS = 120_000
YEARS = range(1901, 2200)
_AS_IN_FILE = "that of the column"


def zone_named(name: str) -> dt.tzinfo:
    """The zone for an IANA name or a fixed offset. A query string turns a bare "+" into a space."""
    if fixed := re.fullmatch(r"(?i)(?:utc|gmt)?([-+ ])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        offset = dt.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return dt.timezone(-offset if fixed[1] == "-" else offset)
    try:
        return dt.UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(say("must be a zone such as Europe/Berlin, or an offset such as +08:00")) from None


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


def _known_encoding(name: str) -> str:
    try:
        codecs.getincrementaldecoder(name)
        "0".encode(name).decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(say("must be a text encoding such as utf-8, gbk, shift_jis or cp1252")) from None
    return name


def _day(value: Any) -> Any:
    if isinstance(value, dt.date):
        return value
    try:
        return dt.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(say("must be a day such as 2025-01-31")) from None


def _modern(day: dt.date) -> dt.date:
    if day.year not in YEARS:
        raise ValueError(say("must be in the years {first} to {last}", first=YEARS[0], last=YEARS[-1]))
    return day


def divides_a_day(number: int) -> int:
    if number < 1 or DAY_MINUTES % number:
        raise ValueError(say("must divide a day's 1,440 minutes evenly"))
    return number


def _mark(value: Any) -> Any:
    return {"point": ".", "dot": ".", "comma": ","}.get(value, value) if isinstance(value, str) else value


Day = Annotated[dt.date, BeforeValidator(_day)]
SuspectReason = Literal["placeholder", "zero", "unpublished", "stuck"]


class ReadOptions(BaseModel):
    """What settles a file that could be read in more than one way. Most files need none of it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = field(
        "The file's name. A file that has times of day but no date takes its date from here.",
        default=None,
        max_length=500,
    )
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = field(
        "The market's zone, such as Europe/Berlin or +08:00. Stamps in UTC or with an offset are "
        "converted to it; other stamps are taken to be on its clock.",
        default=None,
    )
    stamps: Literal["start", "end"] | None = field(
        "Whether a stamp marks the start or the end of its slot.", default=None
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = field(
        "The order of day, month and year in a date such as 01/02/03.", default=None
    )
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = field(
        "The encoding of a text file, such as gbk, shift_jis or cp1252.", default=None
    )
    decimal: Annotated[Literal[".", ","], BeforeValidator(_mark)] | None = field(
        'The decimal mark. The words "point" and "comma" work too.', default=None
    )
    duplicates: Literal["first", "last", "mean"] | None = field(
        "Which value counts where a stamp is repeated with different values.", default=None
    )
    sheet: str | None = field("The workbook's sheet to read: its name, or its number from 1.", default=None)
    date: Annotated[Day, AfterValidator(_modern)] | None = field(
        "The delivery day of a file that has only times of day.", default=None
    )
    resolution: Annotated[int, AfterValidator(divides_a_day)] | None = field(
        "The length of a slot, where the rows do not show it.", "minutes", default=None
    )
    time_column: str | None = field(
        "The column that holds the delivery time, where several hold times.", default=None
    )
    split_by: str | None = field(
        "A column, such as a zone or a meter, each of whose values has its own rows. "
        "Each value then gets its own columns.",
        default=None,
    )
    readings: Literal["cumulative"] | None = field(
        "The columns are a meter's cumulative readings. Each slot gets the difference between two, "
        "times the multiplier if the file gives one.",
        default=None,
    )
    member: str | None = field(
        "Of a zip's files, only those whose path contains this text are read.", default=None, max_length=500
    )
    overlap: Literal["first", "last"] | None = field(
        "Which value counts where two files or tables differ for one slot. "
        "A dataset comes before the file that extends it.",
        default=None,
    )
    longer_slots: Literal["repeat", "divide"] | None = field(
        "Where the step changes, whether a longer slot's value is repeated in each of its parts, "
        "as a price or a power is, or divided among them, as an energy is.",
        default=None,
    )
    first_slot: Annotated[int, Field(ge=1, le=20_000)] | None = field(
        "Where a row holds a day's slots and no header names them, the column of the first, counted from 1.",
        COUNT,
        default=None,
    )


class UploadOptions(ReadOptions):
    """The options of an upload to the service."""

    extends: str | None = field(
        "The id of a dataset. The new dataset holds its values and the file's; it stays as it is.",
        default=None,
        max_length=100,
    )


@dataclass(frozen=True)
class UploadLimits:
    """The largest files that are read. Each is a setting."""

    cells: int = 20_000_000
    unpacked_bytes: int = 512 * 2**20


class ColumnSummary(Part):
    """One column of numbers, as read, with nothing filled in."""

    name: str = field("The name by which a reference picks this column.")
    count: int = field("The slots that have a value.", COUNT)
    missing: int = field("The slots between the first stamp and the last that have none.", COUNT)
    sum: float = field("The sum of the values.", _AS_IN_FILE)
    min: float | None = field("The least value; null when there is none.", _AS_IN_FILE)
    max: float | None = field("The greatest value; null when there is none.", _AS_IN_FILE)


class DatasetSummary(Part):
    """What a file was read as."""

    resolution_minutes: int = field("The length of a slot.", "minutes")
    first_day: Day = field("The first delivery day.")
    last_day: Day = field("The last delivery day.")
    days: int = field("The delivery days for which the file has rows.", COUNT)
    columns: list[ColumnSummary] = field("The columns of numbers, in the file's order.")
    warnings: list[Notice] = field("What the reader had to guess, left out or found suspect.")


class DayValues(Part):
    """One delivery day of a column."""

    day: Day = field("The delivery day.")
    values: list[float | None] = field(
        "A value for each slot, or null. A day on which clocks change has fewer or more.", _AS_IN_FILE
    )


class SlotRun(Part):
    """Slots that follow one another, on into the next days if need be."""

    day: Day = field("The day of the first.")
    slot: int = field("The first one's place in its day, from 0.", COUNT)
    slots: int = field("How many they are.", COUNT)


class SuspectRun(SlotRun):
    """Slots whose value counts, but may be no measurement."""

    reason: SuspectReason = field(
        "A placeholder such as -9999, a rare zero, closing zeros that seem unpublished, or a stuck meter."
    )
    value: float = field("The value that they all have.", _AS_IN_FILE)


class ColumnValues(Part):
    """A column of a dataset, by day and slot."""

    column: str = field("The column's name.")
    quantity: Literal["energy", "power", "price"] | None = field(
        "What its name suggests that it measures; null if nothing."
    )
    looks_cumulative: bool = field("Whether it keeps rising, as a meter's register does.")
    resolution_minutes: int = field("The length of a slot.", "minutes")
    days: list[DayValues] = field("Each day in order, also one with no values.")
    gaps: list[SlotRun] = field("The slots of these days that have no value.")
    suspects: list[SuspectRun] = field("The slots of these days whose values are suspect.")
    next_from: Day | None = field("The `from` that gives the days that did not fit; null if all did.")
