"""From a spec's references to data, to the numbers that they stand for.

- `resolving`: finds the references in a spec, and replaces each.
- `selection`: the datasets and columns that one picks.
- `expansion`: its days, in the shape and unit of the field.
- `resampling`: from the dataset's slots to the spec's.
"""
