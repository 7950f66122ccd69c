"""The few figures of each model that a reader looks at first."""

from typing import Any, NamedTuple

import numpy as np

from app.schemas.base import ENERGY, MONEY, PRICE, RATIO
from app.schemas.pointers import value_at


class KeyFigures(NamedTuple):
    """`vary` and `collect` are pointers parted by spaces, with `*` for each item of a list."""

    headline: str
    unit: str
    vary: str
    collect: str

    def headline_of(self, figures: dict[str, Any], units: dict[str, str]) -> dict[str, Any] | None:
        """A run's headline, where its result has the figure. A series or a table stands for its sum."""
        value = value_at(figures, self.headline)
        if value is None:
            return None
        unit = "/".join(units.get(part, part) for part in self.unit.split("/"))
        total = value if isinstance(value, float) else np.sum(value)
        return {"pointer": self.headline, "value": float(total), "unit": unit}


KEY_FIGURES = {
    "stackelberg-retail": KeyFigures(
        "/auction/price",
        PRICE,
        vary="/retailers/*/bid /substitution /gas/amount",
        collect="/auction/price /retailers/*/profit",
    ),
    "stackelberg-green": KeyFigures(
        "/objective",
        MONEY,
        vary="/fairness /price_cap /renewable_cost /conventional_cost /renewable_supply",
        collect="/objective /cash_margin /renewable_share",
    ),
    "tripartite-nash": KeyFigures(
        "/fair_deal/gains/supplier",
        MONEY,
        vary="/suppliers/*/heat_to_power /grid/fixed_fee /heating/fixed_fee",
        collect="/fair_deal/supplier_prices/* /fair_deal/grid_fee /fair_deal/heat_fee "
        "/fair_deal/gains/supplier",
    ),
    "cvar-purchase": KeyFigures(
        "/expected_profit",
        MONEY,
        vary="/risk/aversion /risk/confidence /retail_price /contracts/*/price /deviation/band",
        collect="/expected_profit /tail_profit /objective /hedge_value",
    ),
    "scenario-reduction": KeyFigures(
        "/explained_variance", RATIO, vary="/clusters", collect="/explained_variance"
    ),
    "market-clearing": KeyFigures(
        "/price",
        PRICE,
        vary="/demand /curtailed /bids/*/price /offers/*/price",
        collect="/price /cleared /unmet",
    ),
    "consumption-plan": KeyFigures(
        "/welfare",
        MONEY,
        vary="/supply_limit /reserve /bill_limit /package/price /package/share",
        collect="/welfare /gap",
    ),
    "retail-market": KeyFigures(
        "/customer_welfare",
        MONEY,
        vary="/base_price /reserve /pv/error",
        collect="/retailers/*/profit /customer_welfare /customer_bills",
    ),
    "settlement": KeyFigures(
        "/total",
        MONEY,
        vary="/rules /benchmark_price /retail_price /contracts/*/volume /contracts/*/price",
        collect="/total /unit_cost /margin /charges/*/amount",
    ),
    "package-comparison": KeyFigures(
        "/margin_if_all_choose_cheapest",
        MONEY,
        vary="/packages/*/price /packages/*/cap",
        collect="/margin_if_all_choose_cheapest /packages/*/margin /packages/*/revenue",
    ),
    "contract-plan": KeyFigures(
        "/expected_profit",
        MONEY,
        vary="/risk/aversion /expected_price /products/*/price /uncertainty/load /uncertainty/price",
        collect="/expected_profit /tail_profit /coverage/overall /products/*/energy",
    ),
    # Its gains are on the days that it was fitted to, and so make no headline.
    "day-ahead-declaration": KeyFigures(
        "/declared",
        ENERGY,
        vary="/limit /risk/aversion /risk/confidence /rules",
        collect="/expected_gain /tail_gain /objective",
    ),
    "backtest": KeyFigures(
        "/strategies/0/gain_per_unit",
        PRICE,
        vary="/limit /window /lag /rules /strategies/*/risk/aversion",
        collect="/strategies/*/gain_per_unit /strategies/*/drawdown /foresight/gain_per_unit",
    ),
    "load-forecast": KeyFigures(
        "/forecast",
        ENERGY,
        vary="/date /days",
        collect="/accuracy/error /accuracy/recent_mean_error /accuracy/coverage",
    ),
}
