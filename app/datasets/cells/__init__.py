"""From a file's bytes to grids of cells.

- `archive`: the files in a zip. `files`: which kind each is.
- `grid`: the cells of one text file or sheet, and the limits on their number.
- `kinds`: whether a single cell looks like a number, a time or text.
- `encoding`, `delimited`, `fast_csv`: text files.
- `workbook`: xlsx and xls. `parquet`: Parquet.
- `markup`, `web_page`, `xml_workbook`: the HTML and XML that portals name .xls.
"""
