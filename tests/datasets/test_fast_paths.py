"""The compiled loops give what the csv module and `float` give, or leave the text to others."""

import csv
import math
import re

from hypothesis import example, given
from hypothesis import strategies as st

from app.datasets.cells.fast_csv import fast_strip
from app.datasets.numbers.fast_figures import read_usual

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
