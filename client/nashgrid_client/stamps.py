"""The times in a pandas index."""

import re
from datetime import date

import pandas as pd

DAY = pd.Timedelta(days=1)
_YEAR_FIRST = re.compile(r"(19|20)\d\d([-/.年]\d\d?[-/.月]\d\d?(?!\d)|[01]\d[0-3]\d$)")
_YEAR_LAST = re.compile(r"\d\d?[-/. ]\w{1,3}[-/. ]\d{2,4}\b")
_END_OF_DAY = r"[ T]24:00(?::00)?$"


def times_of(index: pd.Index) -> pd.DatetimeIndex | None:
    """Text and numbers count if the year comes first: any other order would be a guess."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    try:
        if len(index) and isinstance(index[0], date):
            return pd.DatetimeIndex(pd.to_datetime(index))
        if len(index) and _YEAR_FIRST.match(str(index[0])):
            texts = index.astype(str).str.replace("[年月]", "-", regex=True).str.replace("日", " ")
            read = pd.to_datetime(texts.str.replace(_END_OF_DAY, "", regex=True), format="mixed")
            return pd.DatetimeIndex(read + pd.to_timedelta(texts.str.contains(_END_OF_DAY).astype(int), "D"))
    except (TypeError, ValueError):
        pass
    return None


def looks_dated(index: pd.Index) -> bool:
    """Whether labels that `times_of` cannot read are dates all the same, alone or beside a slot."""
    first = index.get_level_values(0)[:1]
    return len(first) > 0 and (times_of(first) is not None or bool(_YEAR_LAST.match(str(first[0]))))


def slot_starts(clock: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, pd.Timedelta]:
    """When each slot starts, and how long one is.

    Exchanges stamp a slot with its end, so that a day runs from 00:15 to the next midnight.
    """
    steps = clock[1:] - clock[:-1]
    step = steps[steps > pd.Timedelta(0)].min() if len(steps) else DAY
    return (clock - step if clock[0] - clock[0].normalize() == step else clock), step


def shown(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M %Z}".rstrip().removesuffix(" 00:00")
