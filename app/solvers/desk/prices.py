"""The named prices that charges and packages are priced from."""

import numpy as np

from app.arrays import Floats
from app.schemas.desk import PricedDays
from app.schemas.market_rules import MonthPrices, PriceWeights
from app.solvers.desk.calendar import period_starts
from app.solvers.desk.inputs import Days, Prices
from app.solvers.desk.tables import Grid, Written

MONTH_PRICES = {"day_ahead_month": "day_ahead", "real_time_month": "real_time"}


def given_prices(
    grid: Grid, benchmark_price: Written | None, month_prices: MonthPrices | None = None
) -> dict[str, Floats]:
    """`Prices.given`, from the fields of those names at the top of a spec."""
    given = {}
    if benchmark_price is not None:
        given["benchmark"] = grid.table(benchmark_price, "/benchmark_price")
    for name, market in MONTH_PRICES.items():
        if (means := getattr(month_prices, market, None)) is not None:
            given[name] = grid.table(means, f"/month_prices/{market}")
    return given


def prices_of(spec: PricedDays, grid: Grid) -> Prices:
    return Prices(
        grid.table(spec.day_ahead_price, "/day_ahead_price"),
        grid.table(spec.real_time_price, "/real_time_price"),
        given_prices(grid, spec.benchmark_price, spec.month_prices),
    )


def month_means(price: Floats, days: Days) -> Floats:
    """In each day's row, each slot's mean over the rows of that calendar month: (..., days, slots)."""
    starts = period_starts(days, "month")
    lengths = np.diff(starts, append=len(days))
    return np.repeat(np.add.reduceat(price, starts, axis=-2) / lengths[:, None], lengths, axis=-2)


class NamedPrices:
    """Every named price on some days. A monthly mean is worked out once, when it is first needed."""

    def __init__(self, prices: Prices, days: Days) -> None:
        self._days = days
        self._shape = np.broadcast_shapes(prices.day_ahead.shape, prices.real_time.shape)
        self._known = {"day_ahead": prices.day_ahead, "real_time": prices.real_time, "fixed": np.ones(1)}
        self._known |= prices.given

    def __getitem__(self, name: str) -> Floats:
        if name not in self._known:
            self._known[name] = month_means(self._known[MONTH_PRICES[name]], self._days)
        return self._known[name]

    def weighted(self, weights: PriceWeights) -> Floats:
        """Σ weight × named price, of shape (..., days, slots)."""
        total = np.zeros(self._shape)
        for name, weight in weights.used().items():
            total += weight * self[name]
        return total
