"""Forecasting load from the meters alone, as load-forecast, day-ahead-declaration and backtest all do it.

- `day_types.py` says what kind of day each date is, by a country's calendar.
- `meter_faults.py` mends stray slots, and finds the days that are not to be believed.
- `filtering.py` follows a series with Kalman filters, and mixes them by their recent errors.
- `load.py` splits the load into a level and a shape, and forecasts each with those filters.
- `doubts.py` has the warnings about a history that a forecast rests on.
"""
