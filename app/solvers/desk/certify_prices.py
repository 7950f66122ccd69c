"""The calendar and the named prices for certificates, worked out day by day from the plain dates."""

import datetime as dt
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from app.arrays import Floats
from app.schemas.market_rules import Period, PriceWeights
from app.solvers.desk.inputs import Prices


def rows_by_period(dates: Sequence[dt.date], period: Period) -> list[slice]:
    """The rows of each period that the rising dates reach."""

    if period == "day":
        return [slice(row, row + 1) for row in range(len(dates))]

    def key(row: int) -> tuple[int, int, int]:
        day = dates[row]
        return day.year, day.month, (day.day > 10) + (day.day > 20) if period == "ten_days" else 0

    groups = (list(rows) for _, rows in groupby(range(len(dates)), key))
    return [slice(rows[0], rows[-1] + 1) for rows in groups]


def every_named_price(prices: Prices, dates: Sequence[dt.date]) -> dict[str, tuple[Floats, Floats]]:
    """Each name's (days, slots) table, and the size of the terms that make up each of its numbers."""
    spot = {"day_ahead": prices.day_ahead, "real_time": prices.real_time}
    stated = {**spot, "fixed": np.broadcast_to(1.0, prices.day_ahead.shape), **prices.given}
    named = {name: (table, np.abs(table)) for name, table in stated.items()}
    months = rows_by_period(dates, "month")
    for market, table in spot.items():
        means, sizes = np.empty(table.shape), np.empty(table.shape)
        for rows in months:
            means[rows], sizes[rows] = table[rows].mean(axis=0), named[market][1][rows].mean(axis=0)
        named.setdefault(f"{market}_month", (means, sizes))
    return named


def price_and_size(weights: PriceWeights, named: dict[str, tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """Σ weight × named price, and Σ |weight| × its size, both (days, slots)."""
    price, size = np.zeros((2, *named["fixed"][0].shape))
    for name, weight in weights:
        if weight:
            price += weight * named[name][0]
            size += abs(weight) * named[name][1]
    return price, size
