"""How long a slot is, and whether a stamp marks its start or its end."""

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.dataset import date_of, moment_text
from app.datasets.feedback import Notes, quoted
from app.datasets.times.axis import Axis, Edge
from app.datasets.times.numeric import usual_slot_count
from app.language import phrase, say, say_count
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError

_GUESSED = {
    "start": phrase(
        "The stamps run from {first} to {last}, and each was taken as the start of its slot; stamps "
        "settles it."
    ),
    "end": phrase(
        "The stamps run from {first} to {last}, and each was taken as the end of its slot; stamps settles it."
    ),
}


def find_step(wall: Floats, stated: int | None) -> int:
    """The usual distance between stamps, in minutes."""
    if stated:
        return stated
    times = np.unique(np.round(wall).astype(np.int64))
    if len(times) < 2:
        raise SpecError(
            "/resolution",
            say("a single stamp does not show how long a slot is: set resolution to its minutes"),
        )
    distances, counts = np.unique(np.diff(times), return_counts=True)
    step = int(distances[np.argmax(counts)])
    if step >= DAY_MINUTES - 60 and distances[0] <= DAY_MINUTES + 60:
        return DAY_MINUTES
    if DAY_MINUTES % step:
        raise SpecError(
            "/resolution",
            say(
                "the stamps are mostly {step:,} minutes apart, which is not a day or an even part of one: "
                "set resolution to a slot's minutes if rows are missing",
                step=step,
            ),
        )
    _refuse_coarser_days(times, step)
    return step


def _refuse_coarser_days(times: Integers, step: int) -> None:
    """Hourly days among quarter-hourly ones would pass for days with three slots in four missing."""
    days, first, counts = np.unique(times // DAY_MINUTES, return_index=True, return_counts=True)
    spacing = np.gcd.reduceat(times - np.repeat(times[first], counts), first)
    coarser = (spacing > step) & (spacing * counts == DAY_MINUTES) & (counts >= 4)
    if coarser.sum() >= min(2, len(days) / 10):
        at = int(np.argmax(coarser))
        raise SpecError(
            "/resolution",
            say(
                "most rows are {step} minutes apart, but those of {day} are {other}: "
                "set resolution={step} if "
                "the rows between are missing, or longer_slots if the step changes back and forth",
                step=step,
                day=date_of(days[at]),
                other=spacing[at],
            ),
        )


def numbered_step(axis: Axis, slots: int, stated: int | None, notes: Notes) -> int:
    """The step of a day whose slots are numbered up to `slots`."""
    count = usual_slot_count(slots)
    if stated or axis.step or count:
        return stated or axis.step or DAY_MINUTES // (count or 1)
    if DAY_MINUTES % slots or len(np.unique(axis.day)) < 2:
        raise SpecError(
            "/resolution",
            say(
                "{column} numbers {count} slots, which do not make up a usual day: "
                "set resolution to a slot's minutes",
                column=quoted(axis.label),
                count=slots,
            ),
        )
    notes.add(
        "resolution_guessed",
        say("The {count} slots were taken to fill the day; resolution settles it.", count=slots),
    )
    return DAY_MINUTES // slots


def on_grid(wall: Floats, step: int, rows: Integers, notes: Notes) -> Integers:
    """The stamps as whole steps from midnight. 23:59 is how some programs write 24:00."""
    snapped = np.round(wall / step).astype(np.int64) * step
    error = np.abs(wall - snapped)
    astray = error > (1 if step >= 5 else 0.05)
    if astray.any():
        at = int(np.argmax(astray))
        where = {"row": rows[at], "time": moment_text(wall[at]), "step": step}
        if astray.all():
            raise SpecError(
                "/timezone",
                say(
                    "row {row} is at {time}, not a whole number of {step}-minute slots from midnight: "
                    "set timezone if the stamps are not on the market's clock",
                    **where,
                ),
            )
        raise SpecError(
            "",
            say(
                "row {row} is at {time}, not a whole number of {step}-minute slots from midnight: "
                "correct it or, if the step changes there, upload each part alone",
                **where,
            ),
        )
    if (moved := np.flatnonzero(error > 0.05)).size:
        notes.add(
            "stamps_rounded",
            say_count(
                "{count} stamp, in row {row}, was moved by up to a minute onto a slot's edge.",
                "{count} stamps, first in row {row}, were moved by up to a minute onto a slot's edge.",
                len(moved),
                row=rows[moved[0]],
            ),
        )
    return snapped


def midnight_last(axis: Axis, notes: Notes) -> Floats:
    """The clocks, with 24:00 for 00:00 if that closes each date's rows instead of opening them."""
    clock, day = axis.clock, axis.day
    midnights = np.flatnonzero(clock == 0)
    if not len(midnights) or midnights[0] < 2 or len(np.unique(day[midnights])) < len(midnights):
        return clock
    evening = (clock[midnights - 1] >= 18 * 60) & (clock[midnights - 1] > clock[midnights - 2])
    closing = (
        evening
        & (day[midnights] == day[midnights - 1])
        & (day[midnights] != np.append(day, np.nan)[midnights + 1])
    )
    if closing.mean() < 0.8 or np.mean(np.diff(clock) >= 0) < 0.7:
        return clock
    notes.add("stamps_guessed", say("00:00 comes last under each date, and was read as 24:00 of that date."))
    return np.where(clock == 0, DAY_MINUTES, clock)


def find_edge(clock: Floats, walls: list[Integers], step: int, notes: Notes) -> Edge:
    """Go by 24:00, or else by which reading makes whole days on the file's clock or the market's."""
    if (clock >= DAY_MINUTES).any() and not (clock == 0).any():
        return "end"
    spans = [(int(wall.min()) % DAY_MINUTES, int(wall.max()) % DAY_MINUTES) for wall in walls]
    if any(first == 0 and last != 0 for first, last in spans):
        return "start"
    edge: Edge = "end" if (step, 0) in spans else "start"
    first, last = moment_text(walls[-1].min()), moment_text(walls[-1].max())
    notes.add("stamps_guessed", say(_GUESSED[edge], first=first, last=last))
    return edge
