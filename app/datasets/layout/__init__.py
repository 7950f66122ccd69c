"""Where the table stands in a grid, and which of its cells are which series.

- `transpose`: a table that lies on its side is stood up. `nem12` reads a format with a layout of its own.
- `table`, `header`: the table among titles and notes, and the names of its columns.
- `regions`: the tables of a sheet that has several, below one another (`stacks`)
  or side by side (`folds` finds them, and `panels` takes them apart).
- `summaries`, `body`: the rows that are data, and those that can safely be left out.
- `keys`, `meters`: columns that are no series, but say whose a row is, or give a multiplier.
- `blocks`: the series, each with its times.
"""
