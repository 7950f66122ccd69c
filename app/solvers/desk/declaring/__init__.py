"""Declaring one day, as day-ahead-declaration and backtest both do it.

- `problem.py` has a day's scenarios and its room, and `scenarios.py` makes scenarios from past days.
- `outlook.py` weighs those days by their age and moves their spreads, by the signals of `signals.py`.
- `rules.py` keeps the charges that one day's declaration can incur.
- `choose.py` states the day as a programme of `common/hinges`, and solves it.
- `certify_day.py` settles a declaration through the bill, and bounds every other from a witness.

Arrays may have leading axes, such as the days of a backtest, that are separate problems.
"""
