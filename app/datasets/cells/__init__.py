"""From a file's bytes to grids of cells.

- `grid`: the cells of one text file or sheet, and the limits on their number.
- `kinds`: whether a single cell looks like a number, a time or text.
- `encoding`, `delimited`, `fast_csv`: text files.
- `workbook`: xlsx and xls.
"""
