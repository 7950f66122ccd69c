"""Bills every customer under every package, a calendar month at a time.

With a customer's use U and declared total D in a month, and sums over the month's slots:

    bill = min(Σ load × (price + linked) + fee × max(0, |U − D| − band × |D|), Σ load × cap)
"""

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.solvers.base import Context
from app.solvers.desk.calendar import period_starts
from app.solvers.desk.prices import NamedPrices
from app.solvers.package_comparison.problem import NO_OFFER, TIE, Comparison, Problem


def solve(problem: Problem, context: Context) -> Comparison:
    packages, customers = problem.packages, len(problem.load)
    named, starts = NamedPrices(problem.prices, problem.days), period_starts(problem.days, "month")
    capped = [index for index, package in enumerate(packages) if package.cap is not None]
    # One product with the load gives use, cost, each package's energy bill and each cap.
    rates = np.array(
        [
            np.ones(problem.load.shape[1:]),
            named.weighted(problem.cost),
            *(package.price + named.weighted(package.linked) for package in packages),
            *(packages[index].cap for index in capped),
        ]
    )
    band, fee = np.array(
        [(p.deviation.band, p.deviation.price) if p.deviation else (0, 0) for p in packages]
    ).T
    declarers = list(problem.declared)
    by_day = np.array([table.sum(axis=1) for table in problem.declared.values()]).reshape(
        -1, len(problem.days)
    )
    totals, monthly = np.zeros((customers, 2 + len(packages))), []
    for rows in map(slice, starts, [*starts[1:], None]):
        context.require_time()
        sums = problem.load[:, rows].reshape(customers, -1) @ rates[:, rows].reshape(len(rates), -1).T
        use, bills, caps = sums[:, :1], sums[:, 2 : 2 + len(packages)], sums[:, 2 + len(packages) :]
        declared = by_day[:, rows].sum(axis=1, keepdims=True)
        bills[declarers] += fee * np.maximum(np.abs(use[declarers] - declared) - band * np.abs(declared), 0.0)
        bills[:, capped] = np.minimum(bills[:, capped], caps)
        totals += sums[:, : totals.shape[1]]
        monthly.append(sums[:, 1 : totals.shape[1]].sum(axis=0))
    energy, cost, bills = totals[:, 0], totals[:, 1], totals[:, 2:]
    month_cost, month_revenue = np.split(np.transpose(monthly), [1])
    covers = ~loses(bills, cost[:, None])
    return Comparison(
        energy=energy,
        cost=cost,
        bills=bills,
        cheapest=_first_lowest(bills),
        offer=np.where(covers.any(axis=1), _first_lowest(np.where(covers, bills, np.inf)), NO_OFFER),
        month_revenue=month_revenue,
        month_margin=month_revenue - month_cost,
        revenue=bills.sum(axis=0),
        margin=(bills - cost[:, None]).sum(axis=0),
    )


def loses(paid: Floats, cost: Floats) -> Flags:
    """Whether what is paid falls short of the cost by more than rounding."""
    return paid < cost - TIE * np.abs(cost)


def _first_lowest(bills: Floats) -> Integers:
    lowest = bills.min(axis=1, keepdims=True)
    return np.asarray((bills <= lowest + TIE * np.abs(lowest)).argmax(axis=1))
