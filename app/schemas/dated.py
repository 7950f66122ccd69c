"""The days that the rows of some tables stand for."""

from app.schemas.base import Part, field
from app.schemas.datasets import Day


class Dated(Part):
    """Tables with a row for each day. Those that come from datasets are joined by date, which dates them."""

    first_day: Day | None = field("The first day, where the days follow one another.", default=None)
    dates: list[Day] | None = field(
        "The day of each row, rising, in place of `first_day`. Gaps are allowed.", default=None, min_length=1
    )
