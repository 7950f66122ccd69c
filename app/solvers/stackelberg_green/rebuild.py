"""Reads an answer back from a result. Every number in it is a part of the answer, for `certify` to judge."""

import numpy as np

from app.language import say
from app.solvers.published import Published
from app.solvers.stackelberg_green.problem import Answer, Problem, Trade


def rebuild(problem: Problem, published: Published) -> Answer:
    cells, (slots, customers) = problem.cells, problem.shape
    if not (
        (cells.discomfort == np.multiply(*problem.discomfort_and_weight)).all()
        and (cells.full_demand == cells.renewable_max + cells.conventional_max).all()
        and cells.bill_weight == 1 + problem.fairness * (customers - 1)
    ):
        published.refute("/customers", say("were priced with another A, D or κ than the spec gives"))
    published.equal("/customers/*/name", problem.names)
    return Answer(
        trade=Trade._make(
            published.array(f"/customers/*/{part}", customers, slots).T for part in Trade._fields
        ),
        renewable_shadow_price=published.array("/renewable_shadow_price", slots),
        objective=published.number("/objective"),
        objective_by_slot=published.array("/objective_by_slot", slots),
        cash_margin=published.number("/cash_margin"),
        renewable_share=published.number("/renewable_share"),
        bill=published.array("/customers/*/bill", customers),
        cost=published.array("/customers/*/cost", customers),
    )
