"""The compiled loops give what the csv module and `float` give, or leave the text to others."""

import csv
import math
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from app.datasets.cells import delimited
from app.datasets.cells.fast_csv import fast_strip
from app.datasets.numbers import figures
from app.datasets.numbers.fast_figures import read_usual
from tests.datasets.reading import columns, load, series

CELLS = st.text('a1é,"\n', max_size=3)


@given(st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=3), st.sampled_from(["{},{}\n", '"{}","{}"\n']))
@example([("a,1", ""), ("é", "1")], '"{}","{}"\n')
def test_a_strip_has_the_cells_that_csv_finds(rows, form):
    text = "".join(form.format(*row) for row in rows)
    if strip := fast_strip(text.encode(), ",", 1):
        cells = zip(*(column.split("\n") for column in strip.columns), strict=True)
        assert list(map(list, cells)) == list(csv.reader(text.splitlines(keepends=True)))


@given(st.lists(st.text("0019-.,x", max_size=9) | st.floats().map("{:,}".format), min_size=1))
@example(["-1,234,567.89", "1,5", "0,123", "1234,567", "1.234,567", "", "-", "9007199254740993"])
def test_each_cell_is_read_exactly_or_handed_on(cells):
    values, others, rest = read_usual("".join(f"\n{cell}" for cell in cells), ".", ",")
    assert rest.split("\n")[1:] == [cells[index] for index in others]
    for cell, value in zip(cells, values, strict=True):
        assert math.isnan(value) == (cell == "")
        if math.isfinite(value):
            assert re.fullmatch(r"-?(\d*|(?!0+,)\d{1,3}(,\d{3})+)(\.\d*)?", cell)
            assert value == float(cell.replace(",", ""))


@given(st.lists(st.tuples(*[st.text("a1é.", min_size=1, max_size=3)] * 2), min_size=1), st.booleans())
def test_equally_wide_lines_are_never_declined(rows, is_quoted):
    text = "".join(('"{}","{},"\n' if is_quoted else "{},{}\n").format(*row) for row in rows)
    strip = fast_strip(text.encode(), ",", 1)
    assert strip is not None
    assert strip.columns[0].split("\n") == [row[0] for row in rows]


@given(st.lists(st.integers(-(10**13), 10**13), min_size=1), st.sampled_from(["{:.2f}", "{:,.2f}", "{:.0f}"]))
def test_usual_numbers_are_never_handed_on(cents, form):
    cells = [form.format(amount / 100) for amount in cents]
    values, others, _ = read_usual("".join(f"\n{cell}" for cell in cells), ".", ",")
    assert not len(others)
    assert values.tolist() == [float(cell.replace(",", "")) for cell in cells]


def test_a_clean_file_takes_no_slow_path(monkeypatch):
    monkeypatch.setattr(delimited, "_rows", lambda *_: pytest.fail("the csv module was used"))
    monkeypatch.setattr(figures, "_in_any_form", lambda *_: pytest.fail("the slow parser was used"))
    assert columns(load(series(['-1.5,"1,234.5"'] * 24, header="Time,A,B")))["B"] == [1234.5] * 24
