"""Random days, prices and tables for the desk models' specs."""

import datetime as dt

import numpy as np

NAMES = ["day_ahead", "real_time", "day_ahead_month", "real_time_month", "benchmark", "fixed"]


class Market:
    """Draws that do not depend on `energy` and `price`, by which the numbers are multiplied."""

    def __init__(self, random, energy=1.0, price=1.0, slots=(1, 4, 6, 23, 24, 48)):
        self.random, self.energy, self.price = random, energy, price
        self.days, self.slots = int(random.choice([1, 3, 12, 35])), int(random.choice(slots))
        # Near a leap day, a year's end or an ordinary month's end.
        first = dt.date.fromisoformat(self.pick("2024-02-15", "2024-12-18", "2025-03-01", "2025-06-25"))
        first += dt.timedelta(int(random.integers(12)))
        self.has_gaps = self.maybe(0.4)
        steps = random.choice([1, 1, 1, 2, 9, 365] if self.has_gaps else [1], self.days).cumsum()
        self.dates = [str(first + dt.timedelta(int(step))) for step in steps]

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def maybe(self, chance=0.5):
        return bool(self.random.random() < chance)

    def some(self, chance=0.5, **fields):
        return {name: value for name, value in fields.items() if self.maybe(chance)}

    def table(self, low, high, unit, dimensions=None):
        """One number, one series or a row for each day."""
        dimensions = self.pick(0, 1, 2) if dimensions is None else dimensions
        shape = (self.days, self.slots)[2 - dimensions :]
        return (unit * np.round(self.random.uniform(low, high, shape), 2)).tolist()

    def weights(self):
        drawn = {name: round(self.random.uniform(-1, 1.5), 2) for name in NAMES}
        return self.some(0.35, **drawn | {"fixed": 100 * drawn["fixed"] * self.price})

    def priced_days(self):
        means = {market: self.table(100, 500, self.price) for market in ("day_ahead", "real_time")}
        return {
            **({"dates": self.dates} if self.has_gaps else {"first_day": self.dates[0]}),
            "day_ahead_price": self.table(-80, 700, self.price, self.pick(0, 1, 2, 2, 2)),
            "real_time_price": self.table(-80, 700, self.price, 2),
            "benchmark_price": self.table(300, 400, self.price, self.pick(0, 1)),
            "month_prices": self.some(0.3, **means),
        }
