"""Random rules, histories and attitudes to risk for the models that decide."""

import numpy as np

from tests.models.desk.markets import Market


class Desk(Market):
    """Some markets have round numbers and idle slots, in which many answers tie."""

    def __init__(self, random, energy=1.0, price=1.0, slots=(1, 4, 6, 23, 24, 48)):
        super().__init__(random, energy, price, slots)
        self.is_round = self.maybe(0.3)
        self.in_use = random.random(self.slots) > self.pick(0, 0, 0.3)

    def loads(self, dimensions):
        load = np.array(self.table(14, 22, 1.0, dimensions))
        return (self.energy * self.in_use * (load.round() if self.is_round else load)).tolist()

    def prices(self, dimensions=None, low=-80, high=700):
        price = np.array(self.table(low, high, 1.0, dimensions))
        return (self.price * (price.round(-2) if self.is_round else price)).tolist()

    def history(self, is_dated=True):
        dates = {"dates": self.dates} if self.has_gaps else {"first_day": self.dates[0]}
        return {
            **(dates if is_dated else {}),
            "load": self.loads(2),
            **self.some(forecast=self.loads(self.pick(1, 2, 2))),
            "day_ahead_price": self.prices(self.pick(1, 2, 2, 2)),
            "real_time_price": self.prices(2),
        }

    def outlook(self):
        return self.some(half_life=self.pick(0.01, 1, 7, 500))

    def signals(self, first_day, days):
        """Some days lack them, one is at another resolution, and one may be a copy or a constant."""
        dates = np.datetime64(first_day) + np.flatnonzero(self.random.random(days) < 0.9)
        dates = dates if len(dates) else np.array([first_day], "datetime64[D]")
        wind = self.random.uniform(0, 900, (len(dates), self.slots))
        sun = self.random.uniform(0, 1, (len(dates), self.pick(1, 24, 96)))
        others = self.some(sun=sun.tolist(), copy=(wind / 7).tolist(), still=3.3)
        return {"dates": dates.astype(str).tolist(), "values": {"wind": wind.tolist(), **others}}

    def risk(self):
        return {"aversion": self.pick(0, 0.1, 0.3, 0.5, 1), "confidence": self.pick(0, 0.5, 0.8, 0.9, 0.99)}

    def rules(self, position):
        if self.maybe():
            fits = self.slots <= 24 or self.slots % 24 == 0
            return self.pick("three-part", "two-price", "shandong", *["shanxi"] * 4 * fits)
        charges = [self._charge(position) for _ in range(self.pick(1, 2, 4))]
        return {"contract_reference": self.pick("day_ahead", "real_time"), "charges": charges}

    def _charge(self, position):
        weights, is_declared = self.weights(), position == "declared"
        kept = [name for name in weights if not is_declared or name in ("day_ahead", "real_time", "fixed")]
        return {
            "position": position,
            "side": self.pick("over", "under"),
            "threshold": self.pick(0, 0.8, 0.95, 1, 1, 1.1),
            "period": "day" if is_declared else self.pick("day", "ten_days", "month"),
            "blocks": self.pick(None, *(count for count in (1, 2, 3, 24) if self.slots % count == 0)),
            "price": {"fixed": 40 * self.price} | {name: weights[name] for name in kept},
        }
