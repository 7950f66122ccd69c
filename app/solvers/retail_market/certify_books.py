"""For the certificate: every sum of money, from the published prices and volumes."""

import numpy as np

from app.arrays import Floats
from app.schemas.retail_market import GenerationCost
from app.solvers.common.residuals import Faults, mismatch
from app.solvers.retail_market.problem import Answer, Books, Problem


def money_balances(answer: Answer) -> dict[str, Faults]:
    """By the name of the check."""
    trading, retailers = answer.trading, answer.retailers
    retail = np.abs(trading.package_price * trading.package_demand).sum()
    wholesale = np.abs(trading.wholesale_price * trading.demand).sum()
    sums = np.array([retailers.revenue.sum(), answer.bill_by_customer.sum()])
    return {
        "bills_equal_revenue": {"/customer_bills": mismatch(answer.customer_bills, sums, size=retail).max()},
        "purchases_equal_generator_revenue": {
            "/generators": mismatch(retailers.cost.sum(), answer.generators.revenue.sum(), size=wholesale)
        },
    }


def generator_books(problem: Problem, answer: Answer) -> Faults:
    spec, market, output = problem.spec, problem.market, np.stack([answer.pv_output, answer.thermal_output])
    plants = (spec.pv.cost or GenerationCost(), spec.thermal.cost or GenerationCost())
    quadratic, linear, fixed = np.transpose([[[cost.quadratic, cost.linear, cost.fixed] for cost in plants]])
    schedule = np.minimum(market.pv_forecast, answer.trading.forecast_demand)
    penalty = np.outer([spec.pv.shortfall_penalty, 0], (schedule - market.pv_available).clip(0))
    costs = [quadratic * output**2, linear * output, np.broadcast_to(fixed, output.shape), penalty]
    revenue = answer.trading.wholesale_price * output
    faults = _books(answer.generators, revenue, np.sum(costs, axis=0), np.abs([revenue, *costs]).sum(axis=0))
    return {
        f"/generators/{plant}/{name}": rows[row]
        for name, rows in faults.items()
        for row, plant in enumerate(("pv", "thermal"))
    }


def retailer_books(problem: Problem, answer: Answer) -> Faults:
    price, demand = answer.trading.package_price, answer.trading.package_demand
    sold, revenue = problem.by_retailer(demand), problem.by_retailer(price * demand)
    purchases = answer.trading.wholesale_price * sold
    size = problem.by_retailer(np.abs(price) * demand) + np.abs(purchases)
    monthly, monthly_size = np.add.reduceat([revenue - purchases, size], problem.month_starts, axis=2)
    offered = np.bincount(problem.packages.retailer)[:, None]
    plain, plain_size = (problem.by_retailer(each) / offered for each in (price, np.abs(price)))
    faults = _books(answer.retailers, revenue, purchases, size)
    faults["purchase_cost"] = faults.pop("cost")
    faults["monthly_profit"] = mismatch(answer.monthly_profit, monthly, size=monthly_size)
    faults["price"] = np.where(
        sold == 0,
        mismatch(answer.retail_price, plain, size=plain_size),
        mismatch(answer.retail_price * sold, revenue, size=size),
    )
    return {f"/retailers/*/{name}": rows for name, rows in faults.items()}


def _books(books: Books, revenue: Floats, cost: Floats, size: Floats) -> dict[str, Floats]:
    """The last three have shape (firms, steps). `size` is that of the terms in a step's profit."""
    total = size.sum(axis=1)
    return {
        "profit_by_slot": mismatch(books.profit_by_slot, revenue - cost, size=size),
        "revenue": mismatch(books.revenue, revenue.sum(axis=1), size=total),
        "cost": mismatch(books.cost, cost.sum(axis=1), size=total),
        "profit": mismatch(books.profit, (revenue - cost).sum(axis=1), size=total),
    }
