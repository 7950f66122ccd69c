"""From a column's text to its numbers.

- `columns`: which columns hold numbers, and which mark is the decimal one.
- `figures`: a column's numbers in any form, once the mark is known.
- `fast_figures`: a compiled loop for those in the usual form.
"""
