"""Tables below one another, each under a header or a heading of its own."""

import re
from collections import defaultdict
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from app.arrays import Flags
from app.datasets import words
from app.datasets.cells.kinds import Kind, Shapes, is_word, kind_of
from app.datasets.feedback import NoTable
from app.datasets.layout.header import Row, names_time
from app.datasets.layout.regions import Region, time_columns
from app.datasets.layout.table import Table, find_table

_MOST_TITLES = 8


class _Section(NamedTuple):
    top: int
    titles: list[Row]
    header: list[Row]  # from the row that names the time; none under a bare heading

    @property
    def body(self) -> int:
        return self.top + len(self.titles) + len(self.header)


def stacked_tables(table: Table) -> list[Region]:
    """A region for each distinct header, with the rows of all the sections that have it."""
    if not len(table.rows):
        return [Region.of(table)]
    sections = _Finder(table).sections()
    groups: dict[object, list[tuple[_Section, int]]] = defaultdict(list)
    stops = [*(section.top for section in sections[1:]), len(table.grid.widths)]
    key: object = None
    for section, stop in zip(sections, stops, strict=True):
        if section.header:
            key = (*map(_folded, section.header), _is_summary(section) and not _is_summary(sections[0]))
        groups[key].append((section, stop))
    if len(groups) == 1 and not any(section.titles for section in sections[1:]):
        return [Region.of(table)]
    cells = [column.split("\n") for column in table.grid.columns]
    regions = (_gathered(table, cells, group, sections[0].titles) for group in groups.values())
    return [region for region in regions if region]


def _gathered(
    table: Table, cells: list[list[str]], group: list[tuple[_Section, int]], first_titles: list[Row]
) -> Region | None:
    """The sections' rows under one header, which keeps the rows above it that they all have."""
    first = group[0][0]
    upwards = zip(*(section.titles[::-1] for section, _ in group if section.header), strict=False)
    shared = len(list(takewhile(lambda rows: len(set(rows)) == 1, upwards)))
    pieces = [np.arange(section.body, stop) for section, stop in group]
    pieces[0] = np.arange(first.body - len(first.header) - shared, group[0][1])
    rows = np.concatenate(pieces)
    if not len(rows):
        return None
    try:
        gathered = find_table(table.grid.take(rows, cells))
    except NoTable:
        return None
    headings = [section.titles + section.header for section, _ in group]
    part = np.repeat(np.arange(len(group)), list(map(len, pieces)))
    return Region(gathered, headings, part, first_titles)


def _folded(row: Row) -> Row:
    return tuple(map(words.folded, row))


def _is_summary(section: _Section) -> bool:
    return any(words.SUMMARY.within(cell[:100]) for row in section.titles for cell in row if cell)


class _Finder:
    """Only a row with text where a time belongs can start a section, so only such rows are looked at."""

    def __init__(self, table: Table) -> None:
        self._table, self._leading = table, time_columns(table)
        self._figures = [column for column in table.columns_of(Kind.NUMBER) if column not in self._leading]
        self._known = set(map(_folded, table.header))
        self._title_forms = {_form(row) for row in table.titles if any(map(is_word, row))}

    def sections(self) -> list[_Section]:
        table, start = self._table, int(self._table.rows[0])
        titles, header = self._parted(table.header)
        sections = [_Section(0, table.titles + titles, header)]
        suspects = np.flatnonzero(self._may_head()[start:-1]) + start
        if not len(suspects):
            return sections
        near = np.unique(suspects[:, None] + np.arange(-_MOST_TITLES, 1))
        near = near[near >= start]
        rows = dict(zip(near.tolist(), table.grid.rows(near), strict=True))
        heads = {row for row in suspects.tolist() if self._heads(rows[row])}
        for last in sorted(heads - {row - 1 for row in heads}):
            top = last
            while top > max(sections[-1].body, start) and top - 1 in rows:
                if top - 1 not in heads and not self._is_title(rows[top - 1]):
                    break
                top -= 1
            above = [rows[row] for row in range(top, last + 1)]
            is_apart = table.grid.row_numbers[top] > table.grid.row_numbers[top - 1] + 1 or len(above) > 1
            if self._is_header(above[-1], is_apart):
                sections.append(_Section(top, *self._parted(above)))
            elif self._is_title(above[-1]) and not _speaks_of_totals(above[-1]):
                sections.append(_Section(top, above, []))
        return sections

    def _may_head(self) -> Flags:
        """Rows with text in a column of times; or with no time at all, and text among the figures."""
        grid, kinds = self._table.grid, self._table.kinds
        has_text, is_blank = np.zeros(len(grid.widths), bool), np.ones(len(grid.widths), bool)
        if all(_is_all_digits(grid.text(column, self._table.rows)) for column in self._leading):
            return has_text
        for column in self._leading:
            shapes = Shapes(grid.columns[column])
            has_text |= shapes.where(is_word if kinds[column] is Kind.TEXT else _is_text)
            is_blank &= shapes.where(lambda cell: not cell)
        if is_blank[self._table.rows].any() and self._figures:
            is_blank &= Shapes(grid.columns[self._figures[0]]).where(_is_no_figure)
        return has_text | is_blank

    def _heads(self, row: Row) -> bool:
        return self._is_header(row, is_apart=True) or self._is_title(row)

    def _is_header(self, row: Row, is_apart: bool) -> bool:
        if _folded(row) in self._known:
            return True
        kinds = list(map(kind_of, row))
        if any(kinds[column] is Kind.TIME for column in self._leading[:1]) or _is_labelled_title(row):
            return False
        has_slots = "1|2|3|4" in "|".join(row) or kinds.count(Kind.TIME) > 5
        has_names = Kind.NUMBER not in kinds and Kind.TEXT in kinds[1:] and len(row) - row.count("") > 1
        return (has_slots or has_names) and (is_apart or any(map(names_time, row[:8])))

    def _is_title(self, row: Row) -> bool:
        """A row with no figure and no time of day, or one in the form of a title above the first table."""
        kinds = list(map(kind_of, row))
        if _form(row) in self._title_forms:
            return True
        cells = [row[column] for column in self._leading]
        is_timed = any(_is_time_of_day(cell) for cell in cells) or kinds.count(Kind.TIME) > 1
        return Kind.NUMBER not in kinds and not is_timed

    def _parted(self, rows: list[Row]) -> tuple[list[Row], list[Row]]:
        """Titles, and the header from its last row with a label over the times."""
        labelled = [at for at, row in enumerate(rows) if any(row[column] for column in self._leading)]
        full = [at for at in labelled if self._is_header(rows[at], is_apart=True)]
        named = [at for at in full if any(names_time(rows[at][column]) for column in self._leading)]
        top = (named or full or [max(len(rows) - 1, 0)])[-1]
        return rows[:top], rows[top:]


def _is_all_digits(text: str) -> bool:
    """Whether every cell is digits and the marks between them, as in most files. This is quick to see."""
    digits = text.encode().translate(None, b" :/.+-TZ")
    return not digits.translate(None, b"0123456789\n") and b"\n\n" not in b"\n" + digits + b"\n"


def _is_text(cell: str) -> bool:
    return kind_of(cell) is Kind.TEXT


def _is_no_figure(cell: str) -> bool:
    return kind_of(cell) is not Kind.NUMBER


def _is_time_of_day(cell: str) -> bool:
    return ":" in cell and kind_of(cell) is Kind.TIME


def _is_labelled_title(row: Row) -> bool:
    """Such as "Customer: | A", or "Date | 2025-01-13"."""
    filled = [cell for cell in row if cell]
    is_pair = len(filled) == 2 and kind_of(filled[1]) is Kind.TIME
    return is_pair or any(re.search(r"\D[:：]", cell) for cell in filled[:1])


def _speaks_of_totals(row: Row) -> bool:
    return any(words.TOTAL.is_all_of(cell) or words.SUMMARY.within(cell[:100]) for cell in row if cell)


def _form(row: Row) -> tuple[str, int]:
    return re.sub(r"\d+", "9", next(filter(None, row), "")), row.count("")
