"""The trades keep to their bounds and shapes, earn what they say by the bill, and no others earn more."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.hinges.certify_bound import GAP, OF_TERMS, gap_scale, share
from app.solvers.common.risk import risk_adjusted
from app.solvers.contract_plan.certify_bound import Bound
from app.solvers.contract_plan.certify_runs import Runs, settled, total
from app.solvers.contract_plan.problem import UNPAID, Answer, Problem, stacked
from app.solvers.desk.contracts import delivers, holding_of
from app.solvers.desk.inputs import Delivery
from app.solvers.published import ROUNDING, worst_of


class _Ledger:
    """Every scenario's money by the bill. The first axis is the plan, and then no trade."""

    def __init__(self, problem: Problem, answer: Answer, runs: Runs, unit: float) -> None:
        trades = [
            Delivery(offer.when, volume[None], np.where(volume < 0, offer.sell_price, offer.price)[None])
            for offer, volume in zip(problem.offers, answer.volume, strict=True)
        ]
        books = [
            holding_of(own, problem.days, problem.slots) for own in (problem.held + trades, problem.held)
        ]
        gross = [Delivery(one.when, np.abs(one.volume), np.abs(one.price)) for one in problem.held + trades]
        sizes, self.held = holding_of(gross, problem.days, problem.slots), books[1].volume
        self.bound = Bound(problem, answer, runs.probability, self.held, unit)
        count, charges = len(runs.probability), len(problem.terms.charges)
        self.profit, self.charges = np.empty((2, count)), np.empty((2, charges, count))
        self.cost, self.terms, self.stakes = np.empty(count), np.empty(count), np.empty((charges, count))
        for batch in runs:
            at, spot = batch.scenarios, np.abs(batch.reference)
            retail, cost = total(batch.load, problem.retail_price), total(batch.load, spot)
            paid = retail + problem.pass_through * total(batch.load, batch.reference)
            for index, book in enumerate(books):
                bill = settled(problem, batch, book)
                profit = paid - bill.total
                amounts = [charge.total for charge in bill.charges]
                self.profit[index, at] = profit.ravel()
                self.charges[index, :, at] = np.reshape(amounts, (charges, profit.size))
            self.bound.add(batch, bill, sum(amounts, profit))
            stakes = [total(charge.priced.price, charge.priced.level) for charge in bill.charges]
            self.cost[at], self.stakes[:, at] = cost.ravel(), np.reshape(stakes, (charges, cost.size))
            moved = (total(one.priced.price, one.priced.cells.sum(sizes.volume)) for one in bill.charges)
            energy = (1 + abs(problem.pass_through)) * cost + total(sizes.volume, spot) + sizes.cost.sum()
            self.terms[at] = (energy + np.abs(retail) + sum(stakes) + sum(moved)).ravel()


def certify(problem: Problem, answer: Answer) -> list[Check]:
    runs, planned, risk = Runs(problem), answer.planned, problem.risk
    unit = float(runs.expected_load().mean() or np.abs(answer.volume).max(initial=0.0))
    ledger, probability = _Ledger(problem, answer, runs, unit), runs.probability
    cost, terms, bound = probability @ ledger.cost, probability @ ledger.terms, ledger.bound.value()
    objective = risk_adjusted(ledger.profit[0], probability, risk.aversion, risk.confidence)
    scale, admitted = gap_scale(objective, cost, terms), answer.upper_bound - answer.objective
    chances = (ledger.charges[0] > UNPAID * (cost + ledger.stakes)) @ probability
    claims = {
        "profits_settled": ("/scenarios/*/profit", planned.profit, ledger.profit[0], ledger.terms),
        "unchanged_settled": (
            "/scenarios/*/unchanged_profit",
            answer.unchanged_profit,
            ledger.profit[1],
            ledger.terms,
        ),
        "charges_settled": (
            "/charges/*/expected",
            planned.expected_charges,
            ledger.charges[0] @ probability,
            terms,
        ),
        "unchanged_charges_settled": (
            "/charges/*/unchanged",
            answer.unchanged_charges,
            ledger.charges[1] @ probability,
            terms,
        ),
        "charge_probabilities": ("/charges/*/probability", planned.charge_chances, chances, np.ones(1)),
    }
    return [
        *_trade_checks(problem, answer.volume, ledger.held, unit),
        *(
            worst_of(name, figure, share(np.abs(claimed - due), size), OF_TERMS)
            for name, (figure, claimed, due, size) in claims.items()
        ),
        check("optimality_gap", float(share(bound - objective - admitted, scale)), GAP, "/products"),
        check("upper_bound", float(share(np.abs(bound - answer.upper_bound), scale)), GAP, "/upper_bound"),
    ]


def _trade_checks(problem: Problem, volume: Floats, held: Floats, unit: float) -> list[Check]:
    offers, slots, figure = problem.offers, problem.slots, "/products/*/volume"
    least, most, shape = (stacked(offers, member, slots) for member in ("least", "most", "shape"))
    size = np.abs(volume).max(axis=1, keepdims=True) + 1e-2 * unit
    outside = np.where(shape > 0, np.maximum(np.maximum(least - volume, volume - most), 0.0), 0.0)

    fitted = np.empty(volume.shape)
    for index, offer in enumerate(offers):
        curve, own = (
            row.reshape(offer.blocks, -1) for row in (offer.shape / offer.shape.max(), volume[index])
        )
        fitted[index] = (curve * (own.sum(axis=1) / curve.sum(axis=1))[:, None]).ravel()

    is_on = delivers([offer.when for offer in offers], problem.days).astype(np.float64)
    days = is_on.sum(axis=1)
    energy, ends = (
        days * volume.sum(axis=1),
        np.reshape([(one.least_energy, one.most_energy) for one in offers], (-1, 2)),
    )
    missed = np.maximum(np.maximum(ends[:, 0] - energy, energy - ends[:, 1]), 0.0)

    short = share(np.maximum(-np.maximum(held, 0.0) - is_on.T @ volume, 0.0), is_on.T @ np.abs(volume) + unit)
    by_seller = np.reshape([short[on > 0].max(axis=0, initial=0.0) for on in is_on], volume.shape) * (
        volume < 0
    )
    return [
        worst_of("bounds", figure, share(outside, size), ROUNDING),
        worst_of("shapes", figure, share(np.abs(volume - fitted), size), ROUNDING),
        worst_of("energy_bounds", figure, share(missed, days * slots * size[:, 0]), ROUNDING),
        worst_of("no_short_position", figure, by_seller, ROUNDING),
    ]
