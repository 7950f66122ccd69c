"""Each slot's use, from a meter's cumulative readings.

Until the differences are taken, a dataset holds each reading in the slot that starts when it was taken,
and beside each column two hidden ones: the multiplier, and the meter's serial.
"""

from dataclasses import replace

import numpy as np

from app.arrays import Flags, Floats
from app.datasets import words
from app.datasets.dataset import Dataset, merge
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.blocks import Block
from app.datasets.times.axis import Axis
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

# No name from a file has these, as control characters are taken out of names.
_MULTIPLIER, _SERIAL = "\0×", "\0#"
_LONGEST_LAPSE = 3000  # readings


def with_meters(block: Block) -> Block:
    """The block with its hidden columns, which have a value wherever a reading has one."""
    if block.meters is None:
        return block
    blank = block.values * 0
    hidden = (blank + about[block.rows] for about in (block.meters.multiplier, block.meters.serial))
    names = [name + mark for mark in ("", _MULTIPLIER, _SERIAL) for name in block.names]
    return block._replace(names=names, values=np.concatenate([block.values, *hidden]))


def at_instants(dataset: Dataset, axis: Axis, options: ReadOptions, notes: Notes) -> Dataset:
    """A stamp is when a reading was taken. One for a whole slot or day may be from either end of it."""
    is_daily = dataset.step == DAY_MINUTES
    if not (axis.numbered or axis.ranged or is_daily):
        return dataset
    counts_from_0 = axis.numbered and axis.clock.min() == 0
    usual = options.stamps or ("start" if is_daily or counts_from_0 else "end")
    closing = np.array([_closes(name, usual == "end") for name in dataset.names])
    if not options.stamps and not all(_closes(name, True) == _closes(name, False) for name in dataset.names):
        notes.add(
            "stamps_guessed",
            say("Each reading was taken to be from the end of its slot; stamps settles it.")
            if usual == "end"
            else say("Each reading was taken to be from the start of its slot or day; stamps settles it."),
        )
    is_last = dataset.slot + 1 == dataset.day_lengths(dataset.day)
    later = replace(dataset, day=dataset.day + is_last, slot=np.where(is_last, 0, dataset.slot + 1))
    parts = [_only(part, chosen) for part, chosen in ((dataset, ~closing), (later, closing)) if chosen.any()]
    return merge(parts)


def _closes(name: str, otherwise: bool) -> bool:
    opens, closes = words.OPENING.within(name), words.CLOSING.within(name)
    return otherwise if opens == closes else closes


def _only(dataset: Dataset, chosen: Flags) -> Dataset:
    names = [name for name, is_chosen in zip(dataset.names, chosen, strict=True) if is_chosen]
    return replace(dataset, names=names, values=dataset.values[chosen])


def differenced(dataset: Dataset, notes: Notes) -> Dataset:
    """use[t] = (reading[t + 1] − reading[t]) × multiplier, and a gap wherever that cannot be trusted."""
    columns = dict(zip(dataset.names, dataset.values, strict=True))
    names = [name for name in dataset.names if name + _SERIAL in columns]
    registers = [name for name in names if _mostly_rises(columns[name])]
    followed = np.diff(dataset.positions()) == 1
    if not registers or not followed.any():
        raise SpecError(
            "/readings",
            say("no column keeps rising from slot to slot, as cumulative readings do: leave readings out"),
        )
    if others := [quoted(name) for name in names if not _mostly_rises(columns[name])]:
        notes.add(
            "not_readings",
            say("Left out, as they are no cumulative readings: {columns}.", columns=listed(others)),
        )
    uses = []
    for name in registers:
        readings, multiplier, serial = (columns[name + mark] for mark in ("", _MULTIPLIER, _SERIAL))
        # Subtraction leaves noise in the digits beyond those that a reading can have.
        digits = 14 - int(np.log10(np.nanmax(np.abs(readings)) + 1))
        use = np.where(followed, np.round(np.diff(readings), digits - 1), np.nan)
        is_other = (np.diff(multiplier) != 0) | (np.diff(serial) != 0)
        broken = (is_other | _breaks(readings, use)) & ~np.isnan(use)
        if broken.any():
            notes.add(
                "register_reset",
                say(
                    "{column} falls, leaps or changes meter at {times}, as when a register rolls over or "
                    "a meter is replaced. Those slots are gaps.",
                    column=quoted(name),
                    times=dataset.times_of(np.flatnonzero(broken)),
                ),
            )
        uses.append(np.where(broken, np.nan, np.round(use * multiplier[1:], 9))[followed])
    return replace(dataset.take(np.flatnonzero(followed)), names=registers, values=np.array(uses))


def _mostly_rises(readings: Floats) -> bool:
    known = readings[~np.isnan(readings)]
    changes = np.diff(known)
    falls, rises = np.count_nonzero(changes < 0), np.count_nonzero(changes > 0)
    return bool(len(known) > 1 and (falls <= rises / 4 or falls == 1 < rises))


def _breaks(readings: Floats, use: Floats) -> Flags:
    """Falls, the way back from a stray reading or out to one, and rises far beyond all others."""
    broken = use < 0
    known = np.flatnonzero(~np.isnan(readings))
    levels = readings[known]
    for fall in np.flatnonzero(np.diff(levels) < 0).tolist():
        before, after = levels[fall], levels[fall + 1]
        if fall and levels[fall - 1] <= after:
            broken[known[fall] - 1] = True
        # A register that shows 0 or some other low figure for a while has not counted afresh.
        back = fall + 1 + int(np.argmax(levels[fall + 1 : fall + _LONGEST_LAPSE] != after))
        if levels[back] >= before:
            broken[known[fall + 1] : known[back]] = True
    rises = np.sort(use[(use > 0) & ~broken])[::-1]
    few = rises[: min(max(3, len(rises) // 200), len(rises) // 4) + 1]
    leaps = np.flatnonzero(few[:-1] > 10 * few[1:])
    return broken | (use >= few[leaps[-1]]) if len(leaps) else broken
