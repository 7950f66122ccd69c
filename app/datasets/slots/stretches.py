"""Rows that are not all one step apart: a step that changes, and a few extra stamps between slots."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.feedback import Notes
from app.datasets.slots import steps
from app.datasets.times.axis import Axis, Edge
from app.datasets.times.numeric import usual_slot_count
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions

_FEWEST_IN_A_RUN = 8
_SECONDS = 0.05  # in minutes: what a spreadsheet's rounding can move a stamp by


class Stretch(NamedTuple):
    """The rows that have one step."""

    rows: Flags
    step: int
    edge: Edge | None


def stretches(axis: Axis, values: Floats, options: ReadOptions, notes: Notes) -> list[Stretch]:
    """A stretch for each step, or none if the step does not change.

    A step that comes back may as well be rows that are missing, so it counts only with `longer_slots`.
    """
    if options.resolution or axis.step:
        return []
    return _numbered(axis, values, options) if axis.numbered else _stamped(axis, options, notes)


def _runs(wall: Floats) -> tuple[Integers, Integers, Integers]:
    """The first time, the last time and the step of each long run of evenly spaced stamps."""
    times = np.round(wall).astype(np.int64)
    times = times if (np.diff(times) > 0).all() else np.unique(times)
    distances = np.diff(times)
    edges = np.flatnonzero(np.diff(distances, prepend=0, append=0))
    first, last = edges[:-1], edges[1:]
    is_long = (last - first >= _FEWEST_IN_A_RUN) & (DAY_MINUTES % distances[first] == 0)
    return times[first[is_long]], times[last[is_long]], distances[first[is_long]]


def _stamped(axis: Axis, options: ReadOptions, notes: Notes) -> list[Stretch]:
    if len(np.unique(_runs(axis.wall)[2])) < 2:
        return []
    clock = steps.midnight_last(axis, Notes())
    wall = np.round(axis.day * DAY_MINUTES + clock)
    first, last, step = _runs(wall)
    turns = np.flatnonzero(np.diff(step))
    if not _is_change(step[[0, *(turns + 1)]], options):
        return []
    edge = "start" if axis.ranged else options.stamps or axis.edge
    edge = edge or steps.find_edge(clock, [wall.astype(np.int64)], int(step[0]), notes)
    # Between two runs, the shorter step reaches as far as stamps lie off the longer one's grid.
    times, bounds = np.unique(wall), []
    for turn in turns:
        longer = max(step[turn], step[turn + 1])
        between = times[(times >= last[turn]) & (times <= first[turn + 1])]
        off = between[between % longer > 0]
        if step[turn] == longer:
            bounds.append(off[0] // longer * longer if len(off) else first[turn + 1])
        else:
            bounds.append(-(-off[-1] // longer) * longer if len(off) else last[turn])
    which = np.searchsorted(bounds, wall, "left" if edge == "end" else "right")
    found = []
    for index, minutes in enumerate(step[[0, *(turns + 1)]].tolist()):
        rows = which == index
        if options.readings and index < len(bounds):
            rows |= wall == bounds[index]  # the reading that closes one stretch opens the next
        found.append(Stretch(rows, minutes, edge))
    return [stretch for stretch in found if stretch.rows.any()]


def _numbered(axis: Axis, values: Floats, options: ReadOptions) -> list[Stretch]:
    """Whole days of 24 slots, and then of 96, or the like."""
    filled = ~np.isnan(values).all(axis=0)
    pairs = np.unique(axis.day[filled] * 4096 + axis.clock[filled])
    days, firsts, counts = np.unique(pairs // 4096, return_index=True, return_counts=True)
    if len(days) < 2:
        return []
    highest = np.maximum.reduceat(pairs % 4096, firsts)
    usual = np.array([usual_slot_count(count) or 0 for count in counts.tolist()]) * (highest <= counts)
    whole = np.flatnonzero(usual)
    starts = whole[np.diff(usual[whole], prepend=0) != 0]
    # The last day may just be cut short.
    if len(starts) > 1 and starts[-1] == len(days) - 1 and usual[-1] < usual[starts[-2]]:
        starts = starts[:-1]
    if not _is_change(DAY_MINUTES // usual[starts], options):
        return []
    found = []
    for start, (low, high) in zip(starts, pairwise([-np.inf, *days[starts[1:]], np.inf]), strict=True):
        rows = (axis.day >= low) & (axis.day < high) & (filled | (axis.clock <= usual[start]))
        found.append(Stretch(rows, DAY_MINUTES // int(usual[start]), None))
    return found


def _is_change(sequence: Integers, options: ReadOptions) -> bool:
    if len(sequence) < 2 or sequence.max() == DAY_MINUTES or len(sequence) > 1000:
        return False
    return len(set(sequence.tolist())) == len(sequence) or options.longer_slots is not None


def extra_stamps(axis: Axis, rows: Integers, options: ReadOptions, notes: Notes) -> Flags | None:
    """A few rows that lie between slots which both have a row, as an extra dispatch run does."""
    wall = axis.wall
    if axis.numbered or axis.step or len(wall) < _FEWEST_IN_A_RUN:
        return None
    step = steps.find_step(wall, options.resolution)
    nearest = np.round(wall / step) * step
    error = np.abs(wall - nearest)
    if step == DAY_MINUTES or error.max() <= _SECONDS:
        return None
    # A stamp that is a little late stands for its slot, unless that has a punctual one.
    is_near = error <= (1 if step >= 5 else _SECONDS)
    extra = ~is_near | ((error > _SECONDS) & np.isin(nearest, nearest[error <= _SECONDS]))
    if not 0 < extra.mean() <= 0.2 or (_runs(wall)[2] < step).any():
        return None
    held, before = nearest[~extra], np.floor(wall[extra] / step) * step
    sides = np.concatenate([before, before + step])
    if not (np.isin(sides, held) | (sides > held.max())).all():
        return None
    notes.add(
        "extra_stamps",
        say(
            "Left out, as they lie between {step}-minute slots that have their own rows: row {rows}.",
            step=step,
            rows=listed(np.unique(rows[extra])),
        ),
    )
    return extra
