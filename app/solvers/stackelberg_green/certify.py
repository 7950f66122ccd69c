"""The certificate: customers respond best, the centre can do no better, and the totals add up.

Each condition is judged cell by cell, relative to that cell's own magnitudes, so a household is held to
the same standard as a factory beside it.
"""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.stackelberg_green.bounds import bilevel_gain, marginal_values, tangent_gain
from app.solvers.stackelberg_green.problem import Answer, Cells, Problem, Trade

TOLERANCE = 1e-9
# Keeps 0/0 at 0 in a slot without demand.
_TINY = 1e-200


def certify(problem: Problem, answer: Answer) -> list[Check]:
    shadow_price = answer.renewable_shadow_price[:, None]
    by_tile = [
        _cell_residuals(cells, answer.trade.within(tile), shadow_price[tile[0]], problem.unrestricted)
        for tile, cells in problem.tiles()
    ]
    residuals = {name: np.max([found[name] for found in by_tile]) for name in by_tile[0]}
    residuals["price_range"] = _price_range(problem, answer.trade)
    residuals |= _supply_residuals(problem, answer)
    residuals["totals"] = _totals(problem, answer)
    return [check(name, np.maximum(value, 0.0), TOLERANCE) for name, value in residuals.items()]


def _cell_residuals(cells: Cells, trade: Trade, shadow_price: Floats, unrestricted: bool) -> dict[str, float]:
    p_r, p_c, r, c = trade
    per_energy = 1 / (cells.full_demand + _TINY)
    top_value = 2 * cells.discomfort * cells.full_demand + _TINY
    per_price = cells.bill_weight / top_value
    value_r, value_c = marginal_values(cells, r, c)
    outside, regret, off_marginal = [], [], []
    for price, value, energy, least, most in (
        (p_r, value_r, r, cells.renewable_min, cells.renewable_max),
        (p_c, value_c, c, cells.conventional_min, cells.conventional_max),
    ):
        above_min, below_max = (energy - least) * per_energy, (most - energy) * per_energy
        overpriced = (price - value) * per_price
        outside += [-above_min.min(), -below_max.min()]
        # The customer's KKT conditions: it pays above the value only at its min, and below only at its max.
        regret += [np.minimum(overpriced, above_min).max(), np.minimum(-overpriced, below_max).max()]
        off_marginal += [overpriced.max(), -overpriced.min()]
    residuals = {"energy_bounds": np.max(outside), "customer_optimality": np.max(regret)}

    costs = np.abs(cells.renewable_cost) + np.abs(cells.conventional_cost) + np.abs(shadow_price)
    stake = (top_value + costs) * cells.full_demand + _TINY
    if unrestricted:
        gain = bilevel_gain(cells, trade) / (stake + np.abs(p_r * r + p_c * c) + cells.guilt * c**2)
        # A bound below an answer that is feasible would be no bound, so both signs count.
        return residuals | {"centre_optimality": np.abs(gain).max()}
    gain = tangent_gain(cells, trade, shadow_price) / stake
    return residuals | {"marginal_prices": np.max(off_marginal), "centre_optimality": gain.max()}


def _price_range(problem: Problem, trade: Trade) -> float:
    cap = problem.cells.price_cap
    beyond = [
        (-price.min(), price.max() - cap) for price in (trade.renewable_price, trade.conventional_price)
    ]
    return float(np.max(beyond) / (cap + _TINY))


def _supply_residuals(problem: Problem, answer: Answer) -> dict[str, float]:
    """The supply holds, and λ is its multiplier: at least 0, and 0 wherever supply is left over.

    The cells' bounds on the objective less λ·r then add up to a bound on the objective itself.
    """
    energy = problem.cells.full_demand.sum(axis=1) + _TINY
    spare = np.minimum(problem.renewable_supply - answer.trade.renewable.sum(axis=1), energy) / energy
    shadow_price = answer.renewable_shadow_price
    unearned = np.where(shadow_price > 0, spare, shadow_price != 0)
    return {"renewable_supply": -spare.min(), "shadow_price": unearned.max()}


def _totals(problem: Problem, answer: Answer) -> float:
    """The largest error in a published sum, relative to the size of its terms."""
    cells, (p_r, p_c, r, c) = problem.cells, answer.trade
    # By slot and by customer: bills, the parts of F due to the neutral and the actual demand, and guilt.
    by_slot, by_customer = np.zeros((4, problem.slots)), np.zeros((4, len(problem.names)))
    for tile, part in problem.tiles():
        demand = r[tile] + c[tile]
        terms = np.empty((4, *demand.shape))
        terms[0] = p_r[tile] * r[tile] + p_c[tile] * c[tile]
        terms[1] = part.discomfort * part.neutral_demand * (2 * part.full_demand - part.neutral_demand)
        terms[2] = part.discomfort * demand * (2 * part.full_demand - demand)
        terms[3] = part.guilt * c[tile] ** 2
        by_slot[:, tile[0]] += terms.sum(axis=2)
        by_customer[:, tile[1]] += terms.sum(axis=1)
    purchases = np.stack(
        [cells.renewable_cost[:, 0] * r.sum(axis=1), cells.conventional_cost[:, 0] * c.sum(axis=1)]
    )
    objective = np.vstack([by_slot * [[1], [-1], [1], [-1]], -purchases])
    bill = by_customer[0]
    envy = problem.fairness * np.stack([(len(bill) - 1) * bill, bill - bill.sum()])
    errors = [
        _sum_error(answer.objective_by_slot, objective),
        _sum_error(answer.objective, objective.ravel()),
        _sum_error(answer.cash_margin, np.append(by_slot[0], -purchases)),
        _sum_error(answer.bill, by_customer[:1]),
        _sum_error(answer.cost, np.vstack([by_customer * [[1], [1], [-1], [1]], envy])),
        abs(answer.renewable_share - r.sum() / (r.sum() + c.sum() + _TINY)),
    ]
    return float(np.max(errors))


def _sum_error(published: Floats | float, terms: Floats) -> float:
    return float(np.max(np.abs(published - terms.sum(axis=0)) / (np.abs(terms).sum(axis=0) + _TINY)))
