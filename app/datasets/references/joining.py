"""The days and the slots that the references of one spec share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app.arrays import Flags, Integers
from app.datasets.dataset import date_of, day_number
from app.datasets.feedback import Notes
from app.datasets.references.requests import Request
from app.datasets.references.resampling import Timeline
from app.datasets.references.sites import Path, node_at, stated_day
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError, pointer_to
from app.schemas.references import DayRange

# More than any model takes. It bounds an array that a short spec could ask for.
_MOST_DAYS = 110_000


@dataclass(frozen=True)
class Group:
    """References that cover the same days. `fixed_by` points at what in the spec lets no day be left out."""

    requests: list[Request]
    days: Integers
    fixed_by: str | None = None


def join(requests: list[Request], document: Any, notes: Notes) -> Group:
    """The days that all have, or those that the spec states."""
    calendar = requests[0].site.calendar
    stated = {} if calendar is None else node_at(document, calendar)
    start, dates = stated_day(stated.get("first_day")), _dates(stated.get("dates"))
    if calendar is None or (start is None and dates is None):
        return Group(requests, _shared_days(requests, None, "", notes))
    at = pointer_to((*calendar, "first_day" if dates is None else "dates"))
    length = stated.get("days")
    if start is not None and isinstance(length, int | float) and 1 <= length <= _MOST_DAYS:
        days = np.arange(start, start + int(length))
        return Group(
            [_covering(_moved(request, start, notes), days, at) for request in requests], days, "/days"
        )
    rows = next(tables_written(stated), None)
    if dates is None and (start is None or rows is None):
        return Group(requests, _shared_days(requests, start, at, notes))
    days = np.arange(len(rows or [])) + (start or 0) if dates is None else dates
    return Group([_covering(request, days, at) for request in requests], days, None if rows is None else at)


def known_in_time(group: Group, document: Any, notes: Notes) -> Group:
    """A history less the days that were not yet known for the spec's `date`.

    An exchange's file has rows for today and tomorrow long before it has their values.
    """
    is_history = group.requests[0].site.calendar == ("history",) and not group.fixed_by
    if not is_history or (date := stated_day(document.get("date"))) is None:
        return group
    days, last = group.days, group.days[-1:]
    if last[0] < date - 1 or days[0] > date - 2:
        return group
    if last[0] < date and all(
        Timeline(request.data(last[0], last[0]), last).whole_days()[0] for request in group.requests
    ):
        return group
    detail = say(
        "The history's data run to {last}. Only what was known two days before {date} was used.",
        last=date_of(last[0]),
        date=date_of(date),
    )
    notes.add("date_inside_history", detail)
    return replace(group, days=days[days <= date - 2])


def without_lacking_days(group: Group, notes: Notes) -> Group:
    """Less the days that a reference excludes, or drops for a missing value."""
    days, kept = group.days, np.ones(len(group.days), bool)
    for request in group.requests:
        excluded = _excluded(request, days + request.shift)
        if group.fixed_by and excluded.any():
            cause = say("cannot leave out a day, since {pointer} fixes the days", pointer=group.fixed_by)
            raise SpecError(f"{request.pointer}/exclude", cause)
        kept &= ~excluded
        if not kept.any():
            raise SpecError(f"{request.pointer}/exclude", say("leaves no day"))
    chosen = kept.copy()
    for request in group.requests:
        needed = chosen & is_needed(request, days)
        if request.reference.missing == "drop_day" and not group.fixed_by and needed.any():
            kept[needed] &= _whole_days(request, days[needed], notes)
            if not kept.any():
                cause = say("no day is left once those with a missing value are dropped")
                raise SpecError(request.pointer, cause)
    return replace(group, days=days[kept])


def is_needed(request: Request, days: Integers) -> Flags:
    """A contract needs no data for a day on which it does not deliver."""
    first, last = request.site.delivery or (days[0], days[-1])
    return np.asarray((days >= first) & (days <= last))


def desk_slots(requests: list[Request], document: dict[str, Any]) -> int:
    """The one resolution of a desk model's spec: as stated, or else that of the load, which sets the size."""
    loads = [request for request in requests if request.site.metered or request.site.path[-1] == "load"]
    if stated := next(filter(None, (request.reference.slots for request in (*loads, *requests))), None):
        return stated
    written = len(next(tables_written(document), [[]])[0])
    if not loads and written and DAY_MINUTES % written == 0:
        return written
    # A figure for each day, such as a contract's price, says nothing of the slots.
    return min((request.slots for request in loads or requests if request.slots > 1), default=1)


def tables_written(node: Any) -> Iterator[list[list[Any]]]:
    """The tables that are written out, and so have a row for each day already."""
    if isinstance(node, list) and node and isinstance(node[0], list):
        yield node
    elif isinstance(node, dict) or (isinstance(node, list) and node and isinstance(node[0], dict)):
        for child in node.values() if isinstance(node, dict) else node:
            yield from tables_written(child)


def dates_to_write(calendar: Path, days: Integers, document: Any) -> dict[Path, Any]:
    """What dates the tables in the spec. None takes a field out."""
    stated = node_at(document, calendar)
    start, dates = stated.get("first_day"), stated.get("dates")
    is_sound = (start is None or (dates is None and stated_day(start) is not None)) and (
        dates is None or _dates(dates) is not None
    )
    if not is_sound or "days" in stated:
        return {}
    if dates is None and days[-1] - days[0] + 1 == len(days):
        return {(*calendar, "first_day"): date_of(days[0]).isoformat()}
    return {(*calendar, "first_day"): None, (*calendar, "dates"): [date_of(day).isoformat() for day in days]}


def _dates(written: Any) -> Integers | None:
    """None unless they are days that rise. Validation refuses any others."""
    days = [stated_day(item) for item in written[:_MOST_DAYS]] if isinstance(written, list) else []
    if not days or None in days:
        return None
    found = np.array(days, dtype=np.int64)
    return found if (np.diff(found) > 0).all() else None


def _shared_days(requests: list[Request], start: int | None, at: str, notes: Notes) -> Integers:
    bounding = [request for request in requests if request.site.delivery is None] or requests
    first, last = max(request.first for request in bounding), min(request.last for request in bounding)
    if first > last:
        spans = (
            say(
                "{pointer} runs from {first} to {last}",
                pointer=r.pointer,
                first=date_of(r.first),
                last=date_of(r.last),
            )
            for r in bounding
        )
        raise SpecError(
            bounding[-1].pointer, say("the tables have no day in common: {spans}", spans=listed(spans))
        )
    if start is not None:
        for request in bounding:
            _covering(request, np.array([start]), at)
        first = start
    wider = [r.pointer for r in bounding if r.last != last or (start is None and r.first != first)]
    if wider:
        detail = say(
            "Only {first} to {last} is in every table; other days of {pointers} were left out.",
            first=date_of(first),
            last=date_of(last),
            pointers=listed(wider),
        )
        notes.add("days_not_shared", detail)
    return np.arange(first, last + 1)


def _covering(request: Request, days: Integers, at: str) -> Request:
    needed = days[is_needed(request, days)] + request.shift
    if len(outside := needed[(needed < request.first) | (needed > request.last)]):
        cause = say(
            "asks for {day}, but {pointer} runs from {first} to {last}. Choose days that the data have",
            day=date_of(outside[0] - request.shift),
            pointer=request.pointer,
            first=date_of(request.first),
            last=date_of(request.last),
        )
        raise SpecError(at, cause)
    return request


def _moved(request: Request, start: int, notes: Notes) -> Request:
    """A period lies ahead, so a reference with a `from` of its own may fill it from other days."""
    if request.reference.first_day is None or request.site.delivery or request.first <= start <= request.last:
        return request
    detail = say(
        "{pointer} takes the days from {first} for those from {start}.",
        pointer=request.pointer,
        first=date_of(request.first),
        start=date_of(start),
    )
    notes.add("other_days", detail)
    return replace(request, shift=request.first - start)


def _excluded(request: Request, days: Integers) -> Flags:
    found = np.zeros(len(days), bool)
    for place, item in enumerate(request.reference.exclude):
        first, last = (item.first_day, item.last_day) if isinstance(item, DayRange) else (item, item)
        if first > last:
            cause = say("is {first}, after to, which is {last}", first=first, last=last)
            raise SpecError(f"{request.pointer}/exclude/{place}/from", cause)
        found[slice(*np.searchsorted(days, [day_number(first), day_number(last) + 1]))] = True
    return found


def _whole_days(request: Request, days: Integers, notes: Notes) -> Flags:
    whole = Timeline(request.data(days[0], days[-1]), days).whole_days()
    if len(dropped := days[~whole]):
        detail = say_count(
            "{count} day was dropped because {pointer} lacks values: {days}.",
            "{count} days were dropped because {pointer} lacks values: {days}.",
            len(dropped),
            pointer=request.pointer,
            days=listed(map(date_of, dropped), dropped),
        )
        notes.add("days_dropped", detail)
    return whole
