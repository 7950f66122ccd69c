"""From times as they are written to delivery days and slots.

- `placing`: a day and a slot for each row.
- `steps`: how long a slot is, and whether a stamp marks its start or its end.
- `stretches`: a step that changes, and extra stamps between slots.
- `zones`, `clock_changes`: the days of 23 and 25 hours.
- `repeats`: rows in order, with one for each slot.
- `registers`: each slot's use, from a meter's cumulative readings.
- `joining`: one dataset from those of several tables or files.
"""
