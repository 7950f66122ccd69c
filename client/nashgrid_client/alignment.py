"""JSON has no index, so a spec's frames are put in order of time, and compared, before it is sent."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from inspect import currentframe
from pathlib import Path
from typing import Any

import pandas as pd

from nashgrid_client.errors import DatesDiffer, Fault, InvalidInput
from nashgrid_client.places import DATED, OWN_DAYS, Found, Place, is_by_day, needs_rows, period_of
from nashgrid_client.stamps import DAY, looks_dated, shown, slot_starts, times_of

_BY_POSITION = "Their rows are matched by position."


@dataclass
class _Timed:
    """`times` has one for each row, and is None where the index holds none."""

    found: Found
    cells: Any
    times: pd.DatetimeIndex | None
    has_moved: bool = False
    is_by_day: bool = False


def align(model: str, spec: Any, found: list[Found]) -> None:
    """Changes the copy of the spec in place."""
    periods: dict[Place, list[_Timed]] = defaultdict(list)
    for one in found:
        timed = _in_order(one)
        if timed.times is not None and is_by_day(model, one.place):
            _lay_out_by_day(timed, needs_rows(model, one.place))
        periods[period_of(model, one.place)].append(timed)
    for period, members in periods.items():
        # The load sets a spec's days, so the others are compared with it.
        members.sort(key=lambda one: one.found.place[-1:] != ("load",))
        dated = [one for one in members if one.times is not None]
        _match_columns([one for one in members if one.cells.ndim == 2])
        labelled = [one for one in members if one.times is None and looks_dated(one.cells.index)]
        _match_labels(labelled)
        _compare(dated)
        if labelled and dated:
            _warn(
                f"The dates of {labelled[0].found.pointer} cannot be compared with those of "
                f"{dated[0].found.pointer}: convert them with pandas.to_datetime. {_BY_POSITION}"
            )
        if dated and (part := _part(spec, period)) is not None:
            _warn_of_bare_neighbours(part, period, dated)
            _date(model, part, period, dated)
        for timed in members:
            timed.found.holder[timed.found.key] = _sent(model, timed)


def _in_order(found: Found) -> _Timed:
    cells = found.holder[found.key]
    times = times_of(cells.index)
    if times is None or times.empty:
        is_clock = isinstance(cells.index, pd.TimedeltaIndex) and cells.index.is_unique
        return _Timed(found, cells.sort_index() if is_clock else cells, None)
    if times.hasnans or not times.is_unique:
        cause = "a row without a time" if times.hasnans else f"{shown(times[times.duplicated()][0])} twice"
        _warn(f"{found.pointer} has {cause}, so its rows are sent in the order that they have.")
        return _Timed(found, cells.reset_index(drop=True), None)
    if times.is_monotonic_increasing:
        return _Timed(found, cells, times)
    order = times.argsort()
    return _Timed(found, cells.iloc[order], times[order], has_moved=True)


def _lay_out_by_day(timed: _Timed, is_table: bool) -> None:
    """Folds the slots of several days into a row for each. One day's stay a series, where one may stand."""
    assert timed.times is not None
    clock = timed.times.tz_localize(None)
    if (clock == clock.normalize()).all():
        timed.times, timed.is_by_day = clock, True
        return
    if timed.cells.ndim == 2 and timed.cells.shape[1] > 1:
        # Rows of whole days, each stamped with some time of its day.
        timed.times, timed.is_by_day = clock.normalize(), clock.normalize().is_unique
        return
    starts, step = slot_starts(clock)
    days, slots = starts.normalize(), DAY / step
    if not is_table and clock[-1] - clock[0] < DAY:
        timed.cells, timed.times = pd.Series(timed.cells.to_numpy().ravel()), days[:1]
        return
    counts = days.value_counts().sort_index()
    uneven = counts.index[counts != slots].union(days[starts.duplicated()])
    if len(uneven):
        detail = (
            f"has {counts[uneven[0]]} slots on {shown(uneven[0])}, but a day needs {slots:g} that differ in "
            "time. Fill or drop that day, or upload the series and refer to it"
        )
        fault = Fault(timed.found.pointer, detail)
        raise InvalidInput(422, "invalid_spec", f"{fault.pointer}: {detail}", [fault])
    timed.cells = pd.DataFrame(timed.cells.to_numpy().reshape(len(counts), -1))
    timed.times, timed.is_by_day = pd.DatetimeIndex(counts.index), True


def _match_columns(frames: list[_Timed]) -> None:
    """Frames with the same headings get one order: one in which numbers or times rise, or the first's.

    Headings are not sorted, since some exchanges head a day's last slot 0:00.
    """
    alike: dict[frozenset[Any], list[_Timed]] = defaultdict(list)
    for frame in frames:
        if frame.cells.columns.is_unique and not frame.cells.empty:
            alike[frozenset(frame.cells.columns)].append(frame)
    for group in alike.values():
        orders = [frame.cells.columns for frame in group]
        rising = (one for one in orders if one.is_monotonic_increasing and not isinstance(one[0], str))
        order = next(rising, orders[0])
        for frame in group:
            if not frame.cells.columns.equals(order):
                frame.cells = frame.cells[order]


def _match_labels(frames: list[_Timed]) -> None:
    """Dates such as 01/02/2025 cannot be sorted, but can take the order of the first frame's."""
    frames = [frame for frame in frames if frame.cells.index.is_unique]
    for other in frames[1:]:
        order = frames[0].cells.index
        if set(other.cells.index) != set(order):
            _warn(f"{other.found.pointer} and {frames[0].found.pointer} have different dates. {_BY_POSITION}")
            return
        other.cells = other.cells.loc[order]


def _compare(members: list[_Timed]) -> None:
    for other in members[1:]:
        first = members[0]
        if difference := _difference(first.found.pointer, first.times, other.found.pointer, other.times):
            # One warning says enough of a list of ten thousand customers.
            _warn(difference)
            return


def _difference(name: str, times: Any, other_name: str, others: Any) -> str | None:
    zone = "UTC" if times.tz and others.tz else None
    times, others = (one.tz_convert(zone) if zone else one.tz_localize(None) for one in (times, others))
    if len(times) == len(others) and (times == others).all():
        return None
    odd = times.symmetric_difference(others)[0]
    return (
        f"{other_name} ({_span(others)}) and {name} ({_span(times)}) have different dates: only "
        f"{name if odd in times else other_name} has {shown(odd)}. {_BY_POSITION}"
    )


def _part(spec: Any, place: Place) -> dict[str, Any] | None:
    for step in place:
        spec = spec.get(step) if isinstance(spec, dict) else None
    return spec if isinstance(spec, dict) else None


def _date(model: str, part: dict[str, Any], period: Place, dated: list[_Timed]) -> None:
    """Gives this part of the spec its first table's dates, or checks those that it states."""
    key = next((key for key in ("dates", "first_day", "date") if part.get(key) is not None), None)
    # A plan's series serves for every day of its period, whereas a declaration's is of its one day.
    own = next((one for one in dated if one.is_by_day or key == "date"), None)
    if model not in DATED or own is None or own.times is None:
        return
    if key is None:
        if period in DATED[model]:
            part["dates"] = [day.date() for day in own.times]
        return
    try:
        if key == "dates":
            stated = pd.DatetimeIndex(part[key]).tz_localize(None).normalize().unique().sort_values()
        else:
            stated = pd.date_range(pd.Timestamp(part[key]).date(), periods=len(own.times))
    except (TypeError, ValueError):
        return  # The service says what is wrong with them.
    pointer = "/".join(("", *period, key))
    if len(stated) and (difference := _difference(pointer, stated, own.found.pointer, own.times)):
        _warn(difference)


def _warn_of_bare_neighbours(part: dict[str, Any] | None, period: Place, dated: list[_Timed]) -> None:
    """An array that was cut from a frame has lost its dates, and cannot follow that frame's rows."""
    moved = next((one for one in dated if one.has_moved), None)
    if moved is None or part is None:
        return
    known = {one.found.place for one in dated}
    for place, rows in _arrays(part, period):
        if place not in known and len(rows) == len(moved.cells) and _has_rows(rows) == _has_rows(moved.cells):
            _warn(
                f"{moved.found.pointer} was put in order of time, but /{'/'.join(place)} has no dates, "
                "and is sent in the order that it has."
            )
            return


def _arrays(value: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    if isinstance(value, dict):
        for key, member in value.items():
            if key not in ("dates", *OWN_DAYS):
                yield from _arrays(member, (*place, str(key)))
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        for index, item in enumerate(value):
            yield from _arrays(item, (*place, str(index)))
    elif isinstance(value, list | tuple) or (hasattr(value, "ndim") and value.ndim):
        yield place, value


def _has_rows(array: Any) -> bool:
    return bool(array.ndim == 2) if hasattr(array, "ndim") else hasattr(array[0], "__len__")


def _sent(model: str, timed: _Timed) -> Any:
    if model == "settlement" and timed.found.place == ("statement",):
        return [None if pd.isna(amount) else amount for amount in timed.cells.to_numpy().ravel()]
    # A figure for each day must not be read as one for each slot.
    is_daily = timed.is_by_day and timed.cells.ndim == 1 and timed.found.key != "dates"
    return timed.cells.to_frame() if is_daily else timed.cells


def _span(times: pd.DatetimeIndex) -> str:
    return shown(times[0]) if len(times) == 1 else f"{shown(times[0])} to {shown(times[-1])}"


def _warn(text: str) -> None:
    """In the name of the caller's own line."""
    level, frame = 1, currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, DatesDiffer, stacklevel=level)
