"""The certificate: energy and money balance, and every slot follows the market's rules.

The simulation steps forward through time. These checks take the published series whole and test each rule
as an identity between them, relative to the size of its terms.
"""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.common.residuals import Faults, judged, mismatch, share
from app.solvers.retail_market.certify_books import generator_books, money_balances, retailer_books
from app.solvers.retail_market.certify_customers import customer_faults, usual_demand
from app.solvers.retail_market.certify_spec import by_package, input_faults, over_the_run
from app.solvers.retail_market.problem import Answer, Problem

TOLERANCE = 1e-9
# The model's own rules: the multiples of the highest willingness at which a price has run away.
_RUNAWAY, _RUNAWAY_SPOT = 100, 1e12


def certify(problem: Problem, answer: Answer) -> list[Check]:
    spec, market, trading = problem.spec, problem.market, answer.trading
    by_day = trading.demand.reshape(problem.days, problem.slots)
    usual = usual_demand(by_day, 0, problem.first_forecast().sum(axis=1)).ravel()
    last = np.append(usual[0], trading.demand[:-1])
    weight, supply = spec.wholesale.forecast_weight, market.pv_available + market.thermal_capacity
    faults: dict[str, Faults] = {
        "inputs_recomputed": input_faults(problem, answer),
        "energy_balance": {
            "/demand": mismatch(trading.demand, trading.package_demand.sum(axis=0)),
            "/pv_output": mismatch(answer.pv_output, np.minimum(market.pv_available, trading.demand)),
            "/thermal_output": mismatch(trading.demand, answer.pv_output, answer.thermal_output),
        },
        "reserve": {"/demand": share((1 + spec.reserve) * trading.demand - supply, supply)},
        **money_balances(answer),
        "customer_count": _customer_count(problem, answer),
        "forecast": {
            "/forecast_demand": mismatch(trading.forecast_demand, weight * last, (1 - weight) * usual)
        },
        "wholesale_price": {"/wholesale_price": _wholesale_price(problem, answer)},
        "no_runaway": _runaway(problem, answer),
        "package_prices": by_package(problem, "price", _package_prices(problem, answer, usual)),
        **customer_faults(problem, answer),
        "generator_books": generator_books(problem, answer),
        "retailer_books": retailer_books(problem, answer),
    }
    return [check for name, found in faults.items() for check in judged(name, found, TOLERANCE)]


def _customer_count(problem: Problem, answer: Answer) -> Faults:
    """The customers by which each published count is off."""
    packages, periods = answer.package_customers.shape
    places = (answer.membership * periods + np.arange(periods)[:, None]).ravel()
    served = np.bincount(places, minlength=packages * periods).reshape(packages, periods).astype(np.float64)
    return {
        "/retailers/*/customers_by_period": np.abs(answer.retailer_customers - problem.by_retailer(served)),
        **by_package(problem, "customers_by_period", np.abs(answer.package_customers - served)),
    }


def _wholesale_price(problem: Problem, answer: Answer) -> Floats:
    rule, market, trading = problem.spec.wholesale, problem.market, answer.trading
    quote = np.stack([market.intercept, -rule.slope * trading.forecast_demand])
    pv_schedule = np.minimum(market.pv_forecast, trading.forecast_demand)
    schedule = pv_schedule + np.minimum(market.thermal_capacity, trading.forecast_demand - pv_schedule)
    by_volume = np.stack([trading.demand, -schedule])
    bills = trading.package_price * trading.package_demand
    by_revenue = np.vstack([quote * schedule, -bills, trading.wholesale_price * trading.demand])
    bargain = np.vstack([by_volume / rule.volume_step, by_revenue / rule.revenue_step])
    terms = np.vstack([quote, np.pad(bargain[:, :-1], ((0, 0), (1, 0)))])
    expected = terms.sum(axis=0).clip(rule.min_price, rule.max_price)
    return mismatch(trading.wholesale_price, expected, size=np.abs(terms).sum(axis=0))


def _runaway(problem: Problem, answer: Answer) -> Faults:
    """By how much prices pass their ceilings, which grow with what customers are willing to pay."""
    rule, highest, trading = problem.spec.wholesale, problem.customers.willingness.max(), answer.trading
    worth = highest or max(np.abs(rule.intercept).max(), rule.min_price)
    is_held = rule.max_price is None and worth > 0
    ceiling = trading.wholesale_price.clip(_RUNAWAY_SPOT * max(highest, np.max(problem.spec.base_price)))
    spot = problem.packages.is_spot[:, None] * share(trading.package_price - ceiling, ceiling)
    return {
        "/wholesale_price": is_held * share(trading.wholesale_price - _RUNAWAY * worth, worth),
        **by_package(problem, "price", spot),
    }


def _package_prices(problem: Problem, answer: Answer, usual: Floats) -> Floats:
    """Every price but that of a spot package follows its formula, and no spot price is below wholesale."""
    trading = answer.trading
    wholesale, by_day = trading.wholesale_price, usual.reshape(problem.days, problem.slots)
    day_mean = by_day.mean(axis=1, keepdims=True)
    load_index = np.divide(by_day, day_mean, out=np.ones_like(by_day), where=day_mean > 0).ravel()
    sold = problem.by_retailer(trading.package_demand)

    def mean_so_far(price: Floats, retailer: int) -> Floats:
        """Over the retailer's earlier purchases, else over the market's, else this slot's price."""
        mean = price.copy()
        for bought in (trading.demand, sold[retailer]):
            energy, cost = bought.cumsum()[:-1], (bought * price).cumsum()[:-1]
            np.divide(cost, energy, out=mean[1:], where=energy > 0)
        return mean

    faults = []
    offers = ((place, one) for place, each in enumerate(problem.spec.retailers) for one in each.packages)
    for (retailer, package), price in zip(offers, trading.package_price, strict=True):
        if package.type == "spot":
            faults.append(mismatch(price, np.maximum(price, wholesale)))
        elif package.type == "fixed" or package.type == "time_of_use":
            faults.append(mismatch(price, over_the_run(problem, package.price)))
        elif package.type == "shared_difference":
            base, part = over_the_run(problem, package.base_price), package.share
            paid, size = (part * mean_so_far(each, retailer) for each in (wholesale, np.abs(wholesale)))
            faults.append(mismatch(price, (1 - part) * base, paid, size=size))
        else:
            faults.append(
                mismatch(
                    price, wholesale, package.margin * (load_index if package.type == "load_indexed" else 1)
                )
            )
    return np.array(faults)
