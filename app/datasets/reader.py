"""Reading an upload: each file of an archive, each sheet of a workbook, and then all joined into one."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from app.arrays import Integers
from app.datasets.cells.archive import is_archive, unpacked
from app.datasets.cells.files import read_grids
from app.datasets.cells.grid import Allowance, Grid
from app.datasets.dataset import Dataset
from app.datasets.feedback import NoTable, Notes, quoted
from app.datasets.slots.joining import join
from app.datasets.summary import inspect
from app.datasets.tables import read_grid
from app.datasets.words import folded
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions, UploadLimits
from app.schemas.errors import SpecError

Files = list[tuple[str, bytes]]


def read(content: bytes, options: ReadOptions, limits: UploadLimits) -> Dataset:
    """The time series in a text file, a workbook, Parquet, or a zip of them. Raises SpecError or TooLarge."""
    notes, allowance = Notes(), Allowance(limits)
    if is_archive(content):
        parts = _read_archive(unpacked(content, options.name or "", allowance), options, allowance, notes)
    else:
        parts = _read_file(content, options, allowance, notes)
    dataset = join(parts, options, limits.cells, notes)
    inspect(dataset, notes)
    return replace(dataset, warnings=notes.notices)


def warm_up() -> None:
    """Compile the reader's loops, or load them, so that no upload waits for that."""
    read(b"Time,Load\n2025-01-13 00:00,1\n2025-01-13 01:00,2\n", ReadOptions(), UploadLimits())


def _read_archive(files: Files, options: ReadOptions, allowance: Allowance, notes: Notes) -> list[Dataset]:
    chosen = [file for file in files if folded(options.member or "") in folded(file[0])]
    if not files:
        raise SpecError("", say("the archive is empty"))
    if not chosen:
        raise SpecError(
            "/member",
            say(
                "the archive has no file with {text} in its path: set member to a part of one of {files}",
                text=quoted(options.member or ""),
                files=listed(quoted(path) for path, _ in files),
            ),
        )
    untouched = allowance.copy()
    try:
        parts, own = _read_files(chosen, options, allowance)
    except SpecError as error:
        if error.faults[0].pointer != "/date_order" or options.date_order or len(chosen) == 1:
            raise
        parts, own = _in_either_order(chosen, options, untouched, error)
    notes.extend(own.notices)
    return parts


def _in_either_order(
    files: Files, options: ReadOptions, allowance: Allowance, doubt: SpecError
) -> tuple[list[Dataset], Notes]:
    """One day's file may not show whether the day or the month comes first, where all together do."""
    readings = []
    for order in ("dmy", "mdy"):
        with suppress(SpecError):
            parts, notes = _read_files(
                files, options.model_copy(update={"date_order": order}), allowance.copy()
            )
            days = np.unique(np.concatenate([part.day for part in parts]))
            readings.append((int(np.count_nonzero(np.diff(days) > 1)), order, parts, notes))
    readings.sort(key=lambda reading: reading[0])
    if not readings or (len(readings) > 1 and readings[0][0] >= min(readings[1][0], len(files) / 2 - 0.5)):
        raise doubt
    _, order, parts, notes = readings[0]
    notes.add(
        "date_order_guessed",
        say("The dates were read as {order}, which fits the files best; date_order settles it.", order=order),
    )
    return parts, notes


def _read_files(files: Files, options: ReadOptions, allowance: Allowance) -> tuple[list[Dataset], Notes]:
    """Files that hold no table, such as a note from the publisher, are passed over."""
    parts: list[Dataset] = []
    skipped: list[tuple[str, SpecError]] = []
    warned: dict[str, dict[str, str]] = defaultdict(dict)
    for path, content in files:
        own = Notes()
        # The archive's own name may be all that dates its one file.
        name = f"{options.name or ''}/{path}" if len(files) == 1 else path
        try:
            parts += _read_file(content, options.model_copy(update={"name": name}), allowance, own)
        except SpecError as error:
            pointer, detail = error.faults[0]
            fault = SpecError(pointer, say("in the file {name}, {fault}", name=quoted(path), fault=detail))
            if not isinstance(error, NoTable):
                raise fault from None
            skipped.append((path, fault))
            continue
        for notice in own.notices:
            warned[notice.code].setdefault(path, notice.detail)
    if not parts:
        raise skipped[0][1]
    return parts, _told_once(warned, [path for path, _ in skipped])


def _told_once(warned: dict[str, dict[str, str]], skipped: list[str]) -> Notes:
    """A year of daily files would otherwise give each warning 365 times."""
    notes = Notes()
    for code, details in warned.items():
        path, detail = next(iter(details.items()))
        notes.add(
            code,
            say_count(
                "In {name}: {warning}",
                "In {count} files, first in {name}: {warning}",
                len(details),
                name=quoted(path),
                warning=detail,
            ),
        )
    if skipped:
        notes.add(
            "files_skipped",
            say("Left out, as they hold no time series: {files}.", files=listed(map(quoted, skipped))),
        )
    return notes


def _read_file(content: bytes, options: ReadOptions, allowance: Allowance, notes: Notes) -> list[Dataset]:
    grids = read_grids(content, options, allowance, notes)
    if len(grids) == 1:
        ((name, grid),) = grids.items()
        return read_grid(grid, name, options, allowance.limits.cells, notes)
    return _read_sheets(grids, options, allowance.limits.cells, notes)


def _read_sheets(
    grids: dict[str, Grid], options: ReadOptions, most_cells: int, notes: Notes
) -> list[Dataset]:
    """The one sheet with a time series, or all of them if they continue one another."""
    found: dict[str, list[Dataset]] = {}
    for name, grid in grids.items():
        own = Notes()
        try:
            found[name] = read_grid(grid, name, options, most_cells, own, may_be_cover=True)
        except NoTable:
            continue
        except SpecError as error:
            pointer, detail = error.faults[0]
            raise SpecError(
                pointer,
                say(
                    "in sheet {name}, {fault} (or set sheet to read another)", name=quoted(name), fault=detail
                ),
            ) from None
        for notice in own.notices:
            notes.add(notice.code, say("Sheet {name}: {warning}", name=quoted(name), warning=notice.detail))
    if not found:
        raise NoTable(
            "",
            say("no table was found with a column of dates or times beside columns of numbers in any sheet"),
        )
    names = listed(map(quoted, found), most=20)
    if not _continue_one_another(list(found.values())):
        raise SpecError(
            "/sheet",
            say("several sheets hold different time series: set sheet to one of {sheets}", sheets=names),
        )
    notes.add(
        "sheets_chosen",
        say(
            "Of {count} sheets, those with a time series were read: {sheets}.", count=len(grids), sheets=names
        ),
    )
    return [part for parts in found.values() for part in parts]


def _continue_one_another(sheets: list[list[Dataset]]) -> bool:
    """They have mostly the same columns, and no day in common but for a closing midnight."""
    names = [{name for part in parts for name in part.names} for parts in sheets]
    days = np.concatenate([np.unique(np.concatenate(list(map(_days, parts)))) for parts in sheets])
    kinds = {part.step == DAY_MINUTES for parts in sheets for part in parts}
    are_alike = all(len(own & names[0]) > max(len(own), len(names[0])) / 2 for own in names)
    return are_alike and len(kinds) == 1 and len(np.unique(days)) == len(days)


def _days(part: Dataset) -> Integers:
    return part.day[:-1] if part.step < DAY_MINUTES and part.slot[-1] == 0 else part.day
