"""Short ways to read a file and to see what came of it."""

import csv
import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from app.datasets import read
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError


def load(content, limits=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read(content, ReadOptions(**options), limits or UploadLimits())


def refusal(content, **options):
    """The pointer and the detail with which a file is refused."""
    with pytest.raises(SpecError) as caught:
        load(content, **options)
    return caught.value.faults[0]


def starts(dataset):
    return [
        dataset.when(day, slot) for day, slot in zip(dataset.day.tolist(), dataset.slot.tolist(), strict=True)
    ]


def columns(dataset):
    """Each column's values by its name, with None for a missing one."""
    rows = ([None if value != value else value for value in row] for row in dataset.values.tolist())
    return dict(zip(dataset.names, rows, strict=True))


def warned(outcome):
    return {notice.code: notice.detail for notice in outcome.warnings}


def lines(*rows):
    return "\n".join(rows) + "\n"


def series(values, start="2025-01-13", minutes=60, header="Time,Load"):
    """A clean file with a row for each of `values`, and none where it is None."""
    first = dt.datetime.fromisoformat(start)
    stamps = (first + dt.timedelta(minutes=minutes * index) for index in range(len(values)))
    rows = zip(stamps, values, strict=True)
    return lines(header, *(f"{stamp:%Y-%m-%d %H:%M},{value}" for stamp, value in rows if value is not None))


def two_days(step):
    return [dt.datetime(2025, 1, 13) + dt.timedelta(minutes=minute) for minute in range(0, 2 * 1440, step)]


def assert_two_days(dataset, step, name="Load"):
    assert starts(dataset) == [f"{start:%F %R}" for start in two_days(step)]
    assert columns(dataset)[name] == [100 + index for index in range(2 * 1440 // step)]


def xlsx(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def as_csv(rows, delimiter=","):
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(rows)
    return saved.getvalue()


def as_xlsx(rows):
    return xlsx({"Sheet": rows})


def archive(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return saved.getvalue()


def uneven(count, seed=0):
    """Values with no pattern that could pass for a count of slots or a register."""
    return np.random.default_rng(seed).uniform(100, 200, count).round(2).tolist()


def clock(minutes):
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def assert_read(dataset, step, expected, first="2025-01-13 00:00"):
    """The dataset has just these columns, on slots that follow one another from `first`."""
    assert (dataset.step, starts(dataset)[0]) == (step, first)
    assert (np.diff(dataset.positions()) == 1).all()
    assert list(dataset.names) == list(expected)
    assert columns(dataset) == {name: pytest.approx(values) for name, values in expected.items()}


def xls(sheets):
    book = xlwt.Workbook()
    formats = {dt.datetime: "YYYY-MM-DD hh:mm", dt.date: "YYYY-MM-DD", dt.time: "hh:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in formats.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(saved := io.BytesIO())
    return saved.getvalue()
