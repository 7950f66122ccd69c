"""The certificate: energy and money balance, and every slot follows the market's rules.

The simulation steps forward through time. These checks take the published series whole and test each rule
as an identity between them. Those that need each customer's demand are in `certify_customers`.
"""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.retail_market.certify_customers import customer_residuals, usual_demand
from app.solvers.retail_market.problem import Answer, Books, Problem
from app.solvers.retail_market.residuals import excess, mismatch, worst

TOLERANCE = 1e-9


def certify(problem: Problem, answer: Answer) -> list[Check]:
    market, trading = problem.market, answer.trading
    by_day = trading.demand.reshape(problem.days, problem.slots)
    usual = usual_demand(by_day, 0, problem.first_forecast().sum(axis=1)).ravel()
    last = np.append(usual[0], trading.demand[:-1])
    weight, supply = market.forecast_weight, market.pv_available + market.thermal_capacity
    residuals = {
        "energy_balance": worst(
            mismatch(trading.demand, answer.pv_output, answer.thermal_output),
            mismatch(trading.demand, trading.package_demand.sum(axis=0)),
            mismatch(answer.pv_output, np.minimum(market.pv_available, trading.demand)),
        ),
        "reserve": excess((1 + market.reserve) * trading.demand - supply, supply),
        **_money_balances(problem, answer),
        "customer_count": _customer_count(problem, answer),
        "forecast": mismatch(trading.forecast_demand, weight * last, (1 - weight) * usual),
        "wholesale_price": _wholesale_price(problem, answer),
        "package_prices": _package_prices(problem, answer, usual),
        **customer_residuals(problem, answer),
        "generator_books": _generator_books(problem, answer),
        "retailer_books": _retailer_books(problem, answer),
    }
    return [check(name, value, TOLERANCE) for name, value in residuals.items()]


def _money_balances(problem: Problem, answer: Answer) -> dict[str, float]:
    trading, retailers = answer.trading, answer.retailers
    retail = np.abs(trading.package_price * trading.package_demand).sum()
    wholesale = np.abs(trading.wholesale_price * trading.demand).sum()
    return {
        "bills_equal_revenue": worst(
            mismatch(answer.customer_bills, retailers.revenue.sum(), size=retail),
            mismatch(answer.customer_bills, answer.bill_by_customer.sum(), size=retail),
        ),
        "purchases_equal_generator_revenue": mismatch(
            retailers.cost.sum(), answer.generators.revenue.sum(), size=wholesale
        ),
    }


def _customer_count(problem: Problem, answer: Answer) -> float:
    """The most customers by which a published count is off."""
    packages, periods = answer.package_customers.shape
    places = (answer.membership * periods + np.arange(periods)[:, None]).ravel()
    served = np.bincount(places, minlength=packages * periods).reshape(packages, periods)
    return worst(
        np.abs(answer.retailer_customers.sum(axis=0) - len(problem.customer_names)).max(),
        np.abs(answer.retailer_customers - problem.by_retailer(served)).max(),
        np.abs(answer.package_customers - served).max(),
    )


def _wholesale_price(problem: Problem, answer: Answer) -> float:
    market, trading = problem.market, answer.trading
    quote = np.stack([market.intercept, -market.slope * trading.forecast_demand])
    pv_schedule = np.minimum(market.pv_forecast, trading.forecast_demand)
    schedule = pv_schedule + np.minimum(market.thermal_capacity, trading.forecast_demand - pv_schedule)
    by_volume = np.stack([trading.demand, -schedule])
    bills = trading.package_price * trading.package_demand
    by_revenue = np.vstack([quote * schedule, -bills, trading.wholesale_price * trading.demand])
    bargain = np.vstack([by_volume / market.volume_step, by_revenue / market.revenue_step])
    terms = np.vstack([quote, np.pad(bargain[:, :-1], ((0, 0), (1, 0)))])
    expected = terms.sum(axis=0).clip(market.min_price, market.max_price)
    return mismatch(trading.wholesale_price, expected, size=np.abs(terms).sum(axis=0))


def _package_prices(problem: Problem, answer: Answer, usual: Floats) -> float:
    """Every price but that of a spot package follows its formula, and no spot price is below wholesale."""
    packages, trading = problem.packages, answer.trading
    wholesale, by_day = trading.wholesale_price, usual.reshape(problem.days, problem.slots)
    day_mean = by_day.mean(axis=1, keepdims=True)
    load_index = np.divide(by_day, day_mean, out=np.ones_like(by_day), where=day_mean > 0).ravel()

    def mean_so_far(price: Floats) -> Floats:
        """Over the retailer's earlier purchases, else over the market's, else this slot's price."""
        mean = np.tile(price, (len(problem.retailer_names), 1))
        for bought in (trading.demand[None], problem.by_retailer(trading.package_demand)):
            energy, cost = bought.cumsum(axis=1)[:, :-1], (bought * price).cumsum(axis=1)[:, :-1]
            np.divide(cost, energy, out=mean[:, 1:], where=energy > 0)
        return packages.follows_purchases[:, None] * mean[packages.retailer]

    is_spot = packages.is_spot[:, None]
    return mismatch(
        trading.package_price,
        packages.posted,
        packages.follows_wholesale[:, None] * wholesale,
        mean_so_far(wholesale),
        packages.load_margin[:, None] * load_index,
        is_spot * np.maximum(trading.package_price, wholesale),
        size=mean_so_far(np.abs(wholesale)),
    )


def _generator_books(problem: Problem, answer: Answer) -> float:
    market, output = problem.market, np.stack([answer.pv_output, answer.thermal_output])
    quadratic, linear, fixed = np.transpose(
        [[[cost.quadratic, cost.linear, cost.fixed] for cost in (problem.pv_cost, problem.thermal_cost)]]
    )
    schedule = np.minimum(market.pv_forecast, answer.trading.forecast_demand)
    penalty = np.outer([problem.shortfall_penalty, 0], (schedule - market.pv_available).clip(0))
    costs = [quadratic * output**2, linear * output, np.broadcast_to(fixed, output.shape), penalty]
    revenue = answer.trading.wholesale_price * output
    return _books(answer.generators, revenue, np.sum(costs, axis=0), np.abs([revenue, *costs]).sum(axis=0))


def _retailer_books(problem: Problem, answer: Answer) -> float:
    price, demand, books = answer.trading.package_price, answer.trading.package_demand, answer.retailers
    sold, revenue = problem.by_retailer(demand), problem.by_retailer(price * demand)
    purchases = answer.trading.wholesale_price * sold
    size = problem.by_retailer(np.abs(price) * demand) + np.abs(purchases)
    monthly, monthly_size = np.add.reduceat([revenue - purchases, size], problem.month_starts, axis=2)
    idle = sold == 0
    offered = np.bincount(problem.packages.retailer)[:, None]
    plain, plain_size = (problem.by_retailer(each) / offered * idle for each in (price, np.abs(price)))
    return worst(
        _books(books, revenue, purchases, size),
        mismatch(answer.monthly_profit, monthly, size=monthly_size),
        mismatch(answer.retail_price * sold, revenue, size=size),
        mismatch(answer.retail_price * idle, plain, size=plain_size),
    )


def _books(books: Books, revenue: Floats, cost: Floats, size: Floats) -> float:
    total = size.sum(axis=1)
    return worst(
        mismatch(books.profit_by_slot, revenue - cost, size=size),
        mismatch(books.revenue, revenue.sum(axis=1), size=total),
        mismatch(books.cost, cost.sum(axis=1), size=total),
        mismatch(books.profit, books.revenue - books.cost, size=total),
    )
