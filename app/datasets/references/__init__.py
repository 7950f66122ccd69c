"""From a spec's references to data, to the numbers that they stand for.

- `resolving`: takes a spec through the steps below, and writes the numbers and their dates into it.
- `sites`: finds the references, and what their fields take.
- `selection`, `requests`: the datasets and columns that one picks, and what it asks of them.
- `joining`: the days and slots that several references share.
- `expansion`, `resampling`: the numbers for those, in the shape of the field.
- `suspicion`: the warnings about data that may not be what the field needs.
"""
