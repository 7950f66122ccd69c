"""For the certificate: what follows from the spec, worked out again so that a slip in `prepare` shows."""

from collections import Counter
from datetime import date, timedelta

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.series import Values
from app.solvers.common.demand import curve_error
from app.solvers.common.residuals import Faults, mismatch
from app.solvers.retail_market.problem import Answer, Problem

_BLOCK_CELLS = 100_000
# The calendar repeats after 400 years, which keeps any run's dates within Python's.
_CYCLE_YEARS, _CYCLE_DAYS = 400, 146_097


def over_the_run(problem: Problem, series: Values) -> Floats:
    """A series of the spec, with a value for each step."""
    return np.ravel(series)[np.arange(problem.steps) % np.size(series)]


def by_package(problem: Problem, field: str, faults: Floats) -> Faults:
    """Faults with a row for each package, as those of the worst one's field."""
    worst, owner = int(faults.max(axis=1).argmax()), problem.packages.retailer
    return {
        f"/retailers/{owner[worst]}/packages/{worst - np.searchsorted(owner, owner[worst])}/{field}": faults[
            worst
        ]
    }


def first_packages(problem: Problem) -> Integers:
    """Each customer's package in the first period, as it is dealt out."""
    retailers = problem.spec.retailers
    places = {retailer.name: place for place, retailer in enumerate(retailers)}
    firsts = np.cumsum([0, *(len(retailer.packages) for retailer in retailers)]).tolist()
    dealt, packages = Counter[int | None](), []
    for name in problem.stated_retailers:
        place = dealt[None] % len(retailers) if name is None else places[name]
        packages.append(firsts[place] + dealt[place] % len(retailers[place].packages))
        dealt[place] += 1
        dealt[None] += name is None
    return np.array(packages)


def input_faults(problem: Problem, answer: Answer) -> Faults:
    """The arrays that the other checks read, and the published PV, against the spec."""
    spec, market, rule = problem.spec, problem.market, problem.spec.wholesale
    forecast = over_the_run(problem, spec.pv.forecast)
    if spec.pv.actual is None:
        draws = np.random.default_rng(spec.seed).random(problem.steps)
        available, size = forecast * (1 - spec.pv.error + 2 * spec.pv.error * draws), forecast
    else:
        available, size = over_the_run(problem, spec.pv.actual), np.zeros(1)
    same = (
        np.array_equal(market.pv_forecast, forecast),
        np.array_equal(market.intercept, over_the_run(problem, rule.intercept)),
        np.array_equal(market.base_price, over_the_run(problem, spec.base_price)),
        np.array_equal(market.thermal_capacity, over_the_run(problem, spec.thermal.capacity)),
        list(zip(problem.packages.retailer, problem.packages.is_spot, strict=True))
        == [(at, one.type == "spot") for at, each in enumerate(spec.retailers) for one in each.packages],
        spec.slots in (None, problem.slots),
    )
    return {
        "": not all(same),
        "/pv_available": np.maximum(
            mismatch(answer.pv_available, available, size=size), answer.pv_available != market.pv_available
        ),
        "/customers": _customers_error(problem),
        "/retailers/0/monthly_profit": _month_starts(problem) != problem.month_starts.tolist(),
    }


def _customers_error(problem: Problem) -> float:
    """d, α and the bounds against the customers' own fields, a few days at a time."""
    count = len(problem.customer_names)
    derived = {
        name: part.reshape(-1, min(len(part), problem.slots), count)
        for name, part in problem.customers._asdict().items()
    }
    errors, step = [], 1 + _BLOCK_CELLS // (problem.slots * count)
    for first in range(0, max(map(len, derived.values())), step):
        stated, (willingness, slope, least, most) = (
            {
                name: table[first : first + step] if len(table) > 1 else table
                for name, table in problem.stated.items()
            },
            (table[first : first + step] if len(table) > 1 else table for table in derived.values()),
        )
        wanted = np.fmax(np.fmin(willingness / slope, stated["max"]), stated["min"])
        errors += [
            curve_error(stated, willingness, slope),
            (least != stated["min"]).any(),
            (most != wanted).any(),
        ]
    return float(np.max(errors))


def _month_starts(problem: Problem) -> list[int]:
    first = date.fromisoformat(problem.spec.first_day)
    first = first.replace(year=_CYCLE_YEARS + first.year % _CYCLE_YEARS)
    days = (day for day in range(problem.days) if not day or (first + timedelta(day % _CYCLE_DAYS)).day == 1)
    return [day * problem.slots for day in days]
