"""When clocks change, by the IANA database."""

import datetime as dt
from collections.abc import Iterator
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from app.arrays import Integers
from app.datasets.dataset import ClockChange
from app.schemas.datasets import DAY_MINUTES

# A zone for each rule by which clocks change or lately did, the most widely used first.
_RULES = (
    "Europe/Berlin America/New_York Europe/London Europe/Athens Australia/Sydney Pacific/Auckland "
    "America/Santiago America/Sao_Paulo America/Mexico_City America/Asuncion America/Havana Europe/Moscow "
    "Europe/Istanbul Asia/Jerusalem Asia/Beirut Asia/Amman Asia/Tehran Africa/Cairo Africa/Casablanca"
)
_MINUTE = dt.timedelta(minutes=1)


def usual_zones() -> list[dt.tzinfo]:
    return [ZoneInfo(name) for name in _RULES.split()]


@lru_cache(maxsize=4096)
def change_on(zone: dt.tzinfo, day: int) -> ClockChange | None:
    def offset(minute: int, fold: int = 0) -> int:
        wall = dt.datetime(1970, 1, 1) + dt.timedelta(days=day, minutes=minute)
        return (zone.utcoffset(wall.replace(fold=fold)) or dt.timedelta()) // _MINUTE

    shift = offset(DAY_MINUTES) - offset(0)
    if not 0 < abs(shift) <= 120:
        return None
    # The two folds differ only for a time that is skipped or repeated.
    minutes = (minute for minute in range(0, DAY_MINUTES, 15) if offset(minute) != offset(minute, 1))
    return next((ClockChange(minute, shift) for minute in minutes), None)


def changes_in(zone: dt.tzinfo, days: Integers) -> dict[int, ClockChange]:
    return {day: change for day in np.unique(days).tolist() if (change := change_on(zone, day))}


def offsets_at(zone: dt.tzinfo, instants: Integers) -> Integers:
    """The zone's minutes ahead of UTC at each instant, given in minutes since 1970."""

    def offsets(minutes: Integers) -> Integers:
        epoch = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
        moments = ((epoch + minute * _MINUTE).astimezone(zone) for minute in minutes.tolist())
        return np.array([(moment.utcoffset() or dt.timedelta()) // _MINUTE for moment in moments], np.int64)

    days, index = np.unique(instants // DAY_MINUTES, return_inverse=True)
    found = offsets(days * DAY_MINUTES)[index]
    changing = found != offsets((days + 1) * DAY_MINUTES)[index]
    found[changing] = offsets(instants[changing])
    return found


def zone_with(instants: Integers, offsets: Integers) -> dt.tzinfo | None:
    """A zone that has these offsets at these instants, or had them a minute earlier, as an end stamp may."""
    if (offsets == offsets[0]).all():
        return dt.timezone(int(offsets[0]) * _MINUTE) if abs(offsets[0]) < DAY_MINUTES else None

    def fits(zone: dt.tzinfo, rows: Integers) -> bool:
        now, before = (offsets_at(zone, instants[rows] - lag) == offsets[rows] for lag in (0, 1))
        return bool((now | before).all())

    order = np.argsort(instants, kind="stable")
    switch = int(np.argmax(np.diff(offsets[order]) != 0))
    return next(
        (zone for zone in _zones() if fits(zone, order[switch : switch + 2]) and fits(zone, order)), None
    )


def _zones() -> Iterator[dt.tzinfo]:
    yield from usual_zones()
    yield from map(ZoneInfo, sorted(available_timezones()))
