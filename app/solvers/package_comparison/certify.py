"""Bills every customer again, day by day within each month, and checks the choices and the balances.

Each value is an error as a share of the terms that make up the figure, so no check depends on units, and a
small customer's bill is held as closely as a large one's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.schemas.base import Check
from app.solvers.desk.certify_figures import Claim, agreement
from app.solvers.desk.certify_prices import every_named_price, price_and_size, rows_by_period
from app.solvers.package_comparison.problem import NO_OFFER, TIE, Comparison, Problem
from app.solvers.published import worst_of

_USE, _COST, _BILLS = 0, 1, 2


class _Sums(NamedTuple):
    """Along the first axis, use, cost and then each package's bill. `size` is that of their terms."""

    value: Floats
    size: Floats


def certify(problem: Problem, answer: Comparison) -> list[Check]:
    due, size = np.zeros((2, _BILLS + len(problem.packages), len(problem.load)))
    monthly = []
    for month in _months(problem):
        due, size = due + month.value, size + month.size
        monthly.append((month.value.sum(axis=1), month.size.sum(axis=1)))
    by_month = _Sums(*np.transpose(monthly, (1, 2, 0)))
    costs = [
        Claim("/customers/*/energy", answer.energy, due[_USE], size[_USE]),
        Claim("/customers/*/cost_to_serve", answer.cost, due[_COST], size[_COST]),
    ]
    bills = Claim("/customers/*/bills", answer.bills, due[_BILLS:].T, size[_BILLS:].T)
    covers = answer.bills >= (answer.cost - TIE * np.abs(answer.cost))[:, None]
    not_cheapest = answer.cheapest != _first_cheapest(answer.bills, np.ones_like(covers))
    not_offer = answer.offer != _first_cheapest(answer.bills, covers)
    return [
        agreement("bills_recomputed_by_month", [bills]),
        agreement("costs_recomputed", costs),
        agreement("revenue_and_margins_balance", _balances(answer, by_month)),
        worst_of("cheapest_has_lowest_bill", "/customers/*/cheapest", not_cheapest, 0),
        worst_of("offer_is_cheapest_that_covers_cost", "/customers/*/offer", not_offer, 0),
    ]


def _months(problem: Problem) -> Iterator[_Sums]:
    """Each calendar month's sums, of shape (2 + packages, customers)."""
    dates, packages = problem.days.tolist(), problem.packages
    named = every_named_price(problem.prices, dates)
    rates = [named["fixed"], price_and_size(problem.cost, named)]
    for package in packages:
        linked, size = price_and_size(package.linked, named)
        rates.append((package.price + linked, np.abs(package.price) + size))
    caps = {index: package.cap for index, package in enumerate(packages) if package.cap is not None}
    rates += [(cap, np.abs(cap)) for cap in caps.values()]
    prices, price_sizes = (np.stack(tables, axis=1) for tables in zip(*rates, strict=True))
    for rows in rows_by_period(dates, "month"):
        value, size = np.zeros((2, len(rates), len(problem.load)))
        for day in range(rows.start, rows.stop):
            load = problem.load[:, day].T
            value += prices[day] @ load
            size += price_sizes[day] @ np.abs(load)
        _add_deviations(problem, rows, _Sums(value, size))
        for row, index in enumerate(caps, _BILLS + len(packages)):
            binds = value[row] < value[_BILLS + index]
            value[_BILLS + index, binds] = value[row, binds]
            size[_BILLS + index, binds] += size[row, binds]
        yield _Sums(value[: _BILLS + len(packages)], size[: _BILLS + len(packages)])


def _add_deviations(problem: Problem, rows: slice, month: _Sums) -> None:
    who, tables = list(problem.declared), [table[rows] for table in problem.declared.values()]
    declared, declared_size = np.array([(t.sum(), np.abs(t).sum()) for t in tables]).reshape(-1, 2).T
    use, use_size = month.value[_USE, who], month.size[_USE, who]
    for row, package in enumerate(problem.packages, _BILLS):
        if fee := package.deviation:
            free = fee.band * np.abs(declared)
            month.value[row, who] += fee.price * np.abs(use - use.clip(declared - free, declared + free))
            month.size[row, who] += fee.price * (use_size + declared_size)


def _balances(answer: Comparison, months: _Sums) -> Iterator[Claim]:
    revenue, revenue_size = months.value[_BILLS:], months.size[_BILLS:]
    figures = {
        "revenue": (answer.revenue, answer.month_revenue, revenue, revenue_size),
        "margin": (
            answer.margin,
            answer.month_margin,
            revenue - months.value[_COST],
            revenue_size + months.size[_COST],
        ),
    }
    for name, (total, by_month, due, size) in figures.items():
        yield Claim(f"/packages/*/months/*/{name}", by_month, due, size)
        yield Claim(f"/packages/*/{name}", total, due.sum(axis=1), size.sum(axis=1))


def _first_cheapest(bills: Floats, allowed: Flags) -> Integers:
    """For each customer, the first allowed package that no other allowed one undercuts, or NO_OFFER."""
    lowest = bills.min(axis=1, where=allowed, initial=np.inf)
    first = np.full(len(bills), NO_OFFER)
    for place in reversed(range(bills.shape[1])):
        first[allowed[:, place] & (bills[:, place] <= lowest + TIE * np.abs(lowest))] = place
    return first
