"""What a table says about the time of each value, as written.

- `axis`: a time for each row, whichever columns it takes to say it.
- `columns`: which columns give the delivery time.
- `stamps`, `dates`: times and dates that are written as text.
- `numeric`: those that are written as plain numbers.
- `crosstab`: tables with time along both sides. `unlabelled`: those whose header does not name the slots.
- `titles`: the day of a table whose rows have none.
"""
