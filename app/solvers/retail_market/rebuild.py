"""Reads the run back from a result. `certify` then judges every number, and needs no witness."""

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.solvers.published import Misfit, Published, place
from app.solvers.retail_market.problem import Answer, Books, Problem, Trading


def rebuild(problem: Problem, published: Published) -> Answer:
    retailers, steps, periods = problem.spec.retailers, problem.steps, len(problem.period_starts)
    published.equal("/slots", problem.slots)
    published.equal("/customers/*/name", problem.customer_names)
    published.equal("/retailers/*/name", [retailer.name for retailer in retailers])
    published.equal(
        "/retailers/*/packages/*/type", [[one.type for one in each.packages] for each in retailers]
    )

    def of_plants(name: str, *shape: int) -> Floats:
        return np.array(
            [published.array(f"/generators/{plant}/{name}", *shape) for plant in ("pv", "thermal")]
        )

    def of_retailers(name: str, *shape: int) -> Floats:
        return published.array(f"/retailers/*/{name}", len(retailers), *shape)

    def of_packages(name: str, length: int) -> Floats:
        offers = enumerate(len(retailer.packages) for retailer in retailers)
        return np.vstack(
            [published.array(f"/retailers/{at}/packages/*/{name}", n, length) for at, n in offers]
        )

    series = (published.array(f"/{name}", steps) for name in Trading._fields[:4])
    return Answer(
        trading=Trading._make([*series, of_packages("price", steps), of_packages("demand", steps)]),
        pv_available=published.array("/pv_available", steps),
        pv_output=published.array("/pv_output", steps),
        thermal_output=published.array("/thermal_output", steps),
        generators=Books(
            of_plants("revenue"), of_plants("cost"), of_plants("profit"), of_plants("profit_by_slot", steps)
        ),
        retailers=Books(
            of_retailers("revenue"),
            of_retailers("purchase_cost"),
            of_retailers("profit"),
            of_retailers("profit_by_slot", steps),
        ),
        retail_price=of_retailers("price", steps),
        monthly_profit=of_retailers("monthly_profit", len(problem.month_starts)),
        membership=_membership(problem, published, periods),
        package_customers=of_packages("customers_by_period", periods).astype(np.int64),
        retailer_customers=of_retailers("customers_by_period", periods).astype(np.int64),
        welfare_by_period=of_retailers("customer_welfare_by_period", periods),
        welfare_by_slot=published.array("/customer_welfare_by_slot", steps),
        bill_by_customer=published.array("/customers/*/bill", len(problem.customer_names)),
        welfare_by_customer=published.array("/customers/*/welfare", len(problem.customer_names)),
        customer_bills=published.number("/customer_bills"),
        customer_welfare=published.number("/customer_welfare"),
    )


def _membership(problem: Problem, published: Published, periods: int) -> Integers:
    """Each customer's package among all retailers', as (periods, customers)."""
    offered = np.array([len(retailer.packages) for retailer in problem.spec.retailers])
    shape, figure = (len(problem.customer_names), periods), "/customers/*/package_by_period"
    retailer = published.indices("/customers/*/retailer_by_period", *shape, below=len(offered))
    package = published.indices(figure, *shape, below=offered.max())
    if (unknown := package >= offered[retailer]).any():
        raise Misfit(place(figure, unknown), say("must be one of that retailer's packages"))
    return np.asarray((offered.cumsum() - offered)[retailer] + package).T
