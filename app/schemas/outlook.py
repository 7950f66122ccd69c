"""What a declaration and a backtest may know of a day beforehand, beyond its history."""

import re
from typing import Any

from app.language import say
from app.schemas.base import Name, Part, Positive, field
from app.schemas.dated import Dated
from app.schemas.series import DayTable

# The unit of a field whose numbers may be in any.
ANY_UNIT = "any"
_HINDSIGHT = re.compile(
    r"实际|實際|实测|出清|实时|実績|(?<![a-z])(?:actuals?|cleared|clearing|reali[sz]ed|real.?time)(?![a-z])"
    r"|_(?:di|rt)$"
)


def calendar_field() -> Any:
    return field(
        "The country whose public holidays and make-up working days the load forecast follows, by its "
        "two-letter code. Null for none.",
        default="CN",
        max_length=16,
    )


class Outlook(Part):
    """Recent days count for more, and the signals move each past day's spread."""

    half_life: Positive = field("The age at which a past day counts half as much.", "days", default=7.0)


class Signals(Dated):
    """What is published about a day before it is declared, such as forecasts of load, wind and sun."""

    values: dict[Name, DayTable] = field(
        "Each signal by its name, at any resolution, for the past days and the days to declare.", ANY_UNIT
    )


def hindsight_doubt(name: str) -> str | None:
    """A warning's detail, if a signal's or its column's name says that it was known only afterwards."""
    if not _HINDSIGHT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()):
        return None
    return say(
        'By its name, "{name}" holds actual or cleared values, which are not known when a declaration is '
        "due. A backtest with such a signal is worthless. Use the forecast that was published beforehand.",
        name=name,
    )
