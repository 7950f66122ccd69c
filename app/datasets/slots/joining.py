"""One dataset from those of several tables, sheets or files, on the shortest of their slots."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.datasets import words
from app.datasets.cells.grid import require_cells, require_columns
from app.datasets.dataset import Clash, Dataset, date_of, merge, time_keys
from app.datasets.feedback import Notes, quoted
from app.datasets.slots.registers import differenced
from app.language import phrase, say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

_REPEATED = phrase(
    "From {first} to {last} the slots last {step} minutes. Each value of {columns} was repeated in the "
    "{shorter}-minute slots within, as a price or a power is; longer_slots settles it."
)
_DIVIDED = phrase(
    "From {first} to {last} the slots last {step} minutes. Each value of {columns} was divided among the "
    "{shorter}-minute slots within, as an energy is; longer_slots settles it."
)


def join(parts: Sequence[Dataset], options: ReadOptions, most_cells: int, notes: Notes) -> Dataset:
    """All their rows and columns. Cumulative readings become uses only here, so that files can meet."""
    by_step: dict[int, list[Dataset]] = defaultdict(list)
    for part in parts:
        by_step[part.step].append(part)
    parts = [_merged(alike, options, most_cells, notes) for alike in by_step.values()]
    if options.readings:
        parts = [differenced(part, notes) for part in parts]
    if len(parts) == 1:
        return parts[0]
    if DAY_MINUTES in by_step:
        raise SpecError(
            "",
            say(
                "some of the series are daily, and others have slots within the day: "
                "upload each kind alone, or pick from a zip with member"
            ),
        )
    step = math.gcd(*by_step)
    require_cells(sum(part.values.size * part.step // step for part in parts), most_cells)
    finest = min(parts, key=lambda part: part.step)
    refined = [part if part.step == step else _refined(part, step, finest, options, notes) for part in parts]
    return _merged(refined, options, most_cells, notes)


def _merged(parts: Sequence[Dataset], options: ReadOptions, most_cells: int, notes: Notes) -> Dataset:
    if len(parts) > 1:
        columns = len({name for part in parts for name in part.names})
        require_columns(columns)
        times = np.unique(np.concatenate([time_keys(part.day, part.slot) for part in parts]))
        require_cells(len(times) * columns, most_cells)
    try:
        return merge(parts)
    except Clash as clash:
        where = {"column": quoted(clash.column.partition("\0")[0]), "clash": clash.faults[0].detail}
    rule = options.overlap or (None if options.duplicates == "mean" else options.duplicates)
    if rule is None:
        raise SpecError(
            "/overlap",
            say(
                "two tables or files differ in {column}, where {clash}: set overlap=first or overlap=last "
                "if one corrects the other, or upload each alone",
                **where,
            ),
        )
    notes.add(
        "overlap_settled",
        say(
            "With overlap={rule}, one value counts where tables or files differ, as in {column}: {clash}.",
            rule=rule,
            **where,
        ),
    )
    return merge(parts, rule)


def _refined(part: Dataset, step: int, finest: Dataset, options: ReadOptions, notes: Notes) -> Dataset:
    pieces = part.step // step
    divided = np.array([_is_divided(part, at, finest, options) for at in range(len(part.names))])
    for sentence, chosen in ((_REPEATED, ~divided), (_DIVIDED, divided)):
        if chosen.any():
            first, last = map(date_of, part.day[[0, -1]])
            columns = listed(quoted(part.names[at]) for at in np.flatnonzero(chosen).tolist())
            notes.add(
                "step_changes",
                say(sentence, first=first, last=last, step=part.step, shorter=step, columns=columns),
            )
    return replace(
        part,
        step=step,
        day=np.repeat(part.day, pieces),
        slot=(part.slot[:, None] * pieces + np.arange(pieces)).ravel(),
        values=np.repeat(part.values / np.where(divided, pieces, 1)[:, None], pieces, axis=1),
    )


def _is_divided(part: Dataset, column: int, finest: Dataset, options: ReadOptions) -> bool:
    """By the option, else by the name, else by whether values shrink with the slots."""
    name = part.names[column]
    if options.readings or options.longer_slots:
        return bool(options.readings) or options.longer_slots == "divide"
    if quantity := words.quantity_of(name):
        return quantity == "energy"
    longer = np.abs(part.values[column])
    if not (longer > 0).any():
        return False
    shorter = np.abs(finest.values[finest.names.index(name)]) if name in finest.names else np.empty(0)
    if (shorter > 0).any() and part.step >= 3 * finest.step:
        ratio = np.nanmean(longer) / np.nanmean(shorter)
        for expected in (1, part.step / finest.step):
            if 0.75 < ratio / expected < 1 / 0.75:
                return expected > 1
    raise SpecError(
        "/longer_slots",
        say(
            "slots of {step} and of {shorter} minutes are mixed, and the name {column} does not say what it "
            "measures: set longer_slots=repeat for a price or a power, or longer_slots=divide for an energy",
            step=part.step,
            shorter=finest.step,
            column=quoted(name),
        ),
    )
