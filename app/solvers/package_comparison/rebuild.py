"""Reads a comparison back from a result, and matches the figures that merely follow from it."""

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.solvers.desk.certify_figures import match_unit_price
from app.solvers.package_comparison.problem import NO_OFFER, TIE, Comparison, Problem
from app.solvers.published import Misfit, Published


def rebuild(problem: Problem, published: Published) -> Comparison:
    names, customers = [package.name for package in problem.packages], len(problem.names)
    months = list(dict.fromkeys(f"{day:%Y-%m}" for day in problem.days.tolist()))
    published.equal("/customers/*/name", problem.names)
    published.equal("/packages/*/name", names)
    published.equal("/packages/*/months/*/month", [months] * len(names))
    places: dict[str | None, int] = {name: place for place, name in enumerate(names)}
    answer = Comparison(
        energy=published.array("/customers/*/energy", customers),
        cost=published.array("/customers/*/cost_to_serve", customers),
        bills=published.array("/customers/*/bills", customers, len(names)),
        cheapest=_places(published, "cheapest", places),
        offer=_places(published, "offer", places | {None: NO_OFFER}),
        month_revenue=published.array("/packages/*/months/*/revenue", len(names), len(months)),
        month_margin=published.array("/packages/*/months/*/margin", len(names), len(months)),
        revenue=published.array("/packages/*/revenue", len(names)),
        margin=published.array("/packages/*/margin", len(names)),
    )
    gross = np.array([np.abs(load).sum() for load in problem.load])
    match_unit_price(published, "/customers/*/break_even_price", answer.cost, answer.energy, gross)
    _match_margins(answer, published)
    _match_losses(answer, months, published)
    return answer


def _places(published: Published, member: str, places: dict[str | None, int]) -> Integers:
    found = list(map(places.get, published.value(f"/customers/*/{member}")))
    if None in found:
        raise Misfit(f"/customers/{found.index(None)}/{member}", say("must be the name of a package"))
    return np.array(found, dtype=np.int64)


def _match_margins(answer: Comparison, published: Published) -> None:
    def margins(chosen: Integers) -> Floats:
        paid = np.take_along_axis(answer.bills, chosen[:, None], axis=1)[:, 0]
        return np.where(chosen == NO_OFFER, 0.0, paid - answer.cost)

    kept = margins(answer.cheapest)
    published.match("/customers/*/margin", kept, kept)
    sums = {
        "/energy": answer.energy,
        "/cost_to_serve": answer.cost,
        "/margin_if_all_choose_cheapest": kept,
        "/margin_if_all_take_offer": margins(answer.offer),
    }
    for figure, terms in sums.items():
        published.match(figure, terms.sum(), np.abs(terms).sum())


def _match_losses(answer: Comparison, months: list[str], published: Published) -> None:
    least = answer.cost - TIE * np.abs(answer.cost)
    published.equal("/packages/*/losing_customers", [int((bills < least).sum()) for bills in answer.bills.T])
    counts = [int((answer.cheapest == place).sum()) for place in range(len(answer.revenue))]
    published.equal("/packages/*/cheapest_for", counts)
    cost = answer.month_revenue - answer.month_margin
    losing = answer.month_revenue < cost - TIE * np.abs(cost)
    published.equal("/packages/*/losing_months", [np.array(months)[flags].tolist() for flags in losing])
