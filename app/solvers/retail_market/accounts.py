"""The books of generators, retailers and customers, from what was traded."""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.retail_market import GenerationCost
from app.solvers.retail_market.problem import Answer, Books, Problem, Trading


class Tally(NamedTuple):
    """Sums that are kept during the run, since no table of everyone's consumption is."""

    welfare_by_slot: Floats  # (steps,)
    bills: Floats  # (customers,)
    welfare: Floats  # (periods, customers)


def settle(problem: Problem, trading: Trading, membership: Integers, tally: Tally) -> Answer:
    """PV serves demand first. Both plants earn the wholesale price, which is also what retailers pay."""
    spec, market, wholesale = problem.spec, problem.market, trading.wholesale_price
    pv = np.minimum(market.pv_available, trading.demand)
    thermal = trading.demand - pv
    shortfall = np.maximum(np.minimum(market.pv_forecast, trading.forecast_demand) - market.pv_available, 0)
    pv_cost = _cost(spec.pv.cost, pv) + spec.pv.shortfall_penalty * shortfall
    generation_costs = np.stack([pv_cost, _cost(spec.thermal.cost, thermal)])

    sold = problem.by_retailer(trading.package_demand)
    retailers = _books(problem.by_retailer(trading.package_price * trading.package_demand), wholesale * sold)
    periods = np.arange(len(membership))[:, None]
    package_customers = np.zeros((len(problem.package_types), len(membership)), dtype=np.int64)
    package_welfare = np.zeros(package_customers.shape)
    np.add.at(package_customers, (membership, periods), 1)
    np.add.at(package_welfare, (membership, periods), tally.welfare)
    return Answer(
        trading=trading,
        pv_available=market.pv_available,
        pv_output=pv,
        thermal_output=thermal,
        generators=_books(wholesale * np.stack([pv, thermal]), generation_costs),
        retailers=retailers,
        retail_price=_mean_prices(problem, trading, sold),
        monthly_profit=np.add.reduceat(retailers.profit_by_slot, problem.month_starts, axis=1),
        membership=membership,
        package_customers=package_customers,
        retailer_customers=problem.by_retailer(package_customers),
        welfare_by_period=problem.by_retailer(package_welfare),
        welfare_by_slot=tally.welfare_by_slot,
        bill_by_customer=tally.bills,
        welfare_by_customer=tally.welfare.sum(axis=0),
        customer_bills=float(tally.bills.sum()),
        customer_welfare=float(tally.welfare_by_slot.sum()),
    )


def _cost(cost: GenerationCost | None, output: Floats) -> Floats:
    cost = cost or GenerationCost()
    return (cost.quadratic * output + cost.linear) * output + cost.fixed


def _books(revenue: Floats, cost: Floats) -> Books:
    profit = revenue - cost
    return Books(revenue.sum(axis=1), cost.sum(axis=1), profit.sum(axis=1), profit)


def _mean_prices(problem: Problem, trading: Trading, sold: Floats) -> Floats:
    owner = problem.packages.retailer
    weights = np.where(sold[owner] > 0, trading.package_demand, 1.0)
    # Weights that sum to 1 leave the price of a retailer's only package exact.
    return problem.by_retailer(weights / problem.by_retailer(weights)[owner] * trading.package_price)
