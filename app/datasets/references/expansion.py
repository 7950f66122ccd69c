"""From a reference and its days to numbers: what to do about gaps, and in what shape."""

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.dataset import date_of
from app.datasets.feedback import Notes, quoted
from app.datasets.references.joining import is_needed
from app.datasets.references.requests import Request
from app.datasets.references.resampling import Timeline, resample
from app.language import phrase, say, say_count
from app.schemas.base import LARGEST, listed
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError

_REMEDIES = {
    "refuse": phrase('set missing to "drop_day" or "interpolate", or narrow from and to'),
    "interpolate": phrase(
        'with no value on one side they cannot be interpolated; use "drop_day", or narrow from and to'
    ),
    "drop_day": phrase(
        'the spec fixes the days, so none can be dropped; use "interpolate", or choose other days'
    ),
}


def expand(request: Request, days: Integers, slots: int, notes: Notes) -> Floats:
    """Shape (series, days, slots) for a table, and otherwise (series, values)."""
    needed, form = is_needed(request, days), request.site.form
    if form in ("series", "end to end"):
        return _numbers(request, days, slots, False, notes)
    if needed.all():
        table = _numbers(request, days + request.shift, slots, True, notes).reshape(-1, len(days), slots)
        return table.mean(axis=1) if form == "mean day" else table
    table = np.zeros((1, len(days), slots))
    if needed.any():
        table[0, needed] = _numbers(request, days[needed], slots, True, notes).reshape(-1, slots)
    return table


def _numbers(request: Request, days: Integers, slots: int, common_grid: bool, notes: Notes) -> Floats:
    pointer, timeline = request.pointer, Timeline(request.data(days[0], days[-1]), days)
    _close_gaps(request, timeline, notes)
    if slots > DAY_MINUTES // request.step:
        detail = say("{pointer} has shorter slots than its data, which were spread evenly.", pointer=pointer)
        notes.add("slots_divided", detail)
    rows = resample(timeline, request.quantity, slots, common_grid)
    if changed := [date_of(day) for day in days.tolist() if day in timeline.data.changes]:
        if not common_grid:
            template = phrase("In {pointer}, days when clocks change keep their own length: {days}.")
        elif request.quantity == "price":
            template = phrase("In {pointer}, days when clocks change were fitted to {slots} slots: {days}.")
        else:
            template = phrase(
                "In {pointer}, days when clocks change were fitted to {slots} slots, "
                "with their energy kept: {days}."
            )
        notes.add("clock_change", say(template, pointer=pointer, slots=slots, days=listed(changed)))
    numbers = np.concatenate(rows, axis=1)
    numbers *= request.reference.scale
    # Adding zero turns −0.0 into 0.0.
    numbers += 0.0
    if numbers.min() < request.site.least or numbers.max() > LARGEST:
        series, at = np.argwhere((numbers < request.site.least) | (numbers > LARGEST))[0]
        day = days[np.searchsorted(np.cumsum([row.shape[1] for row in rows]), at, side="right")]
        cause = say(
            "takes numbers from {least} to {most}, but the data give {value} on {day}",
            least=float(request.site.least),
            most=LARGEST,
            value=float(numbers[series, at]),
            day=date_of(day),
        )
        raise SpecError(pointer, cause)
    return numbers


def _close_gaps(request: Request, timeline: Timeline, notes: Notes) -> None:
    gaps = np.flatnonzero(timeline.gaps())
    if len(gaps) and request.reference.missing == "interpolate":
        longest = max(map(len, np.split(gaps, np.flatnonzero(np.diff(gaps) > 1) + 1)))
        hours = longest * timeline.data.step / 60
        detail = say_count(
            "{count} missing value of {pointer} was interpolated, at {time}; the gap is {gap}.",
            "{count} missing values of {pointer} were interpolated, first at {time}; the longest gap "
            "is {gap}.",
            timeline.interpolate(),
            pointer=request.pointer,
            time=timeline.when(gaps[0]),
            gap=say("1 hour") if hours == 1 else say("{hours} hours", hours=hours),
        )
        notes.add("interpolated", detail)
        gaps = np.flatnonzero(timeline.gaps())
    if not len(gaps):
        return
    lacking = np.isnan(timeline.values)
    count = int(lacking.sum())
    facts = {"time": timeline.when(gaps[0]), "remedy": say(_REMEDIES[request.reference.missing])}
    if request.site.metered:
        names = listed(
            quoted(timeline.data.names[int(column)]) for column in np.flatnonzero(lacking.any(axis=1))
        )
        cause = say_count(
            "{count} value of {names} is missing, at {time}: {remedy}",
            "{count} values of {names} are missing, first at {time}: {remedy}",
            count,
            names=names,
            **facts,
        )
    else:
        cause = say_count(
            "{count} value is missing, at {time}: {remedy}",
            "{count} values are missing, first at {time}: {remedy}",
            count,
            **facts,
        )
    raise SpecError(request.pointer, cause)
