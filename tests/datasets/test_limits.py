"""Files that are too large, or no tables at all."""

import gzip
import io
import pickle
import zipfile

import openpyxl
import pytest
from pydantic import ValidationError

from app.datasets import TooLarge
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError
from tests.datasets.reading import load, refusal, series, xls, xlsx

TEXT = series(range(24))
ROWS = [line.split(",") for line in TEXT.splitlines()]


def zipped(content):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content", [TEXT, TEXT.replace("Load", '"Load"'), xlsx({"A": ROWS}), xls({"A": ROWS})], ids=range(4)
)
def test_the_limit_on_cells_is_exact(content):
    assert load(content, UploadLimits(cells=50)).values.size == 24
    with pytest.raises(TooLarge, match="49 cells"):
        load(content, UploadLimits(cells=49))


def test_a_sheet_with_two_far_corners_is_refused_before_it_is_opened():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(saved := io.BytesIO())
    with pytest.raises(TooLarge, match="cells"):
        load(saved.getvalue())


def test_an_archive_is_refused_by_its_unpacked_size_even_if_it_understates_it():
    content, limits = zipped(b" " * 2_000_000), UploadLimits(unpacked_bytes=1_000_000)
    with pytest.raises(TooLarge, match="unpacks"):
        load(content, limits)
    understated = content.replace((2_000_000).to_bytes(4, "little"), (1000).to_bytes(4, "little"))
    assert "CRC" in refusal(understated, limits=limits).detail


def test_too_many_columns_are_refused():
    with pytest.raises(TooLarge, match="columns"):
        load("1," * 30_000 + "\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"Time,Load\n", "no table"),
        (b"2025-123456789012\n", "no table"),
        (b"A,B\n1.5,7\n3.25,9\n", "no table"),
        (series(["x", "y"]), "no column of numbers"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-20], "archive"),
        (b"Rar!\x1a\x07", "archive"),
        (zipped(TEXT), "archive"),
        (xlsx({"A": ROWS})[:900], "damaged"),
        (xls({"A": ROWS})[:900], "damaged"),
        (b"<html><p>Please log in", "web page"),
        (b'{"load": [1]}', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_no_table_is_refused_with_the_cause(content, cause):
    assert cause in refusal(content).detail


@pytest.mark.parametrize(
    "option",
    [
        {"timezone": "Mars/Base"},
        {"timezone": "../x"},
        {"timezone": "Europe"},
        {"encoding": "zlib"},
        {"encoding": "rot13"},
        {"date": "1"},
        {"date": "9999-12-31"},
        {"resolution": "7"},
    ],
)
def test_options_are_checked(option):
    with pytest.raises(ValidationError):
        ReadOptions(**option)


def test_refusals_cross_from_one_process_to_another():
    with pytest.raises(SpecError) as caught:
        load("Time,Load\n")
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults
    assert pickle.loads(pickle.dumps(TooLarge("too much"))).detail == "too much"
