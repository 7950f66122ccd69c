"""A retailer's expected profit by its parts, beside that of one flat price for each class."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.description import Breakdown, Item
from app.schemas.stackelberg_retail import ReliableTariff, StackelbergRetailResult, StackelbergRetailSpec

_MEGAJOULES = {"MWh": 3600.0, "kWh": 3.6}


def money_of(
    spec: StackelbergRetailSpec, result: StackelbergRetailResult, place: int, unit: str
) -> Breakdown:
    """With θ the chance of winning, v the wholesale price and z the demand that gas serves, a class brings

        θ·(revenue − (x − z)·v) + (1 − θ)·(z·p − (x − z)·s).

    The rest of the profit depends on no price. The baseline keeps it, and the regulated stepped prices.
    There is none for a single slot, whose price is flat already.
    """
    retailer, gas = result.retailers[place], spec.gas
    chance, sales = retailer.win_probability, retailer.classes
    per_kg = gas.turbine_share * gas.efficiency * gas.heating_value / gas.density if gas else 0.0
    output = np.array(retailer.gas_amount) * per_kg / _MEGAJOULES[spec.units.energy]
    from_gas = np.array([sale.gas_share for sale in sales]) * output
    owed = np.array([[one.shortfall_compensation] for one in spec.classes])
    tariffs = [one.tariff for one in spec.classes]
    refund = np.array(
        [
            [t.compensation_factor * (1 - t.reliability) if isinstance(t, ReliableTariff) else 0]
            for t in tariffs
        ]
    )

    def parts(price: Floats, demand: Floats) -> list[float]:
        served = np.minimum(from_gas, demand)
        bought = demand - served
        won = [chance * (1 - refund) * price * demand, -chance * result.auction.price * bought]
        lost = [(1 - chance) * price * served, -(1 - chance) * owed * bought]
        return [float(part.sum()) for part in (*won, *lost)]

    price, demand = np.array([sale.price for sale in sales]), np.array([sale.demand for sale in sales])
    is_stepped = np.array([[tariff.type == "stepped"] for tariff in tariffs])
    flat_price = np.where(is_stepped, price, [[sale.flat_price] for sale in sales])
    flat_demand = np.where(is_stepped, demand, [sale.flat_demand for sale in sales])
    names = [
        say("Sales after a win"),
        say("Wholesale energy after a win"),
        say("Sales of gas power after a loss"),
        say("Compensation after a loss"),
    ]
    items = list(map(Item, names, parts(price, demand), parts(flat_price, flat_demand)))
    rest = retailer.profit - sum(item.amount for item in items)
    items.append(Item(say("Gas, service and interruptions"), rest, rest))
    sides = (say("These prices"), say("Flat prices")) if price.shape[1] > 1 else None
    return Breakdown(say("Expected profit"), unit, items, sides)
