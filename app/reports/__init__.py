"""Reports and exports.

A module in `models`, or `sweep`, describes an answer in words, charts and tables. `rendering` turns that
into a page, a workbook or a CSV file, and it alone imports the libraries that do so.
"""
