"""The answer, rearranged into the fields of the result."""

from itertools import pairwise
from typing import Any

import numpy as np

from app.solvers.common.records import records
from app.solvers.retail_market.problem import Answer, Problem


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    trading, owner = answer.trading, problem.packages.retailer
    packages = records(
        type=problem.package_types,
        price=trading.package_price,
        demand=trading.package_demand,
        customers_by_period=answer.package_customers,
    )
    firsts = np.searchsorted(owner, np.arange(len(problem.retailer_names) + 1))
    retailer_by_period = owner[answer.membership.T]
    return {
        "slots": problem.slots,
        "wholesale_price": trading.wholesale_price,
        "demand": trading.demand,
        "forecast_demand": trading.forecast_demand,
        "shadow_price": trading.shadow_price,
        "pv_available": answer.pv_available,
        "pv_output": answer.pv_output,
        "thermal_output": answer.thermal_output,
        "customer_welfare_by_slot": answer.welfare_by_slot,
        "customer_bills": answer.customer_bills,
        "customer_welfare": answer.customer_welfare,
        "generators": dict(zip(("pv", "thermal"), records(**vars(answer.generators)), strict=True)),
        "retailers": records(
            name=problem.retailer_names,
            price=answer.retail_price,
            revenue=answer.retailers.revenue,
            purchase_cost=answer.retailers.cost,
            profit=answer.retailers.profit,
            profit_by_slot=answer.retailers.profit_by_slot,
            monthly_profit=answer.monthly_profit,
            customers_by_period=answer.retailer_customers,
            customer_welfare_by_period=answer.welfare_by_period,
            packages=[packages[first:last] for first, last in pairwise(firsts)],
        ),
        "customers": records(
            name=problem.customer_names,
            bill=answer.bill_by_customer,
            welfare=answer.welfare_by_customer,
            retailer_by_period=retailer_by_period.tolist(),
            package_by_period=(answer.membership.T - firsts[retailer_by_period]).tolist(),
        ),
    }
