"""A purchase plan as arrays, and its money beside that of buying everything at the spot price."""

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.language import say
from app.reports.description import Breakdown, Item
from app.reports.history import Day, days_of
from app.reports.times import Slots, Times, dated
from app.reports.wording import UnitNames, labels, percent
from app.schemas.cvar_purchase import CvarPurchaseResult, CvarPurchaseSpec
from app.schemas.series import spread


class Plan:
    """The spec and the result, with arrays that have a row for each contract or scenario."""

    def __init__(self, spec: CvarPurchaseSpec, result: CvarPurchaseResult, times: Times) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.slots = slots = len(result.contracted)
        self.day, self.contracts = Day(spec.history, slots, times), labels(result.contracts, say("Contract"))
        self.volume = np.reshape([contract.volume for contract in result.contracts], (-1, slots))
        self.price = np.reshape([spread(one.price, slots) for one in spec.contracts], self.volume.shape)
        self.chance = np.array([scenario.probability for scenario in result.scenarios])
        self.surplus = self.chance @ np.array([scenario.surplus_bought for scenario in result.scenarios])
        self.tail = percent(1 - spec.risk.confidence)
        self.retail, self.reference = (
            spread(spec.retail_price, slots),
            spread(spec.deviation.reference_price, slots),
        )
        self.groups = [scenario.days for scenario in result.scenarios if scenario.days]
        if spec.history:
            history = days_of(spec.history)
            loads, spot = history["load"], history.get("spot_price")
            spot = np.broadcast_to(self.reference, loads.shape) if spot is None else spot
            self.load, self.spot = (
                np.array([table[days].mean(axis=0) for days in self.groups]) if self.groups else table
                for table in (loads, spot)
            )
            self.days = times.days(len(loads), "/history")
            self.scenarios = Slots(len(self.chance)) if self.groups else self.days
        else:
            given = spec.scenarios or []
            self.load = loads = np.array([spread(one.load, slots) for one in given])
            spot = np.array([spread(one.spot_price, slots) for one in given])
            self.spot = np.where(np.isnan(spot), self.reference, spot)
            own = {source.pointer: source.dates for source in times.sources if len(source.dates) == 1}
            dates = [own.get(f"/scenarios/{place}/load", [None])[0] for place in range(len(given))]
            self.days = self.scenarios = dated(dates) if all(dates) else Slots(len(given))
        self.lowest_use, self.mean_use, self.highest_use = (
            load + np.array(result.extra)
            for load in (loads.min(axis=0), self.chance @ self.load, loads.max(axis=0))
        )

    def material(self, energy: ArrayLike) -> Floats:
        """The energy, with what is only the solver's rounding set to zero."""
        return np.where(np.asarray(energy) > 1e-8 * self.highest_use.max(), energy, 0.0)

    def tail_weights(self, profit: Floats) -> Floats:
        """The part of each scenario's probability that lies in the worst 1 − confidence of all."""
        order, weights, tail = profit.argsort(), np.empty_like(self.chance), 1 - self.spec.risk.confidence
        weights[order] = np.diff(np.minimum(self.chance[order].cumsum(), tail), prepend=0.0)
        return weights

    def idle_tail_profit(self) -> float:
        """With nothing held, all load deviates. Σ (retail − spot − reference·over_rate)·load is left."""
        margin = self.retail - self.spot - self.reference * self.spec.deviation.over_rate
        profit = self.spec.days * (margin * self.load).sum(axis=1)
        return float(np.average(profit, weights=self.tail_weights(profit)))

    def money(self) -> Breakdown:
        """The expected profit by its parts, with the plan and with no contract, menu or curtailed energy."""
        spec, result, load = self.spec, self.result, self.chance @ self.load
        deviation = np.array([scenario.deviation for scenario in result.scenarios])
        types = spec.response.types if spec.response else []

        def total(each_day: Floats) -> float:
            return spec.days * float(each_day.sum())

        items = [
            Item(say("Retail revenue"), total(self.retail * self.mean_use), total(self.retail * load)),
            Item(say("Contracts"), -total(self.volume * self.price)),
            Item(
                say("Bought less sold at the spot price"),
                -total(self.chance @ (self.spot * deviation)),
                -total(self.chance @ (self.spot * self.load)),
            ),
            Item(
                say("Penalty for deviating"),
                -sum(scenario.probability * scenario.penalty for scenario in result.scenarios),
                -total(self.reference * spec.deviation.over_rate * load),
            ),
        ]
        if types:
            paid = sum(kind.count * sum(tier.payment) for kind, tier in zip(types, result.menu, strict=True))
            items.append(Item(say("Incentives paid"), -paid))
        if self.material(self.surplus).any():
            # Its price may come from an auction that the result does not publish. It is the one part left.
            rest = result.expected_profit - sum(item.amount for item in items)
            items.append(Item(say("Curtailed energy bought"), rest))
        return Breakdown(
            say("Expected profit"), self.unit.money, items, (say("This plan"), say("All at spot"))
        )
