"""The one optimiser of the desk's decisions: a measure of risk of a linear profit less priced hinges.

- `programme.py` states the problem, and the witness that bounds it.
- `knots.py` gathers the hinges of each distinct row into one sorted, convex, piecewise linear charge.
- `separable.py` solves it directly where risk plays no part and no two rows share a variable.
- `search.py` solves the rest, by small linear programmes (`reduced.py`, `segments.py`) that HiGHS is given.
- `certify_bound.py` turns a witness into an upper bound. It shares no code with the search.

The tail is written as in Rockafellar and Uryasev, "Optimization of conditional value-at-risk".
"""
