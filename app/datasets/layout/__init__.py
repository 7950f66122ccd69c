"""Where the table stands in a grid, and which of its cells are which series.

- `transpose`: a table that lies on its side is stood up.
- `table`, `header`: the table among titles and notes, and the names of its columns.
- `body`: the rows that are data, and those that can safely be left out.
- `blocks`: the series, each with its times.
"""
