"""Market rules, the calendar and the bill: the one definition of money for the desk models.

A table has the shape (days, slots). Where a function says (..., days, slots), any axes may come before
those, such as scenarios, and they broadcast against each other. An amount is what the retailer pays.

    inputs.py     a spec's rules, prices and contracts as plain arrays
    tables.py     from a spec's tables to arrays
    calendar.py   dates, weekdays, periods and clock times
    presets.py    the provinces' rules, their sources and what they leave out
    rules.py      a spec's rules, checked
    prices.py     named prices and their weighted sums
    contracts.py  the days on which contracts deliver, and their net position
    history.py    past days and their load ratios
    cells.py      each charge's cells: their members, threshold × load and price
    declaring/    one day's declaration, for day-ahead-declaration and backtest
    forecasting/  load from the meters alone, for load-forecast and those two
    bill.py       the three parts and the charges
    figures.py    from sums to published figures
    doubts.py     warnings about inputs that look misread or incomplete

`certify_*.py` state the calendar and the prices a second time, for certificates that check the bill itself.
"""
