"""What to know before making the offers."""

import numpy as np

from app.arrays import Flags, Floats
from app.language import say, say_count
from app.schemas.base import Notice, listed, mention
from app.solvers.common.records import notices
from app.solvers.desk.doubts import empty_day_doubt, month_mean_doubt, partial_months
from app.solvers.package_comparison.problem import NO_OFFER, Comparison, Problem
from app.solvers.package_comparison.solve import loses


def warn(problem: Problem, answer: Comparison) -> list[Notice]:
    days, prices, packages = problem.days, problem.prices, problem.packages
    return notices(
        _losses(problem, answer)
        | month_mean_doubt([problem.cost, *(package.linked for package in packages)], prices, days)
        | _monthly_terms(problem)
        | _idle_meters(problem)
        | empty_day_doubt(problem.load, prices.real_time, days)
    )


def _customers(problem: Problem, chosen: Flags, margins: Floats | None = None) -> str:
    """With `margins`, the largest losses first."""
    places = np.flatnonzero(chosen)
    if margins is not None:
        places = places[np.argsort(margins[places], kind="stable")]
    return listed((mention(problem.names, int(place), "/customers") for place in places), places)


def _losses(problem: Problem, answer: Comparison) -> dict[str, str]:
    found, uncovered = {}, answer.offer == NO_OFFER
    lowest = answer.bills.min(axis=1)
    if uncovered.any():
        found["no_package_covers_cost"] = say(
            "No package covers the cost of serving {names}. Quote at least the break-even price.",
            names=_customers(problem, uncovered, lowest - answer.cost),
        )
    if (losing := loses(lowest, answer.cost) & ~uncovered).any():
        found["cheapest_loses_money"] = say_count(
            "{names} would cost more than it pays if it chose its cheapest package.",
            "{names} would cost more than they pay if they chose their cheapest packages.",
            int(losing.sum()),
            names=_customers(problem, losing, lowest - answer.cost),
        )
    return found


def _monthly_terms(problem: Problem) -> dict[str, str]:
    found, packages = {}, problem.packages
    fees = [f'"{package.name}"' for package in packages if package.deviation]
    if fees and not problem.declared:
        found["nothing_declared"] = say(
            "No customer has a declared load, so none pays the deviation fee of {packages}.",
            packages=listed(fees),
        )
    monthly = [f'"{p.name}"' for p in packages if p.cap is not None or (p.deviation and problem.declared)]
    if monthly and (months := partial_months(problem.days)):
        found["partial_period"] = say(
            "The days are only part of {months}, but the cap or the deviation fee of {packages} is judged "
            "over a whole month. The real bills may differ.",
            months=listed(months),
            packages=listed(monthly),
        )
    return found


def _idle_meters(problem: Problem) -> dict[str, str]:
    idle = np.asarray(~problem.load.any(axis=(1, 2)))
    if not idle.any():
        return {}
    detail = say(
        "The load of {names} is 0 in every slot. Check the meter file.", names=_customers(problem, idle)
    )
    return {"no_load": detail}
