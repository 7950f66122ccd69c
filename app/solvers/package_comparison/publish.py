"""Lays a comparison out as the result."""

from itertools import compress
from typing import Any

import numpy as np

from app.solvers.common.records import records
from app.solvers.desk.calendar import iso
from app.solvers.desk.figures import per_unit
from app.solvers.package_comparison.problem import NO_OFFER, Comparison, Problem
from app.solvers.package_comparison.solve import loses


def publish(problem: Problem, answer: Comparison) -> dict[str, Any]:
    names = [package.name for package in problem.packages]
    months = iso(np.unique(problem.days.astype("datetime64[M]")))
    margins, everyone = answer.bills - answer.cost[:, None], np.arange(len(answer.cost))
    kept = margins[everyone, answer.cheapest]
    exported = np.array([np.minimum(load, 0.0).sum() for load in problem.load])
    losing = loses(answer.month_revenue, answer.month_revenue - answer.month_margin)
    return {
        "energy": float(answer.energy.sum()),
        "cost_to_serve": float(answer.cost.sum()),
        "margin_if_all_choose_cheapest": float(kept.sum()),
        "margin_if_all_take_offer": float(margins[everyone, answer.offer][answer.offer != NO_OFFER].sum()),
        "customers": records(
            name=problem.names,
            energy=answer.energy,
            cost_to_serve=answer.cost,
            break_even_price=per_unit(answer.cost, answer.energy, answer.energy - 2 * exported),
            bills=answer.bills,
            cheapest=[names[place] for place in answer.cheapest.tolist()],
            margin=kept,
            offer=[None if place == NO_OFFER else names[place] for place in answer.offer.tolist()],
        ),
        "packages": records(
            name=names,
            revenue=answer.revenue,
            margin=answer.margin,
            months=[
                records(month=months, revenue=revenue, margin=margin)
                for revenue, margin in zip(answer.month_revenue, answer.month_margin, strict=True)
            ],
            losing_months=[list(compress(months, flags)) for flags in losing],
            losing_customers=loses(answer.bills, answer.cost[:, None]).sum(axis=0),
            cheapest_for=np.bincount(answer.cheapest, minlength=len(names)),
        ),
    }
