"""A dataset and a further file, such as the next day's, as a new dataset."""

from dataclasses import replace

import numpy as np

from app.datasets.dataset import Dataset, time_keys
from app.datasets.doubts import find_suspects
from app.datasets.feedback import Notes, quoted
from app.datasets.slots.joining import join
from app.datasets.summary import INSPECTED, inspect
from app.datasets.words import folded
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError

_ABOUT_ONE_EXTENSION = {"columns_differ", "overlap_settled", "zeros_replaced"}


def extend(base: Dataset, added: Dataset, options: ReadOptions, limits: UploadLimits) -> Dataset:
    """The values of both. `added` was read with `options`, and neither is changed."""
    notes = Notes()
    notes.extend(notice for notice in added.warnings if notice.code not in INSPECTED)
    added = replace(added, names=_matched(base, added, notes))
    base = _without_unpublished(base, added, notes)
    # Both hold uses by now, and `duplicates` was about the file's own rows.
    longer_slots = "divide" if options.readings else options.longer_slots
    joined = join(
        [base, added], ReadOptions(overlap=options.overlap, longer_slots=longer_slots), limits.cells, notes
    )
    # A doubt about an earlier file still holds for its days, but one of each kind will do.
    told = INSPECTED | _ABOUT_ONE_EXTENSION | {notice.code for notice in notes.notices}
    notes.extend(notice for notice in base.warnings if notice.code not in told)
    inspect(joined, notes)
    return replace(joined, warnings=notes.notices)


def _matched(base: Dataset, added: Dataset, notes: Notes) -> list[str]:
    """The file's names as the dataset spells them. Case, width and spacing may differ, but no unit."""

    def key(name: str) -> str:
        return folded(name).removesuffix(" value").replace(" ", "")

    exact = set(base.names) & set(added.names)
    spare = {key(name): name for name in base.names if name not in exact}
    names = [name if name in exact else spare.pop(key(name), name) for name in added.names]
    known, given = set(base.names), set(names)
    if not known & given:
        raise SpecError(
            "/extends",
            say(
                "the file has the columns {columns}, but the dataset has {others}: name them alike, "
                "or read the file with the options that the dataset was read with",
                columns=listed(map(quoted, names)),
                others=listed(map(quoted, base.names)),
            ),
        )
    if lacking := [quoted(name) for name in base.names if name not in given]:
        notes.add(
            "columns_differ",
            say("The file lacks {columns}, which have no values on its days.", columns=listed(lacking)),
        )
    if new := [quoted(name) for name in names if name not in known]:
        notes.add(
            "columns_differ",
            say("The file adds {columns}, which have no values on the other days.", columns=listed(new)),
        )
    return names


def _without_unpublished(base: Dataset, added: Dataset, notes: Notes) -> Dataset:
    """Zeros that stood for data not yet published give way to the file's values."""
    keys = time_keys(added.day, added.slot)
    if base.step != added.step or keys[0] > time_keys(base.day, base.slot)[-1]:
        return base
    values, replaced = base.values.copy(), []
    given = dict(zip(added.names, added.values, strict=True))
    for column, name in enumerate(base.names):
        for reason, _, rows in find_suspects(base, column) if name in given else ():
            published = keys[np.nan_to_num(given[name]) != 0]
            rows = rows[np.isin(time_keys(base.day[rows], base.slot[rows]), published)]
            if reason == "unpublished" and len(rows):
                values[column, rows] = np.nan
                replaced.append(quoted(name))
    if replaced:
        notes.add(
            "zeros_replaced",
            say("The file's values replace the zeros at the end of {columns}.", columns=listed(replaced)),
        )
    return replace(base, values=values)
