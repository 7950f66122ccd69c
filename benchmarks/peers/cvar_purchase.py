"""A year of quarter-hours with a menu and curtailment, against the extensive form in cvxpy and Clarabel."""

from collections.abc import Callable

import numpy as np

from app.schemas.base import Limits
from app.solvers import pipeline
from app.solvers.cvar_purchase import SOLVER
from app.solvers.cvar_purchase.market import Market
from benchmarks.growth.cvar_purchase import retailer
from benchmarks.peers import Document, Race


def extensive_form(market: Market) -> float:
    """One day's best objective, from one vectorised problem with prices, energy and tiers near 1."""
    import cvxpy as cp

    days, contracts, response, rules = market.scenarios, market.contracts, market.response, market.deviation
    price, energy, tier = market.price_scale, market.energy_scale, response.most.max()
    (count, slots), flexible = days.load.shape, ~contracts.shaped

    volume = cp.Variable((int(flexible.sum()), slots), nonneg=True)
    multiplier = cp.Variable(len(contracts.shape), nonneg=True)
    quantity = cp.Variable((len(response.count), slots), nonneg=True)
    bought = cp.Variable((count, slots), nonneg=True)
    # Named totals keep each cell's rows short, which the solver is much the faster for.
    contracted, extra, loss, edge = cp.Variable(slots), cp.Variable(slots), cp.Variable(count), cp.Variable()
    customers = response.count * tier / energy
    used, held = days.load / energy + extra[None, :], contracted[None, :] + bought

    settled = cp.multiply(days.surplus_price / price, bought) + cp.multiply(
        days.spot_price / price, used - held
    )
    penalty = cp.pos(used - rules.ceiling * held) @ (rules.over_price / price)
    penalty += cp.pos(rules.floor * held - used) @ (rules.under_price / price)
    constraints = [
        contracted == cp.sum(volume, axis=0) + multiplier @ contracts.shape,
        extra == customers @ quantity,
        volume <= contracts.most[flexible] / energy,
        multiplier <= contracts.multiplier_range[1] / energy,
        quantity[-1] <= response.most / tier,
        quantity[:-1] <= quantity[1:],
        bought <= days.curtailed / energy,
        bought <= extra[None, :],
        loss >= cp.sum(settled, axis=1) + penalty - days.load @ market.retail_price / (price * energy),
    ]
    committed = (
        cp.sum(cp.multiply(contracts.price[flexible] / price, volume))
        + multiplier @ np.vecdot(contracts.shape, contracts.price[contracts.shaped] / price)
        + (customers * response.virtual_cost / price) @ cp.sum(quantity, axis=1)
        + customers @ cp.square(quantity) @ (tier / (2 * response.elasticity * price))
        - extra @ (market.retail_price / price)
    )
    tail = edge + days.probability @ cp.pos(loss - edge) / (1 - market.confidence)
    risk = (1 - market.aversion) * days.probability @ loss + market.aversion * tail
    problem = cp.Problem(cp.Minimize(committed + risk), constraints)
    problem.solve(solver=cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    return float(-problem.value * price * energy)


def _ready_peer(spec: Document) -> Callable[[], float]:
    problem = pipeline.prepare(SOLVER, spec, Limits()).problem
    return lambda: problem.spec.days * extensive_form(problem.market)


RACE = Race(
    model="cvar-purchase",
    work="365 days × 96 slots, with menu and curtailment",
    peer="the extensive form, cvxpy + Clarabel",
    spec=lambda: retailer(365, 96),
    ready_peer=_ready_peer,
    disagreement=lambda result, objective: abs(result["objective"] - objective) / abs(objective),
    tolerance=1e-6,
    solver_target=10,
    http_target=8,
)
